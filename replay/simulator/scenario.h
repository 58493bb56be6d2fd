/* A network and what happens to it, as scenario files describe them. docs/scenarios.md. */
#pragma once

#include "replay/router/node.h"

enum {
    SCENARIO_MAX_LINKS = 10000,
    SCENARIO_MAX_EVENTS = 1000000,
    SCENARIO_MAX_TRAFFIC = 10000,
    /* Destinations times links, which is what memory follows. */
    SCENARIO_MAX_SIZE = 2000000,
};

/* One end of a link. Link n has ends 2n and 2n + 1. An end also stands for the way out of it. */
typedef uint32_t link_end;

static inline link_end far_end(link_end end)
{
    return end ^ 1;
}

struct scenario_router {
    char *name;
    GArray *ends;  /* link_end, in the order of the router's own link numbers. */
    GArray *stubs; /* struct node_stub */
};

struct scenario_end {
    uint32_t router;
    uint32_t place; /* In that router's `ends`. */
    uint32_t cost;
};

enum change_kind {
    CHANGE_CRASH, /* These two are of a router, the others of one way of a link. */
    CHANGE_BOOT,
    CHANGE_DOWN,
    CHANGE_UP,
    CHANGE_COST,
    CHANGE_DELAY,
    CHANGE_LOSS,
    CHANGE_DUPLICATE,
    CHANGE_REORDER,
};

struct change {
    nanos_t time;
    enum change_kind kind;
    uint32_t subject; /* A router's number, or a link_end. */
    union {
        uint32_t cost;
        nanos_t delay;
        double share;
    };
};

struct traffic {
    uint32_t from, to;
    uint32_t amount;
};

struct scenario {
    struct node_settings settings;
    bool ipv6;
    nanos_t end;     /* NEVER if it ends once the network is quiet. */
    GArray *routers; /* struct scenario_router */
    GArray *ends;    /* struct scenario_end */
    GArray *changes; /* struct change, by time and then as written. */
    GArray *traffic; /* struct traffic */
};

/* Reads the files, a NULL-terminated list, as one. */
struct scenario *scenario_read(char *const *paths, GError **error);
void scenario_free(struct scenario *scenario);

static inline struct scenario_router *scenario_router(const struct scenario *scenario,
                                                      uint32_t number)
{
    return &g_array_index(scenario->routers, struct scenario_router, number);
}

static inline struct scenario_end *scenario_end(const struct scenario *scenario, link_end end)
{
    return &g_array_index(scenario->ends, struct scenario_end, end);
}
