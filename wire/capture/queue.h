/*
 * Routing packets that wait for their turn: a heap by time, and an index by content that finds a
 * packet's lookalikes. Their memory is used again, so a steady flow allocates nothing.
 */
#pragma once

#include <glib.h>

#include "wire/packet.h"

enum {
    /* Beyond this the queue is full, and its first packet should be taken though it be early. */
    QUEUE_BUDGET = 16 << 20,
    /* How far to look in the index, each way. It bounds the work on chosen input. */
    QUEUE_REACH = 256,
};

struct held {
    struct packet packet; /* Its `link` is its segment's number. */
    struct sighting sighting;
    uint16_t identification;
    bool numbered; /* The identification is in use: it tells this sending from any other. */
    bool has_lookalike;
    bool absorbed; /* It was given as another's sighting. */

    uint64_t fingerprint;
    uint64_t arrival;
    struct held *older, *newer;
    uint8_t bytes[];
};

struct queue;

struct queue *queue_new(void);
void queue_free(struct queue *queue);

/* Copies the packet and its one sighting. */
struct held *queue_add(struct queue *queue, const struct packet *packet, uint16_t identification);
bool queue_is_full(const struct queue *queue);

/* The earliest that is not absorbed, or NULL. Equal times keep the order of arrival. */
struct held *queue_first(struct queue *queue);
/* Takes it out of the index. Its memory lasts until the next queue_first(). */
void queue_absorb(struct queue *queue, struct held *held);

/* Replaces `out` with the others that have the same addresses, identification and bytes. */
void queue_lookalikes(const struct held *held, nanos_t within, GPtrArray *out);
/* For sorting pointers to held packets into the queue's order. */
int queue_compare(const void *a, const void *b);

/* The time of the last packet held from that file up to that frame, or `otherwise`. */
nanos_t queue_time_of(const struct queue *queue, struct frame_ref frame, nanos_t otherwise);
