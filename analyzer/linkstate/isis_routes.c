/* Which IS-IS route wins: by level, by metric type, and last of all the way out of the area. */
#include "analyzer/linkstate/calculation.h"
#include "analyzer/linkstate/isis.h"

enum {
    MAX_NARROW_METRIC = 63,
};

/* The TLVs of the router's own fragment 0. */
static struct cursor own_tlvs(const struct calculation *calculation, const struct tree *tree)
{
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        if (content->node == calculation->root && (content->flags & NODE_PRESENT))
            return isis_content_tlvs(content);
    }
    return cursor_over(NULL, 0);
}

static bool has_ipv6_topology(struct cursor tlvs)
{
    struct isis_walk walk = isis_walk_over(tlvs);
    for (struct isis_topology topology; isis_next_topology(&walk, &topology);)
        if (topology.id == ISIS_TOPOLOGY_IPV6)
            return true;
    return false;
}

/*
 * A router may copy its level 1 routes into its level 2 LSP, where nothing marks them as copies
 * (RFC 1195, section 3.2). They are told from its own prefixes by having the route's cost.
 */
static bool is_copied_up(struct calculation *calculation, const struct tree *tree,
                         const struct reach *reach)
{
    const struct offer *below = calculation_best(calculation, reach->number);
    return below && below->hops != NO_HOPS && below->area != tree->area &&
           (below->cost == reach->cost || MIN(below->cost, MAX_NARROW_METRIC) == reach->cost);
}

static void offer_reach(struct calculation *calculation, const struct tree *tree, bool own,
                        struct path path, const struct reach *reach)
{
    struct offer offer = {
        .destination = reach->number,
        .rank = reach->rank,
        .cost = path.cost + reach->cost,
        .kind = reach->kind,
        .hops = path.hops,
        .area = tree->area,
    };
    if (own) {
        if ((reach->flags & REACH_PASSED_ON) || is_copied_up(calculation, tree, reach))
            return;
        offer.rank = ISIS_RANK_OWN;
        offer.kind = ROUTE_CONNECTED;
    } else if (reach->kind == ROUTE_EXTERNAL_2) {
        /* RFC 1195, section 3.10.2: the distance to the exit only breaks ties. */
        offer.cost = reach->cost;
        offer.tie_break = path.cost;
    }
    offer.cost = MIN(offer.cost, ISIS_MAX_PATH_METRIC);
    calculation_offer(calculation, &offer);
}

/* Returns whether the level has any prefix of the family. */
static bool offer_prefixes(struct calculation *calculation, const struct tree *tree,
                           enum family family)
{
    bool any = false;
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        struct path path = tree_path(tree, content->node);
        for (size_t j = 0; path.cost != COST_INFINITE && j < content->reach_count; j++) {
            const struct reach *reach = &content->reaches[j];
            if (reach->topology != tree->topology || reach->to.prefix.address.family != family ||
                reach->flags & REACH_UNREACHABLE)
                continue;
            offer_reach(calculation, tree, content->node == calculation->root, path, reach);
            any = true;
        }
    }
    return any;
}

/* The IPv6 topology has a bit of its own (RFC 5120, section 4), but FRR sets only the header's. */
static unsigned attached_flag(const struct tree *tree)
{
    for (size_t i = 0; tree->topology == ISIS_TOPOLOGY_IPV6 && i < tree->lsa_count; i++)
        if (tree->lsas[i].content->flags & NODE_SECOND_ATTACHED)
            return NODE_SECOND_ATTACHED;
    return NODE_ATTACHED;
}

/*
 * ISO 10589, section 7.2.9.1: a router that is not attached itself leaves its area by the nearest
 * one that is. An overloaded router counts for as long as it sets the bit, as FRR has it.
 */
static void offer_way_out(struct calculation *calculation, const struct tree *tree,
                          enum family family)
{
    unsigned attached = attached_flag(tree);
    if (tree_path(tree, calculation->root).flags & attached)
        return;
    struct destination everywhere = {.prefix.address.family = family};
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        struct path path = tree_path(tree, content->node);
        if (!(content->flags & attached) || path.cost == COST_INFINITE)
            continue;
        struct offer offer = {
            .destination = calculation_destination(calculation, everywhere),
            .rank = ISIS_RANK_ATTACHED,
            .cost = path.cost,
            .kind = ROUTE_INTER_AREA,
            .hops = path.hops,
            .area = tree->area,
        };
        calculation_offer(calculation, &offer);
    }
}

static void offer_family(struct calculation *calculation, const struct tree *tree,
                         struct cursor own, enum family family)
{
    /* FRR may announce support for IPv4 in a network that has none. */
    if (isis_supports_family(own, family) && offer_prefixes(calculation, tree, family))
        offer_way_out(calculation, tree, family);
}

void isis_routes(struct calculation *calculation)
{
    for (size_t i = 0; i < calculation->tree_count; i++) {
        const struct tree *tree = &calculation->trees[i];
        struct cursor own = own_tlvs(calculation, tree);
        offer_family(calculation, tree, own, FAMILY_IPV4);

        if (has_ipv6_topology(own))
            tree = calculation_topology_tree(calculation, tree->area, ISIS_TOPOLOGY_IPV6);
        offer_family(calculation, tree, own, FAMILY_IPV6);
    }
}
