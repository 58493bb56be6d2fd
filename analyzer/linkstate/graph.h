/* A directed graph as flat arrays, and Dijkstra's algorithm on it. Both know nothing of LSAs. */
#pragma once

#include "analyzer/route.h"

struct arc {
    uint32_t to;
    uint32_t cost;
};

struct graph {
    uint32_t vertex_count;
    uint32_t *first_arc; /* A vertex's arcs end where the next one's start; there is one more. */
    struct arc *arcs;
    bool *no_transit; /* Paths may start or end at such a vertex, but not pass through it. */
};

/* The results of one run, and room for the next. A thread needs one of its own. */
struct dijkstra {
    cost_t *cost;    /* By vertex; COST_INFINITE where there is no path. */
    uint32_t *order; /* The vertices that have a path, as they were settled. */
    uint32_t settled;
    struct dijkstra_queue *queue;
};

void dijkstra_init(struct dijkstra *dijkstra, const struct graph *graph);
void dijkstra_release(struct dijkstra *dijkstra);
void dijkstra_run(struct dijkstra *dijkstra, const struct graph *graph, uint32_t source);
