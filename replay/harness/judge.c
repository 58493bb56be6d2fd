#include "replay/harness/judge.h"

#include "replay/harness/netlink.h"
#include "replay/player/destinations.h"
#include "replay/player/lsdv/links.h"

/* Both sides of the comparison, for one destination. */
struct pair {
    struct destination to;
    struct plain_route expected, actual;
    uint32_t priority; /* Of the kernel route. */
};

static struct pair *pair_for(GTree *pairs, const struct destination *to)
{
    bool known = g_tree_lookup(pairs, to) != NULL;
    struct pair *pair = destination_tree_ensure(pairs, to, sizeof *pair);
    if (!known) {
        pair->expected.cost = pair->actual.cost = COST_INFINITE;
        pair->priority = UINT32_MAX;
    }
    return pair;
}

static void add_hop(struct plain_route *route, const char *hop)
{
    if (!route->hops)
        route->hops = g_ptr_array_new_with_free_func(g_free);
    if (hop && !g_ptr_array_find_with_equal_func(route->hops, hop, g_str_equal, NULL))
        g_ptr_array_add(route->hops, g_strdup(hop));
}

/* Where the analyzer knows the neighbour but not its address, any of its addresses will do. */
static void add_expected_hop(const struct stage *stage, const struct model *model,
                             const struct next_hop *hop, struct plain_route *route)
{
    const char *name = hop->router == NO_ROUTER ? "" : model_router(model, hop->router)->id;
    if (stage->role->protocol == PROTOCOL_LSDV)
        add_hop(route, name);
    else if (hop->address.family != FAMILY_NONE)
        add_hop(route, address_text(hop->address).text);
    else
        for (uint32_t i = 0; i < stage->role->neighbours->len; i++)
            if (strcmp(role_neighbour(stage->role, i)->name.text, name) == 0 && stage_on(stage, i))
                add_hop(route, address_text(role_neighbour(stage->role, i)->address).text);
}

static void add_expected(const struct stage *stage, const struct expectation *expectation,
                         GTree *pairs)
{
    const struct route_table *table = &expectation->routes;
    for (size_t i = 0; i < table->routes->len; i++) {
        const struct route *route = route_at(table, i);
        if (route->hop_count == 0)
            continue;
        struct plain_route *expected = &pair_for(pairs, &route->to)->expected;
        expected->cost = route->cost;
        add_hop(expected, NULL);
        for (size_t j = 0; j < route->hop_count; j++)
            add_expected_hop(stage, expectation->model, route_hop(table, route, j), expected);
    }
}

/* A route without a gateway, on a point-to-point link, leads to the one neighbour there. */
static struct label kernel_hop_text(const struct role *role, const struct kernel_hop *hop)
{
    if (hop->gateway.family != FAMILY_NONE)
        return address_text(hop->gateway);
    if (hop->interface == NOT_IN_ROLE)
        return (struct label){"lo"};
    for (size_t i = 0; i < role->neighbours->len; i++)
        if (role_neighbour(role, i)->interface == hop->interface &&
            role->protocol == PROTOCOL_OSPFV2 &&
            role_interface(role, hop->interface)->type == NETWORK_POINT_TO_POINT)
            return address_text(role_neighbour(role, i)->address);
    return role_interface_name(hop->interface);
}

/* A route that discards, as for an area range, forwards no better than none. */
static void add_kernel_routes(const struct role *role, const GArray *hops, GTree *pairs)
{
    for (size_t i = 0; i < hops->len; i++) {
        const struct kernel_hop *hop = &g_array_index(hops, struct kernel_hop, i);
        if (hop->prefix.address.family != role_interface(role, 0)->address.family)
            continue;
        struct pair *pair = pair_for(pairs, &(struct destination){.prefix = hop->prefix});
        if (hop->priority < pair->priority)
            g_clear_pointer(&pair->actual.hops, g_ptr_array_unref);
        pair->priority = MIN(pair->priority, hop->priority);
        if (hop->priority == pair->priority && !hop->discards)
            add_hop(&pair->actual, kernel_hop_text(role, hop).text);
    }
}

static void add_reported_routes(GTree *report, GTree *pairs)
{
    FOR_EACH_NODE (node, report) {
        const struct reported_route *route = g_tree_node_value(node);
        if (route->hop_count == 0)
            continue;
        struct plain_route *actual = &pair_for(pairs, &route->to)->actual;
        actual->cost = route->cost;
        for (size_t i = 0; i < route->hop_count; i++)
            add_hop(actual, route->hops[i]);
    }
}

/* Of equal-cost next hops a router may use any that it likes. */
static bool agrees(const struct pair *pair)
{
    if (!pair->expected.hops || !pair->actual.hops)
        return pair->expected.hops == pair->actual.hops;
    for (size_t i = 0; i < pair->actual.hops->len; i++)
        if (!g_ptr_array_find_with_equal_func(pair->expected.hops, pair->actual.hops->pdata[i],
                                              g_str_equal, NULL))
            return false;
    return pair->actual.cost == COST_INFINITE || pair->actual.cost == pair->expected.cost;
}

/* The kernel has its own routes to the router's links and addresses, and prefers static ones. */
static bool is_local(const struct stage *stage, const struct destination *to)
{
    const struct role *role = stage->role;
    if (role->protocol == PROTOCOL_LSDV)
        return role_find_loopback(role, to->prefix) != NOT_IN_ROLE;
    for (size_t i = 0; i < role->externals->len; i++)
        if (prefix_equal(g_array_index(role->externals, struct role_external, i).prefix,
                         to->prefix))
            return true;
    bool host = to->prefix.length == address_bits(to->prefix.address);
    for (size_t i = 0; host && i < role->loopbacks->len; i++)
        if (address_equal(role_host_address(role_loopback(role, i)->prefix), to->prefix.address) &&
            stage->loopbacks_present[i])
            return true;
    for (uint32_t i = 0; i < role->interfaces->len; i++) {
        const struct role_interface *interface = role_interface(role, i);
        bool part_of_link = to->prefix.length > interface->subnet.length &&
                            prefix_contains(to->prefix, interface->address);
        bool end_of_link = address_equal(interface->address, to->prefix.address) ||
                           role_find_neighbour(role, i, to->prefix.address) != NOT_IN_ROLE;
        if (stage->links[i].up && (part_of_link || (host && end_of_link)))
            return true;
    }
    return stage_is_connected(stage, to->prefix);
}

static void compare(const struct stage *stage, GTree *pairs, struct judgement *judgement)
{
    FOR_EACH_NODE (node, pairs) {
        struct pair *pair = g_tree_node_value(node);
        bool judged = !is_local(stage, &pair->to);
        judgement->routes += judged && pair->expected.hops;
        if (judged && !agrees(pair)) {
            struct wrong_route wrong = {destination_text(&pair->to), pair->expected, pair->actual};
            g_array_append_val(judgement->wrong_routes, wrong);
        } else {
            g_clear_pointer(&pair->expected.hops, g_ptr_array_unref);
            g_clear_pointer(&pair->actual.hops, g_ptr_array_unref);
        }
    }
}

void judge(const struct player *player, struct expectation *expectation, const GArray *kernel_hops,
           struct judgement *judgement)
{
    const struct stage *stage = player_stage(player);
    const struct role *role = stage->role;
    judgement_init(judgement);
    expectation_update(expectation, player);
    player_objections(player, judgement->problems);

    g_autoptr(GTree) pairs = destination_tree_new();
    add_expected(stage, expectation, pairs);
    if (role->protocol == PROTOCOL_LSDV) {
        audit_lsdv(stage, judgement->problems);
        add_reported_routes(stage->lsdv->report, pairs);
    } else {
        add_kernel_routes(role, kernel_hops, pairs);
    }
    compare(stage, pairs, judgement);

    if (role->kind == MODEL_VECTOR) {
        audit_vectors(stage, expectation, judgement->problems);
    } else if (role->protocol == PROTOCOL_OSPFV2) {
        audit_ospf_links(stage, judgement->problems);
        audit_ospf_prefixes(stage, &expectation->routes, judgement->problems);
    }
}
