#include "wire/ospf/lsa.h"

enum {
    LINK_SIZE = 12,
    TOS_METRIC_SIZE = 4,
    SUMMARY_SIZE = 8,
    EXTERNAL_SIZE = 16,
    EXTERNAL_TYPE_2 = 0x80,
    HOST_NAME_TLV = 7,
};

struct ospf2_router_lsa ospf2_read_router_lsa(struct cursor body)
{
    struct ospf2_router_lsa lsa;
    lsa.flags = take_u8(&body);
    cursor_skip(&body, 1);
    lsa.links_left = take_u16(&body);
    lsa.links = body;
    return lsa;
}

bool ospf2_take_link(struct ospf2_router_lsa *lsa, struct ospf2_link *link)
{
    if (lsa->links_left == 0)
        return false;
    lsa->links_left--;
    struct cursor in = take_cursor(&lsa->links, LINK_SIZE);
    link->id = take_u32(&in);
    link->data = take_u32(&in);
    link->type = take_u8(&in);
    size_t other_metrics = take_u8(&in);
    link->metric = take_u16(&in);
    cursor_skip(&lsa->links, other_metrics * TOS_METRIC_SIZE);
    return cursor_ok(&lsa->links);
}

struct ospf2_network_lsa ospf2_read_network_lsa(struct cursor body)
{
    uint32_t mask = take_u32(&body);
    return (struct ospf2_network_lsa){mask, body};
}

struct ospf2_summary_lsa ospf2_read_summary_lsa(struct cursor body)
{
    struct ospf2_summary_lsa lsa;
    lsa.mask = take_u32(&body);
    cursor_skip(&body, 1);
    lsa.metric = take_u24(&body);
    return lsa;
}

struct ospf2_external_lsa ospf2_read_external_lsa(struct cursor body)
{
    struct ospf2_external_lsa lsa;
    lsa.mask = take_u32(&body);
    lsa.type_2 = take_u8(&body) & EXTERNAL_TYPE_2;
    lsa.metric = take_u24(&body);
    lsa.forwarding_address = take_u32(&body);
    lsa.tag = take_u32(&body);
    return lsa;
}

static bool links_fit(struct cursor body)
{
    struct ospf2_router_lsa lsa = ospf2_read_router_lsa(body);
    struct ospf2_link link;
    while (ospf2_take_link(&lsa, &link))
        continue;
    return cursor_ok(&lsa.links);
}

const char *ospf2_lsa_fault(uint16_t type, struct cursor body)
{
    switch (type) {
    case OSPF2_ROUTER_LSA:
        return links_fit(body) ? NULL : "a router-LSA's links run past its end";
    case OSPF2_NETWORK_LSA:
        return body.left >= sizeof(uint32_t) && body.left % sizeof(uint32_t) == 0
                   ? NULL
                   : "a network-LSA ends within a field";
    case OSPF2_SUMMARY_LSA:
    case OSPF2_ASBR_SUMMARY_LSA:
        return body.left >= SUMMARY_SIZE ? NULL : "a summary-LSA is too short";
    case OSPF2_EXTERNAL_LSA:
    case OSPF2_NSSA_LSA:
        return body.left >= EXTERNAL_SIZE ? NULL : "an external LSA is too short";
    default:
        return NULL;
    }
}

struct cursor ospf_read_host_name(struct cursor body)
{
    while (body.left > 0) {
        uint16_t type = take_u16(&body);
        uint16_t length = take_u16(&body);
        struct cursor value = take_cursor(&body, length);
        if (type == HOST_NAME_TLV)
            return value;
        cursor_skip(&body, -length & 3U); /* Values are padded to four bytes. */
    }
    return body;
}
