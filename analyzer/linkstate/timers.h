/* Timers in order of time. None is cancelled: its owner ignores one that it no longer waits for. */
#pragma once

#include <glib.h>

#include "wire/base/nanos.h"

struct timer {
    nanos_t due;
    enum timer_kind {
        TIMER_EXPIRY,  /* Of a group of LSAs. */
        TIMER_SILENCE, /* Of a port, by its number. */
        TIMER_LAGS,
    } kind;
    uint32_t number;
};

/* `timers` is a binary heap of struct timer. */
void timers_add(GArray *timers, struct timer timer);
struct timer timers_take(GArray *timers);

static inline nanos_t timers_next(const GArray *timers)
{
    return timers->len > 0 ? g_array_index(timers, struct timer, 0).due : NEVER;
}
