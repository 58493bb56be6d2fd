/* An analysis, with what it made of each frame. This knows nothing of Wireshark. */
#pragma once

#include "analyzer/analysis.h"

struct comment_record {
    struct record_meaning meaning; /* Its name lasts as long as the commentary. */
    uint32_t event_end;            /* Its events are those before this one, and after the last's. */
};

struct comment_timer {
    const struct model *model;
    struct event event;
};

/* Each array is NULL while it is empty. */
struct comment {
    const struct model *model; /* That heard the frame's packet, or NULL. */
    nanos_t time;
    uint32_t copy_of;    /* The frame that shows the same packet first, or 0. */
    bool late;           /* It was heard after a packet that has a later time. */
    const char *skipped; /* Why the analysis did not take the packet in, or NULL. */
    GArray *records;     /* struct comment_record */
    GArray *events;      /* struct event */
    GArray *timers;      /* struct comment_timer: those that ran out since the packet before. */
    GArray *findings;    /* const struct finding *; only once concluded. */
};

struct commentary;

/* The settings are copied; what they point to must outlive the commentary. */
struct commentary *commentary_new(struct analysis_settings settings);
void commentary_free(struct commentary *commentary);

/* `start` is the capture's. */
void commentary_hear(struct commentary *commentary, const struct packet *packet, nanos_t start);
/* Lets time pass until the capture's end, and puts the findings on their frames. Call it once. */
void commentary_conclude(struct commentary *commentary, nanos_t end);

/* NULL for a frame that the analysis knows nothing of. */
const struct comment *commentary_on(const struct commentary *commentary, uint32_t frame);

/* The episode, numbered from 1 in its model, that the frame has a part in; or 0. */
uint32_t comment_episode(const struct comment *comment);
