/* Holds each metric that a distance-vector router advertises against its expected route. */
#include "replay/harness/judge.h"
#include "replay/player/vector/vectors.h"

struct audit {
    const struct stage *stage;
    const struct expectation *expectation;
    uint32_t interface;
    GPtrArray *problems;
};

/* Whether one of its equal-cost paths leaves by the link, so that a horizon rule may apply. */
static bool may_leave_here(const struct audit *audit, const struct route *route)
{
    const struct role *role = audit->stage->role;
    if (!route->to.name && role_find_link(role, route->to.prefix) == audit->interface)
        return true;
    for (size_t i = 0; i < route->hop_count; i++) {
        const struct next_hop *hop = route_hop(&audit->expectation->routes, route, i);
        if (role_find_neighbour(role, audit->interface, hop->address) != NOT_IN_ROLE ||
            (hop->address.family == FAMILY_IPV4 &&
             prefix_contains(role_interface(role, audit->interface)->subnet, hop->address)))
            return true;
    }
    return false;
}

static bool is_recorded_metric(const struct role *role, const struct route *route, uint32_t cost)
{
    uint32_t loopback = role_find_loopback(role, route->to.prefix);
    return route->hop_count == 0 && loopback != NOT_IN_ROLE &&
           role_loopback(role, loopback)->cost == cost;
}

static bool has_no_masks(const struct audit *audit)
{
    const struct role *role = audit->stage->role;
    return role->protocol == PROTOCOL_RIP && role_interface(role, audit->interface)->version == 1;
}

static void audit_route(const struct audit *audit, const struct route *route)
{
    const struct stage *stage = audit->stage;
    const struct distance *advertised =
        vectors_advertised(stage->vectors, audit->interface, &route->to);
    struct label to = destination_text(&route->to);
    struct label link = role_interface_name(audit->interface);
    if (advertised && advertised->cost < stage->role->infinity) {
        if (advertised->cost != route->cost &&
            !is_recorded_metric(stage->role, route, advertised->cost))
            add_sentence(audit->problems, "It advertises %s on %s at %u, not %s.", to.text,
                         link.text, advertised->cost, cost_text(route->cost).text);
        return;
    }
    /* What the recorded router never passed on, it may have been told to filter. */
    if (!may_leave_here(audit, route) && !has_no_masks(audit) &&
        g_tree_lookup(stage->script->passed_on, &route->to))
        add_sentence(audit->problems, "It does not advertise %s on %s, which it reaches at %s.",
                     to.text, link.text, cost_text(route->cost).text);
}

static void audit_link(const struct audit *audit)
{
    const struct vectors *vectors = audit->stage->vectors;
    const struct route_table *routes = &audit->expectation->routes;
    for (size_t i = 0; i < routes->routes->len; i++)
        audit_route(audit, route_at(routes, i));

    /* Version 1 must summarise at the edge of a classful network. */
    if (has_no_masks(audit))
        return;
    FOR_EACH_NODE (node, vectors->heard[audit->interface].distances) {
        const struct destination *to = g_tree_node_key(node);
        const struct distance *advertised = vectors_advertised(vectors, audit->interface, to);
        bool is_default = !to->name && to->prefix.length == 0;
        if (advertised && advertised->cost < audit->stage->role->infinity &&
            !route_table_find(routes, to) &&
            !(is_default && g_tree_lookup(audit->stage->script->passed_on, to)))
            add_sentence(audit->problems, "It advertises %s on %s at %u, but has no way there.",
                         destination_text(to).text, role_interface_name(audit->interface).text,
                         advertised->cost);
    }
}

void audit_vectors(const struct stage *stage, const struct expectation *expectation,
                   GPtrArray *problems)
{
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++)
        if (stage_first_on(stage, i) != NOT_IN_ROLE)
            audit_link(&(struct audit){stage, expectation, i, problems});
}
