#include "analyzer/report/page/history.h"

#include "analyzer/query/path.h"
#include "analyzer/report/page/rows.h"
#include "analyzer/report/report.h"

enum {
    ROUTERS_MEASURED = 12,
    EVENTS_TOLD = 4, /* At one moment. */
};

struct detailed_router {
    router_index router;
    bool changed;
    struct track tracks[ROUTER_TABLES];
};

struct moment_record {
    nanos_t time;
    uint32_t events; /* In the pool, a line each. */
};

struct history {
    struct pool pool;
    GArray *moments;
    struct track links, standings;
    GArray *detailed;
    GHashTable *places; /* In `detailed`, plus one, by router. */
    bool inferred_changed;
    GString *events;
    size_t event_count;
};

static struct detailed_router *detailed_at(const struct history *history, size_t i)
{
    return &g_array_index(history->detailed, struct detailed_router, i);
}

struct history *history_new(const GArray *detailed)
{
    struct history *history = g_new0(struct history, 1);
    pool_init(&history->pool);
    history->moments = g_array_new(FALSE, FALSE, sizeof(struct moment_record));
    history->detailed = g_array_new(FALSE, FALSE, sizeof(struct detailed_router));
    history->places = g_hash_table_new(NULL, NULL);
    history->events = g_string_new(NULL);
    for (size_t i = 0; i < detailed->len; i++) {
        struct detailed_router entry = {g_array_index(detailed, router_index, i), true};
        g_array_append_val(history->detailed, entry);
        g_hash_table_insert(history->places, GUINT_TO_POINTER(entry.router),
                            GSIZE_TO_POINTER(i + 1));
    }
    return history;
}

void history_free(struct history *history)
{
    if (!history)
        return;
    for (size_t i = 0; i < history->detailed->len; i++)
        for (size_t table = 0; table < ROUTER_TABLES; table++)
            track_release(&detailed_at(history, i)->tracks[table]);
    track_release(&history->links);
    track_release(&history->standings);
    pool_release(&history->pool);
    g_array_unref(history->moments);
    g_array_unref(history->detailed);
    g_hash_table_unref(history->places);
    g_string_free(history->events, TRUE);
    g_free(history);
}

void history_note_change(struct history *history, router_index router)
{
    size_t place = GPOINTER_TO_SIZE(g_hash_table_lookup(history->places, GUINT_TO_POINTER(router)));
    if (place > 0)
        detailed_at(history, place - 1)->changed = true;
    history->inferred_changed |= router == NO_ROUTER;
}

void history_note_event(struct history *history, struct model *model, const struct event *event)
{
    if (history->event_count++ >= EVENTS_TOLD)
        return;
    g_string_append(history->events, history->events->len > 0 ? "\n" : "");
    event_describe(model, event, history->events);
}

static void add_moment(struct history *history, nanos_t time)
{
    if (history->event_count > EVENTS_TOLD)
        g_string_append_printf(history->events, "\nand %zu more",
                               history->event_count - EVENTS_TOLD);
    struct moment_record moment = {time, pool_add(&history->pool, history->events->str)};
    g_array_append_val(history->moments, moment);
    g_string_truncate(history->events, 0);
    history->event_count = 0;
}

static void record_router(struct history *history, struct rows *rows, struct detailed_router *entry)
{
    struct model *model = rows->model;
    bool listed = entry->router < model->routers->len && model_lists(model, entry->router);
    if (listed && !entry->changed &&
        !(history->inferred_changed &&
          model_router(model, entry->router)->evidence == EVIDENCE_INFERRED))
        return;
    for (enum router_table table = 0; table < ROUTER_TABLES; table++) {
        if (listed)
            rows_of_router(rows, entry->router, table);
        track_record(&entry->tracks[table], &history->pool, history->moments->len, rows->found);
    }
    entry->changed = !listed;
}

void history_record(struct history *history, struct model *model, bool every_router)
{
    for (size_t i = 0; i < history->detailed->len; i++)
        detailed_at(history, i)->changed |= every_router;
    struct rows rows;
    rows_init(&rows, model, &history->pool);
    rows_of_links(&rows);
    track_record(&history->links, &history->pool, history->moments->len, rows.found);
    rows_of_standings(&rows);
    track_record(&history->standings, &history->pool, history->moments->len, rows.found);
    for (size_t i = 0; i < history->detailed->len; i++)
        record_router(history, &rows, detailed_at(history, i));
    rows_release(&rows);
    history->inferred_changed = false;
    add_moment(history, model->now);
}

size_t history_changes(const struct history *history)
{
    return history->pool.changes;
}

void history_measure(struct model *model, const GArray *routers, uint64_t *of_moment,
                     uint64_t *of_router)
{
    struct pool pool;
    struct rows rows;
    pool_init(&pool);
    rows_init(&rows, model, &pool);
    rows_of_links(&rows);
    rows_of_standings(&rows);
    *of_moment = rows.found->len;

    size_t samples = MIN(routers->len, ROUTERS_MEASURED);
    for (size_t i = 0; i < samples; i++)
        for (enum router_table table = 0; table < ROUTER_TABLES; table++)
            rows_of_router(&rows, g_array_index(routers, router_index, i * routers->len / samples),
                           table);
    *of_router = (rows.found->len - *of_moment) / MAX(samples, 1);
    rows_release(&rows);
    pool_release(&pool);
}

/* The recorded destinations that would match a packet for the router, the longest first. */
static void put_aims(struct json *json, const struct history *history, struct model *model,
                     const struct topology *topology, router_index router)
{
    struct destination to;
    json_open_array(json, "aims");
    for (bool more = path_aim_at_router(model, topology, router, &to); more;) {
        struct label text = destination_text(&to);
        if (pool_has(&history->pool, text.text))
            json_put_string(json, NULL, text.text);
        more = !to.name && to.prefix.length > 0;
        to.prefix = prefix_of(to.prefix.address, to.prefix.length - more);
    }
    json_close_array(json);
}

static void put_routers(struct json *json, const struct history *history, struct model *model)
{
    static const char *const names[ROUTER_TABLES] = {"routes", "lsdb", "tree", "distances"};
    struct topology topology;
    topology_init(&topology);
    model->ops->topology(model, &topology);
    json_open_array(json, "routers");
    for (router_index index = 0; index < model->routers->len; index++) {
        const struct router *router = model_router(model, index);
        json_open_object(json, NULL);
        json_put_string(json, "id", router->id);
        json_put_string(json, "label", router_label(model, index));
        json_put_number(json, "whole", model_resolve(model, index));
        json_put_bool(json, "seen", router->evidence == EVIDENCE_SEEN);
        json_open_array(json, "addresses");
        for (size_t i = 0; router->addresses && i < router->addresses->len; i++)
            json_put_address(json, NULL, g_array_index(router->addresses, struct address, i));
        json_close_array(json);
        size_t place =
            GPOINTER_TO_SIZE(g_hash_table_lookup(history->places, GUINT_TO_POINTER(index)));
        if (place > 0) {
            put_aims(json, history, model, &topology, model_resolve(model, index));
            json_open_object(json, "tables");
            for (size_t table = 0; table < ROUTER_TABLES; table++)
                json_put_track(json, names[table], &detailed_at(history, place - 1)->tracks[table]);
            json_close_object(json);
        }
        json_close_object(json);
    }
    json_close_array(json);
    topology_release(&topology);
}

void json_put_history(struct json *json, const struct history *history, struct model *model)
{
    json_open_array(json, "moments");
    for (size_t i = 0; i < history->moments->len; i++) {
        const struct moment_record *moment =
            &g_array_index(history->moments, struct moment_record, i);
        json_open_array(json, NULL);
        json_put_time(json, NULL, moment->time - model->start);
        json_put_number(json, NULL, moment->events);
        json_close_array(json);
    }
    json_close_array(json);
    put_routers(json, history, model);
    json_put_track(json, "links", &history->links);
    json_put_track(json, "standings", &history->standings);
    json_put_strings(json, "pool", history->pool.texts);
}
