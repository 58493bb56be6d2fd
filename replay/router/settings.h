/* How a reference router behaves, as scenario files and the command line both put it. */
#pragma once

#include <glib.h>

#include "wire/base/nanos.h"
#include "wire/lsdv/lsdv.h"

enum timer {
    TIMER_HELLO,
    TIMER_DEAD,
    TIMER_TRIGGER, /* From a change to the LSP or update that tells of it. */
    TIMER_REPORT,  /* NEVER turns unasked reports off. */
    TIMER_RETRANSMIT,
    TIMER_REFRESH,
    TIMER_LIFETIME,
    TIMER_UPDATE,
    TIMER_TIMEOUT,
    TIMER_PROCESSING, /* How long a full update, sent or heard, keeps the router busy. */
    TIMER_MEASURE,    /* Between measurements of a link's delay or load. */
    TIMER_COUNT,
};

struct node_settings {
    enum lsdv_mode mode;
    Lsdv__Horizon horizon;
    uint32_t infinity;
    double jitter;               /* The share of a period by which it may be longer or shorter. */
    bool delay_is_cost;          /* A link costs its delay in milliseconds, as echoes measure it. */
    nanos_t timers[TIMER_COUNT]; /* 0 until given or completed. */
};

struct node_settings node_settings_default(void);

/* `name` is protocol, horizon, infinity, jitter or metric. Words may be in either case. */
bool node_settings_set(struct node_settings *settings, const char *name, const char *value,
                       GError **error);
bool node_settings_set_timer(struct node_settings *settings, const char *name, const char *value,
                             GError **error);
/* Fills in the timers that were not given, and checks that they all agree. */
bool node_settings_complete(struct node_settings *settings, GError **error);

/* A timer's next period, with jitter. */
nanos_t node_settings_period(const struct node_settings *settings, enum timer timer, GRand *random);
