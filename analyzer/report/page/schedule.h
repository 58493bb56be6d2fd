/*
 * Chooses the moments at which the page records the network. A small capture gets every moment at
 * which anything changed. A larger one gets as many as a budget allows, shared evenly between its
 * bursts of change, and always the last of a burst, so that the quiet times are exact.
 */
#pragma once

#include <glib.h>

#include "wire/base/nanos.h"

#define BURST_GAP (SECOND / 2)

struct change_time {
    nanos_t time;
    uint32_t routers; /* How many routers' tables changed then. */
};

/* In table entries. */
struct recording_cost {
    uint64_t of_moment; /* The topology and each router's standing. */
    uint64_t of_router;
    uint64_t routers; /* Those whose tables are recorded. */
    uint64_t budget;
};

enum detail {
    DETAIL_EVERY_CHANGE,
    DETAIL_EVERY_BURST,
    DETAIL_SOME_BURSTS,
};

/* `changes` holds struct change_time in rising order. Replaces `moments` with the chosen times. */
enum detail schedule_moments(const GArray *changes, struct recording_cost cost, GArray *moments);
