/*
 * Runs one script against one router. A step passes once the router has been right for a while. It
 * fails once the router has been wrong in the same way for the timeout, or never comes to rest.
 */
#pragma once

#include <signal.h>

#include "replay/harness/bench.h"
#include "replay/harness/outcome.h"

struct trial_settings {
    struct bench_settings bench;
    nanos_t timeout; /* 0 for the default. */
    /* Once it is set, the trial cleans up and ends with an error. */
    const volatile sig_atomic_t *interrupted;
    /* Called as each step is judged; may be NULL. */
    void (*judged)(void *context, size_t number, const struct step_outcome *step);
    void *context;
};

/* Adds to an empty outcome. False if there could be no test, as when the command cannot start. */
bool trial_run(const struct script *script, const struct launch *launch,
               const struct trial_settings *settings, struct outcome *outcome, GError **error);
