/* The simulator's state, which its parts share. Times here count from the scenario's start. */
#pragma once

#include "replay/router/heap.h"
#include "replay/simulator/simulator.h"

/* One way of a link. */
struct channel {
    bool down;
    uint32_t cost; /* Without load. */
    nanos_t delay;
    double loss, duplicate, reorder;
};

struct station {
    struct network *network;
    uint32_t number;
    struct node *node; /* NULL while it is crashed. */
    nanos_t wake_at;   /* Of its earliest wake-up in the queue. */
};

/* Something that is due. It is freed once done. */
struct task {
    enum {
        TASK_WAKE,    /* `subject` is a router. */
        TASK_MEASURE, /* A router reads its links' loads. */
        TASK_DEPART,  /* `subject` is the sending end of a packet that was held back. */
        TASK_ARRIVE,
    } kind;
    uint32_t subject;
    size_t length;
    const uint8_t *bytes;
};

struct network {
    const struct scenario *scenario;
    struct station *stations;
    struct channel *channels; /* By link_end. */
    struct heap queue;        /* struct task, by time. */
    nanos_t now;
    nanos_t changed_at; /* When any router's state last changed. */
    GRand *random;

    FILE *out;
    GByteArray *frame;
    nanos_t written_at;
    uint64_t packets_sent, frames_written, bytes_written, bytes_queued;

    uint64_t *loads; /* By link_end, as of loads_at. */
    nanos_t loads_at;
};

/* channel.c: a packet's way over a link, and into the capture. */
/* Copies the task and its bytes. */
void network_queue(struct network *network, nanos_t when, struct task task);
void channel_open_capture(struct network *network);
/* Makes sure that the capture has a frame at this moment, which sets its first or last time. */
void channel_mark_time(struct network *network);
void channel_send(struct network *network, link_end from, const uint8_t *bytes, size_t length);
void channel_depart(struct network *network, link_end from, const uint8_t *bytes, size_t length);

/* load.c: brings network->loads up to date, by following each router's own routes. */
void load_measure(struct network *network);

/*
 * unrest.c: whether to give up a network that is still changing, this many quiet times and packets
 * after the last event. Returns the cause, as sentences to free; or NULL to go on.
 */
char *unrest_judge(const struct network *network, unsigned quiet_times, uint64_t packets);
