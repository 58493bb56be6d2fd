/* Runs one reference router on real UDP sockets and the real clock. It installs no kernel routes.
 */
#pragma once

#include "replay/daemon/sockets.h"
#include "replay/router/node.h"

struct daemon_link {
    char *name; /* As the user gave it: an interface, or a peer. */
    bool is_interface;
    struct endpoint to; /* The peer, or the interface's multicast group. */
    uint32_t cost;
};

struct daemon_config {
    const char *name;
    struct node_settings settings;
    const GArray *links;   /* struct daemon_link */
    const GArray *stubs;   /* struct node_stub */
    struct endpoint local; /* Where peers are heard. */
    const char *control;   /* A FIFO that gives lines "cost LINK COST"; or NULL. */
    nanos_t duration;      /* Or NEVER. */

    /* Neighbours that come and go, and packets that are refused or cannot be sent. */
    void (*notice)(const char *format, ...) G_GNUC_PRINTF(1, 2);
    /* The routes may have changed, and have been still for a moment. */
    void (*settled)(void *context, const struct node *node, nanos_t since_start);
    void *context;
};

/* Returns after the duration, SIGINT or SIGTERM; or false, if it cannot start. */
bool daemon_run(const struct daemon_config *config, GError **error);
