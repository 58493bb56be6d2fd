#include "analyzer/report/table.h"
#include "analyzer/report/tables.h"

static const GArray *supposed(const struct subject *subject, const void *by_model)
{
    return by_model ? g_hash_table_lookup((GHashTable *)by_model, subject->model) : NULL;
}

static void print_routes(const struct report *report, const struct subject *subject,
                         const void *what_if)
{
    struct route_table routes;
    route_table_init(&routes);
    model_routes(subject->model, subject->router, supposed(subject, what_if), &routes);

    struct table table;
    table_init(&table);
    table_left_column(&table, "destination");
    table_right_column(&table, "cost");
    table_left_column(&table, "type");
    table_left_column(&table, "next hops");
    g_autoptr(GString) hops = g_string_new(NULL);
    for (size_t i = 0; i < routes.routes->len; i++) {
        const struct route *route = route_at(&routes, i);
        g_string_truncate(hops, 0);
        for (size_t j = 0; j < route->hop_count; j++) {
            g_string_append(hops, j > 0 ? ", " : "");
            hop_describe(subject->model, route_hop(&routes, route, j), hops);
        }
        table_cell(&table, "%s", destination_text(&route->to).text);
        table_cell(&table, "%s", route->cost == COST_INFINITE ? "" : cost_text(route->cost).text);
        table_cell(&table, "%s", route_kind_name(route->kind));
        table_cell(&table, "%s", hops->str);
    }
    table_finish(&table, report->out);
    route_table_release(&routes);
}

static void put_routes(const struct report *report, const struct subject *subject,
                       const void *what_if, struct json *json)
{
    (void)report;
    struct route_table routes;
    route_table_init(&routes);
    model_routes(subject->model, subject->router, supposed(subject, what_if), &routes);

    json_open_array(json, "routes");
    for (size_t i = 0; i < routes.routes->len; i++) {
        const struct route *route = route_at(&routes, i);
        json_open_object(json, NULL);
        json_put_string(json, "destination", destination_text(&route->to).text);
        json_put_cost(json, "cost", route->cost);
        json_put_string(json, "type", route_kind_name(route->kind));
        json_open_array(json, "next_hops");
        for (size_t j = 0; j < route->hop_count; j++) {
            json_open_object(json, NULL);
            json_put_hop(json, subject->model, route_hop(&routes, route, j));
            json_close_object(json);
        }
        json_close_array(json);
        json_close_object(json);
    }
    json_close_array(json);
    route_table_release(&routes);
}

const struct router_view routes_view = {print_routes, put_routes};
