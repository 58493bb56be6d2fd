/* One fault, however often it occurred: who, since when, the proof, and what to do. */
#pragma once

#include "analyzer/route.h"
#include "wire/packet.h"

struct model;

enum severity {
    SEVERITY_NOTE,    /* Worth knowing. */
    SEVERITY_WARNING, /* It happened, and healed. */
    SEVERITY_ERROR,   /* Still wrong when the capture ends. */
};

const char *severity_name(enum severity severity);

enum {
    MAX_FRAMES_KEPT = 32,
    MAX_NAMED = 1000, /* Routers, and destinations, in one finding. */
};

/* The first frames that show something, and how many do in all. The zero value is empty. */
struct frame_list {
    struct frame_ref frames[MAX_FRAMES_KEPT];
    uint32_t kept;
    uint64_t total;
};

/* Ignores frame number 0, and a frame that is already kept. */
void frame_list_add(struct frame_list *list, struct frame_ref frame);
void frame_list_sort(struct frame_list *list);
void frame_list_merge(struct frame_list *list, const struct frame_list *other);

struct finding {
    const struct model *model;
    const char *kind;
    enum severity severity;
    nanos_t start, end;   /* NEVER if not known, or not ended. */
    GArray *routers;      /* router_index */
    GArray *destinations; /* struct destination */
    struct frame_list frames;
    GString *message;   /* A headline; then, on lines of their own, the values that prove it. */
    GString *advice;    /* What to check. */
    GPtrArray *effects; /* What it led to, a sentence each. */
    const struct finding *cause; /* See finding_trace(). */
};

/* Adds an empty finding to the model, which owns it. `kind` is static. */
struct finding *finding_new(struct model *model, const char *kind, enum severity severity);
void finding_free(struct finding *finding);

/* Both ignore repeats. */
void finding_add_router(struct finding *finding, router_index router);
void finding_add_destination(struct finding *finding, struct destination to);
bool finding_names_router(const struct finding *finding, router_index router);

/* Adds a line to the message. */
void finding_say(struct finding *finding, const char *format, ...) G_GNUC_PRINTF(2, 3);
void finding_advise(struct finding *finding, const char *format, ...) G_GNUC_PRINTF(2, 3);
void finding_add_effect(struct finding *finding, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Removes `effect`, and lists its headline under its cause, which becomes at least as severe. */
void finding_fold(struct model *model, struct finding *effect, struct finding *cause);
/*
 * The same, but a loop or black hole stays in the JSON too, for its members, destinations and
 * times. The cause must not be folded afterwards.
 */
void finding_trace(struct finding *effect, struct finding *cause);
