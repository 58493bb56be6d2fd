#include "cli/question.h"

#include <unistd.h>

#include "wire/base/error.h"

bool output_takes_colour(void)
{
    const char *refused = g_getenv("NO_COLOR");
    return isatty(STDOUT_FILENO) && !(refused && *refused) &&
           g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

void question_release(struct question *question)
{
    g_clear_pointer(&question->report.subjects, g_array_unref);
    reading_close(&question->reading);
    reading_options_release(&question->options);
    g_free(question->at);
    g_strfreev(question->routers);
    g_strfreev(question->interfaces);
    g_strfreev(question->arguments);
}

bool question_parse(struct question *question, const struct command *command, char **argv,
                    unsigned takes, const GOptionEntry *own, GError **error)
{
    const struct {
        enum question_option option;
        GOptionEntry entry;
    } shared[] = {
        {TAKES_AT,
         {"at", 0, 0, G_OPTION_ARG_FILENAME, &question->at,
          "12.5 (seconds in), @EPOCH, an ISO 8601 time or frame:42", "WHEN"}},
        {TAKES_ROUTER,
         {"router", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &question->routers,
          "Only this router, by ID, name or address; may be repeated", "R"}},
        {TAKES_JSON, {"json", 0, 0, G_OPTION_ARG_NONE, &question->json, "Answer in JSON"}},
        {TAKES_LIVE,
         {"follow", 0, 0, G_OPTION_ARG_NONE, &question->follow,
          "Print things as they happen; Ctrl-C ends it"}},
        {TAKES_LIVE,
         {"interface", 'i', 0, G_OPTION_ARG_FILENAME_ARRAY, &question->interfaces,
          "Listen on this interface, in place of files", "IF"}},
    };
    GOptionEntry taken[G_N_ELEMENTS(shared) + 1] = {{NULL}};
    for (size_t i = 0, count = 0; i < G_N_ELEMENTS(shared); i++)
        if (takes & shared[i].option)
            taken[count++] = shared[i].entry;

    reading_options_init(&question->options);
    const GOptionEntry none[] = {{NULL}};
    const GOptionEntry *tables[] = {taken, own ? own : none, question->options.entries, NULL};
    question->arguments = command_parse(command, argv, tables, error);
    if (!question->arguments)
        return false;
    if (!question->arguments[0] && !question->interfaces)
        return fail(error, "%s needs %s\nFor example: %.*s", command->name, command->arguments,
                    (int)strcspn(command->examples, "\n"), command->examples);
    if (question->arguments[0] && question->interfaces)
        return fail(error, "give capture files or --interface, not both");
    return reading_options_apply(&question->options, error);
}

bool question_open(struct question *question, size_t skip, GError **error)
{
    struct source_settings from = {
        .files = question->arguments + skip,
        .interfaces = question->interfaces,
        .follow = question->follow,
    };
    if (!reading_open(&question->reading, &question->options, from, question->at, error))
        return false;
    question->report = (struct report){
        .out = stdout,
        .json = question->json,
        .json_lines = question->follow,
        .colour = output_takes_colour(),
        .analysis = question->reading.analysis,
        .files = question->reading.files,
        .subjects = g_array_new(FALSE, FALSE, sizeof(struct subject)),
        .narrowed = question->routers != NULL,
    };
    return true;
}

static void pick_all(struct report *report)
{
    for (size_t i = 0; i < report->analysis->models->len; i++) {
        struct model *model = report->analysis->models->pdata[i];
        g_autoptr(GArray) routers = model_listed_routers(model);
        for (size_t j = 0; j < routers->len; j++) {
            struct subject subject = {model, g_array_index(routers, router_index, j)};
            g_array_append_val(report->subjects, subject);
        }
    }
}

/* With an error to set, a router that is not there ends the picking. */
static bool pick_named(struct question *question, GError **error)
{
    struct report *report = &question->report;
    g_array_set_size(report->subjects, 0);
    for (char **name = question->routers; name && *name; name++) {
        g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(struct subject));
        if (!reading_find_router(&question->reading, *name, found, error) && error)
            return false;
        for (size_t i = 0; i < found->len; i++) {
            const struct subject *subject = &g_array_index(found, struct subject, i);
            if (!report_includes(report, subject->model, subject->router))
                g_array_append_vals(report->subjects, subject, 1);
        }
    }
    return true;
}

void question_pick_known(struct question *question)
{
    pick_named(question, NULL);
}

bool question_read(struct question *question, GError **error)
{
    if (!reading_run(&question->reading, error))
        return false;
    reading_tell(&question->reading);
    return question->reading.analysis->models->len == 0 || pick_named(question, error);
}

void question_tell_remarks(const struct question *question)
{
    const GPtrArray *remarks = question->reading.analysis->remarks;
    if (!question->json && fflush(stdout) == 0)
        for (size_t i = 0; i < remarks->len; i++)
            command_notice("%s", (const char *)remarks->pdata[i]);
}

enum status question_show(struct question *question, unsigned kinds, const struct router_view *view,
                          const void *context)
{
    if (!question->routers)
        pick_all(&question->report);
    GArray *subjects = question->report.subjects;
    size_t picked = subjects->len;
    size_t kept = 0;
    for (size_t i = 0; i < picked; i++) {
        struct subject subject = g_array_index(subjects, struct subject, i);
        if (subject.model->ops->kind & kinds)
            g_array_index(subjects, struct subject, kept++) = subject;
    }
    g_array_set_size(subjects, kept);
    if (picked > 0 && kept == 0)
        command_notice(kinds == MODEL_VECTOR
                           ? "link-state routers have no distance table; try 'routecap lsdb'"
                           : "distance-vector routers have no LSDB; try 'routecap distances'");

    report_routers(&question->report, view, context);
    question_tell_remarks(question);
    return kept > 0 ? STATUS_OK : STATUS_INCONCLUSIVE;
}

enum status question_answer(const struct command *command, char **argv, unsigned kinds,
                            const struct router_view *view, GError **error)
{
    g_auto(Question) question = {0};
    if (!question_parse(&question, command, argv, TAKES_USUAL, NULL, error) ||
        !question_open(&question, 0, error) || !question_read(&question, error))
        return STATUS_USAGE;
    return question_show(&question, kinds, view, NULL);
}
