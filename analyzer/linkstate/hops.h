/* The first hops of one calculation, and sets of them. Most vertices share their parent's set. */
#pragma once

#include "analyzer/linkstate/calculation.h"

enum {
    MAX_EQUAL_COST_HOPS = 256,
};

struct hops {
    struct linkstate *state;
    GArray *hops;
    GArray *sets;
    GArray *members; /* uint32_t: the sets' hops, a run for each. */
};

void hops_init(struct hops *hops, struct linkstate *state);
void hops_release(struct hops *hops);

/* Each returns a set of one. */
hop_set hops_add(struct hops *hops, const struct first_hop *hop);
hop_set hops_add_address(struct hops *hops, struct address address);

hop_set hops_join(struct hops *hops, hop_set a, hop_set b);

/* Gives the route the set's next hops, which are added to the table once for each family. */
void hops_resolve(struct hops *hops, hop_set set, struct route_table *table, struct route *route);
