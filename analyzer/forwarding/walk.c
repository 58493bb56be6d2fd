#include "analyzer/forwarding/walk.h"

enum {
    LONGEST_PATH = 255, /* No IP packet goes further. */
};

struct visit {
    uint64_t aim; /* The rest holds only if this is the walker's. */
    uint16_t depth;
    enum {
        ON_PATH,
        FOLLOWED,
        NO_ROUTE,
    } state;
};

struct walker {
    struct model *model;
    struct walk_visitor visitor;
    struct destination to;
    uint64_t aim;
    GArray *visits; /* By router. */
    router_index path[LONGEST_PATH];
    struct route_table routes; /* Those of the routers on the path. */
    size_t steps;
};

struct walker *walker_new(struct model *model, const struct walk_visitor *visitor)
{
    struct walker *walker = g_new(struct walker, 1);
    *walker = (struct walker){
        .model = model,
        .visitor = *visitor,
        .visits = g_array_new(FALSE, TRUE, sizeof(struct visit)),
    };
    route_table_init(&walker->routes);
    return walker;
}

void walker_free(struct walker *walker)
{
    g_array_unref(walker->visits);
    route_table_release(&walker->routes);
    g_free(walker);
}

void walker_aim(struct walker *walker, const struct destination *to)
{
    walker->to = *to;
    walker->aim++;
    g_array_set_size(walker->visits, walker->model->routers->len);
}

size_t walker_take_steps(struct walker *walker)
{
    size_t steps = walker->steps;
    walker->steps = 0;
    return steps;
}

/* Appends the router's route, if it has one. One whose table is not to be had ends the path. */
static void push_route(struct walker *walker, router_index router)
{
    walker->steps++;
    if (walker->model->ops->route_to) {
        walker->model->ops->route_to(walker->model, router, &walker->to, &walker->routes);
        return;
    }
    const struct route_table *table = walker->visitor.table(walker->visitor.context, router);
    const struct route *route = table ? route_table_match(table, &walker->to) : NULL;
    if (!table || route)
        route_table_add(&walker->routes, walker->to, 0, ROUTE_INTERNAL,
                        route && route->hop_count ? route_hop(table, route, 0) : NULL,
                        route ? route->hop_count : 0);
}

static void follow(struct walker *walker, router_index router, size_t depth);

static void step(struct walker *walker, router_index next, size_t depth)
{
    const struct walk_visitor *visitor = &walker->visitor;
    if (next == NO_ROUTER)
        return;
    const struct visit *visit = &g_array_index(walker->visits, struct visit, next);
    if (visit->aim != walker->aim) {
        if (depth + 1 == LONGEST_PATH)
            return;
        follow(walker, next, depth + 1);
    }
    if (visit->state == ON_PATH && visit->depth < depth)
        visitor->loop(visitor->context, walker->path + visit->depth, depth + 1 - visit->depth);
    else if (visit->state == NO_ROUTE)
        visitor->dead_end(visitor->context, walker->path[depth], next);
}

static void follow(struct walker *walker, router_index router, size_t depth)
{
    struct visit *visit = &g_array_index(walker->visits, struct visit, router);
    *visit = (struct visit){walker->aim, depth, NO_ROUTE};
    push_route(walker, router);
    if (walker->routes.routes->len == depth)
        return;

    const struct route route = *route_at(&walker->routes, depth);
    visit->state = ON_PATH;
    walker->path[depth] = router;
    for (size_t i = 0; i < route.hop_count; i++)
        step(walker, model_resolve(walker->model, route_hop(&walker->routes, &route, i)->router),
             depth);
    visit->state = FOLLOWED;
    g_array_set_size(walker->routes.routes, depth);
    g_array_set_size(walker->routes.hops, route.first_hop);
}

void walker_follow(struct walker *walker, router_index from)
{
    from = model_resolve(walker->model, from);
    if (g_array_index(walker->visits, struct visit, from).aim != walker->aim)
        follow(walker, from, 0);
}
