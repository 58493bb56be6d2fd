#include "analyzer/report/tables.h"
#include "cli/question.h"

static enum status run(const struct command *command, char **argv, GError **error)
{
    return question_answer(command, argv, MODEL_LINK_STATE, &lsdb_view, error);
}

const struct command lsdb_command = {
    .name = "lsdb",
    .rank = 20,
    .summary = "Show each router's link-state database",
    .arguments = "CAPTURE...",
    .description =
        "An LSA is \"seen\" if the router originated, sent, acknowledged or described it, and\n"
        "\"inferred\" if the capture only shows that its area had it.",
    .examples = "routecap lsdb --router 10.255.0.1 outage.pcapng\n"
                "routecap lsdb --at frame:42 --json outage.pcapng\n",
    .run = run,
};
