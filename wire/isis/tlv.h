/*
 * The variable part of an IS-IS PDU. One kind of entry may be spread over many TLVs of several
 * types, so each kind has a walk that hides where its entries stand:
 *
 *     struct isis_walk walk = isis_walk_over(pdu.tlvs);
 *     for (struct isis_prefix prefix; isis_next_prefix(&walk, &prefix);)
 *         ...
 *
 * A walk ends at the first entry that is malformed; isis_check_tlvs() tells whether there is one.
 */
#pragma once

#include "wire/isis/pdu.h"

enum isis_tlv_type {
    ISIS_TLV_AREAS = 1,
    ISIS_TLV_NARROW_NEIGHBOURS = 2,
    ISIS_TLV_LAN_NEIGHBOURS = 6,
    ISIS_TLV_INSTANCE = 7, /* RFC 8202 */
    ISIS_TLV_PADDING = 8,
    ISIS_TLV_LSP_ENTRIES = 9,
    ISIS_TLV_AUTHENTICATION = 10,
    ISIS_TLV_WIDE_NEIGHBOURS = 22,        /* RFC 5305 */
    ISIS_TLV_NARROW_INTERNAL = 128,       /* RFC 1195 */
    ISIS_TLV_PROTOCOLS = 129,             /* RFC 1195 */
    ISIS_TLV_NARROW_EXTERNAL = 130,       /* RFC 1195 */
    ISIS_TLV_IPV4_ADDRESSES = 132,        /* RFC 1195 */
    ISIS_TLV_IPV4_PREFIXES = 135,         /* RFC 5305 */
    ISIS_TLV_HOST_NAME = 137,             /* RFC 5301 */
    ISIS_TLV_MT_NEIGHBOURS = 222,         /* RFC 5120 */
    ISIS_TLV_TOPOLOGIES = 229,            /* RFC 5120 */
    ISIS_TLV_IPV6_ADDRESSES = 232,        /* RFC 5308 */
    ISIS_TLV_IPV6_GLOBAL_ADDRESSES = 233, /* RFC 6119 */
    ISIS_TLV_MT_IPV4_PREFIXES = 235,      /* RFC 5120 */
    ISIS_TLV_IPV6_PREFIXES = 236,         /* RFC 5308 */
    ISIS_TLV_MT_IPV6_PREFIXES = 237,      /* RFC 5120 */
    ISIS_TLV_THREE_WAY = 240,             /* RFC 5303 */
};

/* Returns NULL, or what is wrong with the TLVs. Those of other types are only stepped over. */
const char *isis_check_tlvs(struct cursor tlvs);

/* The value of the first TLV of this type. */
bool isis_find_tlv(struct cursor tlvs, enum isis_tlv_type type, struct cursor *value);

struct isis_walk {
    struct cursor tlvs;
    struct cursor value; /* What is left of the current TLV. */
    uint8_t type;
    uint16_t topology;
};

static inline struct isis_walk isis_walk_over(struct cursor tlvs)
{
    return (struct isis_walk){.tlvs = tlvs};
}

enum {
    ISIS_MAX_AREA_SIZE = 20,
};

/* Its unused bytes are zero, so it can be compared and hashed as bytes. */
struct isis_area {
    uint8_t length;
    uint8_t bytes[ISIS_MAX_AREA_SIZE];
};

bool isis_next_area(struct isis_walk *walk, struct isis_area *area);
struct label isis_area_text(const struct isis_area *area); /* 49.0001 */

/* Whether both PDUs name areas, and none in common. */
bool isis_areas_are_apart(struct cursor a, struct cursor b);

/* Interface addresses of both families. */
bool isis_next_address(struct isis_walk *walk, struct address *address);
/* The MAC addresses that the sender of a LAN hello has heard, as take_u48() reads them. */
bool isis_next_lan_neighbour(struct isis_walk *walk, uint64_t *mac);
bool isis_next_lsp_entry(struct isis_walk *walk, struct isis_lsp_entry *entry);

/* RFC 5120, section 7.5. */
enum {
    ISIS_TOPOLOGY_STANDARD = 0,
    ISIS_TOPOLOGY_IPV6 = 2,
};

struct isis_topology {
    uint16_t id;
    bool overload, attached; /* Those of the standard topology are in the LSP's header instead. */
};

bool isis_next_topology(struct isis_walk *walk, struct isis_topology *topology);

/* A link or prefix with a greater metric takes no part in routing (RFC 5305, sections 3 and 4). */
#define ISIS_MAX_LINK_METRIC UINT32_C(0xfffffe)
#define ISIS_MAX_PATH_METRIC UINT32_C(0xfe000000)

struct isis_neighbour {
    isis_node_t node;
    uint32_t metric;
    uint16_t topology;
    bool wide;
    uint32_t local_ipv4, remote_ipv4; /* Given for traffic engineering; otherwise 0. */
};

bool isis_next_neighbour(struct isis_walk *walk, struct isis_neighbour *neighbour);

struct isis_prefix {
    struct prefix prefix;
    uint32_t metric;
    uint16_t topology;
    bool wide;
    bool down;            /* Passed from level 2 down to level 1 (RFC 5302). */
    bool external;        /* Learnt from another protocol, where the TLV can say so. */
    bool external_metric; /* Its metric is not comparable with those of links. Narrow only. */
};

bool isis_next_prefix(struct isis_walk *walk, struct isis_prefix *prefix);

/* RFC 5303, section 3.1. */
struct isis_three_way {
    enum {
        ISIS_ADJACENCY_UP,
        ISIS_ADJACENCY_INITIALIZING,
        ISIS_ADJACENCY_DOWN,
    } state;
    bool names_neighbour;
    isis_system_t neighbour;
};

bool isis_find_three_way(struct cursor tlvs, struct isis_three_way *three_way);

enum isis_authentication {
    ISIS_AUTH_NONE = 0,
    ISIS_AUTH_PASSWORD = 1,
    ISIS_AUTH_CRYPTOGRAPHIC = 3, /* RFC 5310: a key ID, then a digest. */
    ISIS_AUTH_HMAC_MD5 = 54,     /* RFC 5304 */
};

/* Returns the type, which may be none of those above. `data` is what follows it in the TLV. */
uint8_t isis_find_authentication(struct cursor tlvs, struct cursor *data);

/* Whether the family is among the protocols that the sender routes. */
bool isis_supports_family(struct cursor tlvs, enum family family);

/* 0 for the standard instance. */
uint16_t isis_find_instance(struct cursor tlvs);
