#include "analyzer/report/tables.h"
#include "cli/question.h"

static enum status run(const struct command *command, char **argv, GError **error)
{
    return question_answer(command, argv, MODEL_LINK_STATE | MODEL_VECTOR, &explain_view, error);
}

const struct command explain_command = {
    .name = "explain",
    .rank = 30,
    .summary = "Show Dijkstra's steps or the Bellman-Ford sums",
    .arguments = "CAPTURE...",
    .description = "The working is done on the router's own database or distance table.",
    .examples = "routecap explain --router 10.255.0.1 outage.pcapng\n",
    .run = run,
};
