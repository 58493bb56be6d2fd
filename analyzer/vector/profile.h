/* How a distance-vector router is set up, as far as the capture shows: enough to stand in for it.
 */
#pragma once

#include "analyzer/model.h"

/* What a router tells a neighbour about the routes that it learned from that neighbour. */
enum horizon {
    HORIZON_UNKNOWN,
    HORIZON_NONE,   /* Their true cost. */
    HORIZON_SPLIT,  /* Nothing. */
    HORIZON_POISON, /* Infinity. */
};

struct vector_interface {
    struct address address;
    struct prefix subnet; /* The length is a guess unless `subnet_seen`. */
    bool subnet_seen;
    uint32_t link;   /* As in struct packet: the one that it last sent on. */
    uint8_t version; /* Of the protocol, as it last sent it. */
    cost_t cost;
};

struct vector_profile {
    GArray *interfaces; /* struct vector_interface, by ascending address. */
    GArray *connected;  /* struct destination: all that it ever originated, in order. */
    nanos_t period;
    nanos_t timeout;
    enum horizon horizon;
};

/* `model` is of the kind MODEL_VECTOR, and reviewed. */
void vector_profile_init(struct vector_profile *profile, struct model *model, router_index router);
void vector_profile_release(struct vector_profile *profile);
