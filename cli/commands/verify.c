#include "analyzer/query/against.h"
#include "analyzer/report/verdict.h"
#include "cli/follow.h"
#include "cli/question.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

/* Tables are read before the capture, so that a bad one does not cost a long read. */
static bool read_dumps(char **requests, GPtrArray *dumps, GError **error)
{
    for (; requests && *requests; requests++) {
        const char *sign = strchr(*requests, '=');
        if (!sign || sign == *requests || !sign[1])
            return fail(error, "--against: '%s' is not ROUTER=FILE", *requests);
        g_autofree char *text = text_read_file(sign + 1, error);
        struct dump *dump = text ? dump_parse(sign + 1, text, error) : NULL;
        if (!dump)
            return false;
        g_ptr_array_add(dumps, dump);
    }
    return true;
}

static bool compare_dumps(const struct reading *reading, char **requests, const GPtrArray *dumps,
                          GError **error)
{
    for (size_t i = 0; i < dumps->len; i++) {
        g_autofree char *router = g_strndup(requests[i], strcspn(requests[i], "="));
        g_autoptr(GArray) subjects = g_array_new(FALSE, FALSE, sizeof(struct subject));
        if (!reading_find_router(reading, router, subjects, error) ||
            !compare_against(reading->analysis, subjects, dumps->pdata[i], error))
            return false;
    }
    return true;
}

static enum status status_of(const struct report *report)
{
    const struct analysis *analysis = report->analysis;
    for (size_t i = 0; i < analysis->findings->len; i++) {
        const struct finding *finding = analysis->findings->pdata[i];
        if (finding->severity == SEVERITY_ERROR && report_includes_finding(report, finding))
            return STATUS_FAULT;
    }
    if (analysis->verdict == VERDICT_CONVERGED)
        return STATUS_OK;
    return analysis->verdict == VERDICT_INCONCLUSIVE ? STATUS_INCONCLUSIVE : STATUS_FAULT;
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_auto(Question) question = {0};
    g_auto(GStrv) against = NULL;
    const GOptionEntry own[] = {
        {"against", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &against,
         "Compare with its real table, from FRR, BIRD or ip -j route", "ROUTER=FILE"},
        {NULL},
    };
    g_autoptr(GPtrArray) dumps = g_ptr_array_new_with_free_func((GDestroyNotify)dump_free);
    if (!question_parse(&question, command, argv, TAKES_USUAL | TAKES_LIVE, own, error) ||
        !read_dumps(against, dumps, error))
        return STATUS_USAGE;
    question.options.settings.judge = true;
    if (!question_open(&question, 0, error))
        return STATUS_USAGE;
    g_autoptr(Follower) follower = question.follow ? follower_new(&question) : NULL;
    if (!question_read(&question, error) ||
        !compare_dumps(&question.reading, against, dumps, error))
        return STATUS_USAGE;
    if (follower && !question.json)
        putchar('\n');
    report_verdict(&question.report);
    return status_of(&question.report);
}

const struct command verify_command = {
    .name = "verify",
    .rank = 10,
    .summary = "Say whether the network converged, when, and what is wrong",
    .arguments = "CAPTURE...",
    .description =
        "An error is still wrong when the capture ends, a warning happened and healed, and\n"
        "a note is worth knowing. The exit status is 0 if the network converged without an\n"
        "error, 1 if not, and 3 if the capture does not show enough.",
    .examples = "routecap verify outage.pcapng\n"
                "routecap verify --against 10.255.0.1=routes.json r1.pcap r2.pcap\n"
                "tcpdump -U -w - | routecap verify --follow -\n",
    .run = run,
};
