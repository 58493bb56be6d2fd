/*
 * The part that one router had in a recording: what another implementation must be given, and how
 * it must be set up, to take that router's place.
 */
#pragma once

#include "analyzer/vector/profile.h"

enum {
    MAX_ROLE_INTERFACES = 256,
    MAX_ROLE_NEIGHBOURS = 1024,
    ROLE_PASSWORD_SIZE = 16,
    ETHERNET_MTU = 1500,
};

enum network_type {
    NETWORK_POINT_TO_POINT,
    NETWORK_BROADCAST,
    NETWORK_POINT_TO_MULTIPOINT,
};

struct role_authentication {
    enum {
        ROLE_OPEN,
        ROLE_PASSWORD,
        ROLE_DIGEST,
    } kind;
    char password[ROLE_PASSWORD_SIZE + 1]; /* As the capture shows it. */
    const struct key *key;                 /* The user's, for a digest. */
    uint32_t key_id;                       /* As recorded. */
    uint8_t digest_length;
};

struct role_interface {
    struct address address;
    struct prefix subnet; /* On an unnumbered link, the neighbour's address alone. */
    struct prefix global; /* The link's prefix beside a link-local address; or FAMILY_NONE. */
    unsigned mtu;
    uint32_t cost;       /* As the recording began. */
    nanos_t hello, dead; /* Zero where the protocol has no hellos. */
    struct role_authentication authentication;
    uint8_t version; /* RIP's. */

    /* OSPF's. */
    uint32_t area;
    uint32_t link_data; /* What the recorded router-LSA calls it: its address, or an index. */
    enum network_type type;
    uint8_t priority;
};

struct role_neighbour {
    uint32_t interface;
    struct address address;
    struct label name; /* Its router ID or name; for RIP, its address. */
    uint32_t id;       /* OSPF's. */
    uint8_t priority;
    uint32_t cost; /* LSDV's: from it towards the router. */
};

/* A prefix of the router's own that lies on none of its interfaces. */
struct role_loopback {
    struct prefix prefix;
    uint32_t cost;
    uint32_t area;
};

struct role_area {
    uint32_t id;
    enum {
        ROLE_NORMAL,
        ROLE_STUB,
        ROLE_NSSA,
    } kind;
    bool no_summaries;
    uint32_t default_cost;
};

/* Prefixes of `area` that other areas are told of as one. */
struct role_range {
    struct prefix prefix;
    uint32_t area;
};

/* A route that the router brings in from outside the protocol. */
struct role_external {
    struct prefix prefix;
    uint32_t metric;
    uint32_t tag;
    bool type_2;
};

struct role {
    enum protocol protocol;
    enum model_kind kind;
    struct label name;  /* Its ID, as the analyzer gives it. */
    uint32_t id;        /* OSPF's router ID; otherwise, one made up for daemons that need one. */
    GArray *interfaces; /* struct role_interface, by ascending address. */
    GArray *neighbours; /* struct role_neighbour */
    GArray *loopbacks;  /* struct role_loopback */
    /* The capture does not show the costs with which the router began, or none of its prefixes. */
    bool costs_unknown, prefixes_unknown;

    /* OSPF's. */
    GArray *areas;     /* struct role_area */
    GArray *ranges;    /* struct role_range */
    GArray *externals; /* struct role_external */

    /* Distance vector. */
    nanos_t period, timeout;
    enum horizon horizon;
    uint32_t infinity;
};

void role_init(struct role *role);
void role_release(struct role *role);

static inline struct role_interface *role_interface(const struct role *role, size_t i)
{
    return &g_array_index(role->interfaces, struct role_interface, i);
}

static inline struct role_neighbour *role_neighbour(const struct role *role, size_t i)
{
    return &g_array_index(role->neighbours, struct role_neighbour, i);
}

static inline struct role_loopback *role_loopback(const struct role *role, size_t i)
{
    return &g_array_index(role->loopbacks, struct role_loopback, i);
}

#define NOT_IN_ROLE UINT32_MAX

/* These give an index, or NOT_IN_ROLE. */
uint32_t role_find_interface(const struct role *role, struct address address);
uint32_t role_find_neighbour(const struct role *role, uint32_t interface, struct address address);
uint32_t role_find_loopback(const struct role *role, struct prefix prefix);
/* The interface whose subnet or global prefix this is. */
uint32_t role_find_link(const struct role *role, struct prefix prefix);

/* NULL for an area that the router is not in. */
struct role_area *role_find_area(const struct role *role, uint32_t id);

/* Puts the interfaces in order. Call it before anything refers to one by its index. */
void role_sort_interfaces(struct role *role);

/* The address that the router takes in one of its prefixes: the first. */
struct address role_host_address(struct prefix prefix);

/* "eth0" */
struct label role_interface_name(size_t interface);
/* "10.255.0.2 on eth0" */
struct label role_neighbour_text(const struct role *role, size_t neighbour);

/* As FRR and LSDV spell them: "point-to-point", "poison". */
const char *network_type_name(enum network_type type);
const char *role_horizon_name(const struct role *role);
