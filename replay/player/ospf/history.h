/* What an OSPFv2 recording shows: who spoke where, and each change of each LSA. */
#pragma once

#include "replay/player/draft.h"
#include "replay/player/ospf/key.h"
#include "wire/base/keyset.h"

/* One router's interface on a captured link. */
struct speaker {
    uint32_t router, area, address, link;
    struct ospf_hello hello; /* Its first. */
    nanos_t first_heard;
    bool elects; /* It named a designated router at some time. */
    uint16_t mtu;
    struct role_authentication authentication;
};

/* An instance that says something else than the one before it. */
struct change {
    nanos_t time;
    struct ospf_key key;
    GBytes *bytes;
    struct ospf_lsa lsa;
    uint32_t bringer; /* The address that first sent it on a link of our router's; or 0. */
};

struct history {
    const struct recording *recording;
    uint32_t router; /* Ours. */
    struct keyset speaker_keys;
    GArray *speakers; /* struct speaker */
    GArray *changes;  /* struct change, by time. */
    size_t instances; /* With those that were overtaken. Past MAX_CUES, the rest is unread. */
    nanos_t first_exchange;
};

void history_read(struct history *history, const struct recording *recording, uint32_t router);
void history_release(struct history *history);

/*
 * A capture that began late lacks the LSAs that were flooded before. This puts the best guess at
 * each at the capture's start, from later instances, from hellos, and from the other end of links.
 */
void history_reconstruct(struct history *history, struct script *script);

static inline const struct speaker *history_speaker(const struct history *history, size_t i)
{
    return &g_array_index(history->speakers, struct speaker, i);
}

static inline const struct change *history_change(const struct history *history, size_t i)
{
    return &g_array_index(history->changes, struct change, i);
}

/* Whether the two are on one network. A tap may carry several. */
bool speakers_meet(const struct speaker *a, const struct speaker *b);
/* An address for the far end of a link on which only `known` was seen. */
uint32_t guess_peer(uint32_t known, struct prefix subnet);
/* The longest stub network of a router-LSA that has room for the address and a neighbour. */
bool find_subnet(const struct ospf_lsa *lsa, uint32_t address, struct prefix *subnet);

/* The instances that stand at one moment. */
struct snapshot {
    struct keyset keys;
    GPtrArray *changes;
};

void snapshot_init(struct snapshot *snapshot);
void snapshot_release(struct snapshot *snapshot);
void snapshot_put(struct snapshot *snapshot, const struct change *change);
/* NULL if there is none, or it is flushed. */
const struct ospf_lsa *snapshot_find(const struct snapshot *snapshot, struct ospf_key key);
