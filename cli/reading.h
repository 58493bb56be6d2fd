/* One pass over some captures: reads them into an analysis, and tells the user how that went. */
#pragma once

#include "analyzer/report/report.h"
#include "cli/reading_options.h"

struct reading {
    char *const *files; /* Or the live interfaces. */
    struct source *source;
    struct analysis *analysis;
    struct moment until;
    bool endless; /* Live or piped: Ctrl-C ends the reading, not the program. */

    /* Called after each packet and during silence, if set. Returning false ends the reading. */
    bool (*tick)(void *context);
    void *tick_context;
};

/* `at` is the text of --at, or NULL. The options must outlive the reading. */
bool reading_open(struct reading *reading, const struct reading_options *options,
                  struct source_settings from, const char *at, GError **error);
void reading_close(struct reading *reading);

/* Reads up to the moment, showing progress on a terminal, and reviews the analysis. */
bool reading_run(struct reading *reading, GError **error);

/* Says on standard error what was skipped or damaged, and why there is nothing if so. */
void reading_tell(const struct reading *reading);

/* The routers (struct subject) that `text` names, one for each protocol; or an error. */
bool reading_find_router(const struct reading *reading, const char *text, GArray *subjects,
                         GError **error);
