/* OSPF's route calculation, for both versions: RFC 2328, section 16, and RFC 3101, section 2.5. */
#include "analyzer/linkstate/ospf.h"

#include "analyzer/linkstate/ospf_table.h"

/* Among type 2 externals of one metric, this outweighs any cost to the exit. */
#define LESS_PREFERRED (UINT64_C(1) << 62)

static bool is_usable(const struct reach *reach, enum route_kind kind)
{
    return reach->kind == kind && !(reach->flags & REACH_UNREACHABLE);
}

/* Section 16.1. */
static void offer_intra_area(struct calculation *calculation, const struct tree *tree)
{
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        if (content->reach_count == 0 || content->reaches[0].kind != ROUTE_INTERNAL)
            continue;
        struct path path = tree_path(tree, content->node);
        for (size_t j = 0; path.cost != COST_INFINITE && j < content->reach_count; j++) {
            const struct reach *reach = &content->reaches[j];
            struct offer offer = {
                .destination = reach->number,
                .rank = RANK_INTRA_AREA,
                .cost = path.cost + reach->cost,
                .kind = path.connected ? ROUTE_CONNECTED : ROUTE_INTERNAL,
                .hops = path.connected ? NO_HOPS : path.hops,
                .area = tree->area,
            };
            if (is_usable(reach, ROUTE_INTERNAL))
                calculation_offer(calculation, &offer);
        }
    }
}

static struct offer *summarised_boundary(const struct ospf_table *table, node_index boundary)
{
    return table->boundaries ? g_hash_table_lookup(table->boundaries, GUINT_TO_POINTER(boundary))
                             : NULL;
}

static void offer_boundary(struct ospf_table *table, node_index boundary, const struct offer *offer)
{
    if (!table->boundaries)
        table->boundaries = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    struct offer *best = summarised_boundary(table, boundary);
    if (!best)
        g_hash_table_insert(table->boundaries, GUINT_TO_POINTER(boundary),
                            g_memdup2(offer, sizeof *offer));
    else if (offer->cost < best->cost)
        *best = *offer;
    else if (offer->cost == best->cost)
        best->hops = calculation_join_hops(table->calculation, best->hops, offer->hops);
}

static struct offer offer_by_summary(const struct tree *tree, const struct summary *summary)
{
    struct path path = tree_path(tree, summary->border);
    return (struct offer){
        .destination = summary->destination,
        .rank = RANK_INTER_AREA,
        .cost = path.cost + summary->cost,
        .kind = ROUTE_INTER_AREA,
        .hops = path.hops,
        .area = tree->area,
    };
}

/* Section 16.2. */
static void offer_inter_area(struct ospf_table *table, const struct tree *tree)
{
    g_autoptr(GArray) summaries =
        ospf_summaries(table, tree, tree->area->backbone ? STAGE_INTRA_AREA : STAGE_BACKBONE);
    for (size_t i = 0; i < summaries->len; i++) {
        const struct summary *summary = &g_array_index(summaries, struct summary, i);
        struct offer offer = offer_by_summary(tree, summary);
        if (summary->boundary == NO_NODE)
            calculation_offer(table->calculation, &offer);
        else if (tree_path(tree, summary->boundary).cost == COST_INFINITE)
            offer_boundary(table, summary->boundary, &offer);
    }
}

static bool carries_virtual_link(const struct tree *tree)
{
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        if (content->flags & NODE_VIRTUAL_END &&
            tree_path(tree, content->node).cost != COST_INFINITE)
            return true;
    }
    return false;
}

/* Section 16.3: a transit area may have a shorter way to what was found through the backbone. */
static void take_transit_shortcuts(struct ospf_table *table, const struct tree *tree)
{
    struct calculation *calculation = table->calculation;
    g_autoptr(GArray) summaries = ospf_summaries(table, tree, STAGE_BACKBONE);
    for (size_t i = 0; i < summaries->len; i++) {
        const struct summary *summary = &g_array_index(summaries, struct summary, i);
        struct offer offer = offer_by_summary(tree, summary);
        if (summary->boundary != NO_NODE) {
            struct offer way = ospf_boundary_way(table, summary->boundary);
            offer.area = way.area;
            if (way.cost != COST_INFINITE && way.area->backbone)
                offer_boundary(table, summary->boundary, &offer);
            continue;
        }
        struct offer *best = calculation_best(calculation, summary->destination);
        if (!best || !best->area->backbone || best->kind <= ROUTE_DISCARD ||
            offer.cost > best->cost)
            continue;
        best->hops = offer.cost < best->cost
                         ? offer.hops
                         : calculation_join_hops(calculation, best->hops, offer.hops);
        best->cost = offer.cost;
    }
}

static bool has_neighbours(const struct calculation *calculation, const struct tree *tree)
{
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        if (content->node == calculation->root && content->flags & NODE_PRESENT &&
            content->edge_count > 0)
            return true;
    }
    return false;
}

void ospf_table_fill(struct ospf_table *table, struct calculation *calculation,
                     enum ospf_stage stage)
{
    *table = (struct ospf_table){.calculation = calculation};
    /* RFC 3509: a router without a neighbour in the backbone takes every area's summaries. */
    bool backbone_only = false;
    for (size_t i = 0; i < calculation->tree_count; i++) {
        const struct tree *tree = &calculation->trees[i];
        offer_intra_area(calculation, tree);
        table->is_border |= (tree_path(tree, calculation->root).flags & NODE_BORDER) != 0;
        backbone_only |=
            tree->area->backbone && table->is_border && has_neighbours(calculation, tree);
    }
    for (size_t i = 0; table->is_border && i < calculation->tree_count; i++)
        ospf_offer_ranges(calculation, &calculation->trees[i], backbone_only);
    for (size_t i = calculation->tree_count; stage >= STAGE_BACKBONE && i-- > 0;) {
        const struct tree *tree = &calculation->trees[i];
        if (tree->area->backbone || (stage == STAGE_INTER_AREA && !backbone_only))
            offer_inter_area(table, tree);
        else if (stage == STAGE_INTER_AREA && carries_virtual_link(tree))
            take_transit_shortcuts(table, tree);
    }
}

void ospf_table_release(struct ospf_table *table)
{
    g_clear_pointer(&table->boundaries, g_hash_table_unref);
}

/* Section 16.4.1: a way within an area other than the backbone is preferred, whatever it costs. */
static bool is_preferred(const struct offer *way)
{
    return way->rank == RANK_INTRA_AREA && !way->area->backbone;
}

static struct offer way_within(const struct tree *tree, node_index boundary)
{
    struct path path = tree_path(tree, boundary);
    return (struct offer){
        .rank = RANK_INTRA_AREA,
        .cost = path.flags & NODE_BOUNDARY ? path.cost : COST_INFINITE,
        .hops = path.hops,
        .area = tree->area,
    };
}

static void consider_way(struct offer *best, const struct offer *way)
{
    if (way->cost == COST_INFINITE)
        return;
    bool better = best->cost == COST_INFINITE || is_preferred(way) > is_preferred(best);
    if (!better && is_preferred(way) == is_preferred(best))
        better = way->cost < best->cost ||
                 (way->cost == best->cost && way->area->number > best->area->number);
    if (better)
        *best = *way;
}

struct offer ospf_boundary_way(const struct ospf_table *table, node_index boundary)
{
    const struct calculation *calculation = table->calculation;
    struct offer best = {.cost = COST_INFINITE};
    for (size_t i = 0; i < calculation->tree_count; i++) {
        struct offer way = way_within(&calculation->trees[i], boundary);
        if (way.area->kind == AREA_NORMAL)
            consider_way(&best, &way);
    }
    const struct offer *summarised = summarised_boundary(table, boundary);
    if (summarised)
        consider_way(&best, summarised);
    return best;
}

/* Section 16.4, step 3. `nssa` is the area of an NSSA-LSA, within which its address must be. */
static bool follow_forwarding_address(struct calculation *calculation, struct address address,
                                      const struct area *nssa, struct offer *way)
{
    const struct offer *match = calculation_match(calculation, address, RANK_INTER_AREA);
    if (!match || match->kind == ROUTE_DISCARD ||
        (nssa ? match->area != nssa || match->rank != RANK_INTRA_AREA
              : match->area->kind != AREA_NORMAL))
        return false;
    *way = *match;
    if (way->kind == ROUTE_CONNECTED)
        way->hops = calculation_hop_to(calculation, address);
    return true;
}

static void offer_external(struct calculation *calculation, const struct reach *reach,
                           struct offer way, const struct area *nssa)
{
    if (reach->forward.family != FAMILY_NONE &&
        !follow_forwarding_address(calculation, reach->forward, nssa, &way))
        return;
    struct offer offer = {
        .destination = reach->number, .kind = reach->kind, .hops = way.hops, .area = way.area};
    if (reach->kind == ROUTE_EXTERNAL_1) {
        offer.rank = is_preferred(&way) ? RANK_EXTERNAL_1_PREFERRED : RANK_EXTERNAL_1;
        offer.cost = way.cost + reach->cost;
    } else {
        offer.rank = RANK_EXTERNAL_2;
        offer.cost = reach->cost;
        offer.tie_break = way.cost + (is_preferred(&way) ? 0 : LESS_PREFERRED);
    }
    calculation_offer(calculation, &offer);
}

static const struct reach *external_of(const struct held_lsa *held)
{
    const struct reach *reach = held->content->reaches;
    return held->content->reach_count > 0 &&
                   (is_usable(reach, ROUTE_EXTERNAL_1) || is_usable(reach, ROUTE_EXTERNAL_2))
               ? reach
               : NULL;
}

static void offer_nssa_externals(const struct ospf_table *table, const struct tree *tree)
{
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct reach *reach = external_of(&tree->lsas[i]);
        node_index origin = tree->lsas[i].content->node;
        if (!reach || origin == table->calculation->root)
            continue;
        /* RFC 3101, section 2.5, step 3: else two border routers would point at each other. */
        if (table->is_border && reach->to.prefix.length == 0 && !(reach->flags & REACH_PROPAGATE))
            continue;
        struct offer way = way_within(tree, origin);
        if (way.cost != COST_INFINITE)
            offer_external(table->calculation, reach, way, tree->area);
    }
}

/* Whether the router's own AS-wide LSA only translates what others say in one of its NSSAs. */
static bool is_translation(struct calculation *calculation, const struct reach *reach)
{
    const struct offer *same = calculation_best(calculation, reach->number);
    return same && same->rank > RANK_INTER_AREA && same->area->kind == AREA_NSSA;
}

static void connect_to(struct calculation *calculation, const struct reach *reach, cost_t cost,
                       const struct area *area)
{
    calculation_connect(calculation,
                        &(struct offer){reach->number, RANK_INTRA_AREA, cost + reach->cost,
                                        .kind = ROUTE_CONNECTED, .area = area});
}

static void offer_domain_externals(const struct ospf_table *table, const struct area *domain)
{
    struct calculation *calculation = table->calculation;
    size_t count;
    const struct held_lsa *lsas = calculation_domain_lsas(calculation, domain, &count);
    for (size_t i = 0; i < count; i++) {
        const struct reach *reach = external_of(&lsas[i]);
        node_index origin = lsas[i].content->node;
        struct offer way = ospf_boundary_way(table, origin);
        if (reach && origin != calculation->root && way.cost != COST_INFINITE)
            offer_external(calculation, reach, way, NULL);
    }
    for (size_t i = 0; i < count; i++) {
        const struct reach *reach = external_of(&lsas[i]);
        if (reach && lsas[i].content->node == calculation->root &&
            tree_path(&calculation->trees[0], calculation->root).connected &&
            !is_translation(calculation, reach))
            connect_to(calculation, reach, 0, domain);
    }
}

/* Whatever OSPF finds cheapest, a router delivers to its own networks, and to what it brings in. */
static void connect_own(struct calculation *calculation, const struct tree *tree)
{
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        bool may_be_own =
            content->node == calculation->root || linkstate_node_router(content->node) == NO_ROUTER;
        struct path path = may_be_own ? tree_path(tree, content->node) : (struct path){0};
        for (size_t j = 0; path.connected && j < content->reach_count; j++) {
            const struct reach *reach = &content->reaches[j];
            /* A border router's default for an NSSA stands for its whole table. */
            bool stands_in = reach->flags & REACH_NSSA && reach->to.prefix.length == 0 &&
                             calculation->tree_count > 1;
            if (!(reach->flags & (REACH_PASSED_ON | REACH_UNREACHABLE)) && !stands_in)
                connect_to(calculation, reach, path.cost, tree->area);
        }
    }
}

void ospf_routes(struct calculation *calculation)
{
    struct ospf_table table;
    ospf_table_fill(&table, calculation, STAGE_INTER_AREA);
    for (size_t i = 0; i < calculation->tree_count; i++)
        if (calculation->trees[i].area->kind == AREA_NSSA)
            offer_nssa_externals(&table, &calculation->trees[i]);

    /* OSPFv3 has a domain for each address family. */
    for (size_t i = 0; i < calculation->tree_count; i++) {
        const struct area *domain = calculation->trees[i].area->domain;
        size_t first = 0;
        while (calculation->trees[first].area->domain != domain)
            first++;
        if (first == i)
            offer_domain_externals(&table, domain);
    }
    for (size_t i = 0; i < calculation->tree_count; i++)
        connect_own(calculation, &calculation->trees[i]);
    ospf_table_release(&table);
}
