#include "analyzer/report/page/rows.h"

#include "analyzer/report/report.h"

void rows_init(struct rows *rows, struct model *model, struct pool *pool)
{
    *rows = (struct rows){model, pool, g_array_new(FALSE, FALSE, sizeof(struct row)),
                          g_string_new(NULL), g_string_new(NULL)};
}

void rows_release(struct rows *rows)
{
    g_array_unref(rows->found);
    g_string_free(rows->key, TRUE);
    g_string_free(rows->text, TRUE);
}

/* Inert text has no tab, so a tab can separate fields. */
static void add_field(GString *fields, const char *text)
{
    if (fields->len > 0)
        g_string_append_c(fields, '\t');
    g_string_append(fields, text && *text ? text : "-");
}

static void add_router_field(GString *fields, router_index router)
{
    add_field(fields, router == NO_ROUTER ? NULL : cost_text(router).text);
}

static void add_vertex_field(GString *fields, struct vertex vertex)
{
    if (vertex.router != NO_ROUTER) {
        add_router_field(fields, vertex.router);
        return;
    }
    add_field(fields, "=");
    g_string_append(fields, vertex.name);
}

static void add_hop_fields(GString *fields, const struct next_hop *hop)
{
    add_router_field(fields, hop->router);
    add_field(fields, address_text(hop->address).text);
}

static void add_row(struct rows *rows, cost_t number)
{
    struct row row = {pool_add(rows->pool, rows->key->str), pool_add(rows->pool, rows->text->str),
                      number};
    g_array_append_val(rows->found, row);
    g_string_truncate(rows->key, 0);
    g_string_truncate(rows->text, 0);
}

void rows_of_links(struct rows *rows)
{
    struct topology topology;
    topology_init(&topology);
    rows->model->ops->topology(rows->model, &topology);
    g_autoptr(GHashTable) counts = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < topology.links->len; i++) {
        const struct topology_link *link = &g_array_index(topology.links, struct topology_link, i);
        add_vertex_field(rows->key, link->from);
        add_vertex_field(rows->key, link->to);
        add_field(rows->key, link->area);

        /* Parallel links differ in a last field, which counts them. */
        void *ends = GUINT_TO_POINTER(pool_add(rows->pool, rows->key->str));
        unsigned earlier = GPOINTER_TO_UINT(g_hash_table_lookup(counts, ends));
        g_hash_table_insert(counts, ends, GUINT_TO_POINTER(earlier + 1));
        if (earlier > 0)
            add_field(rows->key, cost_text(earlier).text);
        add_field(rows->text, link->two_way ? "two-way" : "one-way");
        add_row(rows, link->cost);
    }
    topology_release(&topology);
}

void rows_of_standings(struct rows *rows)
{
    static const char *const names[] = {
        [STANDING_CURRENT] = "current",
        [STANDING_BEHIND] = "behind",
        [STANDING_DOWN] = "down",
    };
    struct model *model = rows->model;
    for (router_index router = 0; router < model->routers->len; router++) {
        if (!model_lists(model, router))
            continue;
        add_router_field(rows->key, router);
        add_field(rows->text, names[model->ops->standing(model, router)]);
        add_row(rows, 0);
    }
}

static void add_routes(struct rows *rows, router_index router)
{
    struct route_table table;
    route_table_init(&table);
    model_routes(rows->model, router, NULL, &table);
    for (size_t i = 0; i < table.routes->len; i++) {
        const struct route *route = route_at(&table, i);
        add_field(rows->key, destination_text(&route->to).text);
        add_field(rows->text, route_kind_name(route->kind));
        for (size_t j = 0; j < route->hop_count; j++)
            add_hop_fields(rows->text, route_hop(&table, route, j));
        add_row(rows, route->cost);
    }
    route_table_release(&table);
}

static void add_lsdb(struct rows *rows, router_index router)
{
    struct model *model = rows->model;
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(struct lsdb_entry));
    g_autoptr(GString) content = g_string_new(NULL);
    model->ops->lsdb(model, router, entries);
    for (size_t i = 0; i < entries->len; i++) {
        const struct lsdb_entry *entry = &g_array_index(entries, struct lsdb_entry, i);
        add_field(rows->key, entry->area.text);
        add_field(rows->key, entry->type_name);
        add_field(rows->key, entry->id.text);
        add_router_field(rows->key, entry->origin);
        add_field(rows->text, model_sequence_text(model, entry->sequence).text);
        add_field(rows->text, evidence_name(entry->evidence));
        model->ops->describe_lsa(model, entry, g_string_truncate(content, 0));
        add_field(rows->text, content->str);
        add_row(rows, 0);
    }
}

static void add_tree(struct rows *rows, router_index router)
{
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(struct spf_step));
    rows->model->ops->spf_steps(rows->model, router, steps);
    for (size_t i = 0; i < steps->len; i++) {
        const struct spf_step *step = &g_array_index(steps, struct spf_step, i);
        if (step->kind != SPF_SETTLE || !step->from.name)
            continue;
        add_field(rows->key, step->area);
        add_vertex_field(rows->key, step->vertex);
        add_vertex_field(rows->text, step->from);
        add_row(rows, step->cost);
    }
}

static void add_distances(struct rows *rows, router_index router)
{
    g_autoptr(GArray) cells = g_array_new(FALSE, FALSE, sizeof(struct distance_cell));
    rows->model->ops->distances(rows->model, router, cells);
    for (size_t i = 0; i < cells->len; i++) {
        const struct distance_cell *cell = &g_array_index(cells, struct distance_cell, i);
        add_field(rows->key, destination_text(&cell->to).text);
        add_hop_fields(rows->key, &cell->via);
        add_row(rows, cell->cost);
    }
}

void rows_of_router(struct rows *rows, router_index router, enum router_table table)
{
    static const struct {
        unsigned kinds;
        void (*add)(struct rows *rows, router_index router);
    } tables[ROUTER_TABLES] = {
        [TABLE_ROUTES] = {MODEL_LINK_STATE | MODEL_VECTOR, add_routes},
        [TABLE_LSDB] = {MODEL_LINK_STATE, add_lsdb},
        [TABLE_TREE] = {MODEL_LINK_STATE, add_tree},
        [TABLE_DISTANCES] = {MODEL_VECTOR, add_distances},
    };
    if (tables[table].kinds & rows->model->ops->kind)
        tables[table].add(rows, router);
}
