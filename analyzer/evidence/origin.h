/* What the checks ask about a router's own LSAs, and about whether it is still there. */
#pragma once

#include "analyzer/linkstate/linkstate.h"

enum {
    MAX_AREAS_JUDGED = 1000, /* By checks whose work for each area grows with the whole network. */
};

/* How long after the last change the routers have had time to say all that follows from it. */
#define SETTLING_TIME (10 * SECOND)

/* Whether it is heard on a captured link, also after `since`. `area` may be NULL for any. */
bool origin_is_heard(const struct linkstate *state, router_index router, const struct area *area,
                     nanos_t since);
/* Whether no LSA has changed for SETTLING_TIME. */
bool origins_have_settled(struct linkstate *state);
/* Whether a check that has looked at so many LSAs while the capture was read may look at more. */
bool work_is_affordable(struct linkstate *state, uint64_t work);
/* The newest content of an LSA in which a router describes itself; else NULL. */
const struct lsa_content *origin_content(struct linkstate *state, const struct lsa *lsa);
/* "area 0.0.0.1", "L2" or "the network". */
struct label area_label(const struct area *area);
