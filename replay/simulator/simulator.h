/*
 * Runs a reference router for each router of a scenario on a virtual clock, and writes what they
 * send as pcapng. The same scenario and seed give the same bytes.
 */
#pragma once

#include <stdio.h>

#include "replay/simulator/scenario.h"

/* The time, in the capture, of the scenario's second 0. */
#define SIMULATION_EPOCH (INT64_C(1700000000) * SECOND)

struct simulation_result {
    nanos_t duration;
    uint64_t frames;
    /* Sentences on a network that never became quiet, or on events past the end. May be NULL. */
    char *warning;
};

/* Fails if the capture would pass its size limit. The caller frees result->warning. */
bool simulate(const struct scenario *scenario, uint32_t seed, FILE *out,
              struct simulation_result *result, GError **error);
