#include "wire/ospf/lsa3.h"

enum {
    ROUTER_LINK_SIZE = 16,
    ROUTER_ID_SIZE = 4,
    ADDRESS_FIELD_SIZE = 16,
    EXTERNAL_HAS_TAG = 0x01,
    EXTERNAL_HAS_FORWARDING = 0x02,
    EXTERNAL_TYPE_2 = 0x04,
};

/* An IPv4 address stands in the field's first four bytes (RFC 5838, sections 2.5 and 2.6). */
static struct address take_address_field(struct cursor *in, enum family family)
{
    struct cursor field = take_cursor(in, ADDRESS_FIELD_SIZE);
    return family == FAMILY_IPV4 ? take_ipv4(&field) : take_ipv6(&field);
}

/* Appendix A.4.1: the address is cut to the 32-bit words that the length covers. */
static bool read_prefix(struct cursor *in, enum family family, struct ospf3_prefix *prefix)
{
    struct address address = {.family = family};
    unsigned length = take_u8(in);
    prefix->options = take_u8(in);
    prefix->metric = take_u16(in);
    size_t size = (length + 31) / 32 * 4;
    const uint8_t *bytes = take_bytes(in, size);
    if (!bytes || !cursor_ok(in) || length > address_bits(address))
        return false;
    memcpy(address.bytes, bytes, size);
    prefix->prefix = prefix_of(address, length);
    return true;
}

bool ospf3_next_prefix(struct ospf3_prefix_list *list, struct ospf3_prefix *prefix)
{
    if (list->left == 0 || !read_prefix(&list->in, list->family, prefix))
        return false;
    list->left--;
    return true;
}

/* Appendix A.4.3. */
bool ospf3_read_router_lsa(struct cursor body, struct ospf3_router_lsa *lsa)
{
    lsa->flags = take_u8(&body);
    lsa->options = take_u24(&body);
    lsa->links = body;
    return cursor_ok(&body) && body.left % ROUTER_LINK_SIZE == 0;
}

bool ospf3_next_router_link(struct cursor *links, struct ospf3_router_link *link)
{
    link->type = take_u8(links);
    cursor_skip(links, 1);
    link->metric = take_u16(links);
    link->interface = take_u32(links);
    link->neighbour_interface = take_u32(links);
    link->neighbour = take_u32(links);
    return cursor_ok(links);
}

/* Appendix A.4.4. */
bool ospf3_read_network_lsa(struct cursor body, struct cursor *routers)
{
    cursor_skip(&body, 4); /* Options. */
    *routers = body;
    return cursor_ok(&body) && body.left % ROUTER_ID_SIZE == 0;
}

/* Appendix A.4.5. */
bool ospf3_read_inter_area_prefix_lsa(struct cursor body, enum family family,
                                      struct ospf3_inter_area_prefix_lsa *lsa)
{
    cursor_skip(&body, 1);
    lsa->metric = take_u24(&body);
    return read_prefix(&body, family, &lsa->prefix);
}

/* Appendix A.4.6. */
bool ospf3_read_inter_area_router_lsa(struct cursor body, struct ospf3_inter_area_router_lsa *lsa)
{
    cursor_skip(&body, 5); /* The router's options, between two reserved bytes. */
    lsa->metric = take_u24(&body);
    lsa->router = take_u32(&body);
    return cursor_ok(&body);
}

/* Appendices A.4.7 and A.4.8. */
bool ospf3_read_external_lsa(struct cursor body, enum family family, struct ospf3_external_lsa *lsa)
{
    uint8_t flags = take_u8(&body);
    *lsa = (struct ospf3_external_lsa){.type_2 = flags & EXTERNAL_TYPE_2};
    lsa->metric = take_u24(&body);
    if (!read_prefix(&body, family, &lsa->prefix))
        return false;
    if (flags & EXTERNAL_HAS_FORWARDING) {
        struct address forwarding = take_address_field(&body, family);
        if (!address_equal(forwarding, (struct address){.family = family}))
            lsa->forwarding = forwarding;
    }
    if (flags & EXTERNAL_HAS_TAG)
        lsa->tag = take_u32(&body);
    return cursor_ok(&body);
}

/* Appendix A.4.9. */
bool ospf3_read_link_lsa(struct cursor body, enum family family, struct ospf3_link_lsa *lsa)
{
    lsa->priority = take_u8(&body);
    cursor_skip(&body, 3); /* Options. */
    lsa->address = take_address_field(&body, family);
    uint32_t count = take_u32(&body);
    lsa->prefixes = (struct ospf3_prefix_list){body, count, family};
    return cursor_ok(&body);
}

/* Appendix A.4.10. */
bool ospf3_read_intra_area_prefix_lsa(struct cursor body, enum family family,
                                      struct ospf3_intra_area_prefix_lsa *lsa)
{
    uint16_t count = take_u16(&body);
    lsa->referenced_type = take_u16(&body);
    lsa->referenced_id = take_u32(&body);
    lsa->referenced_router = take_u32(&body);
    lsa->prefixes = (struct ospf3_prefix_list){body, count, family};
    return cursor_ok(&body);
}

static bool prefixes_ok(struct ospf3_prefix_list list)
{
    for (struct ospf3_prefix prefix; ospf3_next_prefix(&list, &prefix);)
        continue;
    return list.left == 0;
}

bool ospf3_lsa_body_ok(uint16_t type, struct cursor body, enum family family)
{
    switch (type) {
    case OSPF3_ROUTER_LSA:
        return ospf3_read_router_lsa(body, &(struct ospf3_router_lsa){0});
    case OSPF3_NETWORK_LSA:
        return ospf3_read_network_lsa(body, &(struct cursor){0});
    case OSPF3_INTER_AREA_PREFIX_LSA:
        return ospf3_read_inter_area_prefix_lsa(body, family,
                                                &(struct ospf3_inter_area_prefix_lsa){0});
    case OSPF3_INTER_AREA_ROUTER_LSA:
        return ospf3_read_inter_area_router_lsa(body, &(struct ospf3_inter_area_router_lsa){0});
    case OSPF3_EXTERNAL_LSA:
    case OSPF3_NSSA_LSA:
        return ospf3_read_external_lsa(body, family, &(struct ospf3_external_lsa){0});
    case OSPF3_LINK_LSA: {
        struct ospf3_link_lsa lsa;
        return ospf3_read_link_lsa(body, family, &lsa) && prefixes_ok(lsa.prefixes);
    }
    case OSPF3_INTRA_AREA_PREFIX_LSA: {
        struct ospf3_intra_area_prefix_lsa lsa;
        return ospf3_read_intra_area_prefix_lsa(body, family, &lsa) && prefixes_ok(lsa.prefixes);
    }
    default:
        return true;
    }
}
