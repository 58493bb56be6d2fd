/*
 * Frames go in, roughly in time order; routing packets come out in order, each once, with all its
 * sightings and the number of its link. The caller decides how long to hold a packet back: copies
 * that are pushed after it has been popped come out as packets of their own.
 */
#pragma once

#include "wire/capture/links.h"
#include "wire/capture/queue.h"

enum {
    MAX_SIGHTINGS = 256, /* A further copy starts another packet. */
};

struct merger {
    struct frame_decoder *decoder;
    struct links *links;
    struct queue *queue;
    bool overflowed; /* A packet was passed over, because there are MAX_SEGMENTS already. */

    GPtrArray *lookalikes, *group;
    struct packet packet;
    struct sighting sightings[MAX_SIGHTINGS];
};

struct merger *merger_new(void);
void merger_free(struct merger *merger);

/* Returns whether the frame completed a routing packet. */
bool merger_push(struct merger *merger, const struct frame *frame);

/* The next packet as first seen, or NULL; it stays in the merger. */
const struct packet *merger_peek(struct merger *merger);
/* NULL if there is none. It is valid until the next peek or pop. */
struct packet *merger_pop(struct merger *merger);
