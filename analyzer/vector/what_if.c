/*
 * Routes after a supposed change. Distance vectors converge to the shortest paths, so those are
 * computed over the captured links, from each neighbour of the router in turn.
 */
#include "analyzer/vector/adapter.h"
#include "analyzer/vector/answers.h"
#include "analyzer/vector/table.h"

/* Where a destination enters the captured network. */
struct origin {
    router_index router;
    destination_id to;
    metric_t metric;
};

struct supposition {
    struct vector *vector;
    const GArray *changes;
    const struct station *root;
    GArray *origins;
    cost_t *distances; /* By router. */
    bool *queued;
};

static const struct what_if *change_at(const struct supposition *world, size_t i)
{
    return &g_array_index(world->changes, struct what_if, i);
}

static bool is_router(const struct supposition *world, router_index router,
                      const struct station *station)
{
    return model_resolve(&world->vector->model, router) == station->router;
}

static bool router_out(const struct supposition *world, const struct station *station)
{
    for (size_t i = 0; i < world->changes->len; i++)
        if (change_at(world, i)->kind == WHAT_IF_ROUTER_OUT &&
            is_router(world, change_at(world, i)->from, station))
            return true;
    return station->down;
}

static bool faces(const struct supposition *world, const struct speaker *speaker, router_index from,
                  router_index to)
{
    if (!is_router(world, from, speaker->station))
        return false;
    for (size_t i = 0; i < speaker->incoming->len; i++)
        if (is_router(world, to, ((struct column *)speaker->incoming->pdata[i])->sender->station))
            return true;
    return false;
}

/* COST_INFINITE if the interface is taken out. */
static cost_t speaker_cost(const struct supposition *world, const struct speaker *speaker)
{
    cost_t cost = speaker->cost;
    bool on_lan = speaker->incoming->len > 1;
    for (size_t i = 0; i < world->changes->len; i++) {
        const struct what_if *change = change_at(world, i);
        if (change->kind == WHAT_IF_COST && faces(world, speaker, change->from, change->to))
            cost = MIN(change->cost, UNREACHABLE);
        if (change->kind == WHAT_IF_LINK_OUT &&
            (faces(world, speaker, change->from, change->to) ||
             (!on_lan && faces(world, speaker, change->to, change->from))))
            return COST_INFINITE;
    }
    return router_out(world, speaker->station) ? COST_INFINITE : cost;
}

static cost_t link_cost(const struct supposition *world, const struct column *column)
{
    bool works = column->up && speaker_cost(world, column->sender) != COST_INFINITE;
    return works ? speaker_cost(world, column->receiver) : COST_INFINITE;
}

static bool loses_subnet(const struct supposition *world, const struct station *station,
                         destination_id to)
{
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        if (speaker->subnet_id == to && speaker_cost(world, speaker) == COST_INFINITE)
            return true;
    }
    return false;
}

static void find_origins(struct supposition *world, const struct station *station)
{
    for (destination_id to = 0; to < station->width; to++) {
        const struct row *row = &station->rows[to];
        if ((row->source != FROM_TABLE || row->connected) && !loses_subnet(world, station, to))
            g_array_append_vals(world->origins, &(struct origin){station->router, to, row->cost},
                                1);
    }
}

/* Bellman-Ford with a queue, on paths that do not return to the root. */
static void measure_from(struct supposition *world, struct station *first, cost_t cost)
{
    for (size_t i = 0; i < world->vector->stations->len; i++)
        world->distances[i] = COST_INFINITE;
    world->distances[first->router] = cost;
    GQueue queue = G_QUEUE_INIT;
    g_queue_push_tail(&queue, first);
    for (struct station *station; (station = g_queue_pop_head(&queue));) {
        world->queued[station->router] = false;
        for (size_t i = 0; i < station->columns->len; i++) {
            const struct column *column = station->columns->pdata[i];
            struct station *next = column->sender->station;
            cost_t step = link_cost(world, column);
            if (next == world->root || step == COST_INFINITE ||
                world->distances[station->router] + step >= world->distances[next->router])
                continue;
            world->distances[next->router] = world->distances[station->router] + step;
            if (!world->queued[next->router])
                g_queue_push_tail(&queue, next);
            world->queued[next->router] = true;
        }
    }
}

/* The best ways to one destination. */
struct ways {
    cost_t cost;
    bool connected, beyond;
    GSList *columns;
};

static void offer_column(struct supposition *world, struct column *column, struct ways *ways)
{
    cost_t first_step = link_cost(world, column);
    if (first_step == COST_INFINITE)
        return;
    measure_from(world, column->sender->station, first_step);
    for (size_t i = 0; i < world->origins->len; i++) {
        const struct origin *origin = &g_array_index(world->origins, struct origin, i);
        struct ways *way = &ways[origin->to];
        if (world->distances[origin->router] == COST_INFINITE || way->connected)
            continue;
        cost_t cost = world->distances[origin->router] + origin->metric;
        if (cost < way->cost) {
            g_slist_free(way->columns);
            *way = (struct ways){.cost = cost};
        }
        if (cost == way->cost)
            way->columns = g_slist_prepend(way->columns, column);
    }
}

static void add_ways(const struct supposition *world, destination_id to, const struct ways *way,
                     struct route_table *out)
{
    if (way->cost >= world->root->infinity)
        return;
    route_table_add(out, *vector_destination(world->vector, to), way->cost,
                    way->connected ? ROUTE_CONNECTED : ROUTE_INTERNAL, NULL, 0);
    if (way->beyond)
        route_table_add_hop(out, (struct next_hop){NO_ROUTER});
    for (const GSList *item = way->columns; item; item = item->next) {
        const struct speaker *sender = ((const struct column *)item->data)->sender;
        route_table_add_hop(out, (struct next_hop){sender->station->router, sender->address});
    }
}

void vector_supposed_routes(struct vector *vector, const struct station *station,
                            const GArray *what_if, struct route_table *out)
{
    struct supposition world = {vector, what_if, station};
    if (router_out(&world, station))
        return;
    world.origins = g_array_new(FALSE, FALSE, sizeof(struct origin));
    world.distances = g_new(cost_t, vector->stations->len);
    world.queued = g_new0(bool, vector->stations->len);
    for (size_t i = 0; i < vector->stations->len; i++)
        if (vector->stations->pdata[i])
            find_origins(&world, vector->stations->pdata[i]);

    size_t count = vector->destinations->len;
    struct ways *ways = g_new0(struct ways, count);
    for (destination_id to = 0; to < count; to++) {
        const struct row *row = station_row(station, to);
        bool kept = !loses_subnet(&world, station, to);
        ways[to].connected = kept && (row->connected || row_originates(row));
        ways[to].beyond = kept && !ways[to].connected && row->source == FROM_BEYOND;
        ways[to].cost = ways[to].connected || ways[to].beyond ? row->cost : COST_INFINITE;
    }
    for (size_t i = 0; i < station->columns->len; i++)
        offer_column(&world, station->columns->pdata[i], ways);
    for (destination_id to = 0; to < count; to++) {
        add_ways(&world, to, &ways[to], out);
        g_slist_free(ways[to].columns);
    }
    g_free(ways);
    g_free(world.queued);
    g_free(world.distances);
    g_array_unref(world.origins);
}
