/* The instances that routers ought to hold by now, and were not seen to. */
#pragma once

#include "analyzer/linkstate/linkstate.h"

struct arrear {
    router_index router;
    const struct lsa *lsa;           /* It lacks the newest instance. */
    const struct lsa_instance *held; /* Or NULL. */
    nanos_t since;
    struct frame_list frames; /* Those that sent it to the router; or the one that first had it. */
    bool sent;
    bool proven; /* A lost frame or the capture's end cannot explain it. */
};

/* struct arrear, by router and then by age. The caller frees the array. */
GArray *linkstate_backlog(struct linkstate *state);

/* Updates that a router took in only after many retransmissions. */
struct lateness {
    nanos_t since, until;
    const struct lsa *first;
    uint32_t count;
    struct frame_list frames;
};

/* NULL if there were none. */
const struct lateness *linkstate_lateness(const struct linkstate *state, router_index router);
