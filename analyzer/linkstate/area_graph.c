#include "analyzer/linkstate/area_graph.h"

#include <stdlib.h>

#include "analyzer/linkstate/state.h"

void area_held_lsas(struct linkstate *state, const struct area *area, router_index router,
                    GArray *out)
{
    size_t count = out->len;
    g_array_set_size(out, count + area->lsas->len);
    for (size_t i = 0; i < area->lsas->len; i++) {
        const struct lsa *lsa = area->lsas->pdata[i];
        const struct lsa_content *content = linkstate_content(
            state, router == NO_ROUTER ? lsa->newest : linkstate_held(state, router, lsa, NULL));
        if (content && content->node != NO_NODE)
            g_array_index(out, struct held_lsa, count++) = (struct held_lsa){lsa, content};
    }
    g_array_set_size(out, count);
}

void area_graph_unref(struct area_graph *graph)
{
    if (!graph || --graph->references > 0)
        return;
    g_free(graph->graph.first_arc);
    g_free(graph->graph.arcs);
    g_free(graph->graph.no_transit);
    keyset_release(&graph->nodes);
    g_free(graph->flags);
    g_free(graph->edges);
    g_array_unref(graph->lsas);
    g_free(graph);
}

uint32_t area_graph_find_arc(const struct area_graph *graph, uint32_t vertex, node_index to)
{
    uint32_t low = graph->graph.first_arc[vertex];
    for (uint32_t high = graph->graph.first_arc[vertex + 1]; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (graph->edges[middle]->to < to)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool area_graph_links(const struct area_graph *graph, uint32_t vertex, node_index to)
{
    uint32_t arc = area_graph_find_arc(graph, vertex, to);
    return arc < graph->graph.first_arc[vertex + 1] && graph->edges[arc]->to == to;
}

static const struct lsa_content *content_at(const struct area_graph *graph, size_t i)
{
    return g_array_index(graph->lsas, struct held_lsa, i).content;
}

static bool is_taken_out(node_index node, const GArray *what_if)
{
    for (size_t i = 0; what_if && i < what_if->len; i++) {
        const struct what_if *change = &g_array_index(what_if, struct what_if, i);
        if (change->kind == WHAT_IF_ROUTER_OUT && linkstate_node_of(change->from) == node)
            return true;
    }
    return false;
}

static void add_vertices(struct area_graph *graph, const GArray *what_if)
{
    keyset_init(&graph->nodes, sizeof(node_index));
    for (size_t i = 0; i < graph->lsas->len; i++) {
        const struct lsa_content *content = content_at(graph, i);
        if (content->flags & NODE_PRESENT && !is_taken_out(content->node, what_if))
            keyset_add(&graph->nodes, &content->node);
    }
    uint32_t count = graph->graph.vertex_count = graph->nodes.count;
    graph->flags = g_new0(uint8_t, count);
    graph->graph.no_transit = g_new0(bool, count);
    graph->graph.first_arc = g_new0(uint32_t, count + 2);
}

/* A LAN's own edges serve every topology. */
static bool is_link(const struct area_graph *graph, node_index from, const struct edge *edge)
{
    return edge->kind != EDGE_SUMMARY && from != graph->cut_off &&
           (edge->topology == graph->topology || linkstate_node_router(from) == NO_ROUTER);
}

static int by_far_node(const void *a, const void *b)
{
    return edge_compare(*(const struct edge *const *)a, *(const struct edge *const *)b);
}

/* A node's edges may be spread over several LSAs, each in order by itself. */
static void sort_edges(struct area_graph *graph, uint32_t vertex)
{
    const struct edge **edges = graph->edges + graph->graph.first_arc[vertex];
    size_t count = graph->graph.first_arc[vertex + 1] - graph->graph.first_arc[vertex];
    for (size_t i = 1; i < count; i++) {
        if (edges[i - 1]->to > edges[i]->to) {
            qsort(edges, count, sizeof *edges, by_far_node);
            return;
        }
    }
}

/* A counting sort of all edges by the vertex that lists them. */
static void gather_edges(struct area_graph *graph)
{
    uint32_t *first = graph->graph.first_arc;
    uint32_t *vertices = g_new(uint32_t, graph->lsas->len);
    for (size_t i = 0; i < graph->lsas->len; i++) {
        const struct lsa_content *content = content_at(graph, i);
        uint32_t vertex = vertices[i] = area_graph_vertex(graph, content->node);
        if (vertex == KEY_ABSENT)
            continue;
        graph->flags[vertex] |= content->flags;
        graph->graph.no_transit[vertex] =
            graph->flags[vertex] & (graph->topology ? NODE_SECOND_NO_TRANSIT : NODE_NO_TRANSIT);
        for (size_t j = 0; j < content->edge_count; j++)
            first[vertex + 2] += is_link(graph, content->node, &content->edges[j]);
    }
    for (uint32_t vertex = 0; vertex < graph->graph.vertex_count; vertex++)
        first[vertex + 2] += first[vertex + 1];
    graph->edges = g_new(const struct edge *, first[graph->graph.vertex_count + 1] + 1);
    for (size_t i = 0; i < graph->lsas->len; i++) {
        const struct lsa_content *content = content_at(graph, i);
        for (size_t j = 0; vertices[i] != KEY_ABSENT && j < content->edge_count; j++)
            if (is_link(graph, content->node, &content->edges[j]))
                graph->edges[first[vertices[i] + 1]++] = &content->edges[j];
    }
    g_free(vertices);
    for (uint32_t vertex = 0; vertex < graph->graph.vertex_count; vertex++)
        sort_edges(graph, vertex);
}

/* Whether the arc from `from` to the vertex `to` leads to the router, directly or across a LAN. */
static bool leads_to(const struct area_graph *graph, uint32_t to, router_index router)
{
    node_index far = area_graph_node(graph, to);
    node_index node = linkstate_node_of(router);
    return far == node ||
           (linkstate_node_router(far) == NO_ROUTER && area_graph_links(graph, to, node));
}

/* Applies the supposed changes to an arc, which is dropped if `to` becomes KEY_ABSENT. */
static void suppose(const struct area_graph *graph, uint32_t vertex, struct arc *arc,
                    const GArray *what_if)
{
    node_index near = area_graph_node(graph, vertex);
    node_index far = area_graph_node(graph, arc->to);
    for (size_t i = 0; i < what_if->len; i++) {
        const struct what_if *change = &g_array_index(what_if, struct what_if, i);
        if (change->kind == WHAT_IF_ROUTER_OUT)
            continue;
        node_index from = linkstate_node_of(change->from);
        bool forth = near == from && leads_to(graph, arc->to, change->to);
        bool back = far == from && leads_to(graph, vertex, change->to);
        if (change->kind == WHAT_IF_COST && forth)
            arc->cost = MIN(change->cost, UINT32_MAX);
        if (change->kind == WHAT_IF_LINK_OUT && (forth || back)) {
            arc->to = KEY_ABSENT;
            return;
        }
    }
}

/* The NODE_PRESENT content of each vertex, if the rules ask for it; else NULL. */
static const struct lsa_content **find_heads(const struct linkstate *state,
                                             const struct area_graph *graph)
{
    if (!state->rules->may_link)
        return NULL;
    const struct lsa_content **heads = g_new(const struct lsa_content *, graph->nodes.count);
    for (size_t i = 0; i < graph->lsas->len; i++) {
        const struct lsa_content *content = content_at(graph, i);
        uint32_t vertex = area_graph_vertex(graph, content->node);
        if (content->flags & NODE_PRESENT && vertex != KEY_ABSENT)
            heads[vertex] = content;
    }
    return heads;
}

/* RFC 2328, section 16.1, step 2b: a link counts only if its far end lists a link back. */
static void keep_two_way_links(const struct linkstate *state, const struct area *area,
                               struct area_graph *graph, const GArray *what_if)
{
    const struct lsa_content **heads = find_heads(state, graph);
    uint32_t *first = graph->graph.first_arc;
    uint32_t count = graph->graph.vertex_count;
    struct arc *arcs = graph->graph.arcs = g_new0(struct arc, first[count] + 1);
    for (uint32_t vertex = 0; vertex < count; vertex++) {
        for (uint32_t i = first[vertex]; i < first[vertex + 1]; i++) {
            uint32_t to = area_graph_vertex(graph, graph->edges[i]->to);
            bool two_way = to != KEY_ABSENT && to != vertex &&
                           area_graph_links(graph, to, area_graph_node(graph, vertex)) &&
                           (!heads || state->rules->may_link(area, heads[vertex], heads[to]));
            arcs[i] = (struct arc){two_way ? to : KEY_ABSENT, graph->edges[i]->cost};
            if (two_way && what_if)
                suppose(graph, vertex, &arcs[i], what_if);
        }
    }
    g_free(heads);
    uint32_t kept = 0;
    for (uint32_t vertex = 0, i = 0; vertex < count; vertex++) {
        for (; i < first[vertex + 1]; i++) {
            graph->edges[kept] = graph->edges[i];
            arcs[kept] = arcs[i];
            kept += arcs[i].to != KEY_ABSENT;
        }
        first[vertex + 1] = kept;
    }
}

static bool is_reusable(const struct linkstate *state, const struct area_graph *graph,
                        const GArray *lsas, uint8_t topology)
{
    return graph && graph->contents_freed == state->contents_freed && graph->topology == topology &&
           graph->lsas->len == lsas->len &&
           (lsas->len == 0 ||
            memcmp(graph->lsas->data, lsas->data, lsas->len * sizeof(struct held_lsa)) == 0);
}

struct area_graph *area_graph_get(struct linkstate *state, const struct area *area,
                                  router_index router, uint8_t topology, const GArray *what_if)
{
    GArray *lsas = g_array_new(FALSE, FALSE, sizeof(struct held_lsa));
    area_held_lsas(state, area, what_if ? NO_ROUTER : router, lsas);
    bool cut_off = router != NO_ROUTER && belief_cut_off(state, router, area);
    bool shared = !what_if && !cut_off;
    struct area_graph *graph = area->state->graph;
    if (shared && is_reusable(state, graph, lsas, topology)) {
        g_array_unref(lsas);
        graph->references++;
        return graph;
    }

    graph = g_new(struct area_graph, 1);
    *graph = (struct area_graph){
        .lsas = lsas,
        .references = 1,
        .topology = topology,
        .cut_off = cut_off ? linkstate_node_of(router) : NO_NODE,
        .contents_freed = state->contents_freed,
    };
    add_vertices(graph, what_if);
    gather_edges(graph);
    keep_two_way_links(state, area, graph, what_if);
    if (shared) {
        area_graph_unref(area->state->graph);
        area->state->graph = graph;
        graph->references++;
    }
    return graph;
}
