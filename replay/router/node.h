/*
 * The LSDV reference router: time and packets go in, and packets come out. It does no I/O and reads
 * no clock, so the simulator and the daemon run the very same code. It uses wire/ alone: an error
 * in its routing cannot hide in the analyzer's.
 */
#pragma once

#include "replay/router/settings.h"
#include "wire/base/address.h"

enum {
    /* With these, a router's LSP fits its fragments, and any one route fits a packet. */
    NODE_MAX_LINKS = 500,
    NODE_MAX_STUBS = 5000,
    NODE_MAX_DESTINATIONS = 100000, /* Further ones are ignored. */
};

struct node_stub {
    struct prefix prefix;
    uint32_t cost;
};

/* Appends to one router's stubs, unless it has that prefix already or has too many. */
bool node_stubs_add(GArray *stubs, struct node_stub stub, GError **error);

/* node_new() copies what it needs. */
struct node_config {
    const char *name;
    const struct node_settings *settings; /* Completed. */
    const uint32_t *link_costs;           /* Links are numbered by their place here. */
    size_t link_count;
    const struct node_stub *stubs;
    size_t stub_count;
    uint32_t seed; /* For the boot ID and jitter; another for each start. */

    /* Takes each UDP payload. It must not call back into the node. */
    void (*send)(void *context, size_t link, const uint8_t *bytes, size_t length);
    void *context;
};

/* A router by name, or else a prefix. Unused bytes are zero. */
struct node_destination {
    char name[LSDV_MAX_NAME + 1];
    struct prefix prefix;
};

struct node_route {
    const struct node_destination *to;
    uint64_t cost;
    const char *const *next_hops; /* Names. */
    size_t hop_count;
};

typedef void node_route_visitor(void *context, const struct node_route *route);

struct node;

struct node *node_new(const struct node_config *config, nanos_t now);
void node_free(struct node *node);

/* When node_run() is next due. Any call that takes the time may bring it forward. */
nanos_t node_deadline(const struct node *node);
void node_run(struct node *node, nanos_t now);

/* Returns NULL; or, for a packet that shows a fault, a lasting phrase that says which. */
const char *node_receive(struct node *node, nanos_t now, size_t link, const uint8_t *bytes,
                         size_t length);
void node_set_cost(struct node *node, nanos_t now, size_t link, uint32_t cost);

/* The neighbour with which the link is up, or NULL. */
const char *node_neighbour(const struct node *node, size_t link);
/* Visits each reachable destination, the router itself included. */
void node_routes(const struct node *node, node_route_visitor *visit, void *context);
/* When its neighbours, LSDB or distance table last changed. Refreshes do not count. */
nanos_t node_changed_at(const struct node *node);
