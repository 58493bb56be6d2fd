/* The distance vectors that stand-ins tell the router, and those that it tells them. */
#pragma once

#include "replay/player/destinations.h"
#include "replay/player/stage.h"

/* With idle time skipped, a longer timeout is not waited for: the route is withdrawn instead. */
#define LONGEST_TIMEOUT_WAITED (60 * SECOND)

struct distance {
    struct destination to;
    uint32_t cost;
    struct address next_hop;
    bool changed;     /* A stand-in's: since it was last sent. */
    nanos_t heard_at; /* The router's. */
};

struct told_vector {
    GTree *distances; /* struct distance */
    bool changed;
    nanos_t full_update_due;
};

struct heard_vector {
    GTree *distances; /* struct distance */
    nanos_t heard_at; /* 0 if never. */
};

struct vectors {
    struct stage *stage;
    struct told_vector *told;   /* By neighbour. */
    struct heard_vector *heard; /* By interface. */
};

void vectors_init(struct vectors *vectors, struct stage *stage);
void vectors_release(struct vectors *vectors);

/* Whether timeouts are too long to wait for. */
bool vectors_hasten(const struct vectors *vectors);
void vectors_play(struct vectors *vectors, const struct cue *cue);

/*
 * Appends to `out` the struct distance that the neighbour should send now: all of them if a full
 * update is due, which is then the result; otherwise those that changed.
 */
bool vectors_take_update(struct vectors *vectors, uint32_t neighbour, GArray *out);
void vectors_list(const struct vectors *vectors, uint32_t neighbour, GArray *out);

void vectors_hear(struct vectors *vectors, uint32_t interface, struct destination to,
                  uint32_t cost);
/* What the router advertises on the link; NULL if its latest updates leave that out. */
const struct distance *vectors_advertised(const struct vectors *vectors, uint32_t interface,
                                          const struct destination *to);
