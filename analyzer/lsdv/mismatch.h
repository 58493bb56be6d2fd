/* How the table that a router reports differs from the one that it should have. */
#pragma once

#include "analyzer/model.h"

struct mismatch {
    nanos_t time;
    size_t count, compared;
    GString *lines;
    GArray *destinations; /* Those that `lines` speaks of: the first few. */
    struct frame_list frames;
};

/* Both tables are sorted. NULL if they agree. The caller sets `time` and `frames`. */
struct mismatch *mismatch_find(const struct model *model, const struct route_table *reported,
                               const struct route_table *expected);
void mismatch_free(struct mismatch *mismatch);
