/*
 * An area's graph as one router believes it: the nodes whose LSAs it holds, and the links that both
 * ends list. Routers that hold the same instances share one.
 */
#pragma once

#include "analyzer/linkstate/calculation.h"
#include "analyzer/linkstate/graph.h"
#include "wire/base/keyset.h"

struct area_graph {
    struct graph graph;
    struct keyset nodes;       /* Numbers the nodes as vertices. */
    uint8_t *flags;            /* enum node_flag, by vertex. */
    const struct edge **edges; /* By arc. A vertex's arcs are in order of their far nodes. */
    GArray *lsas;              /* struct held_lsa */

    uint32_t references;
    uint8_t topology;
    node_index cut_off; /* A router whose last known links have all failed since; or NO_NODE. */
    uint64_t contents_freed; /* The model's count when it was built. */
};

/* Appends struct held_lsa: those that the router holds, or with NO_ROUTER the newest. */
void area_held_lsas(struct linkstate *state, const struct area *area, router_index router,
                    GArray *out);

/* Valid until the model next hears a packet. `what_if` may be NULL. */
struct area_graph *area_graph_get(struct linkstate *state, const struct area *area,
                                  router_index router, uint8_t topology, const GArray *what_if);
/* The graph may be NULL. */
void area_graph_unref(struct area_graph *graph);

/* KEY_ABSENT if the node is not in the graph. */
static inline uint32_t area_graph_vertex(const struct area_graph *graph, node_index node)
{
    return keyset_find_sized(&graph->nodes, &node, sizeof node);
}

static inline node_index area_graph_node(const struct area_graph *graph, uint32_t vertex)
{
    return *(const node_index *)keyset_key(&graph->nodes, vertex);
}

/* The first of a vertex's arcs to a node; if it has none, where that would be. */
uint32_t area_graph_find_arc(const struct area_graph *graph, uint32_t vertex, node_index to);
bool area_graph_links(const struct area_graph *graph, uint32_t vertex, node_index to);
