/* Follows what each neighbour advertised in a recording, and makes a cue of each change. */
#pragma once

#include "replay/player/draft.h"

struct tracker {
    struct script *script;
    GPtrArray *vectors; /* A tree for each neighbour. */
};

/* The role must have its neighbours and its timeout. */
void tracker_init(struct tracker *tracker, struct script *script);
/* Lets what was not repeated time out, up to the recording's end, and releases the tracker. */
void tracker_finish(struct tracker *tracker, nanos_t end);

/* `heard` is a CUE_DISTANCE. It is added if it is news. */
void tracker_hear(struct tracker *tracker, struct cue heard);
