/* How to start the router under test: a shell command, its environment, and its configuration. */
#pragma once

#include "replay/player/role.h"

/* The sandbox's own folder, and the configuration in it. They exist nowhere outside. */
#define LAUNCH_FOLDER "/run/routecap"
#define LAUNCH_CONFIGURATION LAUNCH_FOLDER "/router.conf"

struct launch {
    char *command;
    char **environment;
    char *configuration; /* NULL for none. */
};

/* `command` is the user's own; or it is NULL, and `daemon` is "frr", "bird" or "reference". */
bool launch_init(struct launch *launch, const struct role *role, const char *command,
                 const char *daemon, GError **error);
void launch_release(struct launch *launch);

bool launch_knows(const char *daemon, GError **error);

/* For the daemons: each writes its command and configuration, or says why it cannot. */
bool frr_launch(const struct role *role, GString *command, GString *configuration, GError **error);
bool bird_launch(const struct role *role, GString *command, GString *configuration, GError **error);
bool reference_launch(const struct role *role, GString *command, GString *configuration,
                      GError **error);

/* Appends the quoted path of a program that may lie outside PATH; or names its package. */
bool launch_put_program(GString *command, const char *name, const char *package, GError **error);
/* The password or key as text; NULL if there is none. launch_init() has checked its characters. */
char *launch_secret(const struct role_authentication *authentication);
/* Whole seconds, and at least one. */
unsigned launch_seconds(nanos_t duration);
