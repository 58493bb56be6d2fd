/* The pairs of routers that a link once joined. They tell parts that came apart from strangers. */
#pragma once

#include "analyzer/evidence/survey.h"

struct lost_ties {
    struct keyset keys;
    GArray *losses; /* struct loss, the latest of each. */
};

struct loss {
    nanos_t time;
    struct frame_ref frame;
};

/* Two parts of an area that were one. */
struct breach {
    /* In rising order of gravity. */
    enum breach_kind {
        BREACH_NONE,
        BREACH_UNSURE,     /* Several routers are out of reach, and out of the capture's sight. */
        BREACH_ONE_ROUTER, /* As good as a router that failed. */
        BREACH_BYPASSED,   /* Other areas still join the parts. */
        BREACH_UNBRIDGED,
    } kind;
    router_index ends[2];
    router_index through; /* A lost router that stood between them; or NO_ROUTER. */
    struct loss loss;
};

void lost_ties_init(struct lost_ties *ties);
void lost_ties_release(struct lost_ties *ties);

/* Returns whether the new instance drops a link. */
bool lost_ties_hear(struct lost_ties *ties, struct linkstate *state, const struct renewal *renewal);
/* Of the gravest, the latest. */
struct breach lost_ties_worst(const struct lost_ties *ties, struct survey *survey);
