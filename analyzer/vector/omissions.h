/* What a router, as things stand, lastingly does not pass on or does not take. */
#pragma once

#include "analyzer/vector/state.h"

/* It has a route that split horizon does not hide there, and its whole vectors leave it out. */
bool speaker_withholds(const struct vector *vector, const struct speaker *speaker,
                       destination_id to);
/* The offer is repeated, and the receiver goes on advertising worse, or infinity. */
bool column_offer_declined(const struct vector *vector, const struct column *column,
                           destination_id to);
/* The receiver used to take this neighbour's routes, and now takes none. */
bool column_gone_unheeded(const struct vector *vector, const struct column *column);
/* The receiver has never shown, on this link or another, that it took a route from here. */
bool column_never_heeded(const struct vector *vector, const struct column *column);
