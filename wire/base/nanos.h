/* Times are nanoseconds since the epoch; durations are nanoseconds. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef int64_t nanos_t;

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)
#define NEVER INT64_MAX

/* Readers refuse later times (the year 2200), so that adding a timer to one cannot overflow. */
#define LATEST_TIME (INT64_C(7258118400) * SECOND)

static inline double nanos_seconds(nanos_t nanos)
{
    int64_t whole = nanos / SECOND;
    return (double)whole + (double)(nanos % SECOND) / (double)SECOND;
}

/* Reads decimal seconds such as "12.5" or "-0.25" exactly, up to LATEST_TIME either way. */
bool nanos_parse(const char *text, nanos_t *nanos);
