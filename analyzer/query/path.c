#include "analyzer/query/path.h"

enum {
    HOP_LIMIT = 255, /* No IP packet goes further. */
};

/* What one router does with the packet. */
struct stop {
    struct path_hop hop; /* But for the next hop. */
    GArray *next;        /* struct next_hop; empty if the packet ends here. */
    enum path_outcome ending;
    const char *reason;
    enum path_outcome worst; /* Of all branches from here. */
    bool on_branch;
};

struct trace {
    struct path *path;
    const GArray *what_if;
    struct route_table table;
    GHashTable *stops; /* By router. */
    GArray *hops;      /* The branch so far. */
};

const char *path_outcome_name(enum path_outcome outcome)
{
    static const char *const names[] = {
        [PATH_DELIVERED] = "delivered",
        [PATH_UNKNOWN] = "unknown",
        [PATH_BLACK_HOLE] = "black-hole",
        [PATH_LOOP] = "loop",
    };
    return names[outcome];
}

static void stop_free(void *stop)
{
    g_array_unref(((struct stop *)stop)->next);
    g_free(stop);
}

static void end_at(struct stop *stop, enum path_outcome outcome, const char *reason)
{
    stop->ending = stop->worst = outcome;
    stop->reason = reason;
}

static void look_up(struct trace *trace, struct stop *stop)
{
    struct model *model = trace->path->model;
    if (model->ops->standing(model, stop->hop.router) == STANDING_DOWN) {
        end_at(stop, PATH_BLACK_HOLE, "is down");
        return;
    }
    model_routes(model, stop->hop.router, trace->what_if, &trace->table);
    const struct route *route = route_table_match(&trace->table, &trace->path->to);
    if (!route) {
        end_at(stop, PATH_BLACK_HOLE, "has no route");
        return;
    }
    stop->hop = (struct path_hop){stop->hop.router, true, route->to, route->cost};
    if (route->kind == ROUTE_DISCARD)
        end_at(stop, PATH_BLACK_HOLE, "discards it");
    else if (route->hop_count == 0)
        end_at(stop, PATH_DELIVERED, "delivers it");
    for (size_t i = 0; i < route->hop_count; i++) {
        struct next_hop next = *route_hop(&trace->table, route, i);
        next.router = model_resolve(model, next.router);
        g_array_append_val(stop->next, next);
    }
}

static bool is_known(const struct trace *trace, router_index router)
{
    return router != NO_ROUTER && model_lists(trace->path->model, router);
}

static struct stop *stop_of(const struct trace *trace, router_index router)
{
    return g_hash_table_lookup(trace->stops, GUINT_TO_POINTER(router));
}

/* Visits each router once, so the worst outcome is known however many branches there are. */
static enum path_outcome explore(struct trace *trace, router_index router, unsigned depth)
{
    if (!is_known(trace, router))
        return PATH_UNKNOWN;
    struct stop *stop = stop_of(trace, router);
    if (stop)
        return stop->on_branch ? PATH_LOOP : stop->worst;

    stop = g_new0(struct stop, 1);
    stop->hop.router = router;
    stop->next = g_array_new(FALSE, FALSE, sizeof(struct next_hop));
    g_hash_table_insert(trace->stops, GUINT_TO_POINTER(router), stop);
    if (depth == HOP_LIMIT)
        end_at(stop, PATH_BLACK_HOLE, "drops it after 255 hops");
    else
        look_up(trace, stop);

    stop->on_branch = true;
    for (size_t i = 0; i < stop->next->len; i++) {
        router_index next = g_array_index(stop->next, struct next_hop, i).router;
        enum path_outcome outcome = explore(trace, next, depth + 1);
        stop->worst = MAX(stop->worst, outcome);
    }
    stop->on_branch = false;
    return stop->worst;
}

static void add_branch(struct trace *trace, enum path_outcome outcome, const char *reason)
{
    if (trace->path->branches->len == MAX_BRANCHES) {
        trace->path->more_branches = true;
        return;
    }
    struct branch branch = {outcome, reason, g_array_copy(trace->hops)};
    g_array_append_val(trace->path->branches, branch);
}

static enum path_outcome worst_through(const struct trace *trace, router_index router)
{
    return is_known(trace, router) ? stop_of(trace, router)->worst : PATH_UNKNOWN;
}

static void list_branches(struct trace *trace, struct stop *stop);

static void list_through(struct trace *trace, const struct next_hop *next)
{
    struct path_hop *hop = &g_array_index(trace->hops, struct path_hop, trace->hops->len - 1);
    hop->forwards = true;
    hop->next = *next;
    if (!is_known(trace, next->router))
        add_branch(trace, PATH_UNKNOWN, "sends it to a router that the capture does not show");
    else if (stop_of(trace, next->router)->on_branch)
        add_branch(trace, PATH_LOOP, "sends it back to a router that it has passed");
    else
        list_branches(trace, stop_of(trace, next->router));
}

static void list_branches(struct trace *trace, struct stop *stop)
{
    g_array_append_val(trace->hops, stop->hop);
    stop->on_branch = true;
    if (stop->next->len == 0)
        add_branch(trace, stop->ending, stop->reason);
    for (int outcome = PATH_LOOP; outcome >= PATH_DELIVERED; outcome--) {
        for (size_t i = 0; i < stop->next->len && !trace->path->more_branches; i++) {
            const struct next_hop *next = &g_array_index(stop->next, struct next_hop, i);
            if ((int)worst_through(trace, next->router) == outcome)
                list_through(trace, next);
        }
    }
    stop->on_branch = false;
    g_array_set_size(trace->hops, trace->hops->len - 1);
}

void path_trace(struct path *path, struct model *model, router_index from, struct destination to,
                const GArray *what_if)
{
    *path = (struct path){model, from, to};
    path->branches = g_array_new(FALSE, FALSE, sizeof(struct branch));
    g_autoptr(GHashTable) stops = g_hash_table_new_full(NULL, NULL, NULL, stop_free);
    g_autoptr(GArray) hops = g_array_new(FALSE, FALSE, sizeof(struct path_hop));
    struct trace trace = {.path = path, .what_if = what_if, .stops = stops, .hops = hops};
    route_table_init(&trace.table);
    path->outcome = explore(&trace, from, 0);
    list_branches(&trace, stop_of(&trace, from));
    route_table_release(&trace.table);
}

void path_release(struct path *path)
{
    for (size_t i = 0; i < path->branches->len; i++)
        g_array_unref(g_array_index(path->branches, struct branch, i).hops);
    g_array_unref(path->branches);
}

/* How well a destination that the router attaches stands for the router itself; 0 is not at all. */
static int fitness(const struct router *router, const struct topology_prefix *own)
{
    const struct destination *to = &own->to;
    if (to->prefix.length < address_bits(to->prefix.address))
        return 0;
    if (strcmp(address_text(to->prefix.address).text, router->id) == 0)
        return 3;
    return own->external ? 1 : 2;
}

static bool aim_at_address(const struct router *router, struct destination *to)
{
    for (size_t i = 0; router->addresses && i < router->addresses->len; i++) {
        struct address address = g_array_index(router->addresses, struct address, i);
        if (!address_is_link_local(address)) {
            *to = (struct destination){.prefix = prefix_of(address, address_bits(address))};
            return true;
        }
    }
    return false;
}

bool path_aim_at_router(const struct model *model, const struct topology *topology,
                        router_index router, struct destination *to)
{
    const struct router *aimed = model_router(model, router);
    if (model->protocol == PROTOCOL_LSDV) {
        *to = (struct destination){.name = aimed->id};
        return true;
    }
    int best = -1;
    for (size_t i = 0; i < topology->prefixes->len; i++) {
        const struct topology_prefix *own =
            &g_array_index(topology->prefixes, struct topology_prefix, i);
        if (model_resolve(model, own->router) == router && fitness(aimed, own) > best) {
            best = fitness(aimed, own);
            *to = own->to;
        }
    }
    return best > 0 || aim_at_address(aimed, to) || best == 0;
}
