/* Mistakes that authors of routers make. Each replaces or surrounds a part of the real router. */
#pragma once

#include "replay/router/core.h"

/* Each function may be NULL. Those that take a packet may change it in place. */
struct fault {
    const char *name;
    const char *description;
    void (*heard)(struct node *node, size_t link, Lsdv__Packet *packet);
    /* False drops the packet. */
    bool (*sending)(struct node *node, size_t link, Lsdv__Packet *packet);
    /* Given the right order of a received instance against the held one. */
    int (*compare)(int order);
    bool never_ages;
};

/* Ends with an entry without a name. */
extern const struct fault faults[];
