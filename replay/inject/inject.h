/* Sends a playlist's frames on Ethernet interfaces through libpcap, on time. */
#pragma once

#include "replay/inject/playlist.h"

#define SPEED_TOP 0.0

struct pace {
    double speed; /* A multiple of the recorded pace, or SPEED_TOP. */
    uint32_t loops;
};

struct injection {
    uint64_t frames, bytes;
    nanos_t duration;
    nanos_t worst_delay; /* How late the latest frame left; 0 at top speed. */
    bool stopped;        /* `stop_fd` ended it. */
};

/*
 * When an entry is due in the given loop, counted from the first frame of the first. Loops are
 * parted by the mean gap between frames.
 */
nanos_t inject_due(const struct playlist *playlist, struct pace pace, uint32_t loop, size_t entry);

/*
 * Sends nothing unless every interface opens and can carry its frames. Stops early once `stop_fd`
 * is readable. `done` says what was sent, after a failure too.
 */
bool inject(const struct playlist *playlist, struct pace pace, int stop_fd, struct injection *done,
            GError **error);
