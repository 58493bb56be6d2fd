/* One protocol's stand-in neighbours: how their script is drawn, and how they play it. */
#pragma once

#include "replay/player/draft.h"
#include "replay/player/stage.h"

struct troupe {
    /* Fills in the role and the cues, and calls draft_steps(). */
    bool (*draft)(struct script *script, const struct recording *recording, GError **error);

    /* The rest find their own state in stage->state, which start() sets. */
    void (*start)(struct stage *stage);
    void (*stop)(struct stage *stage);
    /*
     * Sees every cue, after the stage has taken it in. Returns false if the protocol does not allow
     * this record yet: it is then offered again.
     */
    bool (*play)(struct stage *stage, const struct cue *cue);
    void (*hear)(struct stage *stage, uint32_t interface, const struct packet *packet);
    void (*advance)(struct stage *stage);
    /* See player_objections() and player_recite(). */
    void (*object)(const struct stage *stage, GPtrArray *objections);
    void (*recite)(const struct stage *stage, struct analysis *analysis);
};

extern const struct troupe ospf_troupe, rip_troupe, lsdv_flooding_troupe, lsdv_vector_troupe;

static inline const struct troupe *troupe_for(const struct role *role)
{
    if (role->protocol == PROTOCOL_LSDV)
        return role->kind == MODEL_VECTOR ? &lsdv_vector_troupe : &lsdv_flooding_troupe;
    return role->kind == MODEL_VECTOR ? &rip_troupe : &ospf_troupe;
}
