/*
 * Keeps one file's times running forwards. When its clock steps, the frames after the step are
 * moved to follow on from those before, so that the intervals which timers depend on stay true.
 * Their own times are used again as soon as they fit.
 */
#pragma once

#include "wire/base/nanos.h"

/* Frames of one interface are never this far out of order, unless the clock was set. */
#define STEP_BACK SECOND
/* No capture is silent for so long, but a router's clock may be set from 1970 to today. */
#define STEP_FORWARD (30 * 24 * 3600 * SECOND)

/* The zero value is ready for use. */
struct timeline {
    bool started;
    nanos_t latest;
    nanos_t shift;
    uint32_t steps;
    uint32_t first_step_frame;
    nanos_t first_step; /* Negative if backwards. */
};

nanos_t timeline_mend(struct timeline *timeline, nanos_t time, nanos_t tap_latest, uint32_t frame);

/* Returns the time to use. `tap_latest` starts at 0, and is kept for each interface. */
static inline nanos_t timeline_place(struct timeline *timeline, nanos_t time, nanos_t *tap_latest,
                                     uint32_t frame)
{
    if (timeline->shift || time < *tap_latest - STEP_BACK || time > timeline->latest + STEP_FORWARD)
        time = timeline_mend(timeline, time, *tap_latest, frame);
    timeline->started = true;
    if (time > *tap_latest)
        *tap_latest = time;
    if (time > timeline->latest)
        timeline->latest = time;
    return time;
}
