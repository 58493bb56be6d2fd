/* Dijkstra's algorithm on the router's own LSDB, with every first hop of equal cost. */
#include "replay/router/heap.h"
#include "replay/router/link_state.h"

#define UNREACHED UINT64_MAX

struct search {
    const struct node *node;
    uint64_t *costs; /* By destination. */
    struct heap frontier;

    /* A destination's first hops are a row of flags, one for each neighbour of the root. */
    GArray *neighbours; /* destination_id */
    bool *first_hops;
};

static bool *first_hops_of(const struct search *search, destination_id to)
{
    return search->first_hops + (size_t)to * search->neighbours->len;
}

static bool is_router(const struct node *node, destination_id id)
{
    return node_destination(node, id)->name[0] != '\0';
}

/* Without its fragment 0, a router's other fragments do not count. */
static bool lists(const struct node *node, destination_id origin, destination_id neighbour)
{
    const struct stored_lsp *first = database_find(node, origin, 0);
    if (!first || !first->held)
        return false;
    for (const struct stored_lsp *lsp = database_first_fragment(node, origin); lsp;
         lsp = lsp->next_fragment)
        for (size_t i = 0; i < lsp->arc_count; i++)
            if (lsp->arcs[i].to == neighbour)
                return true;
    return false;
}

static size_t neighbour_place(const struct search *search, destination_id id)
{
    size_t place = 0;
    while (place < search->neighbours->len &&
           g_array_index(search->neighbours, destination_id, place) != id)
        place++;
    return place;
}

static void find_neighbours(struct search *search)
{
    for (const struct stored_lsp *lsp = database_first_fragment(search->node, NODE_SELF); lsp;
         lsp = lsp->next_fragment)
        for (size_t i = 0; i < lsp->arc_count; i++)
            if (is_router(search->node, lsp->arcs[i].to) &&
                neighbour_place(search, lsp->arcs[i].to) == search->neighbours->len)
                g_array_append_val(search->neighbours, lsp->arcs[i].to);
}

static void relax(struct search *search, destination_id from, struct arc arc)
{
    uint64_t cost = search->costs[from] + arc.cost;
    if (cost > search->costs[arc.to])
        return;
    bool to_router = is_router(search->node, arc.to);
    if (to_router && !lists(search->node, arc.to, from))
        return;

    bool *hops = first_hops_of(search, arc.to);
    if (cost < search->costs[arc.to]) {
        search->costs[arc.to] = cost;
        memset(hops, false, search->neighbours->len);
        if (to_router)
            heap_push(&search->frontier, cost, GUINT_TO_POINTER(arc.to));
    }
    if (from == NODE_SELF && to_router)
        hops[neighbour_place(search, arc.to)] = true;
    const bool *inherited = first_hops_of(search, from);
    for (size_t i = 0; i < search->neighbours->len; i++)
        hops[i] |= inherited[i];
}

static void settle_all(struct search *search)
{
    search->costs[NODE_SELF] = 0;
    heap_push(&search->frontier, 0, GUINT_TO_POINTER(NODE_SELF));
    while (search->frontier.count > 0) {
        struct heap_item nearest = heap_pop(&search->frontier);
        destination_id from = GPOINTER_TO_UINT(nearest.value);
        if (nearest.key > search->costs[from])
            continue;
        for (const struct stored_lsp *lsp = database_first_fragment(search->node, from); lsp;
             lsp = lsp->next_fragment)
            for (size_t i = 0; i < lsp->arc_count; i++)
                relax(search, from, lsp->arcs[i]);
    }
}

/* A prefix of the router's own is delivered here, even if another offers it for less. */
static void keep_own_prefixes(struct search *search)
{
    for (const struct stored_lsp *lsp = database_first_fragment(search->node, NODE_SELF); lsp;
         lsp = lsp->next_fragment) {
        for (size_t i = 0; i < lsp->arc_count; i++) {
            if (is_router(search->node, lsp->arcs[i].to))
                continue;
            search->costs[lsp->arcs[i].to] = lsp->arcs[i].cost;
            memset(first_hops_of(search, lsp->arcs[i].to), false, search->neighbours->len);
        }
    }
}

void dijkstra_routes(const struct node *node, node_route_visitor *visit, void *context)
{
    size_t count = node->destinations.count;
    g_autoptr(GArray) neighbours = g_array_new(FALSE, FALSE, sizeof(destination_id));
    uint64_t *costs = g_new(uint64_t, count);
    for (size_t i = 0; i < count; i++)
        costs[i] = UNREACHED;
    struct search search = {.node = node, .costs = costs, .neighbours = neighbours};
    find_neighbours(&search);
    search.first_hops = g_new0(bool, count * neighbours->len + 1);
    settle_all(&search);
    keep_own_prefixes(&search);

    const char **names = g_new(const char *, neighbours->len + 1);
    for (destination_id to = 0; to < count; to++) {
        struct node_route route = {node_destination(node, to), costs[to], names, 0};
        for (size_t i = 0; i < neighbours->len; i++)
            if (first_hops_of(&search, to)[i])
                names[route.hop_count++] =
                    node_destination(node, g_array_index(neighbours, destination_id, i))->name;
        if (route.cost != UNREACHED)
            visit(context, &route);
    }
    g_free(names);
    g_free(costs);
    g_free(search.first_hops);
    heap_release(&search.frontier);
}
