/*
 * Plays a script's stand-in neighbours on the user's own interfaces, to a device that the user has
 * set up in the recorded router's place. Unlike the harness, it cannot see the device's routes or
 * touch its links.
 */
#pragma once

#include "replay/inject/port.h"
#include "replay/player/script.h"

struct neighbour_play {
    const struct script *script;
    const GArray *ports; /* One that converses for each of the role's interfaces. */
    double speed;        /* As for player_new(). */
    nanos_t patience;    /* How long the device may take to do what a step asks of it. */
    nanos_t linger;      /* How long the neighbours stay after the last step. */
    int stop_fd;         /* Ends the play once it is readable. */

    void *context;
    /* `objections` are those of player_objections() that still stood when patience ran out. */
    void (*step_ended)(void *context, size_t step, nanos_t took, const GPtrArray *objections);
    /* The recorded router changed here, and only the user can change the device to match. */
    void (*hint)(void *context, const char *sentence);
};

/* Being stopped is no error: the steps that were not ended show it. */
bool inject_neighbours(const struct neighbour_play *play, GError **error);
