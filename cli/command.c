#include "cli/command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wire/base/error.h"
#include "wire/base/text.h"

enum {
    HELP_COLUMN = 28,
};

static void print_option(const GOptionEntry *entry)
{
    int width = entry->short_name ? printf("  -%c, ", entry->short_name) : printf("  ");
    width += printf("--%s", entry->long_name);
    if (entry->arg_description)
        width += printf(" %s", entry->arg_description);
    if (width + 2 > HELP_COLUMN) {
        putchar('\n');
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", entry->description);
}

static void print_help(const struct command *command, const GOptionEntry *const *tables)
{
    printf("Usage:\n  routecap %s [OPTION...] %s\n\n%s\n", command->name, command->arguments,
           command->summary);
    if (command->description) {
        g_autofree char *description = g_strchomp(g_strdup(command->description));
        printf("\n%s\n", description);
    }
    puts("\nOptions:");
    for (; *tables; tables++)
        for (const GOptionEntry *entry = *tables; entry->long_name; entry++)
            print_option(entry);
    puts("\nExamples:");
    g_auto(GStrv) examples = g_strsplit(command->examples, "\n", -1);
    for (char **line = examples; *line && **line; line++)
        printf("  %s\n", *line);
}

/* Names the option without its value, which may be a key. */
static void refuse_option(const struct command *command, const char *argument,
                          const GOptionEntry *const *tables, GError **error)
{
    g_autofree char *option = g_strndup(argument, strcspn(argument, "="));
    struct suggestion suggestion = {.typed = option + strspn(option, "-")};
    for (; *tables; tables++)
        for (const GOptionEntry *entry = *tables; entry->long_name; entry++)
            suggestion_consider(&suggestion, entry->long_name);
    if (suggestion.best)
        error_set(error, "%s has no option %s. Did you mean --%s?", command->name, option,
                  suggestion.best);
    else
        error_set(error, "%s has no option %s. See 'routecap %s --help'.", command->name, option,
                  command->name);
}

char **command_parse(const struct command *command, char **argv, const GOptionEntry *const *tables,
                     GError **error)
{
    gboolean help = FALSE;
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_set_ignore_unknown_options(context, TRUE);
    g_option_context_add_main_entries(
        context, (GOptionEntry[]){{"help", 'h', 0, G_OPTION_ARG_NONE, &help}, {NULL}}, NULL);
    for (const GOptionEntry *const *table = tables; *table; table++)
        g_option_context_add_main_entries(context, *table, NULL);

    g_auto(GStrv) left = g_strdupv(argv);
    if (!g_option_context_parse_strv(context, &left, error))
        return NULL;
    if (help) {
        print_help(command, tables);
        exit(fflush(stdout) == 0 ? STATUS_OK : STATUS_USAGE);
    }

    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    bool options_ended = false;
    for (char **word = left + 1; *word; word++) {
        if (!options_ended && strcmp(*word, "--") == 0) {
            options_ended = true;
        } else if (!options_ended && (*word)[0] == '-' && (*word)[1]) {
            refuse_option(command, *word, tables, error);
            return NULL;
        } else {
            g_strv_builder_add(arguments, *word);
        }
    }
    return g_strv_builder_end(arguments);
}

void command_notice(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        g_autofree char *inert = text_inert(*line, strlen(*line));
        fprintf(stderr, "%s%s\n", line == lines ? "routecap: " : "          ", inert);
    }
}
