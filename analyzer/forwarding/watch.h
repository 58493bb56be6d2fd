/*
 * Decides when to walk, and for which destinations. Following every router's table after every
 * packet would cost far more than the rest of the analysis, so the work is paid for out of a credit
 * that grows with the capture, and a moment that it does not cover is counted as skipped.
 */
#pragma once

#include "analyzer/forwarding/troubles.h"

struct watch {
    struct model *model;
    struct troubles *troubles;
    int64_t credit; /* In routes looked up or computed. */
    uint64_t packets_paid;
    uint64_t skipped;
    nanos_t first_skipped;
    bool blind; /* The model cannot tell who forwards to whom. */

    /* Loops that last no longer than this are part of normal convergence. */
    nanos_t brief;
    /* Looks at the present state, which no later packet will prompt it to. */
    void (*catch_up)(struct watch *watch);
    void (*free)(struct watch *watch);
};

/* For the distance-vector model, which tells of each route that changes. */
struct watch *watch_routes(struct model *model);
/* For the link-state model, whose routes cost a Dijkstra a router. */
struct watch *watch_databases(struct model *model);

/* Adds what the packets since the last call have earned, up to `most`. */
static inline void watch_earn(struct watch *watch, int64_t per_packet, int64_t most)
{
    int64_t earned = (int64_t)(watch->model->packets - watch->packets_paid) * per_packet;
    watch->credit = MIN(watch->credit + earned, most);
    watch->packets_paid = watch->model->packets;
}

static inline void watch_skip(struct watch *watch, nanos_t when)
{
    if (watch->skipped++ == 0)
        watch->first_skipped = when;
}
