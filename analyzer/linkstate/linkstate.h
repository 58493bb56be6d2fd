/*
 * The link-state model, for those who need more than model.h gives: checks and the replayer.
 *
 * A protocol's rules (rules.h) turn packets into hellos and mentions of LSA instances. From those
 * the model keeps each instance once, and for each router that takes part in flooding on a captured
 * link (a watched router) which instance it holds. Any other router is given its area's newest.
 * Graphs and routes are computed when they are asked for.
 */
#pragma once

#include "analyzer/linkstate/port.h"

struct linkstate;

/* The model's kind must be MODEL_LINK_STATE. */
static inline struct linkstate *linkstate_of(struct model *model)
{
    return (struct linkstate *)model;
}

static inline struct model *linkstate_model(struct linkstate *state)
{
    return (struct model *)state;
}

/* Areas, ports and routers. */

/* struct area, by index; whole domains too. */
const GPtrArray *linkstate_areas(const struct linkstate *state);
/* struct port, by number. */
const GPtrArray *linkstate_ports(const struct linkstate *state);
/* The first of a list, or NULL. */
struct port *linkstate_link_ports(const struct linkstate *state, uint32_t link);
struct port *linkstate_router_ports(const struct linkstate *state, router_index router);
/* The port that last took up the address on the link, in whichever area; or NULL. */
struct port *linkstate_port_at(const struct linkstate *state, uint32_t link,
                               struct address address);
/* The port that the packet is addressed to; or the only other one on its link; or NULL. */
struct port *linkstate_addressee(const struct linkstate *state, const struct port *sender,
                                 const struct packet *packet);

router_id linkstate_router_id(const struct linkstate *state, router_index router);
/* NO_ROUTER if it was never mentioned. */
router_index linkstate_find_router(const struct linkstate *state, router_id id);
/* Whether it sends or originates in the area; for a whole domain, in one of its normal areas. */
bool linkstate_in_area(const struct linkstate *state, router_index router, const struct area *area);
/* Whether the capture now shows the flooding between it and some neighbour in the area. */
bool linkstate_watches(const struct linkstate *state, router_index router, const struct area *area);

/* LSAs. */

/* NULL if no instance of it was ever mentioned. */
struct lsa *linkstate_find_lsa(const struct linkstate *state, const struct lsa_key *key);
/* "router-LSA 10.255.0.4", "summary-LSA 10.1.0.0 of 10.255.0.2" */
struct label linkstate_lsa_name(struct linkstate *state, const struct lsa *lsa);
/* Positive if `a` is the newer of two instances of one LSA. */
int linkstate_compare(const struct linkstate *state, const struct lsa_instance *a,
                      const struct lsa_instance *b);
/* The instance that the router holds, which may be a flush; or NULL. `evidence` may be NULL. */
const struct lsa_instance *linkstate_held(struct linkstate *state, router_index router,
                                          const struct lsa *lsa, enum evidence *evidence);
/* Decoded. NULL if the instance is NULL or not live, or if no body is known. */
const struct lsa_content *linkstate_content(struct linkstate *state,
                                            const struct lsa_instance *instance);

/* The graph. */

/* By a reach's number. */
struct destination linkstate_destination(const struct linkstate *state, uint32_t number);

static inline node_index linkstate_node_of(router_index router)
{
    return 2 * router;
}

/* NO_ROUTER for a LAN. */
static inline router_index linkstate_node_router(node_index node)
{
    return node % 2 ? NO_ROUTER : node / 2;
}

struct vertex linkstate_vertex(struct linkstate *state, node_index node);
/* Equal for routers that two-way links join in the area, by the newest instances. */
uint32_t linkstate_part(struct linkstate *state, const struct area *area, router_index router);

/* How far the model can be trusted. An accusation that rests on routes needs both. */

/* Whether the body of every LSA of the area is known, as far as the capture can tell. */
bool linkstate_complete(struct linkstate *state, const struct area *area);
/* When an LSA's meaning last changed, or a router last took such a change in. */
nanos_t linkstate_last_change(const struct linkstate *state);

/*
 * Equal for routers whose LSDBs mean the same, and 0 for those that hold the newest of all. It
 * costs little while few LSAs are being flooded.
 */
uint64_t linkstate_view_digest(struct linkstate *state, router_index router);

/* Observing. */

enum mention_kind {
    MENTION_SENT,
    MENTION_ACKNOWLEDGED,
    MENTION_DESCRIBED,
};

/* An instance in a packet. Pointers to instances are valid during the call only. */
struct mention {
    enum mention_kind kind;
    const struct packet *packet;
    const struct port *sender; /* NULL if it is not known. */
    const struct lsa_instance *instance;
    const struct lsa_instance *held; /* By the sender before this packet, by evidence; or NULL. */
    uint32_t age;                    /* In seconds, as in this packet. */
    nanos_t lifetime;                /* What this packet leaves it. */
};

/* An LSA has a new newest instance, or its newest has expired or has shown its body. */
struct renewal {
    const struct packet *packet; /* NULL when it expired. */
    const struct port *sender;   /* Or NULL. */
    const struct lsa_instance *instance;
    const struct lsa_instance *previous; /* NULL if the LSA is new to the capture. */
    bool changed;                        /* Not a refresh, nor the first sight of an old LSA. */
};

/* Each function may be NULL. */
struct linkstate_observer {
    void *context;
    /* Every packet whose sender is known, before what it holds. */
    void (*packet)(void *context, const struct port *sender, const struct packet *packet);
    /* sender->hello is still the one before, if sender->has_hello. */
    void (*hello)(void *context, const struct port *sender, const struct packet *packet,
                  const struct hello *hello);
    /* Its dead interval ran out. */
    void (*silent)(void *context, const struct port *port);
    /* `to` is NULL if it is not known. */
    void (*exchange)(void *context, const struct port *sender, const struct port *to,
                     const struct packet *packet, const struct exchange *exchange);
    void (*request)(void *context, const struct port *sender, const struct port *to,
                    const struct packet *packet, const struct lsa_key *key);
    /* Called for every LSA and header of every packet, so it must be cheap. After `renewal`. */
    void (*mention)(void *context, const struct mention *mention);
    void (*renewal)(void *context, const struct renewal *renewal);
    /* `key` is NULL for the packet's own checksum; then `sender` is NULL unless heard before. */
    void (*bad_checksum)(void *context, const struct port *sender, const struct packet *packet,
                         const struct lsa_key *key);
    /*
     * Nothing has changed since `since`, and now time moves on to `until`. Called once for each
     * state that lasts `least_pause`, while the model still is in that state and can be asked.
     * `differing` says that some watched router has yet to take in a recent change.
     */
    void (*paused)(void *context, nanos_t since, nanos_t until, bool differing);
    nanos_t least_pause;
};

void linkstate_observe(struct linkstate *state, const struct linkstate_observer *observer);
