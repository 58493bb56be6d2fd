/* What each protocol uses to draw a script from a recording. */
#pragma once

#include "replay/player/recording.h"
#include "replay/player/script.h"

/* Changes further apart are not one episode, unless the analyzer says so. Above MinLSInterval. */
#define DRAFT_QUIET (6 * SECOND)

enum {
    MAX_CUES = 1000000,
};

/* Cues may be added in any order of time. The script takes over the record. Past the limit they are
 * dropped, and the script is refused. */
void draft_cue(struct script *script, struct cue cue);
/* Adds a cue that sets `*state` to `up`, unless it is so already. */
void draft_switch(struct script *script, nanos_t time, enum cue_kind kind, uint32_t index,
                  bool *state, bool up);
/* The same for a cue with a value. */
void draft_value(struct script *script, nanos_t time, enum cue_kind kind, uint32_t index,
                 uint32_t *state, uint32_t value);

/* Ignores a repeat. */
void draft_note(struct script *script, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Finds the key for a recorded digest. Without one, the link is played open, and a note says so. */
void draft_key(struct script *script, const struct recording *recording,
               struct role_authentication *authentication);

/* False, with the reason, if the script or the role has outgrown a limit. */
bool draft_within_length(size_t changes, GError **error);
bool draft_within_limits(const struct role *role, GError **error);

/* Sorts the cues and groups them in steps. Returns when the first step ends. */
nanos_t draft_steps(struct script *script, const struct recording *recording);
