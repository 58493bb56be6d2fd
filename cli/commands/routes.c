#include "analyzer/report/tables.h"
#include "cli/question.h"
#include "cli/what_if.h"

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_auto(Question) question = {0};
    g_auto(WhatIfOptions) what_if;
    what_if_options_init(&what_if);
    if (!question_parse(&question, command, argv, TAKES_USUAL, what_if.entries, error) ||
        !question_open(&question, 0, error) || !question_read(&question, error) ||
        !what_if_options_apply(&what_if, &question.reading, error))
        return STATUS_USAGE;
    return question_show(&question, MODEL_LINK_STATE | MODEL_VECTOR, &routes_view,
                         what_if.by_model);
}

const struct command routes_command = {
    .name = "routes",
    .rank = 22,
    .summary = "Show each router's routes",
    .arguments = "CAPTURE...",
    .description = "The routes follow from the router's own database or distance table, with all\n"
                   "equal-cost next hops. Under a supposed change they are those to which the\n"
                   "network would converge.",
    .examples = "routecap routes --router 10.255.0.1 --at 12.5 outage.pcapng\n"
                "routecap routes --without-link 10.255.0.1,10.255.0.4 outage.pcapng\n",
    .run = run,
};
