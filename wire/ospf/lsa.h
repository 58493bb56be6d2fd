/* The bodies of OSPFv2 LSAs (RFC 2328, appendix A.4; RFC 3101; RFC 5250). */
#pragma once

#include "wire/ospf/packet.h"

enum ospf2_lsa_type {
    OSPF2_ROUTER_LSA = 1,
    OSPF2_NETWORK_LSA = 2,
    OSPF2_SUMMARY_LSA = 3,
    OSPF2_ASBR_SUMMARY_LSA = 4,
    OSPF2_EXTERNAL_LSA = 5,
    OSPF2_NSSA_LSA = 7,
    OSPF2_LINK_OPAQUE_LSA = 9,
    OSPF2_AREA_OPAQUE_LSA = 10,
    OSPF2_AS_OPAQUE_LSA = 11,
};

/* The same in both versions. */
enum ospf_router_flag {
    OSPF_ROUTER_BORDER = 0x01,
    OSPF_ROUTER_BOUNDARY = 0x02,
    OSPF_ROUTER_VIRTUAL = 0x04,
    OSPF_ROUTER_HOST = 0x80, /* RFC 8770 */
};

enum ospf_link_type {
    OSPF_LINK_POINT_TO_POINT = 1,
    OSPF_LINK_TRANSIT,
    OSPF_LINK_STUB,
    OSPF_LINK_VIRTUAL,
};

struct ospf2_router_lsa {
    uint8_t flags;
    uint16_t links_left;
    struct cursor links;
};

struct ospf2_link {
    uint32_t id, data;
    enum ospf_link_type type;
    uint16_t metric;
};

struct ospf2_network_lsa {
    uint32_t mask;
    struct cursor routers; /* Router IDs: take_u32() while any are left. */
};

struct ospf2_summary_lsa {
    uint32_t mask;
    uint32_t metric;
};

/* Also an NSSA-LSA. */
struct ospf2_external_lsa {
    uint32_t mask;
    bool type_2;
    uint32_t metric;
    uint32_t forwarding_address;
    uint32_t tag;
};

/* Returns NULL, or a static sentence on why the body does not fit the type. */
const char *ospf2_lsa_fault(uint16_t type, struct cursor body);

/* Metrics for types of service other than 0 are passed over. */
struct ospf2_router_lsa ospf2_read_router_lsa(struct cursor body);
bool ospf2_take_link(struct ospf2_router_lsa *lsa, struct ospf2_link *link);
struct ospf2_network_lsa ospf2_read_network_lsa(struct cursor body);
struct ospf2_summary_lsa ospf2_read_summary_lsa(struct cursor body);
struct ospf2_external_lsa ospf2_read_external_lsa(struct cursor body);

/* The host name among the TLVs of a router information LSA (RFC 5642); or an empty cursor. */
struct cursor ospf_read_host_name(struct cursor body);
