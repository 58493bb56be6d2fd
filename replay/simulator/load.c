/* The traffic on each link. Where a router has several next hops, it takes the first by name. */
#include "replay/simulator/network.h"

#define NO_WAY UINT32_MAX

struct way_finder {
    const struct network *network;
    const struct scenario_router *router;
    GTree *ways; /* From a destination's name to a link_end plus one. */
};

static const char *name_across(const struct scenario *scenario, link_end end)
{
    return scenario_router(scenario, scenario_end(scenario, far_end(end))->router)->name;
}

static void note_way(void *context, const struct node_route *route)
{
    struct way_finder *finder = context;
    if (route->hop_count == 0 || !route->to->name[0])
        return;
    const char *first = route->next_hops[0];
    for (size_t i = 1; i < route->hop_count; i++)
        if (strcmp(route->next_hops[i], first) < 0)
            first = route->next_hops[i];
    for (size_t i = 0; i < finder->router->ends->len; i++) {
        link_end end = g_array_index(finder->router->ends, link_end, i);
        if (strcmp(name_across(finder->network->scenario, end), first) == 0)
            g_tree_insert(finder->ways, (char *)route->to->name, GUINT_TO_POINTER(end + 1));
    }
}

static int by_name(const void *a, const void *b)
{
    return strcmp(a, b);
}

/* `tables` keeps each router's ways from the first time that they are needed. */
static link_end way_out(const struct network *network, GTree **tables, uint32_t router, uint32_t to)
{
    const struct node *node = network->stations[router].node;
    if (!node)
        return NO_WAY;
    if (!tables[router]) {
        tables[router] = g_tree_new(by_name);
        struct way_finder finder = {network, scenario_router(network->scenario, router),
                                    tables[router]};
        node_routes(node, note_way, &finder);
    }
    void *way = g_tree_lookup(tables[router], scenario_router(network->scenario, to)->name);
    return way ? GPOINTER_TO_UINT(way) - 1 : NO_WAY;
}

void load_measure(struct network *network)
{
    /* Routers that measure at one moment all see the same loads. */
    if (network->loads_at == network->now)
        return;
    const struct scenario *scenario = network->scenario;
    size_t router_count = scenario->routers->len;
    network->loads_at = network->now;
    memset(network->loads, 0, scenario->ends->len * sizeof *network->loads);

    GTree **tables = g_new0(GTree *, router_count);
    for (size_t i = 0; i < scenario->traffic->len; i++) {
        const struct traffic *traffic = &g_array_index(scenario->traffic, struct traffic, i);
        uint32_t router = traffic->from;
        for (size_t hops = 0; hops < router_count; hops++) {
            link_end end = way_out(network, tables, router, traffic->to);
            if (end == NO_WAY || network->channels[end].down)
                break;
            network->loads[end] += traffic->amount;
            router = scenario_end(scenario, far_end(end))->router;
        }
    }
    for (size_t i = 0; i < router_count; i++)
        g_clear_pointer(&tables[i], g_tree_unref);
    g_free(tables);
}
