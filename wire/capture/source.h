/*
 * The routing packets of some files, or of a live interface, as one stream in time order. Copies
 * of a packet that several taps saw are given once.
 */
#pragma once

#include <glib.h>

#include "wire/capture/moment.h"

struct source;

struct source_settings {
    char *const *files;         /* NULL-terminated; "-" is standard input. */
    char *const *interfaces;    /* To capture on, in place of files; or NULL. */
    char *const *clock_offsets; /* "FILE=SECONDS" each; or NULL. */
    bool follow;                /* Give packets as they come, and SOURCE_IDLE during silence. */
};

enum source_step {
    SOURCE_PACKET,
    SOURCE_IDLE, /* No packet yet, but source_now() has moved on. Also given during long reads. */
    SOURCE_REACHED, /* Everything up to and including `until` was given. Reading may go on. */
    SOURCE_END,
    SOURCE_ERROR,
};

struct source *source_open(const struct source_settings *settings, GError **error);
void source_close(struct source *source);

/* The packet is valid until the next call. */
enum source_step source_next(struct source *source, const struct moment *until,
                             const struct packet **packet, GError **error);

/* Reads no more, as after Ctrl-C: source_next() gives the packets held back, and then ends. */
void source_stop(struct source *source);

/* The time of the earliest frame of any kind. It may be NEVER while there is only SOURCE_IDLE. */
nanos_t source_start(const struct source *source);
/* How far the capture has been read: after SOURCE_REACHED the moment, at the end the last frame. */
nanos_t source_now(const struct source *source);

struct source_summary {
    uint64_t frames;
    uint64_t routing_packets; /* Without copies. */
    /* Routing packets are missing: cut by the snap length, encrypted, dropped, or after damage. */
    bool incomplete;
    /* Sentences for the user: damage, clock offsets, malformed frames, traffic not modelled. */
    GPtrArray *notices;
    /* What is there besides routing packets, such as "12 DNS, 3 ARP"; empty if nothing. */
    GString *other_traffic;
};

/* As of now; the source owns it. */
const struct source_summary *source_summary(struct source *source);
