#include "analyzer/report/table.h"
#include "analyzer/report/tables.h"

GArray *subject_distances(const struct subject *subject)
{
    GArray *cells = g_array_new(FALSE, FALSE, sizeof(struct distance_cell));
    subject->model->ops->distances(subject->model, subject->router, cells);
    return cells;
}

static const struct distance_cell *cell_at(const GArray *cells, size_t i)
{
    return &g_array_index(cells, struct distance_cell, i);
}

size_t distance_row_end(const GArray *cells, size_t first)
{
    size_t end = first + 1;
    while (end < cells->len &&
           destination_compare(&cell_at(cells, end)->to, &cell_at(cells, first)->to) == 0)
        end++;
    return end;
}

static int by_neighbour(const void *a, const void *b, void *model)
{
    const struct next_hop *left = a;
    const struct next_hop *right = b;
    int order = strverscmp(router_label(model, left->router), router_label(model, right->router));
    return order ? order : address_compare(left->address, right->address);
}

/* The table's columns, in order: each key is the `via` of some cell. */
static GTree *neighbours_of(struct model *model, const GArray *cells)
{
    GTree *neighbours = g_tree_new_with_data(by_neighbour, model);
    for (size_t i = 0; i < cells->len; i++)
        g_tree_insert(neighbours, (void *)&cell_at(cells, i)->via, NULL);
    return neighbours;
}

/* A neighbour that is reached over two links is told apart by its address. */
static void add_columns(struct table *table, const struct model *model, GTree *neighbours)
{
    for (GTreeNode *node = g_tree_node_first(neighbours); node; node = g_tree_node_next(node)) {
        struct next_hop via = *(struct next_hop *)g_tree_node_key(node);
        bool parallel = false;
        GTreeNode *beside[] = {g_tree_node_previous(node), g_tree_node_next(node)};
        for (size_t i = 0; i < G_N_ELEMENTS(beside); i++)
            parallel |=
                beside[i] && ((struct next_hop *)g_tree_node_key(beside[i]))->router == via.router;
        if (!parallel && via.router != NO_ROUTER)
            via.address = (struct address){0};
        g_autoptr(GString) heading = g_string_new("via ");
        hop_describe(model, &via, heading);
        g_string_append_c(heading, ' ');
        table_right_column(table, heading->str);
    }
}

static bool route_uses(const struct route_table *routes, const struct distance_cell *cell)
{
    const struct route *route = route_table_find(routes, &cell->to);
    return route && route->hop_count > 0 && route->cost == cell->cost;
}

static void add_row(struct table *table, struct model *model, GTree *neighbours,
                    const GArray *cells, size_t first, const struct route_table *routes)
{
    size_t end = distance_row_end(cells, first);
    table_cell(table, "%s", destination_text(&cell_at(cells, first)->to).text);
    for (GTreeNode *node = g_tree_node_first(neighbours); node; node = g_tree_node_next(node)) {
        size_t i = first;
        while (i < end && by_neighbour(&cell_at(cells, i)->via, g_tree_node_key(node), model) != 0)
            i++;
        if (i == end)
            table_cell(table, "- ");
        else
            table_cell(table, "%s%c", cost_text(cell_at(cells, i)->cost).text,
                       route_uses(routes, cell_at(cells, i)) ? '*' : ' ');
    }
    const struct route *route = route_table_find(routes, &cell_at(cells, first)->to);
    if (!route)
        table_cell(table, "unreachable");
    else if (route->hop_count == 0)
        table_cell(table, "%s", route_kind_name(route->kind));
    else
        table_cell(table, "%s", cost_text(route->cost).text);
}

static void print_distances(const struct report *report, const struct subject *subject,
                            const void *unused)
{
    (void)unused;
    g_autoptr(GArray) cells = subject_distances(subject);
    if (cells->len == 0) {
        fputs("  It has heard no distance vector in this capture.\n", report->out);
        return;
    }
    g_autoptr(GTree) neighbours = neighbours_of(subject->model, cells);
    struct route_table routes;
    route_table_init(&routes);
    model_routes(subject->model, subject->router, NULL, &routes);

    struct table table;
    table_init(&table);
    table_left_column(&table, "destination");
    add_columns(&table, subject->model, neighbours);
    table_left_column(&table, "route");
    for (size_t first = 0; first < cells->len; first = distance_row_end(cells, first))
        add_row(&table, subject->model, neighbours, cells, first, &routes);
    table_finish(&table, report->out);
    fputs("  * least cost   - not advertised\n", report->out);
    route_table_release(&routes);
}

static void put_distances(const struct report *report, const struct subject *subject,
                          const void *unused, struct json *json)
{
    (void)report;
    (void)unused;
    g_autoptr(GArray) cells = subject_distances(subject);
    json_open_array(json, "distances");
    for (size_t i = 0; i < cells->len;) {
        json_open_object(json, NULL);
        json_put_string(json, "destination", destination_text(&cell_at(cells, i)->to).text);
        json_open_array(json, "via");
        for (size_t end = distance_row_end(cells, i); i < end; i++) {
            const struct distance_cell *cell = cell_at(cells, i);
            json_open_object(json, NULL);
            json_put_hop(json, subject->model, &cell->via);
            json_put_cost(json, "cost", cell->cost);
            json_put_cost(json, "link_cost", cell->link_cost);
            json_put_cost(json, "advertised", cell->advertised);
            json_close_object(json);
        }
        json_close_array(json);
        json_close_object(json);
    }
    json_close_array(json);
}

const struct router_view distances_view = {print_distances, put_distances};
