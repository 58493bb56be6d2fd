/*
 * Plays a script: stand-in neighbours that keep protocol state, on the Ethernet links of one
 * router. Frames go in and come out; the caller has the sockets and the clock. The stand-ins answer
 * ARP and neighbour discovery for their own addresses.
 *
 *     for each step: player_begin_step(), then player_receive() and player_advance()
 *                    until player_step_played() and there are no player_objections()
 */
#pragma once

#include "analyzer/analysis.h"
#include "replay/player/script.h"

/* The longest that the caller should leave between calls of player_advance(). */
#define PLAYER_TICK (20 * MILLISECOND)

/* Interfaces and loopback prefixes are numbered as in the script's role. */
struct player_output {
    void *context;
    void (*send)(void *context, uint32_t interface, const uint8_t *frame, size_t length);
    /* These two may be NULL. On a link that is down the stand-ins are deaf and silent anyway. */
    void (*set_link)(void *context, uint32_t interface, bool up);
    void (*set_loopback)(void *context, uint32_t loopback, bool present);
};

struct player;
struct stage;

/*
 * `speed` multiplies the recorded pace; 0 skips idle time. The script must outlive the player.
 * Times must never run backwards, and should count from the epoch: digests take their sequence
 * numbers from them.
 */
struct player *player_new(const struct script *script, double speed,
                          const struct player_output *output);
void player_free(struct player *player);

/* When the step after those begun is due; at once if idle time is skipped. */
nanos_t player_next_step_due(const struct player *player);
/* Begins the next step, of which there must be one. The first takes effect within the call. */
void player_begin_step(struct player *player, nanos_t now);
/* Whether every cue of the current step has been played. */
bool player_step_played(const struct player *player);

/* A frame that the router sent. Frames of other protocols are ignored. */
void player_receive(struct player *player, uint32_t interface, const uint8_t *frame, size_t length,
                    nanos_t now);
void player_advance(struct player *player, nanos_t now);

/*
 * Appends a sentence (freed with g_free) for each thing that the router still owes its neighbours,
 * such as an adjacency or an acknowledgement, and for each rule that it broke during this step.
 */
void player_objections(const struct player *player, GPtrArray *objections);

/* For a judge. */

/* Where the play stands, and what the router has said. */
const struct stage *player_stage(const struct player *player);
/*
 * Tells a new analysis all that the router has been sent and that still holds, as packets. The
 * routes that the analysis then computes for the router are those that it must end up with.
 */
void player_recite(const struct player *player, struct analysis *analysis);
