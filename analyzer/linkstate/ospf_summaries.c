/*
 * What border routers announce of other areas. Their ranges and filters are configuration, which no
 * packet carries: both are inferred by comparing a router's summaries with its own table.
 */
#include "analyzer/linkstate/ospf_table.h"
#include "wire/base/keyset.h"

static void add_announced(const struct lsa_content *content, GArray *out)
{
    for (size_t i = 0; i < content->reach_count; i++) {
        const struct reach *reach = &content->reaches[i];
        struct summary summary = {content->node, NO_NODE, reach->number, reach->cost};
        if (reach->kind == ROUTE_INTER_AREA && !(reach->flags & REACH_UNREACHABLE))
            g_array_append_val(out, summary);
    }
    for (size_t i = 0; i < content->edge_count; i++) {
        const struct edge *edge = &content->edges[i];
        struct summary summary = {content->node, edge->to, 0, edge->cost};
        if (edge->kind == EDGE_SUMMARY)
            g_array_append_val(out, summary);
    }
}

static GArray *announced_by(const struct tree *tree, node_index border)
{
    GArray *summaries = g_array_new(FALSE, FALSE, sizeof(struct summary));
    for (size_t i = 0; i < tree->lsa_count; i++)
        if (tree->lsas[i].content->node == border)
            add_announced(tree->lsas[i].content, summaries);
    return summaries;
}

/* The prefixes that one router announces into one area. */
struct announced {
    GArray *summaries;
    struct keyset prefixes;
    GArray *places; /* uint32_t: in `summaries`, by the number in `prefixes`. */
};

static void announced_init(struct announced *announced, const struct linkstate *state,
                           const struct tree *tree, node_index border)
{
    announced->summaries = announced_by(tree, border);
    announced->places = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    keyset_init(&announced->prefixes, sizeof(struct prefix));
    for (uint32_t i = 0; i < announced->summaries->len; i++) {
        const struct summary *summary = &g_array_index(announced->summaries, struct summary, i);
        if (summary->boundary != NO_NODE)
            continue;
        struct prefix prefix = linkstate_destination(state, summary->destination).prefix;
        if (keyset_add(&announced->prefixes, &prefix) == announced->places->len)
            g_array_append_val(announced->places, i);
    }
}

static void announced_release(struct announced *announced)
{
    g_array_unref(announced->summaries);
    g_array_unref(announced->places);
    keyset_release(&announced->prefixes);
}

/* The summary that stands for the prefix: its own, or the narrowest around it but a default. */
static struct summary *announced_for(const struct announced *announced, struct prefix prefix)
{
    for (unsigned length = prefix.length; announced->places->len > 0; length--) {
        struct prefix wider = prefix_of(prefix.address, length);
        uint32_t number = keyset_find(&announced->prefixes, &wider);
        if (number != KEY_ABSENT)
            return &g_array_index(announced->summaries, struct summary,
                                  g_array_index(announced->places, uint32_t, number));
        if (length <= 1)
            break;
    }
    return NULL;
}

/*
 * A summary is a range if it hides a network of one of the router's other areas. Between two areas
 * off the backbone that proves nothing, for the router may be passing on another's range.
 */
void ospf_offer_ranges(struct calculation *calculation, const struct tree *tree, bool in_backbone)
{
    struct announced own;
    announced_init(&own, calculation->state, tree, calculation->root);
    const GArray *offers = calculation_offers(calculation);
    for (size_t i = 0; i < offers->len; i++) {
        struct offer network = g_array_index(offers, struct offer, i);
        if (network.rank != RANK_INTRA_AREA || network.area == tree->area ||
            (in_backbone && !tree->area->backbone && !network.area->backbone))
            continue;
        const struct summary *summary = announced_for(
            &own, linkstate_destination(calculation->state, network.destination).prefix);
        if (summary && summary->destination != network.destination)
            calculation_offer(calculation,
                              &(struct offer){summary->destination, RANK_RANGE, summary->cost,
                                              .kind = ROUTE_DISCARD, .area = network.area});
    }
    announced_release(&own);
}

/* One border router's table as it is, and as it would be. */
struct supposition {
    const struct area *area; /* Into which it announces. */
    node_index border;
    struct ospf_table before, after;
};

/* RFC 2328, section 12.4.3. */
static bool is_announced(const struct offer *way, const struct area *into)
{
    return way && way->cost != COST_INFINITE && way->area != into && way->kind != ROUTE_DISCARD &&
           (way->rank == RANK_INTRA_AREA || !into->backbone);
}

static cost_t cost_by(const struct ospf_table *table, const struct summary *summary,
                      const struct area *into)
{
    struct offer boundary;
    const struct offer *way = &boundary;
    if (summary->boundary != NO_NODE)
        boundary = ospf_boundary_way(table, summary->boundary);
    else
        way = calculation_best(table->calculation, summary->destination);
    return is_announced(way, into) ? way->cost : COST_INFINITE;
}

/* By summary: the dearest network that it hides, which is a range's cost; or COST_INFINITE. */
static cost_t *range_costs(const struct ospf_table *table, const struct announced *announced,
                           const struct area *into)
{
    cost_t *costs = g_new(cost_t, announced->summaries->len + 1);
    memset(costs, 0xff, (announced->summaries->len + 1) * sizeof *costs);
    const GArray *offers = calculation_offers(table->calculation);
    for (size_t i = 0; i < offers->len; i++) {
        const struct offer *way = &g_array_index(offers, struct offer, i);
        const struct summary *range = announced_for(
            announced, linkstate_destination(table->calculation->state, way->destination).prefix);
        if (!range || way->rank != RANK_INTRA_AREA || way->area == into)
            continue;
        cost_t *cost = &costs[range - (const struct summary *)announced->summaries->data];
        *cost = *cost == COST_INFINITE ? way->cost : MAX(*cost, way->cost);
    }
    return costs;
}

/* A summary that the router's table does not explain is kept as it is. */
static void add_changed(const struct supposition *supposition, const struct announced *announced,
                        GArray *out)
{
    cost_t *ranges_before = range_costs(&supposition->before, announced, supposition->area);
    cost_t *ranges_after = range_costs(&supposition->after, announced, supposition->area);
    for (size_t i = 0; i < announced->summaries->len; i++) {
        struct summary summary = g_array_index(announced->summaries, struct summary, i);
        cost_t before = cost_by(&supposition->before, &summary, supposition->area);
        cost_t after = cost_by(&supposition->after, &summary, supposition->area);
        if (before == COST_INFINITE) {
            before = ranges_before[i];
            after = ranges_after[i];
        }
        if (before != COST_INFINITE && after == COST_INFINITE)
            continue;
        if (before == summary.cost)
            summary.cost = after;
        g_array_append_val(out, summary);
    }
    g_free(ranges_before);
    g_free(ranges_after);
}

/* What it reached through the area itself, and would now reach by another. */
static void add_new(const struct supposition *supposition, const struct announced *announced,
                    GArray *out)
{
    bool filters_all = supposition->area->kind != AREA_NORMAL && announced->summaries->len <= 1;
    const GArray *offers = calculation_offers(supposition->after.calculation);
    for (size_t i = 0; !filters_all && i < offers->len; i++) {
        const struct offer *way = &g_array_index(offers, struct offer, i);
        struct summary summary = {supposition->border, NO_NODE, way->destination, way->cost};
        if (is_announced(way, supposition->area) &&
            cost_by(&supposition->before, &summary, supposition->area) == COST_INFINITE)
            g_array_append_val(out, summary);
    }
}

static void add_supposed(const struct calculation *calculation, const struct tree *tree,
                         node_index border, enum ospf_stage stage, GArray *out)
{
    struct linkstate *state = calculation->state;
    router_index router = linkstate_node_router(border);
    struct calculation *before = calculation_begin(state, router, NULL);
    struct calculation *after = calculation_begin(state, router, calculation->what_if);
    struct supposition supposition = {tree->area, border};
    ospf_table_fill(&supposition.before, before, stage);
    ospf_table_fill(&supposition.after, after, stage);
    struct announced announced;
    announced_init(&announced, state, tree, border);

    add_changed(&supposition, &announced, out);
    add_new(&supposition, &announced, out);

    announced_release(&announced);
    ospf_table_release(&supposition.before);
    ospf_table_release(&supposition.after);
    calculation_free(before);
    calculation_free(after);
}

GArray *ospf_summaries(const struct ospf_table *table, const struct tree *tree,
                       enum ospf_stage stage)
{
    const struct calculation *calculation = table->calculation;
    GArray *summaries = g_array_new(FALSE, FALSE, sizeof(struct summary));
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        bool wanted = calculation->what_if ? content->flags & NODE_BORDER : content->flags == 0;
        if (!wanted || content->node == calculation->root)
            continue;
        struct path path = tree_path(tree, content->node);
        if (path.cost == COST_INFINITE || !(path.flags & (NODE_BORDER | NODE_BOUNDARY)))
            continue;
        if (calculation->what_if)
            add_supposed(calculation, tree, content->node, stage, summaries);
        else
            add_announced(content, summaries);
    }
    return summaries;
}
