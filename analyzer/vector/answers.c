#include "analyzer/vector/answers.h"

#include "analyzer/vector/adapter.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/table.h"

static int compare_hops(const struct next_hop *a, const struct next_hop *b)
{
    int order = address_compare(a->address, b->address);
    return order ? order : (a->router > b->router) - (a->router < b->router);
}

void route_table_add_hop(struct route_table *table, struct next_hop hop)
{
    struct route *route = &g_array_index(table->routes, struct route, table->routes->len - 1);
    size_t place = 0;
    while (place < route->hop_count && compare_hops(route_hop(table, route, place), &hop) < 0)
        place++;
    if (place < route->hop_count && compare_hops(route_hop(table, route, place), &hop) == 0)
        return;
    g_array_insert_val(table->hops, route->first_hop + place, hop);
    route->hop_count++;
}

static bool add_route(const struct vector *vector, const struct station *station, destination_id to,
                      struct route_table *out)
{
    const struct row *row = station_row(station, to);
    if (row->cost == UNREACHABLE)
        return false;
    bool connected = row->connected || row_originates(row);
    route_table_add(out, *vector_destination(vector, to), row->cost,
                    connected ? ROUTE_CONNECTED : ROUTE_INTERNAL, NULL, 0);
    if (!connected && row->source == FROM_BEYOND)
        route_table_add_hop(out, (struct next_hop){NO_ROUTER});
    for (size_t i = 0; i < station->columns->len; i++)
        if (column_in_use(station->columns->pdata[i], to))
            route_table_add_hop(out, column_next_hop(vector, station->columns->pdata[i], to));
    return true;
}

void vector_routes(struct model *model, router_index router, const GArray *what_if,
                   struct route_table *out)
{
    struct vector *vector = vector_of(model);
    const struct station *station = vector_station(vector, router);
    if (what_if)
        vector_supposed_routes(vector, station, what_if, out);
    for (destination_id to = 0; !what_if && to < station->width; to++)
        add_route(vector, station, to, out);
}

void vector_route_to(struct model *model, router_index router, const struct destination *to,
                     struct route_table *out)
{
    const struct vector *vector = vector_of(model);
    const struct station *station = vector_station(vector, router);
    struct destination wider = *to;
    for (int length = to->prefix.length; length >= 0; length--) {
        if (!to->name && !vector->has_length[length])
            continue;
        wider.prefix = prefix_of(to->prefix.address, length);
        if (add_route(vector, station, vector_find_destination(vector, &wider), out) || to->name)
            return;
    }
}

void vector_stranded(struct model *model, router_index router, const struct destination *to,
                     GArray *routers)
{
    const struct vector *vector = vector_of(model);
    const struct station *station = vector_station(vector, router);
    destination_id id = vector_find_destination(vector, to);
    if (station_row(station, id)->cost != UNREACHABLE)
        return;
    for (size_t i = 0; i < station->speakers->len; i++) {
        const GPtrArray *columns = ((const struct speaker *)station->speakers->pdata[i])->outgoing;
        for (size_t j = 0; j < columns->len; j++) {
            const struct column *column = columns->pdata[j];
            if (column_in_use(column, id))
                g_array_append_val(routers, column->receiver->station->router);
        }
    }
}

static int by_destination_and_neighbour(const void *a, const void *b, void *model)
{
    const struct distance_cell *left = a;
    const struct distance_cell *right = b;
    int order = destination_compare(&left->to, &right->to);
    if (order == 0)
        order = strverscmp(model_router(model, left->via.router)->id,
                           model_router(model, right->via.router)->id);
    return order ? order : address_compare(left->via.address, right->via.address);
}

static cost_t widen(metric_t metric)
{
    return metric == UNREACHABLE ? COST_INFINITE : metric;
}

static void add_cells(const struct vector *vector, const struct column *column, GArray *out)
{
    const char *own_name = model_router(&vector->model, column->receiver->router)->id;
    for (size_t i = 0; i < column->cells.count; i++) {
        const struct offer *cell = offers_at(&column->cells, i);
        const struct destination *to = vector_destination(vector, column->cells.listed[i]);
        if (cell->state <= OFFER_OMITTED || to->name == own_name)
            continue;
        struct distance_cell shown = {
            .to = *to,
            .via = {column->sender->station->router, column->sender->address},
            .link_cost = column->receiver->cost,
            .advertised = widen(cell->metric),
            .cost = widen(column_sum(column, cell->metric)),
            .frame = cell->frame,
        };
        g_array_append_val(out, shown);
    }
}

void vector_distances(struct model *model, router_index router, GArray *out)
{
    const struct vector *vector = vector_of(model);
    const struct station *station = vector_station(vector, router);
    g_autoptr(GArray) cells = g_array_new(FALSE, FALSE, sizeof(struct distance_cell));
    for (size_t i = 0; i < station->columns->len; i++)
        add_cells(vector, station->columns->pdata[i], cells);
    g_array_sort_with_data(cells, by_destination_and_neighbour, model);
    g_array_append_vals(out, cells->data, cells->len);
}

static struct vertex station_vertex(const struct vector *vector, const struct station *station)
{
    return (struct vertex){station->router, model_router(&vector->model, station->router)->id};
}

/* Named by its subnet, or else by the lowest address on it. */
static struct vertex lan_vertex(struct vector *vector, const struct speaker *speaker)
{
    const struct speaker *lowest = speaker;
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        const struct column *column = speaker->incoming->pdata[i];
        if (address_compare(column->sender->address, lowest->address) < 0)
            lowest = column->sender;
    }
    struct label text = lowest->subnet_id == NO_DESTINATION ? address_text(lowest->address)
                                                            : prefix_text(lowest->subnet);
    g_autofree char *name = g_strconcat("LAN ", text.text, NULL);
    return (struct vertex){NO_ROUTER, model_intern(&vector->model, name)};
}

static void add_links(struct vector *vector, const struct speaker *speaker, GArray *links)
{
    const struct column *working = NULL;
    for (size_t i = 0; i < speaker->incoming->len; i++)
        if (((const struct column *)speaker->incoming->pdata[i])->up)
            working = speaker->incoming->pdata[i];
    if (!working)
        return;
    struct topology_link link = {
        .from = station_vertex(vector, speaker->station),
        .to = station_vertex(vector, working->sender->station),
        .cost = speaker->cost,
        .address = speaker->address,
        .two_way = column_between(speaker, working->sender)->up,
    };
    if (speaker->incoming->len > 1) {
        link.to = lan_vertex(vector, speaker);
        link.two_way = true;
        g_array_append_vals(
            links, &(struct topology_link){.from = link.to, .to = link.from, .two_way = true}, 1);
    }
    g_array_append_val(links, link);
}

static void add_prefixes(const struct vector *vector, const struct station *station,
                         GArray *prefixes)
{
    for (destination_id to = 0; to < station->width && !station->down; to++) {
        const struct row *row = &station->rows[to];
        if ((!row_originates(row) && !row->connected) || vector_destination(vector, to)->name)
            continue;
        struct topology_prefix prefix = {
            .router = station->router,
            .to = *vector_destination(vector, to),
            .cost = row->cost,
            .external = row->source == FROM_IMPORT && !vector->adapter->explicit,
        };
        g_array_append_val(prefixes, prefix);
    }
}

void vector_topology(struct model *model, struct topology *out)
{
    struct vector *vector = vector_of(model);
    for (size_t i = 0; i < vector->speakers->len; i++)
        add_links(vector, vector->speakers->pdata[i], out->links);
    for (size_t i = 0; i < vector->stations->len; i++)
        if (vector->stations->pdata[i])
            add_prefixes(vector, vector->stations->pdata[i], out->prefixes);
}
