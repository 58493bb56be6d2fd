/* Follows packets for one destination from router to router, down every equal-cost branch. */
#pragma once

#include "analyzer/model.h"

struct walk_visitor {
    void *context;
    /* The members in forwarding order; the last forwards to the first. */
    void (*loop)(void *context, const router_index *members, size_t count);
    /* `to` has no route. */
    void (*dead_end)(void *context, router_index from, router_index to);

    /* For a model without route_to(): the router's table, or NULL to go no further. */
    const struct route_table *(*table)(void *context, router_index router);
};

struct walker;

struct walker *walker_new(struct model *model, const struct walk_visitor *visitor);
void walker_free(struct walker *walker);

/* Starts afresh. Until the next call, each router is visited once. */
void walker_aim(struct walker *walker, const struct destination *to);
void walker_follow(struct walker *walker, router_index from);
/* How many routes it has looked up since this was last asked. */
size_t walker_take_steps(struct walker *walker);
