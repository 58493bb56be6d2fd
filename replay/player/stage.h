/* What the stand-ins of every protocol share: the links, who is speaking, and the time. */
#pragma once

#include "replay/player/player.h"
#include "wire/frame/numbers.h"

struct stage_link {
    bool up;
    uint32_t recorded_cost; /* As the recorded router has it by now. */
    uint8_t router_mac[MAC_SIZE];
    char *refusal; /* Why the router's last packet here was not accepted; or NULL. */
};

struct stage {
    const struct script *script;
    const struct role *role;
    struct player_output output;
    bool skips_idle_time;
    nanos_t now;
    void *state;             /* The troupe's. */
    struct vectors *vectors; /* Part of it, in a distance-vector protocol. */
    struct lsdv_links *lsdv; /* Part of it, in LSDV. */

    struct stage_link *links;
    bool *loopbacks_present;
    bool *speaking; /* By neighbour; see stage_on(). */

    bool router_spoke;
    /* Until then the router may rightly be waiting for a timer of the protocol. */
    nanos_t waiting_until;
    /* Rises whenever the routes that the router must have may have changed. */
    uint64_t version;
    GPtrArray *faults; /* Rules that the router broke in this step. */
    uint16_t last_fragmented;
};

void stage_init(struct stage *stage, const struct script *script,
                const struct player_output *output);
void stage_release(struct stage *stage);

/* Whether the neighbour speaks, on a link that is up. */
bool stage_on(const struct stage *stage, uint32_t neighbour);
/* The first neighbour that is on, on this link; or NOT_IN_ROLE. */
uint32_t stage_first_on(const struct stage *stage, uint32_t interface);
/* Whether the prefix is on a link that is up, or on the loopback interface. */
bool stage_is_connected(const struct stage *stage, struct prefix prefix);
/* Whether the router may have this cost on the interface: its first, or the recorded router's. */
bool stage_allows_cost(const struct stage *stage, uint32_t interface, uint32_t cost);

void stage_wait(struct stage *stage, nanos_t duration);
void stage_fault(struct stage *stage, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Sets the link's refusal, and is false. */
bool stage_refuse(struct stage *stage, uint32_t interface, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
void stage_accept(struct stage *stage, uint32_t interface);
/* Whether a packet's authentication is of the link's kind; if not, it refuses the packet. */
bool stage_expects(struct stage *stage, uint32_t interface, unsigned kind);

/* Sends a routing packet from the neighbour to the router, or to a group. */
void stage_send(struct stage *stage, uint32_t neighbour, struct address to, const uint8_t *bytes,
                size_t length);
/* For player_recite(): the same on paper. If `neighbour` is NOT_IN_ROLE, the router sends it. */
void stage_recite(const struct stage *stage, struct analysis *analysis, uint32_t interface,
                  uint32_t neighbour, struct address to, const uint8_t *bytes, size_t length);

/* Appends a sentence to a list that frees its items with g_free(). */
void add_sentence(GPtrArray *sentences, const char *format, ...) G_GNUC_PRINTF(2, 3);
