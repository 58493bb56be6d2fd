/*
 * What a model shows of its state, in terms that name no protocol. Strings are inert text, and live
 * until the model next hears a packet.
 */
#pragma once

#include "analyzer/route.h"
#include "wire/packet.h"

enum evidence {
    EVIDENCE_INFERRED,
    EVIDENCE_SEEN,
};

struct lsdb_entry {
    struct label area; /* Empty for AS-wide LSAs. */
    uint32_t type;
    const char *type_name; /* "router", "external", "LSP" */
    struct label id;
    router_index origin;
    uint32_t sequence;
    uint32_t age; /* Seconds since it was originated. */
    enum evidence evidence;
    struct frame_ref frame; /* Where the instance first appeared. */
    uint64_t handle;        /* For model_ops.describe_lsa. */
};

/* One cell of a distance table. */
struct distance_cell {
    struct destination to;
    struct next_hop via;
    cost_t link_cost;
    cost_t advertised;
    cost_t cost; /* Their sum, or COST_INFINITE from the protocol's infinity on. */
    struct frame_ref frame;
};

/* A vertex of the graph: a router, or a LAN that stands between routers. */
struct vertex {
    router_index router; /* NO_ROUTER for a LAN. */
    const char *name;    /* The router's ID; or a LAN's name, unique in its model. Interned. */
};

/* One line of Dijkstra's work. A tree starts by settling its root, whose `from.name` is NULL. */
struct spf_step {
    enum {
        SPF_SETTLE,
        SPF_IMPROVE, /* A shorter path to `vertex`, through the one last settled. */
        SPF_TIE,     /* Another path of the same cost. */
    } kind;
    const char *area; /* Interned; NULL where the protocol has none. */
    struct vertex vertex, from;
    cost_t cost;
};

/* One direction of a link. Parallel links are listed each. */
struct topology_link {
    struct vertex from, to;
    cost_t cost;
    const char *area;       /* Interned, or NULL. */
    struct address address; /* That of `from` on the link, if known. */
    bool two_way;           /* The other end lists it too. */
};

/* A destination that a router itself attaches or brings in; not one that it passes on. */
struct topology_prefix {
    router_index router;
    struct destination to;
    cost_t cost;
    const char *area;
    bool external;
};

/* The network by the newest that any router said. */
struct topology {
    GArray *links;    /* struct topology_link */
    GArray *prefixes; /* struct topology_prefix */
};

void topology_init(struct topology *topology);
void topology_release(struct topology *topology);

/* A supposed change. Routes under it are those to which the network would converge. */
struct what_if {
    enum {
        WHAT_IF_ROUTER_OUT, /* `from` */
        WHAT_IF_LINK_OUT,   /* Every link between the two, both ways; on a LAN, `from` leaves it. */
        WHAT_IF_COST,       /* From `from` towards `to` only. */
    } kind;
    router_index from, to;
    cost_t cost;
};
