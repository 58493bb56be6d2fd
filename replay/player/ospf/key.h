/* Names an OSPFv2 LSA, whatever its instance. */
#pragma once

#include "wire/ospf/write.h"

struct ospf_key {
    uint32_t area; /* 0 for an AS-external-LSA. */
    uint32_t type, id, origin;
};

static inline struct ospf_key ospf_key_of(uint32_t area, const struct ospf_lsa_header *header)
{
    return (struct ospf_key){header->type == OSPF2_EXTERNAL_LSA ? 0 : area, header->type,
                             header->id, header->origin};
}

static inline struct ospf_key ospf_router_key(uint32_t area, uint32_t router)
{
    return (struct ospf_key){area, OSPF2_ROUTER_LSA, router, router};
}

/* Stand-ins do not offer opaque LSAs, which carry no routes. */
static inline bool ospf_is_played(uint32_t type)
{
    return (type >= OSPF2_ROUTER_LSA && type <= OSPF2_EXTERNAL_LSA) || type == OSPF2_NSSA_LSA;
}

static inline bool ospf_is_flush(const struct ospf_lsa *lsa)
{
    return lsa->header.age >= OSPF_MAX_AGE;
}

static inline struct prefix ospf_prefix(uint32_t address, uint32_t mask)
{
    return prefix_of(address_from_ipv4(address), ipv4_mask_length(mask));
}

/* Of a summary-LSA, AS-external-LSA or NSSA-LSA: all three begin with the mask. */
static inline struct prefix ospf_lsa_prefix(const struct ospf_lsa *lsa)
{
    return ospf_prefix(lsa->header.id, ospf2_read_summary_lsa(ospf_lsa_body(lsa)).mask);
}

/* An unnumbered link has an interface index where others have an address. */
static inline bool is_interface_index(uint32_t link_data)
{
    return link_data >> 24 == 0;
}

/* Goes through the links of a router-LSA. */
#define FOR_EACH_LINK(link, lsa)                                                                   \
    for (struct ospf2_router_lsa link##_rest = ospf2_read_router_lsa(ospf_lsa_body(lsa));          \
         ospf2_take_link(&link##_rest, &(link));)
