#include "tests/fuzz/questions.h"

#include "analyzer/query/path.h"
#include "analyzer/report/dot.h"
#include "analyzer/report/tables.h"
#include "analyzer/report/verdict.h"

enum {
    ROUTERS_ASKED = 3,
};

/* Whatever a packet says, no output may hold a terminal's control characters or invalid UTF-8. */
static void assert_inert(const char *text, size_t length)
{
    g_assert_true(g_utf8_validate_len(text, length, NULL));
    for (size_t i = 0; i < length; i++)
        if (g_ascii_iscntrl(text[i]) && text[i] != '\n')
            g_error("control character %#x in: %s", (unsigned)text[i], text);
}

static void describe_event(void *context G_GNUC_UNUSED, struct model *model,
                           const struct event *event)
{
    g_autoptr(GString) text = g_string_new(NULL);
    event_describe(model, event, text);
    assert_inert(text->str, text->len);
}

static void describe_record(void *context G_GNUC_UNUSED, struct model *model G_GNUC_UNUSED,
                            const struct record_meaning *record)
{
    assert_inert(record->name, strlen(record->name));
}

const struct observer describing_observer = {.event = describe_event, .record = describe_record};

static void suppose_changes(struct model *model, router_index one, router_index other)
{
    const struct what_if changes[] = {
        {WHAT_IF_COST, one, other, 7},
        {WHAT_IF_LINK_OUT, one, other},
        {WHAT_IF_ROUTER_OUT, other, NO_ROUTER},
    };
    struct route_table table;
    route_table_init(&table);
    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++) {
        g_autoptr(GArray) what_if = g_array_new(false, false, sizeof *changes);
        g_array_append_val(what_if, changes[i]);
        model_routes(model, one, what_if, &table);
    }
    route_table_release(&table);
}

static void trace_path(struct model *model, router_index from, router_index to)
{
    struct topology topology;
    topology_init(&topology);
    model->ops->topology(model, &topology);
    struct destination destination;
    if (path_aim_at_router(model, &topology, to, &destination)) {
        struct path path;
        path_trace(&path, model, from, destination, NULL);
        path_release(&path);
    }
    topology_release(&topology);
}

static void ask_model(struct model *model, GArray *subjects)
{
    /* Those from the end of the list too, where mutated IDs tend to be. */
    g_autoptr(GArray) routers = model_listed_routers(model);
    for (guint i = 0; i < MIN(routers->len, ROUTERS_ASKED); i++) {
        guint place = i % 2 ? routers->len - 1 - i / 2 : i / 2;
        struct subject subject = {model, g_array_index(routers, router_index, place)};
        model->ops->standing(model, subject.router);
        g_array_append_val(subjects, subject);
    }
    if (routers->len < 2)
        return;
    router_index first = g_array_index(routers, router_index, 0);
    router_index last = g_array_index(routers, router_index, routers->len - 1);
    suppose_changes(model, first, last);
    trace_path(model, first, last);
}

static void write_reports(struct report *report, const struct model *model)
{
    report_routers(report, &routes_view, NULL);
    report_routers(report, &explain_view, NULL);
    report_routers(report, model->ops->lsdb ? &lsdb_view : &distances_view, NULL);
}

void ask_everything(struct analysis *analysis, struct page *page)
{
    g_auto(GStrv) files = g_strsplit("a b c d", " ", 0);
    g_autoptr(GArray) subjects = g_array_new(false, false, sizeof(struct subject));
    char *text;
    size_t length;
    struct report report = {
        .out = open_memstream(&text, &length),
        .analysis = analysis,
        .files = files,
        .subjects = subjects,
    };
    analysis_review(analysis);
    for (guint i = 0; i < analysis->models->len; i++) {
        struct model *model = analysis->models->pdata[i];
        /* Both forms are too slow for one run; mutations soon reach the other. */
        report.json = model->packets % 2;
        g_array_set_size(subjects, 0);
        ask_model(model, subjects);
        write_reports(&report, model);
    }
    report_verdict(&report);
    report_dot(&report);
    if (page)
        page_write(page, &report, NULL);
    fclose(report.out);
    assert_inert(text, length);
    free(text);
}
