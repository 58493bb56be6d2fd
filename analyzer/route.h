/* A router's routing table, in the same shape for every protocol. */
#pragma once

#include <glib.h>

#include "wire/base/address.h"

typedef uint64_t cost_t;
#define COST_INFINITE UINT64_MAX /* Also: not known, or not applicable. */

/* The number, or the sign for infinity. */
struct label cost_text(cost_t cost);

/* A router's place in its model. */
typedef uint32_t router_index;
#define NO_ROUTER UINT32_MAX

/* A prefix; or, where `name` is set, a router that is a destination by name. */
struct destination {
    const char *name; /* From model_intern(). */
    struct prefix prefix;
};

/* Names come before prefixes. */
int destination_compare(const struct destination *a, const struct destination *b);
struct label destination_text(const struct destination *destination);

enum route_kind {
    ROUTE_CONNECTED, /* Delivered here; no next hop. */
    ROUTE_DISCARD,   /* Dropped here on purpose, as for an area range; no next hop. */
    ROUTE_INTERNAL,
    ROUTE_INTER_AREA,
    ROUTE_EXTERNAL_1,
    ROUTE_EXTERNAL_2,
};

const char *route_kind_name(enum route_kind kind);

struct next_hop {
    router_index router;    /* NO_ROUTER if the address belongs to no known router. */
    struct address address; /* FAMILY_NONE if not known. */
};

struct route {
    struct destination to;
    cost_t cost;
    enum route_kind kind;
    uint32_t first_hop, hop_count; /* In the table's `hops`; routes may share a run. */
};

/* Reachable destinations only, each once, in destination_compare() order after route_table_sort().
 */
struct route_table {
    GArray *routes; /* struct route */
    GArray *hops;   /* struct next_hop */
};

void route_table_init(struct route_table *table);
void route_table_release(struct route_table *table);
void route_table_clear(struct route_table *table);
void route_table_add(struct route_table *table, struct destination to, cost_t cost,
                     enum route_kind kind, const struct next_hop *hops, size_t hop_count);
void route_table_sort(struct route_table *table);

static inline const struct route *route_at(const struct route_table *table, size_t i)
{
    return &g_array_index(table->routes, struct route, i);
}

static inline const struct next_hop *route_hop(const struct route_table *table,
                                               const struct route *route, size_t i)
{
    return &g_array_index(table->hops, struct next_hop, route->first_hop + i);
}

/* The route to exactly this destination, or NULL. The table is sorted. */
const struct route *route_table_find(const struct route_table *table, const struct destination *to);
/* The route that forwarding uses: the longest prefix that covers the destination; or NULL. */
const struct route *route_table_match(const struct route_table *table,
                                      const struct destination *to);
