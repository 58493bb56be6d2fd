#include "analyzer/report/path.h"
#include "cli/question.h"
#include "cli/what_if.h"
#include "wire/base/error.h"

enum {
    OWN_ARGUMENTS = 2,
};

static bool aim_at_router(struct model *model, router_index router, struct destination *to)
{
    struct topology topology;
    topology_init(&topology);
    model->ops->topology(model, &topology);
    bool found = path_aim_at_router(model, &topology, router, to);
    topology_release(&topology);
    return found;
}

/* An address is taken as one, unless it is a router's ID: that need not be routable. */
static bool aim(struct model *model, const char *text, struct destination *to)
{
    *to = (struct destination){0};
    bool is_prefix = prefix_parse(text, &to->prefix);
    router_index router = model_find_router(model, text);
    bool by_id = router != NO_ROUTER && strcmp(model_router(model, router)->id, text) == 0 &&
                 !router_has_address(model_router(model, router), to->prefix.address);
    if (router != NO_ROUTER && (by_id || !is_prefix || address_is_link_local(to->prefix.address)))
        return aim_at_router(model, router, to);
    return is_prefix && protocol_carries(model->protocol, to->prefix.address.family);
}

static bool refuse_target(const struct question *question, GError **error)
{
    const char *text = question->arguments[1];
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(struct subject));
    struct prefix prefix;
    if (!prefix_parse(text, &prefix) &&
        !reading_find_router(&question->reading, text, found, error))
        return false;
    return fail(error,
                "no protocol of %s can carry a packet to %s; give an address or a prefix of "
                "its family",
                question->arguments[0], text);
}

static bool trace_all(struct question *question, GHashTable *what_if, GArray *paths, GError **error)
{
    g_autoptr(GArray) starts = g_array_new(FALSE, FALSE, sizeof(struct subject));
    if (!reading_find_router(&question->reading, question->arguments[0], starts, error))
        return false;
    for (size_t i = 0; i < starts->len; i++) {
        const struct subject *start = &g_array_index(starts, struct subject, i);
        struct destination to;
        if (!aim(start->model, question->arguments[1], &to))
            continue;
        struct path path;
        path_trace(&path, start->model, start->router, to,
                   g_hash_table_lookup(what_if, start->model));
        g_array_append_val(paths, path);
    }
    return paths->len > 0 || refuse_target(question, error);
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_auto(Question) question = {0};
    g_auto(WhatIfOptions) what_if;
    what_if_options_init(&what_if);
    if (!question_parse(&question, command, argv, TAKES_AT | TAKES_JSON, what_if.entries, error))
        return STATUS_USAGE;
    if (g_strv_length(question.arguments) <= OWN_ARGUMENTS) {
        error_set(error, "path needs %s", command->arguments);
        return STATUS_USAGE;
    }

    g_autoptr(GArray) paths = g_array_new(FALSE, FALSE, sizeof(struct path));
    g_array_set_clear_func(paths, (GDestroyNotify)path_release);
    if (!question_open(&question, OWN_ARGUMENTS, error) || !question_read(&question, error) ||
        !what_if_options_apply(&what_if, &question.reading, error) ||
        !trace_all(&question, what_if.by_model, paths, error))
        return STATUS_USAGE;
    report_paths(&question.report, paths);
    question_tell_remarks(&question);
    return STATUS_OK;
}

const struct command path_command = {
    .name = "path",
    .rank = 31,
    .summary = "Follow a packet hop by hop, by each router's own table",
    .arguments = "FROM TO CAPTURE...",
    .description =
        "FROM is a router. TO is a router, an address or a prefix. Each router takes its\n"
        "longest matching prefix, and every equal-cost branch is followed to delivery, a\n"
        "loop or a black hole.",
    .examples = "routecap path 10.255.0.1 10.255.0.6 --at 30 outage.pcapng\n"
                "routecap path 10.255.0.1 10.0.9.2 --without-router 10.255.0.4 outage.pcapng\n",
    .run = run,
};
