/*
 * The loops and black holes that walks have met: those that are open, and a history in which all
 * that befell the same routers is one entry.
 */
#pragma once

#include "analyzer/forwarding/walk.h"

enum trouble_kind {
    TROUBLE_LOOP,
    TROUBLE_DEAD_END, /* The first member forwards to the second, which has no route. */
    TROUBLE_SILENCE,  /* The first forwards to the second, which it no longer hears. */
};

struct trouble_history {
    enum trouble_kind kind;
    GArray *members;      /* router_index */
    GArray *destinations; /* struct destination; the first MAX_NAMED. */
    nanos_t start, end;
    nanos_t longest;
    nanos_t open_since; /* NEVER if it is over. */
    struct frame_list frames;
};

struct troubles;

/* Loops and dead ends that are over sooner than `least_*` are forgotten. */
struct trouble_rules {
    void *context;
    const struct route_table *(*table)(void *context, router_index router); /* See walk.h. */
    /* Whether this dead end can be trusted. May be NULL. */
    bool (*is_dead_end)(void *context, router_index from, router_index to);
    nanos_t least_loop, least_dead_end;
};

struct troubles *troubles_new(struct model *model, const struct trouble_rules *rules);
void troubles_free(struct troubles *troubles);

/*
 * Walks from these routers, and from wherever the destination is in trouble already. What it finds
 * and does not find is dated `since`, and put down to `frame`. Returns the steps taken.
 */
size_t troubles_examine(struct troubles *troubles, const struct destination *to,
                        const router_index *from, size_t count, nanos_t since,
                        struct frame_ref frame);
/* Examines each destination that is in trouble. */
size_t troubles_examine_open(struct troubles *troubles, nanos_t since, struct frame_ref frame);
void troubles_close_all(struct troubles *troubles, nanos_t end);
bool troubles_any_open(const struct troubles *troubles);
bool troubles_open_for(const struct troubles *troubles, const struct destination *to);

/* One that is known only now that it is over. */
void troubles_add_silence(struct troubles *troubles, const struct event *timeout,
                          struct frame_ref frame);

/* struct trouble_history, with what is open counted up to now. The caller frees the array. */
GPtrArray *troubles_history(const struct troubles *troubles);
/* Whether some were not kept, because there were too many. */
bool troubles_overflowed(const struct troubles *troubles);
