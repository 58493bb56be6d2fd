/* What a distance-vector protocol supplies, and what the model offers it in return. */
#pragma once

#include "analyzer/vector/state.h"

struct adapter {
    /* Packets name their routers, and state costs and timers; so nothing is inferred. */
    bool explicit;
    metric_t own_metric; /* At which a router advertises what is its own. */
    metric_t infinity;
    nanos_t usual_period;

    void *(*start)(void);
    void (*stop)(void *state);
    void (*hear)(void *state, struct vector *vector, const struct packet *packet);
    /* Adds sentences on what the adapter itself had to guess. May be NULL. */
    void (*remark)(void *state, GPtrArray *remarks);
};

extern const struct adapter rip_adapter, lsdv_adapter;

struct update_entry {
    destination_id to;
    metric_t metric;
    struct address next_hop; /* FAMILY_NONE for the sender itself. */
    size_t offset, length;   /* In the packet; 0 if not known. */

    /* Set by the model. */
    metric_t previous; /* What the speaker had said before. */
    bool first;        /* It had said nothing. */
    bool duplicate;
};

struct update {
    const struct packet *packet;
    struct speaker *sender;
    struct speaker *addressee; /* NULL for everyone on the link. */
    bool whole;                /* It says that it is (a part of) the whole vector. */
    bool answer;
    bool stale; /* A later one has overtaken it, so receivers ignore it. */
    struct update_entry *entries;
    size_t count;
};

/* Each packet starts with this, or with station_heard() if its speaker is not known. */
void vector_hear_speaker(struct vector *vector, struct speaker *speaker,
                         const struct packet *packet);
/* The packet shows that the speaker is alive to those that receive it. */
void vector_hear_hello(struct vector *vector, struct speaker *speaker, const struct packet *packet);
void vector_hear_update(struct vector *vector, struct update *update);
