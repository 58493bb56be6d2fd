/* How long things take, and what happens when a speaker or a route is not heard of for that long.
 */
#pragma once

#include "analyzer/vector/state.h"

/* Given, stated or inferred; else the protocol's usual one. */
nanos_t speaker_period(const struct vector *vector, const struct speaker *speaker);
/* The longest that jitter can put between two of its rounds. */
nanos_t speaker_longest_gap(const struct vector *vector, const struct speaker *speaker);
/* Whether it had something to say, and has missed its turn. */
bool speaker_overdue(const struct vector *vector, const struct speaker *speaker);
/* How long its routes last, by its own timers. */
nanos_t speaker_timeout(const struct vector *vector, const struct speaker *speaker);
/* The silence after which its neighbours give it up. */
nanos_t speaker_silence_limit(const struct vector *vector, const struct speaker *speaker);
nanos_t column_silence_limit(const struct vector *vector, const struct column *column);

void timers_enrol(struct vector *vector, struct speaker *speaker);
/* Has the speaker and its incoming columns looked at, no later than then. */
void timers_wake(struct vector *vector, struct speaker *speaker, nanos_t when);
void timers_advance(struct model *model, nanos_t now);
