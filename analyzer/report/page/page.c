#include "analyzer/report/page/page.h"

#include "analyzer/report/page/history.h"
#include "analyzer/report/page/schedule.h"
#include "analyzer/report/page/spool.h"
#include "analyzer/report/verdict.h"

/* The files of web/, joined by cmake/embed_page.cmake and cut where the data goes. */
#include "page_assets.inc"

/* In table rows. A changed row takes about 11 bytes of the page, and a row looked at 1 µs. */
enum {
    ROWS_FOR_ALL_ROUTERS = 320000, /* Up to this many at one moment, every router has tables. */
    ROWS_FOR_SOME_ROUTERS = 36000,
    CHANGED_ROWS = 150000, /* Besides twice those of one moment. */
    ROWS_LOOKED_AT = 6000000,
};

struct page {
    struct analysis *analysis;
    struct spool *spool;
    GHashTable *changes; /* Each model's struct change_time array. */
};

static void keep_packet(void *context, struct model *model, const struct packet *packet)
{
    (void)model;
    spool_put(((struct page *)context)->spool, packet);
}

static struct change_time *change_now(struct page *page, struct model *model)
{
    GArray *changes = g_hash_table_lookup(page->changes, model);
    if (!changes) {
        changes = g_array_new(FALSE, FALSE, sizeof(struct change_time));
        g_hash_table_insert(page->changes, model, changes);
    }
    if (changes->len == 0 ||
        g_array_index(changes, struct change_time, changes->len - 1).time < model->now)
        g_array_append_val(changes, ((struct change_time){.time = model->now}));
    return &g_array_index(changes, struct change_time, changes->len - 1);
}

static void count_change(void *page, struct model *model, router_index router,
                         const struct destination *to)
{
    (void)to;
    struct change_time *change = change_now(page, model);
    bool all = router == NO_ROUTER || model->ops->kind == MODEL_VECTOR;
    uint32_t more = all ? model->routers->len : 1;
    change->routers = MIN(change->routers + more, model->routers->len);
}

/* A distance table changes with each new advertisement, even if no route does. */
static void count_record(void *page, struct model *model, const struct record_meaning *record)
{
    if (model->ops->kind == MODEL_VECTOR && record->status == RECORD_NEW)
        count_change(page, model, NO_ROUTER, NULL);
}

static void note_settled(void *page, struct model *model)
{
    change_now(page, model);
}

struct page *page_new(struct analysis *analysis, GError **error)
{
    struct spool *spool = spool_new(error);
    if (!spool)
        return NULL;
    struct page *page = g_new(struct page, 1);
    *page = (struct page){analysis, spool,
                          g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref)};
    analysis_observe(analysis, &(struct observer){.context = page,
                                                  .record = count_record,
                                                  .changed = count_change,
                                                  .settled = note_settled,
                                                  .packet = keep_packet});
    return page;
}

void page_free(struct page *page)
{
    if (!page)
        return;
    spool_free(page->spool);
    g_hash_table_unref(page->changes);
    g_free(page);
}

/* Lower for a router whose tables the reader is more likely to want. */
static int interest(const struct report *report, const struct model *model, router_index router,
                    GHashTable *in_findings)
{
    if (report->narrowed && report_includes(report, model, router))
        return 0;
    if (g_hash_table_contains(in_findings, GUINT_TO_POINTER(router)))
        return 1;
    return model_router(model, router)->evidence == EVIDENCE_SEEN ? 2 : 3;
}

static GArray *routers_by_interest(const struct report *report, const struct model *model)
{
    g_autoptr(GHashTable) in_findings = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < model->findings->len; i++) {
        const struct finding *finding = model->findings->pdata[i];
        for (size_t j = 0; finding->severity > SEVERITY_NOTE && j < finding->routers->len; j++)
            g_hash_table_add(in_findings,
                             GUINT_TO_POINTER(g_array_index(finding->routers, router_index, j)));
    }
    g_autoptr(GArray) listed = model_listed_routers(model);
    GArray *ranked = g_array_new(FALSE, FALSE, sizeof(router_index));
    for (int level = 0; ranked->len < listed->len; level++) {
        for (size_t i = 0; i < listed->len; i++) {
            router_index router = g_array_index(listed, router_index, i);
            if (interest(report, model, router, in_findings) == level)
                g_array_append_val(ranked, router);
        }
    }
    return ranked;
}

/* The routers whose tables fit in the page, with the parts from which they were merged. */
static GArray *choose_routers(const struct report *report, struct model *model,
                              struct recording_cost *cost)
{
    GArray *chosen = routers_by_interest(report, model);
    history_measure(model, chosen, &cost->of_moment, &cost->of_router);
    cost->of_router = MAX(cost->of_router, model->routers->len);
    /* A distance table's keys name its own neighbours, so routers cannot share them. */
    uint64_t weight = model->ops->kind == MODEL_VECTOR ? 3 : 1;
    if (chosen->len * cost->of_router * weight > ROWS_FOR_ALL_ROUTERS) {
        size_t asked = report->narrowed ? report->subjects->len : 1;
        g_array_set_size(chosen,
                         MIN(chosen->len, MAX(asked, ROWS_FOR_SOME_ROUTERS / cost->of_router)));
    }
    cost->routers = chosen->len;

    g_autofree bool *is_chosen = g_new0(bool, model->routers->len);
    for (size_t i = 0; i < chosen->len; i++)
        is_chosen[g_array_index(chosen, router_index, i)] = true;
    for (router_index part = 0; part < model->routers->len; part++)
        if (!is_chosen[part] && is_chosen[model_resolve(model, part)])
            g_array_append_val(chosen, part);
    return chosen;
}

struct second_pass {
    struct analysis *analysis;
    const struct model *original;
    struct history *history;
};

static bool is_recorded(const struct second_pass *pass, const struct model *model)
{
    return model->ops->kind == pass->original->ops->kind;
}

static void pass_change(void *pass, struct model *model, router_index router,
                        const struct destination *to)
{
    (void)to;
    if (is_recorded(pass, model))
        history_note_change(((struct second_pass *)pass)->history, router);
}

static void pass_event(void *pass, struct model *model, const struct event *event)
{
    if (is_recorded(pass, model))
        history_note_event(((struct second_pass *)pass)->history, model, event);
}

/* Models tell of changes to routes alone. Refreshed LSAs are picked up at the end of each burst. */
static void record_at(struct second_pass *pass, nanos_t time, bool ends_burst)
{
    analysis_advance(pass->analysis, time);
    const struct model *original = pass->original;
    struct model *model =
        pass->analysis->by_protocol[original->protocol][original->ops->kind == MODEL_VECTOR];
    if (!model)
        return;
    if (model->ops->review)
        model->ops->review(model);
    history_record(pass->history, model, ends_burst || model->ops->kind == MODEL_VECTOR);
}

/* Each moment is what --at would give. Stops early once there are more than `most` changes. */
static struct history *record(struct spool *spool, const struct model *original,
                              const GArray *routers, const GArray *moments, size_t most)
{
    struct analysis_settings settings = *original->settings;
    settings.judge = false;
    settings.protocols = 1U << original->protocol;
    struct second_pass pass = {analysis_new(&settings), original, history_new(routers)};
    pass.analysis->start = original->start;
    analysis_observe(pass.analysis,
                     &(struct observer){&pass, .event = pass_event, .changed = pass_change});

    const struct packet *packet = spool_next(spool);
    for (size_t i = 0; i < moments->len && history_changes(pass.history) <= most; i++) {
        nanos_t time = g_array_index(moments, nanos_t, i);
        for (; packet && packet->time <= time; packet = spool_next(spool))
            analysis_hear(pass.analysis, packet, NULL);
        record_at(&pass, time,
                  i + 1 == moments->len ||
                      g_array_index(moments, nanos_t, i + 1) - time > BURST_GAP);
    }
    analysis_free(pass.analysis);
    return pass.history;
}

static bool put_model(struct json *json, struct page *page, const struct report *report,
                      struct model *model, GError **error)
{
    static const char *const details[] = {
        [DETAIL_EVERY_CHANGE] = "every-change",
        [DETAIL_EVERY_BURST] = "every-burst",
        [DETAIL_SOME_BURSTS] = "some-bursts",
    };
    struct recording_cost cost = {.budget = ROWS_LOOKED_AT};
    g_autoptr(GArray) routers = choose_routers(report, model, &cost);
    size_t most = CHANGED_ROWS + 2 * (cost.of_moment + cost.routers * cost.of_router);
    change_now(page, model); /* The capture's end is always a moment. */

    g_autoptr(GArray) moments = g_array_new(FALSE, FALSE, sizeof(nanos_t));
    struct history *history = NULL;
    enum detail detail;
    do {
        g_clear_pointer(&history, history_free);
        if (!spool_rewind(page->spool, error))
            return false;
        detail = schedule_moments(g_hash_table_lookup(page->changes, model), cost, moments);
        history = record(page->spool, model, routers, moments, most);
        cost.budget /= 3;
    } while (history_changes(history) > most && moments->len > 1);

    json_open_object(json, NULL);
    json_put_string(json, "protocol", protocol_name(model->protocol));
    json_put_bool(json, "vector", model->ops->kind == MODEL_VECTOR);
    g_autoptr(GArray) listed = model_listed_routers(model);
    json_put_bool(json, "all_tables", cost.routers == listed->len);
    json_put_string(json, "detail", details[detail]);
    json_put_history(json, history, model);
    json_close_object(json);
    history_free(history);
    return true;
}

bool page_write(struct page *page, const struct report *report, GError **error)
{
    fwrite(page_before_data, 1, sizeof page_before_data, report->out);
    struct report whole = *report;
    whole.narrowed = false;
    struct json json = {.out = report->out, .one_line = true};
    json_open_document(&json);
    json_open_array(&json, "files");
    for (char *const *file = report->files; *file; file++)
        json_put_string(&json, NULL, *file);
    json_close_array(&json);
    json_put_verdict(&json, &whole);

    json_open_array(&json, "models");
    for (size_t i = 0; i < page->analysis->models->len; i++)
        if (!put_model(&json, page, report, page->analysis->models->pdata[i], error))
            return false;
    json_close_array(&json);
    json_close_object(&json);
    fwrite(page_after_data, 1, sizeof page_after_data, report->out);
    return true;
}
