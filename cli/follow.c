#include "cli/follow.h"

#include <time.h>

#include "analyzer/report/events.h"
#include "analyzer/report/verdict.h"

/*
 * Reviews get a second of processor time, and a tenth of the time that passes. So a large network
 * or a fast stream is reviewed less often, and reading keeps up.
 */
enum {
    FIRST_REVIEW_MICROSECONDS = 1000000,
    READING_TO_REVIEW_RATIO = 10,
};

#define REVIEW_PERIOD (SECOND / 2)

struct follower {
    struct question *question;
    GHashTable *told; /* The findings of the last review, by identity. */
    nanos_t reviewed;
    gint64 began; /* On the monotonic clock. */
    gint64 spent; /* Microseconds of processor time, on reviews. */
};

static void tell_event(void *context, struct model *model, const struct event *event)
{
    struct question *question = ((struct follower *)context)->question;
    question_pick_known(question);
    if (report_includes_event(&question->report, model, event))
        report_event(&question->report, model, event);
}

/* A finding is told again when it heals or returns, but not as its counts grow. */
static char *identity_of(const struct finding *finding)
{
    GString *identity = g_string_new(NULL);
    g_string_printf(identity, "%d %s %d", finding->model->protocol, finding->kind,
                    finding->severity);
    for (size_t i = 0; i < finding->routers->len; i++)
        g_string_append_printf(identity, " %u", g_array_index(finding->routers, router_index, i));
    return g_string_free(identity, FALSE);
}

static GHashTable *identity_set_new(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

static void tell_new_findings(struct follower *follower)
{
    const struct report *report = &follower->question->report;
    analysis_review(report->analysis);
    question_pick_known(follower->question);

    GHashTable *standing = identity_set_new();
    for (size_t i = 0; i < report->analysis->findings->len; i++) {
        const struct finding *finding = report->analysis->findings->pdata[i];
        if (finding->severity == SEVERITY_NOTE || !report_includes_finding(report, finding))
            continue;
        char *identity = identity_of(finding);
        if (!g_hash_table_contains(follower->told, identity))
            report_finding(report, finding);
        g_hash_table_add(standing, identity);
    }
    g_hash_table_unref(follower->told);
    follower->told = standing;
}

static bool tick(void *context)
{
    struct follower *follower = context;
    const struct analysis *analysis = follower->question->reading.analysis;
    gint64 allowed = FIRST_REVIEW_MICROSECONDS +
                     (g_get_monotonic_time() - follower->began) / READING_TO_REVIEW_RATIO;
    if (analysis->settings->judge && analysis->now - follower->reviewed >= REVIEW_PERIOD &&
        follower->spent <= allowed) {
        clock_t before = clock();
        tell_new_findings(follower);
        follower->spent += (gint64)(clock() - before) * G_USEC_PER_SEC / CLOCKS_PER_SEC;
        follower->reviewed = analysis->now;
    }
    return fflush(stdout) == 0 && !ferror(stdout);
}

struct follower *follower_new(struct question *question)
{
    struct follower *follower = g_new(struct follower, 1);
    *follower = (struct follower){
        .question = question, .told = identity_set_new(), .began = g_get_monotonic_time()};
    question->reading.tick = tick;
    question->reading.tick_context = follower;
    analysis_observe(question->reading.analysis,
                     &(struct observer){.context = follower, .event = tell_event});
    return follower;
}

void follower_free(struct follower *follower)
{
    if (!follower)
        return;
    g_hash_table_unref(follower->told);
    g_free(follower);
}
