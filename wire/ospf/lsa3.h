/*
 * The bodies of OSPFv3 LSAs (RFC 5340, appendix A.4). Each reader takes a cursor over what follows
 * the LSA's header, and is false if the body ends too soon.
 */
#pragma once

#include "wire/base/cursor.h"

enum ospf3_lsa_type {
    OSPF3_ROUTER_LSA = 0x2001,
    OSPF3_NETWORK_LSA = 0x2002,
    OSPF3_INTER_AREA_PREFIX_LSA = 0x2003,
    OSPF3_INTER_AREA_ROUTER_LSA = 0x2004,
    OSPF3_EXTERNAL_LSA = 0x4005,
    OSPF3_NSSA_LSA = 0x2007,
    OSPF3_LINK_LSA = 0x0008,
    OSPF3_INTRA_AREA_PREFIX_LSA = 0x2009,
};

/* Appendix A.2. */
enum {
    OSPF3_OPTION_V6 = 0x01, /* It takes part in IPv6 routing. */
    OSPF3_OPTION_R = 0x10,  /* It forwards for others. */
};

/* Appendix A.4.1.1. */
enum {
    OSPF3_PREFIX_NO_UNICAST = 0x01,
    OSPF3_PREFIX_PROPAGATE = 0x08,
};

struct ospf3_prefix {
    struct prefix prefix;
    uint8_t options;
    uint16_t metric; /* Only in an intra-area-prefix-LSA. */
};

struct ospf3_prefix_list {
    struct cursor in;
    uint32_t left;
    enum family family;
};

bool ospf3_next_prefix(struct ospf3_prefix_list *list, struct ospf3_prefix *prefix);

struct ospf3_router_lsa {
    uint8_t flags; /* B, E, V and Nt, in the places that they have in OSPFv2. */
    uint32_t options;
    struct cursor links;
};

struct ospf3_router_link {
    uint8_t type; /* Numbered as in OSPFv2. There are no stub links. */
    uint16_t metric;
    uint32_t interface;
    uint32_t neighbour_interface, neighbour; /* For a transit link, the designated router's. */
};

bool ospf3_read_router_lsa(struct cursor body, struct ospf3_router_lsa *lsa);
bool ospf3_next_router_link(struct cursor *links, struct ospf3_router_link *link);

/* `routers` is a list of router IDs. */
bool ospf3_read_network_lsa(struct cursor body, struct cursor *routers);

struct ospf3_inter_area_prefix_lsa {
    uint32_t metric;
    struct ospf3_prefix prefix;
};

bool ospf3_read_inter_area_prefix_lsa(struct cursor body, enum family family,
                                      struct ospf3_inter_area_prefix_lsa *lsa);

struct ospf3_inter_area_router_lsa {
    uint32_t metric;
    uint32_t router;
};

bool ospf3_read_inter_area_router_lsa(struct cursor body, struct ospf3_inter_area_router_lsa *lsa);

/* An AS-external-LSA or an NSSA-LSA. */
struct ospf3_external_lsa {
    bool type_2;
    uint32_t metric;
    struct ospf3_prefix prefix;
    struct address forwarding; /* FAMILY_NONE if there is none. */
    uint32_t tag;
};

bool ospf3_read_external_lsa(struct cursor body, enum family family,
                             struct ospf3_external_lsa *lsa);

struct ospf3_link_lsa {
    uint8_t priority;
    struct address address; /* The next hop that neighbours on the link use. */
    struct ospf3_prefix_list prefixes;
};

bool ospf3_read_link_lsa(struct cursor body, enum family family, struct ospf3_link_lsa *lsa);

struct ospf3_intra_area_prefix_lsa {
    /* The router-LSA or network-LSA to whose vertex the prefixes belong. */
    uint16_t referenced_type;
    uint32_t referenced_id, referenced_router;
    struct ospf3_prefix_list prefixes;
};

bool ospf3_read_intra_area_prefix_lsa(struct cursor body, enum family family,
                                      struct ospf3_intra_area_prefix_lsa *lsa);

/* Whether the whole body can be read, lists included. True for a type that is not listed above. */
bool ospf3_lsa_body_ok(uint16_t type, struct cursor body, enum family family);
