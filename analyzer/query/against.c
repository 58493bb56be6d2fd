#include "analyzer/query/against.h"

#include "analyzer/query/path.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

enum {
    DIFFERENCES_SHOWN = 10,
};

struct comparison {
    const struct dump *dump;
    struct model *model;
    const struct route_table *computed;
    const struct route_table *all_computed; /* One for each protocol that the router runs. */
    size_t protocol_count;
    bool trusts_unknown; /* No route names a protocol, so those of unknown source are its own. */
    bool multipath;      /* The router uses equal-cost paths at all. */

    size_t agreed, overridden;
    GArray *wrong; /* struct destination */
    GString *lines;
};

static const struct dump_route *dump_at(const struct dump *dump, size_t i)
{
    return &g_array_index(dump->routes, struct dump_route, i);
}

static bool is_from_protocol(const struct comparison *comparison, const struct dump_route *real)
{
    return real->protocols & 1U << comparison->model->protocol ||
           (real->source_unknown && comparison->trusts_unknown);
}

/* A dump is often of one address family. An empty one stands for both. */
static bool covers_family(const struct dump *dump, const struct destination *to)
{
    size_t count = dump->routes->len;
    uint8_t family = to->prefix.address.family;
    return !to->name && (count == 0 || dump_at(dump, 0)->prefix.address.family == family ||
                         dump_at(dump, count - 1)->prefix.address.family == family);
}

/* Where the capture does not show a next hop's address, any that is not another router's will do.
 */
static bool is_hop(const struct model *model, const struct next_hop *hop, struct address gateway)
{
    if (hop->address.family != FAMILY_NONE)
        return address_equal(hop->address, gateway);
    router_index owner = model_find_router(model, address_text(gateway).text);
    return owner == NO_ROUTER || owner == model_resolve(model, hop->router);
}

static bool same_hops(const struct comparison *comparison, const struct route *route,
                      const struct dump_route *real)
{
    g_autofree bool *used = g_new0(bool, route->hop_count);
    for (size_t i = 0; i < real->gateways->len; i++) {
        struct address gateway = g_array_index(real->gateways, struct address, i);
        size_t j = 0;
        while (j < route->hop_count &&
               (used[j] ||
                !is_hop(comparison->model, route_hop(comparison->computed, route, j), gateway)))
            j++;
        if (j == route->hop_count)
            return false;
        used[j] = true;
    }
    /* A distance-vector router keeps any of its equal-cost neighbours. */
    bool may_choose = !comparison->multipath || comparison->model->ops->kind == MODEL_VECTOR;
    return may_choose ? real->gateways->len > 0 : real->gateways->len == route->hop_count;
}

static void describe_real(const struct dump_route *real, GString *out)
{
    if (!real) {
        g_string_append(out, "no route");
        return;
    }
    if (real->cost != COST_INFINITE)
        g_string_append_printf(out, "cost %s ", cost_text(real->cost).text);
    for (size_t i = 0; i < real->gateways->len; i++)
        g_string_append_printf(out, "%s%s", i > 0 ? ", " : "via ",
                               address_text(g_array_index(real->gateways, struct address, i)).text);
    if (real->gateways->len == 0)
        g_string_append(out, "without a next hop");
}

static void note_difference(struct comparison *comparison, struct destination to,
                            const struct route *route, const struct dump_route *real)
{
    g_array_append_val(comparison->wrong, to);
    if (comparison->wrong->len > DIFFERENCES_SHOWN)
        return;
    g_string_append_printf(comparison->lines, "\n%s: it has ", destination_text(&to).text);
    describe_real(real, comparison->lines);
    g_string_append(comparison->lines, "; the capture gives ");
    route_describe(comparison->model, comparison->computed, route, comparison->lines);
    g_string_append_c(comparison->lines, '.');
}

/* On a router with several protocols, a route marked only "bird" may be another protocol's. */
static bool may_be_anothers(const struct comparison *comparison, const struct dump_route *real)
{
    struct destination to = {.prefix = real->prefix};
    for (size_t i = 0; real->protocols == ANY_PROTOCOL && i < comparison->protocol_count; i++)
        if (&comparison->all_computed[i] != comparison->computed &&
            route_table_find(&comparison->all_computed[i], &to))
            return true;
    return false;
}

static bool leads_to_router(const struct comparison *comparison, const struct topology *topology,
                            router_index router, struct address gateway)
{
    struct destination to;
    if (router == NO_ROUTER || !path_aim_at_router(comparison->model, topology, router, &to))
        return false;
    const struct route *route = route_table_match(comparison->computed, &to);
    for (size_t i = 0; route && i < route->hop_count; i++)
        if (is_hop(comparison->model, route_hop(comparison->computed, route, i), gateway))
            return true;
    return false;
}

/* Whether the gateway is on the way to some router that announces the prefix, or is on its LAN. */
static bool leads_to_prefix(const struct comparison *comparison, const struct topology *topology,
                            struct prefix prefix, struct address gateway)
{
    const struct topology_prefix *own = (const struct topology_prefix *)topology->prefixes->data;
    for (size_t i = 0; i < topology->prefixes->len; i++)
        if (prefix_equal(own[i].to.prefix, prefix) &&
            leads_to_router(comparison, topology, own[i].router, gateway))
            return true;
    const struct topology_link *links = (const struct topology_link *)topology->links->data;
    for (size_t i = 0; i < topology->links->len; i++)
        if (prefix_contains(prefix, links[i].address) &&
            leads_to_router(comparison, topology, links[i].from.router, gateway))
            return true;
    return false;
}

/*
 * A daemon may reach the router's own subnet more cheaply through a neighbour. Our tables call
 * that subnet connected, as forwarding does, so such a route is checked against the topology.
 */
static bool is_way_round(const struct comparison *comparison, const struct dump_route *real)
{
    struct topology topology;
    topology_init(&topology);
    comparison->model->ops->topology(comparison->model, &topology);
    bool plausible = true;
    for (size_t i = 0; i < real->gateways->len && plausible; i++)
        plausible = leads_to_prefix(comparison, &topology, real->prefix,
                                    g_array_index(real->gateways, struct address, i));
    topology_release(&topology);
    return plausible;
}

/* Compares the dump's routes to one prefix, from `first` on. Returns where the next one starts. */
static size_t compare_prefix(struct comparison *comparison, size_t first)
{
    const struct dump *dump = comparison->dump;
    struct destination to = {.prefix = dump_at(dump, first)->prefix};
    const struct dump_route *real = NULL;
    size_t end = first;
    for (; end < dump->routes->len && prefix_equal(dump_at(dump, end)->prefix, to.prefix); end++)
        if (!real && is_from_protocol(comparison, dump_at(dump, end)))
            real = dump_at(dump, end);

    const struct route *route = route_table_find(comparison->computed, &to);
    if (!route || route->hop_count == 0) {
        bool own = route && route->kind == ROUTE_CONNECTED;
        if (real && real->gateways->len > 0 && !real->source_unknown &&
            !may_be_anothers(comparison, real) && !(own && is_way_round(comparison, real)))
            note_difference(comparison, to, route, real);
    } else if (real && (real->cost == COST_INFINITE || real->cost == route->cost) &&
               same_hops(comparison, route, real)) {
        comparison->agreed++;
    } else if (!real || may_be_anothers(comparison, real)) {
        comparison->overridden++;
    } else {
        note_difference(comparison, to, route, real);
    }
    return end;
}

static int by_prefix(const void *prefix, const void *route)
{
    return prefix_compare(*(const struct prefix *)prefix,
                          ((const struct dump_route *)route)->prefix);
}

/* Returns false if the two have no address family in common. */
static bool compare_tables(struct comparison *comparison)
{
    const struct dump *dump = comparison->dump;
    bool comparable = comparison->computed->routes->len == 0;
    for (size_t i = 0; i < comparison->computed->routes->len; i++) {
        const struct route *route = route_at(comparison->computed, i);
        if (!covers_family(dump, &route->to))
            continue;
        comparable = true;
        bool listed = dump->routes->len > 0 &&
                      bsearch(&route->to.prefix, dump->routes->data, dump->routes->len,
                              sizeof(struct dump_route), by_prefix);
        if (route->hop_count > 0 && !listed)
            note_difference(comparison, route->to, route, NULL);
    }
    for (size_t i = 0; comparable && i < dump->routes->len;) {
        uint8_t family = dump_at(dump, i)->prefix.address.family;
        i = protocol_carries(comparison->model->protocol, family) ? compare_prefix(comparison, i)
                                                                  : i + 1;
    }
    return comparable;
}

static void report_difference(const struct comparison *comparison, struct analysis *analysis,
                              router_index router)
{
    struct model *model = comparison->model;
    size_t count = comparison->wrong->len;
    bool certain = model->verdict != VERDICT_INCONCLUSIVE;
    struct finding *finding =
        finding_new(model, "wrong-route", certain ? SEVERITY_ERROR : SEVERITY_NOTE);
    finding->start = model->now;
    finding_add_router(finding, router);
    for (size_t i = 0; i < count; i++)
        finding_add_destination(finding, g_array_index(comparison->wrong, struct destination, i));
    finding_say(finding, "%s: %zu route%s in %s %s from what the capture gives.%s",
                router_label(model, router), count, plural(count), comparison->dump->name,
                count == 1 ? "differs" : "differ", comparison->lines->str);
    if (count > DIFFERENCES_SHOWN)
        finding_say(finding, "And %zu more.", count - DIFFERENCES_SHOWN);
    if (!certain)
        finding_advise(finding, "The capture does not show enough to say which is right.");
    finding_advise(finding, "Check that the table is from the same moment (--at), then look for "
                            "route filters; 'routecap explain' shows the working.");
    analysis_add_finding(analysis, finding);
}

static void report_agreement(const struct comparison *comparison, struct analysis *analysis,
                             router_index router)
{
    GString *remark = g_string_new(NULL);
    g_string_printf(remark, "%s: %s agrees with the capture on all %zu %s route%s.",
                    router_label(comparison->model, router), comparison->dump->name,
                    comparison->agreed, protocol_name(comparison->model->protocol),
                    plural(comparison->agreed));
    if (comparison->overridden > 0)
        g_string_append_printf(remark, " For %zu more it uses a route from another source.",
                               comparison->overridden);
    g_ptr_array_add(analysis->remarks, g_string_free(remark, FALSE));
}

static bool compare_one(struct analysis *analysis, struct comparison comparison,
                        router_index router)
{
    g_autoptr(GArray) wrong = g_array_new(FALSE, FALSE, sizeof(struct destination));
    g_autoptr(GString) lines = g_string_new(NULL);
    comparison.wrong = wrong;
    comparison.lines = lines;
    comparison.trusts_unknown = true;
    for (size_t i = 0; i < comparison.dump->routes->len; i++) {
        comparison.trusts_unknown &= dump_at(comparison.dump, i)->protocols == 0;
        comparison.multipath |= dump_at(comparison.dump, i)->gateways->len > 1;
    }
    if (!compare_tables(&comparison))
        return false;
    (wrong->len > 0 ? report_difference : report_agreement)(&comparison, analysis, router);
    return true;
}

bool compare_against(struct analysis *analysis, const GArray *subjects, const struct dump *dump,
                     GError **error)
{
    const struct subject *all = (const struct subject *)subjects->data;
    g_autofree struct route_table *tables = g_new(struct route_table, subjects->len);
    for (size_t i = 0; i < subjects->len; i++) {
        route_table_init(&tables[i]);
        model_routes(all[i].model, all[i].router, NULL, &tables[i]);
    }
    bool compared = false;
    for (size_t i = 0; i < subjects->len; i++) {
        struct comparison comparison = {dump, all[i].model, &tables[i], tables, subjects->len};
        compared |= compare_one(analysis, comparison, all[i].router);
    }
    for (size_t i = 0; i < subjects->len; i++)
        route_table_release(&tables[i]);
    return compared || fail(error,
                            "%s has no route of the address family that the router has in the "
                            "capture; for IPv6 give 'show ipv6 route json' or 'ip -6 -j route'",
                            dump->name);
}
