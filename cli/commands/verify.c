#include "analyzer/report/verdict.h"
#include "cli/follow.h"
#include "cli/question.h"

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
    if (!question_parse(&question, command, argv, TAKES_USUAL | TAKES_LIVE, NULL, error))
        return STATUS_USAGE;
    question.options.settings.judge = true;
    if (!question_open(&question, 0, error))
        return STATUS_USAGE;
    g_autoptr(Follower) follower = question.follow ? follower_new(&question) : NULL;
    if (!question_read(&question, error))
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
