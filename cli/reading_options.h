/* The options that say how to read captures. Every command that analyses one takes them. */
#pragma once

#include "analyzer/analysis.h"

enum {
    READING_OPTION_COUNT = 9,
};

struct reading_options {
    GOptionEntry entries[READING_OPTION_COUNT + 1]; /* For command_parse(). */
    char **protocols, **name_files, **keys, **key_files, **clock_offsets;
    char **same_routers, **link_costs;
    char *update_period, *route_timeout;

    struct analysis_settings settings; /* Filled by reading_options_apply(). */
};

void reading_options_init(struct reading_options *options);
void reading_options_release(struct reading_options *options);

/* Checks what was parsed, and reads the files that it names. */
bool reading_options_apply(struct reading_options *options, GError **error);

/* The captures and the files that the options name, for output_file_open(). */
char **reading_options_inputs(const struct reading_options *options, char *const *captures);
