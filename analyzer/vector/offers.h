/* A distance vector as one side knows it: for each destination, what was last said, and when. */
#pragma once

#include <glib.h>

#include "wire/packet.h"

/* A destination's number in its model. */
typedef uint32_t destination_id;
#define NO_DESTINATION UINT32_MAX

/* A cost on the wire. Every protocol's own infinity becomes this one. */
typedef uint32_t metric_t;
#define UNREACHABLE UINT32_MAX

enum offer_state {
    OFFER_ABSENT,
    OFFER_OMITTED, /* Whole vectors have left it out since. */
    OFFER_UNUSED,  /* The receiver's own advertisements show that it does not use it. */
    OFFER_HELD,
};

struct offer {
    nanos_t heard;
    nanos_t changed;
    struct frame_ref frame; /* Where it was last heard. */
    metric_t metric;
    uint32_t next_hop; /* A number in the model's `next_hops`; 0 for the sender itself. */
    uint8_t state;     /* enum offer_state */
    uint8_t missed;    /* Whole vectors in a row that left it out. */
    uint8_t doubts;    /* Times in a row that the receiver heard it and then advertised worse. */
    bool taken;        /* The receiver has passed it on. */
    bool excused;      /* Split horizon explains why it is left out. */
    bool listed;
};

/* The zero value is empty. */
struct offers {
    struct offer *by_destination;
    uint32_t width;
    /* Every destination that is not absent, and until offers_compact() some that are. */
    destination_id *listed;
    uint32_t count;
};

/* NULL if it is absent. */
static inline struct offer *offers_find(const struct offers *offers, destination_id to)
{
    bool present = to < offers->width && offers->by_destination[to].state != OFFER_ABSENT;
    return present ? &offers->by_destination[to] : NULL;
}

/* UNREACHABLE also for an offer that is NULL, absent or omitted. */
static inline metric_t offer_metric(const struct offer *offer)
{
    return offer && offer->state > OFFER_OMITTED ? offer->metric : UNREACHABLE;
}

static inline metric_t offers_metric(const struct offers *offers, destination_id to)
{
    return offer_metric(offers_find(offers, to));
}

/* The offer at a place in the list, which may be absent. */
static inline struct offer *offers_at(const struct offers *offers, size_t place)
{
    return &offers->by_destination[offers->listed[place]];
}

/* The width to which a table by destination grows so as to hold `to`. */
uint32_t width_for(destination_id to);

/* The destination's place, which may be absent. `cells` grows by as many as this allocates. */
struct offer *offers_open(struct offers *offers, destination_id to, size_t *cells);
void offers_compact(struct offers *offers);
void offers_release(struct offers *offers, size_t *cells);
