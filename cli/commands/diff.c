#include "analyzer/report/diff.h"
#include "cli/question.h"
#include "wire/base/error.h"

struct side {
    char *own_file[2]; /* When each side has a capture of its own. */
    char *const *files;
    const char *at;
    struct reading reading;
    char *name;
};

/* Two moments of one reading, or else two captures. */
static bool choose_sides(char **files, char **moments, struct side sides[2], GError **error)
{
    size_t moment_count = moments ? g_strv_length(moments) : 0;
    size_t file_count = g_strv_length(files);
    if (moment_count < 2 && file_count == 2) {
        for (int i = 0; i < 2; i++) {
            sides[i] = (struct side){{files[i]}, sides[i].own_file, moments ? moments[0] : NULL};
        }
        return true;
    }
    if (moment_count == 0 || moment_count > 2)
        return fail(error, "diff compares two captures, or two moments given as --at A --at B");
    for (size_t i = 0; i < file_count; i++)
        if (strcmp(files[i], "-") == 0 || (g_file_test(files[i], G_FILE_TEST_EXISTS) &&
                                           !g_file_test(files[i], G_FILE_TEST_IS_REGULAR)))
            return fail(error,
                        "%s: diff reads a capture once for each moment, so it must be a file",
                        files[i]);
    for (int i = 0; i < 2; i++)
        sides[i] = (struct side){.files = files, .at = moments[i]};
    return true;
}

static bool read_side(struct side *side, const struct reading_options *options, GError **error)
{
    struct source_settings from = {.files = side->files};
    if (!reading_open(&side->reading, options, from, side->at, error) ||
        !reading_run(&side->reading, error))
        return false;
    reading_tell(&side->reading);
    const struct analysis *analysis = side->reading.analysis;
    side->name = g_strdup_printf(
        "%s%s at %+.3f s", side->files[0], side->files[1] ? ", ..." : "",
        analysis->start == NEVER ? 0 : nanos_seconds(analysis->now - analysis->start));
    return true;
}

static bool routers_exist(char **routers, const struct side sides[2], GError **error)
{
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(struct subject));
    for (; routers && *routers; routers++)
        if (!reading_find_router(&sides[0].reading, *routers, found, NULL) &&
            !reading_find_router(&sides[1].reading, *routers, found, error))
            return false;
    return true;
}

static enum status compare(const struct question *question, struct side sides[2], GError **error)
{
    if (!read_side(&sides[0], &question->options, error) ||
        !read_side(&sides[1], &question->options, error) ||
        !routers_exist(question->routers, sides, error))
        return STATUS_USAGE;
    struct report report = {.out = stdout, .json = question->json, .colour = output_takes_colour()};
    struct diff_request request = {
        .sides = {sides[0].reading.analysis, sides[1].reading.analysis},
        .routers = question->routers,
    };
    if (report_diff(&report, request, (const char *[]){sides[0].name, sides[1].name}) > 0)
        return STATUS_FAULT;
    return request.sides[0]->models->len > 0 ? STATUS_OK : STATUS_INCONCLUSIVE;
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_auto(Question) question = {0};
    g_auto(GStrv) moments = NULL;
    const GOptionEntry own[] = {
        {"at", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &moments,
         "12.5, @EPOCH, an ISO 8601 time, frame:42 or end; up to twice", "WHEN"},
        {NULL},
    };
    struct side sides[2] = {0};
    if (!question_parse(&question, command, argv, TAKES_ROUTER | TAKES_JSON, own, error) ||
        !choose_sides(question.arguments, moments, sides, error))
        return STATUS_USAGE;
    enum status status = compare(&question, sides, error);
    for (int i = 0; i < 2; i++) {
        reading_close(&sides[i].reading);
        g_free(sides[i].name);
    }
    return status;
}

const struct command diff_command = {
    .name = "diff",
    .rank = 41,
    .summary = "Show what differs between two moments, or two captures",
    .arguments = "CAPTURE...",
    .description =
        "Compares routers, links, costs, prefixes and routes. Two files are compared with\n"
        "each other, unless --at is given twice. Otherwise the files are merged, and a\n"
        "single --at is compared with the end. The exit status is 1 if anything differs.",
    .examples = "routecap diff --at 20 --at 60 outage.pcapng\n"
                "routecap diff before.pcapng after.pcapng\n",
    .run = run,
};
