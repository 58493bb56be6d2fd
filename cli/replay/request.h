/* What `routecap replay` was asked for. It has two ways to work, a file each. */
#pragma once

#include "cli/command.h"
#include "cli/reading_options.h"
#include "replay/inject/inject.h"

struct replay_request {
    char **files;
    char **interfaces; /* NULL only in a dry run, or with `output`. */
    struct pace pace;
    gboolean dry_run, json;
    struct reading_options reading;

    /* For the recorded frames. */
    char *filter, *output;
    char **from, **not_from, **rewrites;

    /* For stand-in neighbours. */
    char *router;
    nanos_t timeout, linger;
};

enum status replay_frames(const struct replay_request *request, GError **error);
enum status replay_neighbours(const struct replay_request *request, GError **error);

/* From now on Ctrl-C and SIGTERM only make the result readable. Returns -1 on failure. */
int replay_catch_stop(GError **error);
