/* What a model tells its observers as it reads. Nothing here is put into words until asked. */
#pragma once

#include "analyzer/views.h"

struct model;

/* The fields that each kind sets besides `router`. */
enum event_kind {
    EVENT_ROUTER_UP, /* It is first heard of, or is back. */
    EVENT_ROUTER_DOWN,
    EVENT_REBOOT,
    EVENT_ADJACENCY_UP,     /* peer */
    EVENT_ADJACENCY_DOWN,   /* peer */
    EVENT_LINK_UP,          /* peer, new_cost */
    EVENT_LINK_DOWN,        /* peer, old_cost */
    EVENT_LINK_COST,        /* peer, old_cost, new_cost */
    EVENT_PREFIX_ADDED,     /* to, new_cost */
    EVENT_PREFIX_WITHDRAWN, /* to, old_cost */
    EVENT_PREFIX_COST,      /* to, old_cost, new_cost */
    EVENT_ADVERTISED,       /* Its distance vector changed: to, old_cost, new_cost. */
    EVENT_ROUTE_TIMEOUT,    /* to, peer, old_cost */
    EVENT_OTHER,            /* detail */
};

/* A change in the network. Refreshes are not events. */
struct event {
    enum event_kind kind;
    router_index router;
    nanos_t time;
    struct frame_ref frame;
    struct vertex peer;
    struct destination to;
    cost_t old_cost, new_cost;
    nanos_t since;      /* EVENT_ROUTE_TIMEOUT: when the route was last heard. */
    const char *area;   /* Interned, or NULL. */
    const char *detail; /* Static or interned, or NULL: "summary", "dead interval ran out". */
};

/* As in the JSON: "link-down". */
const char *event_kind_name(enum event_kind kind);
/* Which fields its kind sets. A cost that it does not set is COST_INFINITE. */
bool event_has_peer(const struct event *event);
bool event_has_destination(const struct event *event);
cost_t event_old_cost(const struct event *event);
cost_t event_new_cost(const struct event *event);
/* Appends, say, "link 10.255.0.4 - 10.255.0.5 down". */
void event_describe(const struct model *model, const struct event *event, GString *out);

/* From a change to the last state that it altered. */
struct episode {
    nanos_t start;
    nanos_t end; /* NEVER while it is open. */
    struct event cause;
};

/* What one LSA or vector entry in the current packet meant. */
struct record_meaning {
    enum {
        RECORD_NEW,
        RECORD_REFRESH,        /* Newer, with the same content; or a periodic repeat. */
        RECORD_DUPLICATE,      /* A known instance, flooded onwards or met by another way. */
        RECORD_RETRANSMISSION, /* The same sender sent it on this link before. */
        RECORD_STALE,
    } status;
    size_t offset, length; /* In packet->bytes; length 0 if not known. */
    const char *name;      /* "router-LSA 10.255.0.4"; valid during the call. */
};

/* Each function may be NULL. A model skips the work for what nobody observes. */
struct observer {
    void *context;
    /* A record's events come before its meaning. */
    void (*event)(void *context, struct model *model, const struct event *event);
    void (*record)(void *context, struct model *model, const struct record_meaning *record);
    /*
     * A router's routes may have changed, at model->now: to one destination, or to any if `to` is
     * NULL. NO_ROUTER stands for all the inferred routers. Do not ask the model for routes here;
     * wait for `settled`.
     */
    void (*changed)(void *context, struct model *model, router_index router,
                    const struct destination *to);
    /* The model is done with a packet or a timer that changed something, and can be asked. */
    void (*settled)(void *context, struct model *model);
    /* The model has heard this packet, and has settled. */
    void (*packet)(void *context, struct model *model, const struct packet *packet);
};
