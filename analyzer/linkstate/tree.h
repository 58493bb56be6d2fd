/* One area's shortest-path tree: Dijkstra's costs, and then all equal-cost first hops. */
#pragma once

#include "analyzer/linkstate/area_graph.h"
#include "analyzer/linkstate/hops.h"

struct tree_state {
    struct area_graph *graph;
    uint32_t root; /* A vertex; KEY_ABSENT if the router's own LSA is not known. */
    struct dijkstra dijkstra;
    hop_set *hops;   /* By vertex. */
    bool *connected; /* By vertex. */
};

/* A virtual link's hops are found in the trees that the calculation has so far. */
void tree_grow(struct tree *tree, const struct calculation *calculation, struct hops *hops,
               const struct area *area, uint8_t topology);
void tree_release(struct tree *tree);
