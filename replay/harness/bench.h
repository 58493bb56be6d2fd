/* The router in its sandbox, wired to its stand-in neighbours, on the real clock. */
#pragma once

#include <stdio.h>

#include "replay/harness/impairment.h"
#include "replay/harness/sandbox.h"
#include "replay/player/player.h"

struct bench_settings {
    double speed; /* As for player_new(). */
    struct impairment_settings impairment;
    FILE *capture; /* Gets a pcapng section of all that the router sent and received; or NULL. */
};

struct bench {
    struct sandbox *sandbox;
    struct player *player;
    struct impairment *to_router, *from_router;
    FILE *capture;
    nanos_t epoch; /* Of the monotonic clock. */
    nanos_t now;
    GError *failure;
};

/* The bench must stay where it is. Close it even if this fails. */
bool bench_open(struct bench *bench, const struct script *script, const struct launch *launch,
                const struct bench_settings *settings, GError **error);
void bench_close(struct bench *bench);

/* Carries frames both ways for up to one tick, and moves `now` on. */
bool bench_turn(struct bench *bench, GError **error);
