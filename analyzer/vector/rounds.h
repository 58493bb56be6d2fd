/*
 * Rounds: the bursts of packets in which a speaker sends its whole vector. They show the update
 * period, the horizon rule, and what the speaker has stopped saying.
 */
#pragma once

#include "analyzer/vector/adapter.h"

void rounds_extend_burst(struct vector *vector, const struct update *update);
/* Ends the speaker's burst if it is over. Returns when it will be, or NEVER. */
nanos_t rounds_close_due(struct vector *vector, struct speaker *speaker);

/* That of most of its speakers. */
enum horizon station_horizon(const struct station *station);
