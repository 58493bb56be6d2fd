/* Where routers speak: areas, and the interfaces that the capture shows. */
#pragma once

#include "analyzer/linkstate/lsa.h"

enum area_kind {
    AREA_NORMAL,
    AREA_STUB,
    AREA_NSSA,
    AREA_WHOLE_DOMAIN, /* Not an area: the scope of LSAs that flood through all normal ones. */
};

/*
 * A flooding scope: an OSPF area, an IS-IS level, an LSDV network. Parts that no link joins, such
 * as IS-IS level 1 areas, are told apart by the graph. Stays at one address.
 */
struct area {
    uint16_t index;
    uint64_t number;  /* The rules' own. */
    const char *name; /* Interned: "0.0.0.0", "L1". NULL for a whole domain, and in LSDV. */
    enum area_kind kind;
    bool backbone;
    struct area *domain; /* Its AREA_WHOLE_DOMAIN, or NULL. */
    /* A whole database was described in it, so an LSA that was never mentioned does not exist. */
    bool described;
    GPtrArray *lsas; /* struct lsa, flushed ones too. */

    struct area_state *state;
};

enum network_type {
    NETWORK_UNKNOWN,
    NETWORK_POINT_TO_POINT,
    NETWORK_BROADCAST,
};

enum {
    MAX_HELLO_ADDRESSES = 4,
    MAX_AREA_ADDRESS_BYTES = 64,
};

/* What a protocol's hello does not carry is zero. */
struct hello {
    nanos_t interval, dead_interval;
    enum network_type network_type; /* As far as the hello itself shows it. */
    enum area_kind area_kind;
    uint32_t options;
    uint32_t interface_id;
    uint8_t instance_id;
    uint8_t levels; /* IS-IS: 1, 2, or 3 for both. */
    uint8_t priority;
    uint16_t mtu; /* IS-IS: the length that it was padded to. */

    bool has_mask;
    uint32_t mask;
    /* The interface's own: the packet's source, or those that an IS-IS hello lists. */
    struct address addresses[MAX_HELLO_ADDRESSES];
    /* IS-IS: each after a length byte, as in the TLV. */
    uint8_t area_addresses[MAX_AREA_ADDRESS_BYTES];
    uint8_t area_addresses_length;

    /* As on the wire: an address (OSPFv2), a router ID (OSPFv3), a LAN ID (IS-IS). */
    uint64_t designated, backup;
    bool is_designated, is_backup; /* The sender names itself. */

    uint16_t auth_type; /* The protocol's own number; 0 for none. */
    uint16_t key_id;

    const router_index *neighbours; /* Those that it hears. */
    uint32_t neighbour_count;
};

/* One router's interface on one captured link, in one area. Stays at one address. */
struct port {
    uint32_t number; /* From 0, for tables beside the model's. */
    router_index router;
    uint32_t link;
    bool link_mixed;
    struct area *area;
    struct address address; /* The source of its packets; FAMILY_NONE in IS-IS. */
    uint8_t mac[6];

    nanos_t first_heard, last_heard;
    bool alive; /* Heard within its dead interval. */
    bool has_hello;
    struct hello hello; /* The last. */
    uint16_t mtu;       /* From its last hello or database description that gave one; or 0. */

    struct port *next_on_link, *next_of_router;

    struct member *member;
    bool flooding; /* It has an adjacency that carries LSAs. */
    bool has_flooded;
    bool describing; /* The start of its database description was seen. */
    nanos_t timer;
};

/* One packet of a database exchange, as OSPF's database description has it. */
struct exchange {
    bool initial, more, master;
    uint32_t sequence;
    uint32_t options;
    uint16_t mtu;
    uint32_t header_count;
};

bool port_lists(const struct port *port, router_index neighbour);
