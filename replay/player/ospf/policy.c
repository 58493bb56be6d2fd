/* What an OSPFv2 border or boundary router was told to do, as its own LSAs show it. */
#include "replay/player/destinations.h"
#include "replay/player/ospf/casting.h"

/* A network that lies within an area, or an external route of another router's in an NSSA. */
struct placed {
    struct destination to;
    uint32_t area;
};

struct evidence_of_policy {
    GTree *networks, *nssa_routes; /* struct placed */
};

static void place(GTree *tree, struct prefix prefix, uint32_t area)
{
    struct placed *placed =
        destination_tree_ensure(tree, &(struct destination){.prefix = prefix}, sizeof *placed);
    placed->area = area;
}

static void gather(struct evidence_of_policy *evidence, const struct change *change, bool own)
{
    struct ospf2_link link;
    if (change->key.type == OSPF2_NETWORK_LSA)
        place(evidence->networks, ospf_lsa_prefix(&change->lsa), change->key.area);
    if (change->key.type == OSPF2_NSSA_LSA && !own)
        place(evidence->nssa_routes, ospf_lsa_prefix(&change->lsa), change->key.area);
    if (change->key.type != OSPF2_ROUTER_LSA)
        return;
    FOR_EACH_LINK (link, &change->lsa)
        if (link.type == OSPF_LINK_STUB)
            place(evidence->networks, ospf_prefix(link.id, link.data), change->key.area);
}

/* The first item within the prefix; that for the prefix itself, if there is one. */
static const struct placed *first_within(GTree *tree, struct prefix prefix)
{
    GTreeNode *node = g_tree_lower_bound(tree, &(struct destination){.prefix = prefix});
    const struct placed *placed = node ? g_tree_node_value(node) : NULL;
    return placed && prefix_covers(prefix, placed->to.prefix) ? placed : NULL;
}

/* A summary that is no network itself, but covers networks of another of our areas. */
static void take_range(struct role *role, GTree *networks, const struct change *change)
{
    struct prefix prefix = ospf_lsa_prefix(&change->lsa);
    const struct placed *part = first_within(networks, prefix);
    if (!part || prefix_equal(part->to.prefix, prefix) || part->area == change->key.area ||
        role->ranges->len >= MAX_ROLE_INTERFACES)
        return;
    for (size_t i = 0; i < role->ranges->len; i++)
        if (prefix_equal(g_array_index(role->ranges, struct role_range, i).prefix, prefix))
            return;
    g_array_append_val(role->ranges, ((struct role_range){prefix, part->area}));
}

static void take_summary(struct role *role, GTree *networks, const struct change *change)
{
    struct role_area *area = role_find_area(role, change->key.area);
    if (ospf_lsa_prefix(&change->lsa).length == 0) {
        area->default_cost = ospf2_read_summary_lsa(ospf_lsa_body(&change->lsa)).metric;
        return;
    }
    area->no_summaries = false;
    take_range(role, networks, change);
}

static void take_external(struct role *role, const struct evidence_of_policy *evidence,
                          GTree *taken, const struct change *change)
{
    struct ospf2_external_lsa lsa = ospf2_read_external_lsa(ospf_lsa_body(&change->lsa));
    struct destination to = {.prefix = ospf_lsa_prefix(&change->lsa)};
    bool into_nssa = change->key.type == OSPF2_NSSA_LSA;
    if (into_nssa && to.prefix.length == 0 && role->areas->len > 1) {
        role_find_area(role, change->key.area)->default_cost = lsa.metric;
        return;
    }
    bool translated = !into_nssa && g_tree_lookup(evidence->nssa_routes, &to);
    if (translated || g_tree_lookup(taken, &to))
        return;
    destination_tree_ensure(taken, &to, sizeof to);
    struct role_external route = {to.prefix, lsa.metric, lsa.tag, lsa.type_2};
    g_array_append_val(role->externals, route);
}

void cast_ospf_policy(struct role *role, const struct history *history, nanos_t until)
{
    struct evidence_of_policy evidence = {destination_tree_new(), destination_tree_new()};
    struct snapshot own;
    snapshot_init(&own);
    for (size_t i = 0; i < history->changes->len; i++) {
        const struct change *change = history_change(history, i);
        bool is_own = change->key.origin == history->router;
        if (change->key.type != OSPF2_EXTERNAL_LSA && !role_find_area(role, change->key.area))
            continue;
        gather(&evidence, change, is_own);
        /* A range may have nothing to cover until later. */
        if (is_own && (change->key.type == OSPF2_SUMMARY_LSA ? !ospf_is_flush(&change->lsa)
                                                             : change->time < until))
            snapshot_put(&own, change);
    }

    for (size_t i = 0; i < role->areas->len; i++) {
        struct role_area *area = &g_array_index(role->areas, struct role_area, i);
        area->no_summaries = area->kind != ROLE_NORMAL && role->areas->len > 1;
    }
    g_autoptr(GTree) taken = destination_tree_new();
    for (size_t i = 0; i < own.changes->len; i++) {
        const struct change *change = own.changes->pdata[i];
        if (change->key.type == OSPF2_SUMMARY_LSA)
            take_summary(role, evidence.networks, change);
        else if (change->key.type >= OSPF2_EXTERNAL_LSA && !ospf_is_flush(&change->lsa))
            take_external(role, &evidence, taken, change);
    }
    snapshot_release(&own);
    g_tree_unref(evidence.networks);
    g_tree_unref(evidence.nssa_routes);
}
