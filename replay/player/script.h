/*
 * What the rest of a recorded network did to one router, as cues for stand-in neighbours. The cues
 * are grouped in steps: first the network as it stood once it had started, then each episode.
 */
#pragma once

#include "replay/player/role.h"
#include "wire/capture/source.h"

enum cue_kind {
    CUE_LINK,       /* The router's interface `index` goes `up` or down. */
    CUE_LOOPBACK,   /* The router's loopback prefix `index` comes or goes. */
    CUE_NEIGHBOUR,  /* Neighbour `index` starts to speak, or falls silent. */
    CUE_COST,       /* The recorded router changed the cost of interface `index` to `value`. */
    CUE_DESIGNATED, /* `value` is the address of the designated router on interface `index`. */
    CUE_BACKUP,     /* The same for its backup. */
    CUE_RECORD,     /* An LSA or LSP, best sent by neighbour `index`; `value` is its area. */
    CUE_OWN_RECORD, /* One that the recorded router originated. It is never sent. */
    CUE_DISTANCE,   /* Neighbour `index` advertises `to` at `value`; or, if not `up`, omits it. */
    CUE_DRILL,      /* The stand-ins try rules of flooding that a recording seldom brings out. */
};

struct cue {
    nanos_t time; /* In the recording. */
    enum cue_kind kind;
    uint32_t index;
    uint32_t value;
    bool up;
    GBytes *record; /* The script owns it. */
    struct destination to;
    struct address next_hop;
};

struct step {
    char *title;   /* "link 10.255.0.4 - 10.255.0.5 down" */
    nanos_t start; /* In the recording. */
    size_t first_cue, cue_count;
};

struct script {
    struct role role;
    nanos_t start;    /* The recording's. */
    GArray *cues;     /* struct cue, by time. All links and neighbours are down before the first. */
    GArray *steps;    /* struct step; at least one. */
    GPtrArray *notes; /* Sentences: what is played otherwise than recorded, or was made up. */
    GTree *passed_on; /* Distance vector: each struct destination that the router advertised. */
    GStringChunk *names;
};

/*
 * Reads the captures, and draws the script of the router with this ID, name or address. Digests are
 * made with settings->keys, which must outlive the script.
 */
struct script *script_read(const struct source_settings *captures,
                           const struct analysis_settings *settings, const char *router,
                           GError **error);
void script_free(struct script *script);

static inline const struct cue *script_cue(const struct script *script, size_t i)
{
    return &g_array_index(script->cues, struct cue, i);
}

static inline const struct step *script_step(const struct script *script, size_t i)
{
    return &g_array_index(script->steps, struct step, i);
}
