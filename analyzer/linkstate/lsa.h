/*
 * What a link-state database is made of, in terms that name no protocol. An LSA (an IS-IS or LSDV
 * fragment is one too) has instances. Each instance is stored once, however many routers hold it,
 * and is freed when it is neither held nor the newest. Instances that only refresh one another
 * share their content, which is decoded when it is first needed.
 */
#pragma once

#include "analyzer/model.h"

/* An OSPF router ID, an IS-IS system ID, or what linkstate_named_id() gives. */
typedef uint64_t router_id;

/* A vertex of the graph, in whichever area: twice a router's index, or an odd number for a LAN. */
typedef uint32_t node_index;
#define NO_NODE UINT32_MAX

struct lsa_key {
    router_id origin;
    uint32_t id; /* Among the origin's LSAs of this type. IS-IS: pseudonode and fragment. */
    uint16_t type;
    uint16_t area; /* area->index */
};

/* What tells one instance of an LSA from another. */
struct lsa_version {
    uint32_t sequence;
    uint32_t checksum; /* Or what else breaks a tie; 0 where the protocol has nothing. */
    bool flushed;      /* MaxAge, a purge, or no time to live. */
};

enum edge_kind {
    EDGE_LINK,
    EDGE_VIRTUAL,
    EDGE_SUMMARY, /* Not in the graph: a border router's cost to a boundary router elsewhere. */
};

struct edge {
    node_index to;
    uint32_t cost;
    uint32_t local_id, remote_id; /* Interface numbers, or 0. */
    struct address local, remote; /* Interface addresses, or FAMILY_NONE. */
    uint8_t kind;                 /* enum edge_kind */
    uint8_t topology;             /* 0, but for IS-IS's multi-topology. */
};

enum reach_flag {
    REACH_NSSA = 1,        /* An external that is flooded in one area only. */
    REACH_PROPAGATE = 2,   /* An NSSA external that a border router may translate. */
    REACH_PASSED_ON = 4,   /* Learnt from another area or level: not the origin's own. */
    REACH_UNREACHABLE = 8, /* Listed, but not to be routed to: an infinite metric, the NU bit. */
};

/* A destination that a node says it reaches. */
struct reach {
    struct destination to;
    uint32_t cost;
    uint8_t kind;  /* enum route_kind, from ROUTE_INTERNAL on. */
    uint8_t rank;  /* A lower rank wins whatever the cost. */
    uint8_t flags; /* enum reach_flag */
    uint8_t topology;
    struct address forward; /* An external's forwarding address, or FAMILY_NONE. */
    uint32_t number;        /* Of the destination, in its model. Set by content_add_reach(). */
};

enum node_flag {
    /* Without an LSA that has this, the node's others do not count: a router-LSA, fragment 0. */
    NODE_PRESENT = 1,
    NODE_BORDER = 2,
    NODE_BOUNDARY = 4,
    NODE_VIRTUAL_END = 8,
    NODE_NO_TRANSIT = 16,        /* Overloaded: paths may end here, and not pass through. */
    NODE_ATTACHED = 32,          /* IS-IS: a way out of the area. */
    NODE_SECOND_NO_TRANSIT = 64, /* The same two, for topologies other than 0. */
    NODE_SECOND_ATTACHED = 128,
};

struct lsa_content {
    uint32_t references;
    uint32_t length;
    /* Equal for contents of one LSA that mean the same for routing; never 0. */
    uint32_t meaning;
    uint32_t options;

    /* Set by linkstate_content(). */
    bool decoded;
    uint8_t flags;   /* enum node_flag */
    node_index node; /* What the edges and reaches belong to; NO_NODE if it adds nothing. */
    uint32_t edge_count, reach_count;
    struct edge *edges;    /* By `to`. */
    struct reach *reaches; /* By number. */

    uint8_t body[];
};

struct lsa_instance {
    struct lsa *lsa;
    struct lsa_instance *older;
    /* If only its header was seen, that of the instance before it, or NULL. NULL for a flush. */
    struct lsa_content *content;
    struct lsa_version version;
    nanos_t first_seen;
    nanos_t born;           /* By its age. */
    nanos_t expires;        /* Or NEVER. */
    struct frame_ref frame; /* Where it first appeared. */
    uint32_t holders;
    /* Sequence numbers start again after a flush; a later life is newer whatever they say. */
    uint32_t life;
    uint32_t episode; /* In which its meaning came; counted from 1, or 0. */
    bool whole;       /* Its body is known. */
    bool flooded;     /* It was first seen on its way, and not in a description of a database. */
    bool expired;
};

/* Stays at one address for as long as the model lives. */
struct lsa {
    struct lsa_key key;
    struct lsa_instance *newest;
    struct holding *holdings; /* By witness. */
    uint32_t holding_count;
    uint32_t number; /* From 0, for tables beside the model's. */
    router_index origin;
    bool link_local; /* Flooded on one link, so it is held only where that was seen. */
    bool unsettled;  /* Watched routers may differ on its meaning. */

    /* The flush that ended its last life, of which copies may still be under way. */
    struct lsa_version buried;
    nanos_t buried_at;
};

/* Neither flushed nor expired. The instance may be NULL. */
static inline bool instance_is_live(const struct lsa_instance *instance)
{
    return instance && !instance->version.flushed && !instance->expired;
}

/* Equal for instances of one LSA that mean the same for routing; 0 if it says nothing. */
static inline uint32_t instance_meaning(const struct lsa_instance *instance)
{
    return instance && instance->content && instance_is_live(instance) ? instance->content->meaning
                                                                       : 0;
}
