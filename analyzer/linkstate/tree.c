#include "analyzer/linkstate/tree.h"

struct growth {
    const struct calculation *calculation;
    const struct tree *tree;
    struct tree_state *own;
    const struct graph *graph;
    struct hops *hops;
};

struct path tree_path(const struct tree *tree, node_index node)
{
    const struct tree_state *own = tree->state;
    uint32_t vertex = own->root == KEY_ABSENT ? KEY_ABSENT : area_graph_vertex(own->graph, node);
    if (vertex == KEY_ABSENT)
        return (struct path){.cost = COST_INFINITE};
    return (struct path){own->dijkstra.cost[vertex], own->hops[vertex], own->connected[vertex],
                         own->graph->flags[vertex]};
}

static bool is_on_shortest_path(const struct growth *growth, uint32_t vertex, uint32_t arc)
{
    const cost_t *cost = growth->own->dijkstra.cost;
    const struct arc *step = &growth->graph->arcs[arc];
    return cost[vertex] + step->cost == cost[step->to] && step->to != growth->own->root;
}

static unsigned common_bits(struct address a, struct address b)
{
    unsigned bits = 0;
    for (size_t i = 0; a.family == b.family && i < address_bits(a) / 8; i++, bits += 8)
        if (a.bytes[i] != b.bytes[i])
            return bits + (unsigned)__builtin_clz(a.bytes[i] ^ b.bytes[i]) - 24;
    return bits;
}

/* How sure it is that two edges are the ends of one link. Addresses of one subnet start alike. */
static unsigned fit(const struct edge *out, const struct edge *back)
{
    enum {
        SAME_KIND = 1024,
        NAMED = 512,
    };
    bool named = (out->remote_id && out->remote_id == back->local_id) ||
                 (out->remote.family && address_equal(out->remote, back->local));
    return (out->kind == back->kind ? SAME_KIND : 0) + (named ? NAMED : 0) +
           (out->local.family ? common_bits(out->local, back->local) : 0);
}

static const struct edge *edge_back(const struct area_graph *graph, uint32_t neighbour,
                                    node_index to, const struct edge *out)
{
    uint32_t arc = area_graph_find_arc(graph, neighbour, to);
    uint32_t end = MIN(graph->graph.first_arc[neighbour + 1], arc + MAX_EQUAL_COST_HOPS);
    const struct edge *best = graph->edges[arc];
    for (arc++; arc < end && graph->edges[arc]->to == to; arc++)
        if (fit(out, graph->edges[arc]) > fit(out, best))
            best = graph->edges[arc];
    return best;
}

/* RFC 2328, section 16.3: a virtual link goes where the transit area's path to its far end goes. */
static hop_set virtual_hops(const struct calculation *calculation, node_index far_end)
{
    struct path best = {.cost = COST_INFINITE};
    for (size_t i = 0; i < calculation->tree_count; i++) {
        const struct tree *transit = &calculation->trees[i];
        struct path path = tree_path(transit, far_end);
        if (tree_path(transit, calculation->root).flags & NODE_VIRTUAL_END && path.cost < best.cost)
            best = path;
    }
    return best.hops;
}

static void add_first_hop(const struct growth *growth, uint32_t arc, node_index lan,
                          uint32_t neighbour)
{
    const struct calculation *calculation = growth->calculation;
    const struct area_graph *graph = growth->own->graph;
    node_index node = area_graph_node(graph, neighbour);
    struct first_hop hop = {
        .area = growth->tree->area,
        .router = calculation->router,
        .neighbour = linkstate_node_router(node),
        .lan = lan,
        .out = graph->edges[arc],
    };
    if (hop.neighbour == NO_ROUTER)
        return;
    hop.back = edge_back(graph, neighbour, lan == NO_NODE ? calculation->root : lan, hop.out);
    hop_set added = hop.out->kind == EDGE_VIRTUAL ? virtual_hops(calculation, node) : NO_HOPS;
    if (added == NO_HOPS)
        added = hops_add(growth->hops, &hop);
    growth->own->hops[neighbour] = hops_join(growth->hops, growth->own->hops[neighbour], added);
}

/* RFC 2328, section 16.1.1: the first router on a path is its hop, also across a LAN. */
static void add_first_hops(const struct growth *growth)
{
    const struct graph *graph = growth->graph;
    uint32_t root = growth->own->root;
    uint32_t crossed = KEY_ABSENT;
    growth->own->connected[root] = true;
    for (uint32_t arc = graph->first_arc[root]; arc < graph->first_arc[root + 1]; arc++) {
        uint32_t next = graph->arcs[arc].to;
        node_index node = area_graph_node(growth->own->graph, next);
        bool is_lan = linkstate_node_router(node) == NO_ROUTER;
        growth->own->connected[next] = is_lan;
        if (!is_on_shortest_path(growth, root, arc) || next == crossed)
            continue;
        if (!is_lan) {
            add_first_hop(growth, arc, NO_NODE, next);
            continue;
        }
        crossed = next;
        for (uint32_t on = graph->first_arc[next]; on < graph->first_arc[next + 1]; on++)
            if (is_on_shortest_path(growth, next, on))
                add_first_hop(growth, arc, node, graph->arcs[on].to);
    }
}

/*
 * Each vertex passes its hops on, in the order of settling. Across an arc of cost 0 they may come
 * to a vertex whose turn is over, which then has another.
 */
static void pass_hops_on(const struct growth *growth)
{
    const struct graph *graph = growth->graph;
    struct tree_state *own = growth->own;
    bool *done = g_new0(bool, graph->vertex_count);
    uint32_t *waiting = g_new(uint32_t, graph->vertex_count);
    for (uint32_t turn = 1; turn < own->dijkstra.settled; turn++) {
        size_t count = 0;
        waiting[count++] = own->dijkstra.order[turn];
        while (count > 0) {
            uint32_t vertex = waiting[--count];
            done[vertex] = true;
            uint32_t end = graph->no_transit[vertex] ? 0 : graph->first_arc[vertex + 1];
            for (uint32_t arc = graph->first_arc[vertex]; arc < end; arc++) {
                if (!is_on_shortest_path(growth, vertex, arc))
                    continue;
                uint32_t to = graph->arcs[arc].to;
                hop_set joined = hops_join(growth->hops, own->hops[to], own->hops[vertex]);
                if (joined != own->hops[to] && done[to]) {
                    done[to] = false;
                    waiting[count++] = to;
                }
                own->hops[to] = joined;
            }
        }
    }
    g_free(done);
    g_free(waiting);
}

void tree_grow(struct tree *tree, const struct calculation *calculation, struct hops *hops,
               const struct area *area, uint8_t topology)
{
    struct tree_state *own = g_new0(struct tree_state, 1);
    own->graph = area_graph_get(calculation->state, area, calculation->router, topology,
                                calculation->what_if);
    own->root = area_graph_vertex(own->graph, calculation->root);
    *tree = (struct tree){
        .area = area,
        .topology = topology,
        .lsas = (const struct held_lsa *)own->graph->lsas->data,
        .lsa_count = own->graph->lsas->len,
        .state = own,
    };
    if (own->root == KEY_ABSENT)
        return;

    const struct graph *graph = &own->graph->graph;
    own->hops = g_new0(hop_set, graph->vertex_count);
    own->connected = g_new0(bool, graph->vertex_count);
    dijkstra_init(&own->dijkstra, graph);
    dijkstra_run(&own->dijkstra, graph, own->root);
    struct growth growth = {calculation, tree, own, graph, hops};
    add_first_hops(&growth);
    pass_hops_on(&growth);
}

void tree_release(struct tree *tree)
{
    area_graph_unref(tree->state->graph);
    dijkstra_release(&tree->state->dijkstra);
    g_free(tree->state->hops);
    g_free(tree->state->connected);
    g_free(tree->state);
}
