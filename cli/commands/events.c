#include <errno.h>

#include "analyzer/report/events.h"
#include "cli/follow.h"
#include "cli/question.h"
#include "wire/base/error.h"

/*
 * Events wait in a temporary file until the capture has been read. By then each router's name and
 * identity are known, and memory has not grown with the capture's length.
 */
struct kept_event {
    const struct model *model;
    struct event event;
};

static void keep(void *spool, struct model *model, const struct event *event)
{
    struct kept_event kept = {model, *event};
    fwrite(&kept, sizeof kept, 1, spool);
}

static void print_kept(const struct report *report, FILE *spool)
{
    struct json json = report_json(report);
    if (report->json) {
        json_open_document(&json);
        json_open_array(&json, "events");
    }
    struct kept_event kept;
    while (!ferror(report->out) && fread(&kept, sizeof kept, 1, spool) == 1) {
        if (!report_includes_event(report, kept.model, &kept.event))
            continue;
        if (report->json)
            json_put_event(&json, NULL, report, kept.model, &kept.event);
        else
            report_event(report, kept.model, &kept.event);
    }
    if (report->json) {
        json_close_array(&json);
        json_close_object(&json);
    }
}

static bool list_events(struct question *question, GError **error)
{
    FILE *spool = tmpfile();
    if (!spool)
        return fail(error, "cannot make a temporary file: %s", g_strerror(errno));
    analysis_observe(question->reading.analysis,
                     &(struct observer){.context = spool, .event = keep});
    bool read = question_read(question, error);
    if (read && (fflush(spool) != 0 || ferror(spool)))
        read = fail(error, "cannot write a temporary file: %s", g_strerror(errno));
    if (read) {
        if (ftell(spool) == 0 && question->reading.analysis->models->len > 0)
            command_notice("nothing changed");
        rewind(spool);
        print_kept(&question->report, spool);
    }
    fclose(spool);
    return read;
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_auto(Question) question = {0};
    if (!question_parse(&question, command, argv, TAKES_USUAL | TAKES_LIVE, NULL, error) ||
        !question_open(&question, 0, error))
        return STATUS_USAGE;
    g_autoptr(Follower) follower = question.follow ? follower_new(&question) : NULL;
    if (!(follower ? question_read : list_events)(&question, error))
        return STATUS_USAGE;
    return question.reading.analysis->models->len > 0 ? STATUS_OK : STATUS_INCONCLUSIVE;
}

const struct command events_command = {
    .name = "events",
    .rank = 40,
    .summary = "List what changed, and when",
    .arguments = "CAPTURE...",
    .description = "Refreshes and periodic repeats are left out. With --at the list ends there.",
    .examples = "routecap events outage.pcapng\n"
                "routecap events --router 10.255.0.4 --json outage.pcapng\n",
    .run = run,
};
