/* What a pair's state says is wrong with it, and how much evidence that takes. */
#pragma once

#include "analyzer/adjacency/pair.h"

enum fault pair_diagnose(const struct pair *pair, nanos_t now);
/* Whether there were repeats, and the next is not yet overdue. */
bool repeats_go_on(const struct repeats *repeats, nanos_t now);
