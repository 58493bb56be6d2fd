/* Dijkstra's steps and the Bellman-Ford sums, laid out as textbooks do. */
#include "analyzer/report/table.h"
#include "analyzer/report/tables.h"

enum {
    /* With more vertices than this, a column for each no longer fits a screen. */
    MAX_GRID_COLUMNS = 10,
};

/* One area's steps: from the settling of its root up to the next root. */
struct tree {
    const struct model *model;
    const struct spf_step *first, *end;
};

static GArray *steps_of(const struct subject *subject)
{
    GArray *steps = g_array_new(FALSE, FALSE, sizeof(struct spf_step));
    subject->model->ops->spf_steps(subject->model, subject->router, steps);
    return steps;
}

static struct tree tree_from(const struct model *model, const GArray *steps, size_t first)
{
    const struct spf_step *all = &g_array_index(steps, struct spf_step, 0);
    size_t end = first + 1;
    while (end < steps->len && all[end].from.name)
        end++;
    return (struct tree){model, all + first, all + end};
}

/* The step after those that settling this vertex led to. */
static const struct spf_step *next_settled(const struct tree *tree, const struct spf_step *step)
{
    do
        step++;
    while (step < tree->end && step->kind != SPF_SETTLE);
    return step;
}

static int by_label(const void *a, const void *b, void *model)
{
    return strverscmp(vertex_label(model, *(const struct vertex *)a),
                      vertex_label(model, *(const struct vertex *)b));
}

static GArray *vertices_beyond_root(const struct tree *tree)
{
    GArray *vertices = g_array_new(FALSE, FALSE, sizeof(struct vertex));
    for (const struct spf_step *step = tree->first + 1; step < tree->end; step++)
        if (step->kind == SPF_SETTLE)
            g_array_append_val(vertices, step->vertex);
    g_array_sort_with_data(vertices, by_label, (void *)tree->model);
    return vertices;
}

/* The best known way to the vertex before step `end`, as "3,y"; empty once it is settled. */
static void add_grid_cell(struct table *table, const struct tree *tree, struct vertex vertex,
                          const struct spf_step *end)
{
    g_autoptr(GString) cell = g_string_new(cost_text(COST_INFINITE).text);
    for (const struct spf_step *step = tree->first; step < end; step++) {
        if (step->vertex.name != vertex.name)
            continue;
        const char *from = vertex_label(tree->model, step->from);
        if (step->kind == SPF_SETTLE)
            g_string_truncate(cell, 0);
        else if (step->kind == SPF_IMPROVE)
            g_string_printf(cell, "%s,%s", cost_text(step->cost).text, from);
        else if (cell->len > 0)
            g_string_append_printf(cell, "|%s", from);
    }
    table_cell(table, "%s", cell->str);
}

static void add_updates_cell(struct table *table, const struct tree *tree,
                             const struct spf_step *settled)
{
    g_autoptr(GString) cell = g_string_new(NULL);
    const struct spf_step *end = next_settled(tree, settled);
    for (const struct spf_step *step = settled + 1; step < end; step++)
        g_string_append_printf(cell, "%s%s %s%s", cell->len > 0 ? ", " : "",
                               vertex_label(tree->model, step->vertex), cost_text(step->cost).text,
                               step->kind == SPF_TIE ? " (tie)" : "");
    table_cell(table, "%s", cell->str);
}

static void print_tree(const struct report *report, const struct tree *tree)
{
    g_autoptr(GArray) vertices = vertices_beyond_root(tree);
    bool grid = vertices->len <= MAX_GRID_COLUMNS;
    fputs("  Dijkstra", report->out);
    if (tree->first->area)
        fprintf(report->out, " in area %s", tree->first->area);
    fputs(grid ? ", as cost and predecessor:\n" : ":\n", report->out);

    struct table table;
    table_init(&table);
    table_right_column(&table, "step");
    table_left_column(&table, "settled");
    if (grid) {
        for (size_t i = 0; i < vertices->len; i++)
            table_left_column(&table,
                              vertex_label(tree->model, g_array_index(vertices, struct vertex, i)));
    } else {
        table_right_column(&table, "cost");
        table_left_column(&table, "from");
        table_left_column(&table, "shorter paths through it");
    }

    size_t number = 0;
    for (const struct spf_step *step = tree->first; step < tree->end;
         step = next_settled(tree, step)) {
        table_cell(&table, "%zu", number++);
        table_cell(&table, "%s", vertex_label(tree->model, step->vertex));
        if (grid) {
            for (size_t i = 0; i < vertices->len; i++)
                add_grid_cell(&table, tree, g_array_index(vertices, struct vertex, i),
                              next_settled(tree, step));
        } else {
            table_cell(&table, "%s", cost_text(step->cost).text);
            table_cell(&table, "%s", step->from.name ? vertex_label(tree->model, step->from) : "");
            add_updates_cell(&table, tree, step);
        }
    }
    table_finish(&table, report->out);
}

static void put_tree(struct json *json, const struct tree *tree)
{
    size_t number = 0;
    for (const struct spf_step *step = tree->first; step < tree->end;) {
        json_open_object(json, NULL);
        json_put_string(json, "area", step->area);
        json_put_number(json, "step", number++);
        json_put_vertex(json, "settled", tree->model, step->vertex);
        json_put_cost(json, "cost", step->cost);
        json_put_string(json, "predecessor",
                        step->from.name ? vertex_id(tree->model, step->from) : NULL);
        json_open_array(json, "updates");
        const struct spf_step *end = next_settled(tree, step);
        for (step++; step < end; step++) {
            json_open_object(json, NULL);
            json_put_vertex(json, "vertex", tree->model, step->vertex);
            json_put_cost(json, "cost", step->cost);
            json_put_bool(json, "tie", step->kind == SPF_TIE);
            json_close_object(json);
        }
        json_close_array(json);
        json_close_object(json);
    }
}

static void add_sum(struct table *table, const struct model *model, const GArray *cells,
                    size_t first, const struct route_table *routes)
{
    const struct distance_cell *row = &g_array_index(cells, struct distance_cell, first);
    size_t count = distance_row_end(cells, first) - first;
    cost_t least = COST_INFINITE;
    g_autoptr(GString) terms = g_string_new(NULL);
    for (size_t i = 0; i < count; i++) {
        least = MIN(least, row[i].cost);
        g_string_append_printf(terms, "%s%s+%s via %s", i > 0 ? ", " : "",
                               cost_text(row[i].link_cost).text, cost_text(row[i].advertised).text,
                               router_label(model, row[i].via.router));
    }

    g_autoptr(GString) choice = g_string_new(NULL);
    const struct route *route = route_table_find(routes, &row->to);
    for (size_t i = 0; route && i < route->hop_count; i++) {
        g_string_append(choice, i > 0 ? " or " : "via ");
        hop_describe(model, route_hop(routes, route, i), choice);
    }
    if (route && route->hop_count == 0)
        g_string_printf(choice, "not used: %s", route_kind_name(route->kind));
    table_cell(table, "D(%s)", destination_text(&row->to).text);
    table_cell(table, "= min(%s)", terms->str);
    table_cell(table, "= %s", cost_text(least).text);
    table_cell(table, "%s", route ? choice->str : "unreachable");
}

static void print_sums(const struct report *report, const struct subject *subject)
{
    g_autoptr(GArray) cells = subject_distances(subject);
    struct route_table routes;
    route_table_init(&routes);
    model_routes(subject->model, subject->router, NULL, &routes);

    struct table table;
    table_init(&table);
    table_left_column(&table, "D(y)");
    table_left_column(&table, "= min over neighbours v of c(v)+D_v(y)");
    table_left_column(&table, "");
    table_left_column(&table, "");
    for (size_t first = 0; first < cells->len; first = distance_row_end(cells, first))
        add_sum(&table, subject->model, cells, first, &routes);
    table_finish(&table, report->out);
    route_table_release(&routes);
}

static void print_explanation(const struct report *report, const struct subject *subject,
                              const void *unused)
{
    (void)unused;
    if (subject->model->ops->kind == MODEL_VECTOR) {
        print_sums(report, subject);
        return;
    }
    g_autoptr(GArray) steps = steps_of(subject);
    if (steps->len == 0)
        fputs("  The capture does not have its own LSA, from which Dijkstra starts.\n",
              report->out);
    for (size_t first = 0; first < steps->len;) {
        struct tree tree = tree_from(subject->model, steps, first);
        print_tree(report, &tree);
        first += tree.end - tree.first;
    }
}

static void put_explanation(const struct report *report, const struct subject *subject,
                            const void *unused, struct json *json)
{
    if (subject->model->ops->kind == MODEL_VECTOR) {
        distances_view.json(report, subject, unused, json);
    } else {
        g_autoptr(GArray) steps = steps_of(subject);
        json_open_array(json, "steps");
        for (size_t first = 0; first < steps->len;) {
            struct tree tree = tree_from(subject->model, steps, first);
            put_tree(json, &tree);
            first += tree.end - tree.first;
        }
        json_close_array(json);
    }
    routes_view.json(report, subject, NULL, json);
}

const struct router_view explain_view = {print_explanation, put_explanation};
