/*
 * What all commands share. cli/commands/NAME.c defines `const struct command NAME_command`, which
 * the build lists by itself.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum status {
    STATUS_OK = 0,
    STATUS_FAULT = 1, /* Not converged, an error finding, a failed test, or a difference. */
    STATUS_USAGE = 2, /* Wrong usage, or input that cannot be read. */
    STATUS_INCONCLUSIVE = 3,
};

struct command {
    const char *name;
    unsigned rank;           /* Its place in `routecap --help`. */
    const char *summary;     /* One line. */
    const char *arguments;   /* "CAPTURE..." */
    const char *description; /* A paragraph for its own --help, with line breaks; or NULL. */
    const char *examples;    /* Whole command lines, each ended by \n. */
    /* argv[0] is the command's name. The caller prints the error, and then exits with 2. */
    enum status (*run)(const struct command *command, char **argv, GError **error);
};

/*
 * Parses options from a NULL-terminated list of GOptionEntry tables, and answers --help. Returns
 * the other arguments, for g_strfreev(); NULL on wrong usage. Declare text options as
 * G_OPTION_ARG_FILENAME, which passes the bytes on whatever the locale.
 */
char **command_parse(const struct command *command, char **argv, const GOptionEntry *const *tables,
                     GError **error);

/* Prints "routecap: ..." as inert text on standard error. */
void command_notice(const char *format, ...) G_GNUC_PRINTF(1, 2);
