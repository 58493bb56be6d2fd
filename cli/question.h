/* The course of a command that asks about a capture: parse, read, pick the routers, report. */
#pragma once

#include "cli/command.h"
#include "cli/reading.h"

/* Which of the shared options a command takes. */
enum question_option {
    TAKES_AT = 1,
    TAKES_ROUTER = 2,
    TAKES_JSON = 4,
    TAKES_LIVE = 8, /* --interface and --follow */
    TAKES_USUAL = TAKES_AT | TAKES_ROUTER | TAKES_JSON,
};

typedef struct question {
    struct reading_options options;
    char *at;
    char **routers, **interfaces;
    gboolean json, follow;
    char **arguments;

    struct reading reading;
    struct report report;
} Question;

/* Declare it as `g_auto(Question) question = {0}`. */
void question_release(struct question *question);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Question, question_release)

/* `own` are the command's further options, or NULL. */
bool question_parse(struct question *question, const struct command *command, char **argv,
                    unsigned takes, const GOptionEntry *own, GError **error);
/* Opens the captures: the arguments after the first `skip`. */
bool question_open(struct question *question, size_t skip, GError **error);
/* Reads them, and picks the routers that were asked for. */
bool question_read(struct question *question, GError **error);
/* Picks those of the routers asked for that are known so far. */
void question_pick_known(struct question *question);

/* Under a text answer, says on standard error what is missing or was inferred. */
void question_tell_remarks(const struct question *question);
/* Shows the routers asked for, or all, of the given model kinds, then the remarks. */
enum status question_show(struct question *question, unsigned kinds, const struct router_view *view,
                          const void *context);
/* All of the above, for a command without options of its own. */
enum status question_answer(const struct command *command, char **argv, unsigned kinds,
                            const struct router_view *view, GError **error);

/* Whether standard output is a terminal that wants colour. */
bool output_takes_colour(void);
