/* Follows a packet hop by hop, by each router's own table, along all equal-cost branches. */
#pragma once

#include "analyzer/model.h"

enum {
    MAX_BRANCHES = 64, /* Listed. Those that fail come first. */
};

/* From the best to the worst. */
enum path_outcome {
    PATH_DELIVERED,
    PATH_UNKNOWN, /* It goes on to a router of which the capture shows nothing. */
    PATH_BLACK_HOLE,
    PATH_LOOP,
};

/* As in the JSON: "black-hole". */
const char *path_outcome_name(enum path_outcome outcome);

struct path_hop {
    router_index router;
    bool routed; /* It has a route: to `matched`, at `cost`. */
    struct destination matched;
    cost_t cost;
    bool forwards;
    struct next_hop next;
};

struct branch {
    enum path_outcome outcome;
    const char *reason; /* Why it ends there; static. */
    GArray *hops;       /* struct path_hop */
};

struct path {
    struct model *model;
    router_index from;
    struct destination to;
    enum path_outcome outcome; /* The worst branch's. */
    GArray *branches;          /* struct branch */
    bool more_branches;
};

/* `what_if` is as for model_routes(). */
void path_trace(struct path *path, struct model *model, router_index from, struct destination to,
                const GArray *what_if);
void path_release(struct path *path);

/* Where to send a packet for a router: its name, its loopback, or one of its addresses. */
bool path_aim_at_router(const struct model *model, const struct topology *topology,
                        router_index router, struct destination *to);
