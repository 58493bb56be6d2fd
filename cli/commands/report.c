#include "analyzer/report/dot.h"
#include "analyzer/report/page/page.h"
#include "cli/question.h"
#include "wire/base/error.h"
#include "wire/base/output_file.h"

static bool is_dot(const char *path)
{
    g_autofree char *lower = g_ascii_strdown(path, -1);
    return g_str_has_suffix(lower, ".dot") || g_str_has_suffix(lower, ".gv");
}

static bool write_report(struct question *question, bool dot, GError **error)
{
    g_autoptr(Page) page = dot ? NULL : page_new(question->reading.analysis, error);
    if ((!dot && !page) || !question_read(question, error))
        return false;
    if (page)
        return page_write(page, &question->report, error);
    report_dot(&question->report);
    return true;
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_auto(Question) question = {0};
    g_autofree char *path = NULL;
    const GOptionEntry own[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &path,
         "The page; or the topology, if it ends in .dot", "FILE"},
        {NULL},
    };
    if (!question_parse(&question, command, argv, TAKES_AT | TAKES_ROUTER, own, error))
        return STATUS_USAGE;
    if (!path) {
        error_set(error, "report needs -o FILE, such as -o report.html or -o topology.dot");
        return STATUS_USAGE;
    }
    question.options.settings.judge = !is_dot(path);
    if (!question_open(&question, 0, error))
        return STATUS_USAGE;

    g_auto(GStrv) inputs = reading_options_inputs(&question.options, question.arguments);
    struct output_file *file = output_file_open(path, inputs, error);
    if (!file)
        return STATUS_USAGE;
    question.report.out = output_file_stream(file);
    if (!write_report(&question, is_dot(path), error) ||
        question.reading.analysis->models->len == 0) {
        output_file_discard(file);
        return *error ? STATUS_USAGE : STATUS_INCONCLUSIVE;
    }
    return output_file_commit(file, error) ? STATUS_OK : STATUS_USAGE;
}

const struct command report_command = {
    .name = "report",
    .rank = 50,
    .summary = "Write one HTML page that shows the network converge",
    .arguments = "CAPTURE... -o FILE",
    .description =
        "The page works offline. On a large network it holds the tables of some routers\n"
        "only: those given with --router come first. With -o FILE.dot the topology at --at\n"
        "is written for Graphviz.",
    .examples = "routecap report outage.pcapng -o report.html\n"
                "routecap report outage.pcapng --at 30 -o topology.dot\n",
    .run = run,
};
