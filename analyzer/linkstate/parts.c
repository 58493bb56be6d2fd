/* Which routers are joined by two-way links, by the newest instances: a union-find for each area.
 */
#include "analyzer/linkstate/area_graph.h"
#include "analyzer/linkstate/state.h"

/* Parts are named by a node's number in the area; a router that has none is a part by itself. */
#define LONE_PART UINT32_C(0x80000000)

static bool same_neighbours(const struct lsa_content *a, const struct lsa_content *b)
{
    if (a->node != b->node || a->flags != b->flags || a->edge_count != b->edge_count)
        return false;
    for (size_t i = 0; i < a->edge_count; i++)
        if (a->edges[i].to != b->edges[i].to)
            return false;
    return true;
}

void parts_note_change(struct area *area, const struct lsa_content *before,
                       const struct lsa_content *after)
{
    if (before && after && same_neighbours(before, after))
        return;
    const struct lsa_content *only = before ? before : after;
    if (only && !(before && after) && only->edge_count == 0 && only->flags == 0)
        return;
    area->state->parts_stale = true;
    if (area->domain)
        area->domain->state->parts_stale = true;
}

static uint32_t find_root(GArray *parts, uint32_t number)
{
    uint32_t *parent = &g_array_index(parts, uint32_t, 0);
    while (parent[number] != number)
        number = parent[number] = parent[parent[number]];
    return number;
}

static uint32_t part_of_node(struct area_state *own, node_index node)
{
    uint32_t number = keyset_add(&own->part_nodes, &node);
    if (number == own->parts->len)
        g_array_append_val(own->parts, number);
    return find_root(own->parts, number);
}

static void join_links(struct linkstate *state, struct area_state *own, const struct area *area)
{
    struct area_graph *graph = area_graph_get(state, area, NO_ROUTER, 0, NULL);
    const struct graph *arcs = &graph->graph;
    uint32_t *numbers = g_new(uint32_t, arcs->vertex_count);
    for (uint32_t vertex = 0; vertex < arcs->vertex_count; vertex++)
        numbers[vertex] = part_of_node(own, area_graph_node(graph, vertex));
    for (uint32_t vertex = 0; vertex < arcs->vertex_count; vertex++) {
        for (uint32_t arc = arcs->first_arc[vertex]; arc < arcs->first_arc[vertex + 1]; arc++) {
            uint32_t here = find_root(own->parts, numbers[vertex]);
            uint32_t there = find_root(own->parts, numbers[arcs->arcs[arc].to]);
            g_array_index(own->parts, uint32_t, MAX(here, there)) = MIN(here, there);
        }
    }
    g_free(numbers);
    area_graph_unref(graph);
}

static void refresh(struct linkstate *state, const struct area *area)
{
    struct area_state *own = area->state;
    own->parts_stale = false;
    keyset_clear(&own->part_nodes);
    g_array_set_size(own->parts, 0);
    g_clear_pointer(&own->watched_parts, g_hash_table_unref);
    if (area->kind != AREA_WHOLE_DOMAIN) {
        join_links(state, own, area);
        return;
    }
    for (size_t i = 0; i < state->areas->len; i++) {
        const struct area *within = state->areas->pdata[i];
        if (within->domain == area && within->kind == AREA_NORMAL)
            join_links(state, own, within);
    }
}

uint32_t linkstate_part(struct linkstate *state, const struct area *area, router_index router)
{
    if (area->state->parts_stale)
        refresh(state, area);
    node_index node = linkstate_node_of(router);
    uint32_t number = keyset_find_sized(&area->state->part_nodes, &node, sizeof node);
    return number == KEY_ABSENT ? LONE_PART | node : find_root(area->state->parts, number);
}

bool parts_watched(struct linkstate *state, const struct area *area, uint32_t part)
{
    struct area_state *own = area->state;
    if (own->watched_parts_at != state->touches)
        g_clear_pointer(&own->watched_parts, g_hash_table_unref);
    if (!own->watched_parts) {
        GHashTable *watched = g_hash_table_new(NULL, NULL);
        for (size_t i = 0; i < state->witnesses->len; i++) {
            router_index router = g_array_index(state->witnesses, router_index, i);
            if (linkstate_watches(state, router, area))
                g_hash_table_add(watched, GUINT_TO_POINTER(linkstate_part(state, area, router)));
        }
        own->watched_parts = watched;
        own->watched_parts_at = state->touches;
    }
    return g_hash_table_contains(own->watched_parts, GUINT_TO_POINTER(part));
}
