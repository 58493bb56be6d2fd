/* What the user can tell the analyzer. The zero value is the default for each field. */
#pragma once

#include "analyzer/route.h"
#include "wire/keyring.h"
#include "wire/packet.h"

struct host_names;

/* The cost that the owner of `address` adds to what it hears on that interface. */
struct link_cost_setting {
    struct address address;
    cost_t cost;
};

/* What RIP does not say, and is otherwise inferred. */
struct vector_settings {
    GPtrArray *routers; /* Each a GArray of struct address: all of one router's, and no others. */
    GArray *link_costs; /* struct link_cost_setting */
    nanos_t update_period;
    nanos_t timeout;
};

struct analysis_settings {
    bool judge;         /* Run the checks and keep the episodes. */
    unsigned protocols; /* Bit 1 << protocol for each one to read; 0 for all. */
    struct keyring keys;
    const struct host_names *names;
    struct vector_settings vector;
};
