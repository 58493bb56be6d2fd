/*
 * Who should be whose neighbour on each captured link, and how each such pair fares.
 *
 * A tap may mix several links without saying so. Two ports are therefore surely neighbours only if
 * they share a subnet. Without one, they are presumed to be while nothing shows the tap to be
 * mixed.
 */
#pragma once

#include "analyzer/adjacency/pair.h"

enum {
    MAX_PAIRS = 200000,
    MAX_PORTS_COMPARED = 1000, /* With each hello, on its link. */
};

struct neighbourhood;

/* Observes the model from now on. */
struct neighbourhood *neighbourhood_new(struct model *model);
void neighbourhood_free(struct neighbourhood *neighbourhood);

/* struct pair, in the order in which they met. */
const GPtrArray *neighbourhood_pairs(const struct neighbourhood *neighbourhood);
