#include "analyzer/route.h"

#include <stdlib.h>

struct label cost_text(cost_t cost)
{
    if (cost == COST_INFINITE)
        return (struct label){"∞"};
    struct label label = {""};
    size_t digits = 1;
    for (cost_t rest = cost / 10; rest > 0; rest /= 10)
        digits++;
    for (; digits > 0; cost /= 10)
        label.text[--digits] = (char)('0' + cost % 10);
    return label;
}

int destination_compare(const struct destination *a, const struct destination *b)
{
    if (a->name && b->name)
        return strcmp(a->name, b->name);
    if (a->name || b->name)
        return a->name ? -1 : 1;
    return prefix_compare(a->prefix, b->prefix);
}

struct label destination_text(const struct destination *destination)
{
    if (!destination->name)
        return prefix_text(destination->prefix);
    struct label label;
    g_strlcpy(label.text, destination->name, sizeof label.text);
    const char *end;
    g_utf8_validate(label.text, -1, &end);
    label.text[end - label.text] = '\0';
    return label;
}

const char *route_kind_name(enum route_kind kind)
{
    static const char *const names[] = {
        [ROUTE_CONNECTED] = "connected",   [ROUTE_DISCARD] = "discard",
        [ROUTE_INTERNAL] = "internal",     [ROUTE_INTER_AREA] = "inter-area",
        [ROUTE_EXTERNAL_1] = "external-1", [ROUTE_EXTERNAL_2] = "external-2",
    };
    return names[kind];
}

void route_table_init(struct route_table *table)
{
    table->routes = g_array_new(FALSE, FALSE, sizeof(struct route));
    table->hops = g_array_new(FALSE, FALSE, sizeof(struct next_hop));
}

void route_table_release(struct route_table *table)
{
    g_clear_pointer(&table->routes, g_array_unref);
    g_clear_pointer(&table->hops, g_array_unref);
}

void route_table_clear(struct route_table *table)
{
    g_array_set_size(table->routes, 0);
    g_array_set_size(table->hops, 0);
}

void route_table_add(struct route_table *table, struct destination to, cost_t cost,
                     enum route_kind kind, const struct next_hop *hops, size_t hop_count)
{
    struct route route = {to, cost, kind, table->hops->len, hop_count};
    g_array_append_val(table->routes, route);
    g_array_append_vals(table->hops, hops, hop_count);
}

/* A route starts with its destination, so this compares either. */
static int by_destination(const void *a, const void *b)
{
    return destination_compare(a, b);
}

void route_table_sort(struct route_table *table)
{
    for (size_t i = 1; i < table->routes->len; i++) {
        if (by_destination(route_at(table, i - 1), route_at(table, i)) > 0) {
            g_array_sort(table->routes, by_destination);
            return;
        }
    }
}

const struct route *route_table_find(const struct route_table *table, const struct destination *to)
{
    if (table->routes->len == 0)
        return NULL;
    return bsearch(to, table->routes->data, table->routes->len, sizeof(struct route),
                   by_destination);
}

const struct route *route_table_match(const struct route_table *table, const struct destination *to)
{
    const struct route *route = route_table_find(table, to);
    struct destination wider = *to;
    while (!route && !to->name && wider.prefix.length > 0) {
        wider.prefix = prefix_of(wider.prefix.address, wider.prefix.length - 1);
        route = route_table_find(table, &wider);
    }
    return route;
}
