/* The command line of `routecap test`. */
#pragma once

#include "cli/command.h"
#include "cli/reading_options.h"
#include "replay/harness/trial.h"

typedef struct test_options {
    struct reading_options reading;
    char *router, *command, *daemon;
    char *junit, *capture;
    gboolean json;
    char *speed, *timeout, *drop, *duplicate, *reorder, *delay, *seed;

    /* What test_options_parse() makes of them. */
    struct trial_settings trial;
    char **files; /* With each folder replaced by the captures in it. */
    bool suite;   /* Each file is a test of its own; otherwise all are one recording. */
} TestOptions;

/* Declare it as `g_auto(TestOptions) options = {0}`. */
void test_options_release(struct test_options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TestOptions, test_options_release)

bool test_options_parse(struct test_options *options, const struct command *command, char **argv,
                        GError **error);
