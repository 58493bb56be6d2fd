#include "analyzer/report/tables.h"
#include "cli/question.h"

static enum status run(const struct command *command, char **argv, GError **error)
{
    return question_answer(command, argv, MODEL_VECTOR, &distances_view, error);
}

const struct command distances_command = {
    .name = "distances",
    .rank = 21,
    .summary = "Show each router's distance table",
    .arguments = "CAPTURE...",
    .description =
        "A row is a destination and a column a neighbour. A cell is the link's cost plus what\n"
        "that neighbour last advertised.",
    .examples = "routecap distances --router 10.0.1.1 --at 30 rip.pcapng\n",
    .run = run,
};
