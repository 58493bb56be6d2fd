#include <inttypes.h>
#include <stdlib.h>

#include "analyzer/linkstate/state.h"
#include "analyzer/linkstate/tree.h"

/* LSDBs. */

struct label linkstate_lsa_name(struct linkstate *state, const struct lsa *lsa)
{
    const struct linkstate_rules *rules = state->rules;
    struct label id = rules->id_text(state, &lsa->key);
    const char *origin = model_router(&state->model, lsa->origin)->id;
    bool names_origin = rules->id_names_origin || strcmp(id.text, origin) == 0;
    struct label name;
    g_snprintf(name.text, sizeof name.text, "%s%s %s%s%s", rules->type_name(lsa->key.type),
               rules->type_suffix ? rules->type_suffix : "", id.text, names_origin ? "" : " of ",
               names_origin ? "" : origin);
    const char *end;
    g_utf8_validate(name.text, -1, &end);
    name.text[end - name.text] = '\0';
    return name;
}

/* AS-wide LSAs come last. */
static int by_area_type_and_id(const void *left, const void *right, void *model)
{
    const struct lsdb_entry *a = left;
    const struct lsdb_entry *b = right;
    if (!a->area.text[0] != !b->area.text[0])
        return a->area.text[0] ? -1 : 1;
    int order = strverscmp(a->area.text, b->area.text);
    if (order == 0 && a->type != b->type)
        order = a->type < b->type ? -1 : 1;
    if (order == 0)
        order = strverscmp(a->id.text, b->id.text);
    if (order == 0)
        order = strverscmp(model_router(model, a->origin)->id, model_router(model, b->origin)->id);
    return order;
}

static bool lists_links(const struct lsa_content *content)
{
    return content && content->edge_count > 0 && content->edges[0].kind != EDGE_SUMMARY;
}

/* A router that is cut off has replaced its own list of links with one that nobody has seen. */
static void list_area(struct linkstate *state, router_index router, const struct area *area,
                      GArray *out)
{
    bool cut_off = !speaker_of(state, router)->down && belief_cut_off(state, router, area);
    for (size_t i = 0; i < area->lsas->len; i++) {
        const struct lsa *lsa = area->lsas->pdata[i];
        enum evidence evidence;
        const struct lsa_instance *instance = linkstate_held(state, router, lsa, &evidence);
        if (!instance_is_live(instance) ||
            (cut_off && lsa->origin == router && lists_links(linkstate_content(state, instance))))
            continue;
        struct lsdb_entry entry = {
            .type = lsa->key.type,
            .type_name = state->rules->type_name(lsa->key.type),
            .id = state->rules->id_text(state, &lsa->key),
            .origin = lsa->origin,
            .sequence = instance->version.sequence,
            .age = (state->model.now - instance->born) / SECOND,
            .evidence = evidence,
            .frame = instance->frame,
            .handle = (uintptr_t)instance,
        };
        if (area->name)
            g_strlcpy(entry.area.text, area->name, sizeof entry.area.text);
        g_array_append_val(out, entry);
    }
}

void linkstate_list_lsdb(struct model *model, router_index router, GArray *out)
{
    struct linkstate *state = linkstate_of(model);
    size_t first = out->len;
    for (size_t i = 0; i < state->areas->len; i++)
        if (linkstate_in_area(state, router, state->areas->pdata[i]))
            list_area(state, router, state->areas->pdata[i], out);
    if (out->len > first)
        qsort_r(&g_array_index(out, struct lsdb_entry, first), out->len - first,
                sizeof(struct lsdb_entry), by_area_type_and_id, model);
}

static void start_item(GString *out, size_t start)
{
    if (out->len > start)
        g_string_append(out, ", ");
}

static void describe_reach(const struct reach *reach, GString *out)
{
    g_string_append(out, destination_text(&reach->to).text);
    if (reach->flags & REACH_UNREACHABLE)
        g_string_append(out, " unreachable");
    else
        g_string_append_printf(out, " cost %" PRIu32, reach->cost);
    if (reach->kind >= ROUTE_EXTERNAL_1)
        g_string_append_printf(out, " type %d", reach->kind == ROUTE_EXTERNAL_1 ? 1 : 2);
    if (reach->forward.family != FAMILY_NONE)
        g_string_append_printf(out, " via %s", address_text(reach->forward).text);
}

static void describe_flags(unsigned flags, GString *out, size_t start)
{
    static const struct {
        unsigned flag;
        const char *word;
    } words[] = {
        {NODE_BORDER, "border"},
        {NODE_BOUNDARY, "boundary"},
        {NODE_NO_TRANSIT, "no transit"},
        {NODE_ATTACHED, "attached"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
        if (flags & words[i].flag) {
            start_item(out, start);
            g_string_append(out, words[i].word);
        }
    }
}

void linkstate_describe_lsa(struct model *model, const struct lsdb_entry *entry, GString *out)
{
    struct linkstate *state = linkstate_of(model);
    const struct lsa_instance *instance = (const struct lsa_instance *)(uintptr_t)entry->handle;
    const struct lsa_content *content = linkstate_content(state, instance);
    size_t start = out->len;
    if (!instance->whole || !content) {
        g_string_append(out, "(only its header was captured)");
        return;
    }
    if (content->node == NO_NODE) {
        g_string_append_printf(out, "(%" PRIu32 " bytes, not used for routes)", content->length);
        return;
    }
    bool is_lan = linkstate_node_router(content->node) == NO_ROUTER;
    describe_flags(content->flags, out, start);
    for (size_t i = 0; i < content->edge_count; i++) {
        const struct edge *edge = &content->edges[i];
        start_item(out, start);
        g_string_append(out, vertex_label(model, linkstate_vertex(state, edge->to)));
        if (!is_lan)
            g_string_append_printf(out, " cost %" PRIu32, edge->cost);
        if (edge_remark(edge))
            g_string_append_printf(out, " (%s)", edge_remark(edge));
    }
    for (size_t i = 0; i < content->reach_count; i++) {
        if (content->reaches[i].to.name)
            continue;
        start_item(out, start);
        describe_reach(&content->reaches[i], out);
    }
}

/* The topology. */

static void list_content(struct linkstate *state, const struct area *area,
                         const struct area_graph *graph, struct held_lsa held, struct topology *out)
{
    const struct lsa_content *content = held.content;
    uint32_t vertex = area_graph_vertex(graph, content->node);
    for (size_t i = 0; i < content->edge_count; i++) {
        const struct edge *edge = &content->edges[i];
        if (edge->kind == EDGE_SUMMARY || edge->topology != 0)
            continue;
        struct topology_link link = {
            .from = linkstate_vertex(state, content->node),
            .to = linkstate_vertex(state, edge->to),
            .cost = edge->cost,
            .area = area->name,
            .address = edge->local,
            .two_way = vertex != KEY_ABSENT && area_graph_links(graph, vertex, edge->to),
        };
        g_array_append_val(out->links, link);
    }
    for (size_t i = 0; i < content->reach_count; i++) {
        const struct reach *reach = &content->reaches[i];
        struct topology_prefix prefix = {held.lsa->origin, reach->to, reach->cost, area->name,
                                         reach->kind >= ROUTE_EXTERNAL_1};
        if (!(reach->flags & (REACH_PASSED_ON | REACH_UNREACHABLE)))
            g_array_append_val(out->prefixes, prefix);
    }
}

void linkstate_list_topology(struct model *model, struct topology *out)
{
    struct linkstate *state = linkstate_of(model);
    for (size_t i = 0; i < state->areas->len; i++) {
        const struct area *area = state->areas->pdata[i];
        struct area_graph *graph = area_graph_get(state, area, NO_ROUTER, 0, NULL);
        for (size_t j = 0; j < graph->lsas->len; j++)
            list_content(state, area, graph, g_array_index(graph->lsas, struct held_lsa, j), out);
        area_graph_unref(graph);
    }
}

/* Dijkstra's steps, retraced from the order in which it settled the vertices. */

struct label_so_far {
    cost_t cost;
    uint32_t from;
    bool settled;
};

static void add_step(struct linkstate *state, const struct tree *tree, struct spf_step step,
                     uint32_t vertex, uint32_t from, GArray *out)
{
    const struct area_graph *graph = tree->state->graph;
    step.area = tree->area->name;
    step.vertex = linkstate_vertex(state, area_graph_node(graph, vertex));
    step.from = from == KEY_ABSENT ? (struct vertex){NO_ROUTER, NULL}
                                   : linkstate_vertex(state, area_graph_node(graph, from));
    g_array_append_val(out, step);
}

static void retrace(struct linkstate *state, const struct tree *tree, GArray *out)
{
    const struct tree_state *own = tree->state;
    const struct graph *graph = &own->graph->graph;
    struct label_so_far *labels = g_new(struct label_so_far, graph->vertex_count);
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++)
        labels[vertex] = (struct label_so_far){COST_INFINITE, KEY_ABSENT, false};

    for (uint32_t turn = 0; turn < own->dijkstra.settled; turn++) {
        uint32_t vertex = own->dijkstra.order[turn];
        cost_t cost = own->dijkstra.cost[vertex];
        labels[vertex].settled = true;
        add_step(state, tree, (struct spf_step){SPF_SETTLE, .cost = cost}, vertex,
                 labels[vertex].from, out);
        uint32_t end = graph->no_transit[vertex] && turn > 0 ? 0 : graph->first_arc[vertex + 1];
        for (uint32_t i = graph->first_arc[vertex]; i < end; i++) {
            struct label_so_far *far = &labels[graph->arcs[i].to];
            struct spf_step step = {SPF_TIE, .cost = cost + graph->arcs[i].cost};
            if (far->settled || step.cost > far->cost ||
                (step.cost == far->cost && far->from == vertex))
                continue;
            if (step.cost < far->cost) {
                step.kind = SPF_IMPROVE;
                *far = (struct label_so_far){step.cost, vertex, false};
            }
            add_step(state, tree, step, graph->arcs[i].to, vertex, out);
        }
    }
    g_free(labels);
}

void linkstate_list_spf_steps(struct model *model, router_index router, GArray *out)
{
    struct calculation *calculation = calculation_begin(linkstate_of(model), router, NULL);
    for (size_t i = calculation->tree_count; i-- > 0;)
        retrace(calculation->state, &calculation->trees[i], out);
    calculation_free(calculation);
}
