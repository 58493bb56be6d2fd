#include "analyzer/query/dump.h"

#include "wire/base/error.h"

static void release_route(void *route)
{
    g_array_unref(((struct dump_route *)route)->gateways);
}

struct dump_route *dump_add(struct dump *dump, struct prefix prefix, unsigned protocols)
{
    struct dump_route route = {
        .prefix = prefix,
        .protocols = protocols,
        .cost = COST_INFINITE,
        .gateways = g_array_new(FALSE, FALSE, sizeof(struct address)),
    };
    g_array_append_val(dump->routes, route);
    return &g_array_index(dump->routes, struct dump_route, dump->routes->len - 1);
}

static int by_prefix(const void *a, const void *b)
{
    return prefix_compare(((const struct dump_route *)a)->prefix,
                          ((const struct dump_route *)b)->prefix);
}

struct dump *dump_parse(const char *name, const char *text, GError **error)
{
    g_autoptr(Dump) dump = g_new(struct dump, 1);
    dump->name = g_strdup(name);
    dump->routes = g_array_new(FALSE, FALSE, sizeof(struct dump_route));
    g_array_set_clear_func(dump->routes, release_route);

    bool json = dump_find_json(text) != NULL;
    if (!(json ? dump_parse_json : dump_parse_bird)(dump, text, error))
        return NULL;
    if (!json && dump->routes->len == 0) {
        error_set(error,
                  "%s: there is no routing table in it. Give the output of FRR's "
                  "'show ip route json', BIRD's 'show route' or 'ip -j route'",
                  name);
        return NULL;
    }
    g_array_sort(dump->routes, by_prefix); /* Stable, so a prefix's best route stays first. */
    return g_steal_pointer(&dump);
}

void dump_free(struct dump *dump)
{
    if (!dump)
        return;
    g_array_unref(dump->routes);
    g_free(dump->name);
    g_free(dump);
}
