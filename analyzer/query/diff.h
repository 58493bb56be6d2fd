/* What differs between two analyses: routers, links, costs, prefixes and routes. */
#pragma once

#include "analyzer/analysis.h"

enum difference_kind {
    DIFFERENCE_ROUTER,
    DIFFERENCE_LINK,
    DIFFERENCE_PREFIX,
    DIFFERENCE_ROUTE,
    DIFFERENCE_KINDS,
};

/* Its strings are valid during the call that it is given to. */
struct difference {
    enum difference_kind kind;
    enum protocol protocol;
    const char *router;       /* Its ID. */
    const char *router_label; /* What a sentence calls it. */
    const char *subject;      /* The link's far end or the destination; NULL for a router. */
    const char *subject_label;
    /* Before and after. `text` is NULL where it does not exist. */
    struct {
        const char *text; /* "cost 4 via 10.255.0.4" */
        cost_t cost;
    } sides[2];
};

struct diff_request {
    struct analysis *sides[2];
    char *const *routers; /* Only these, by ID, name or address; NULL for all. */
    void (*found)(void *context, const struct difference *difference);
    void *context;
};

/* Gives the differences by kind, then by protocol and router. Returns how many there are. */
size_t diff_analyses(const struct diff_request *request);
