/*
 * The first process of the sandbox. It makes the namespaces private, starts the router, and reports
 * how that ends. When the harness is gone, for whatever reason, it ends too, and the kernel then
 * ends every process in its PID namespace and removes the other namespaces.
 */
#pragma once

#include "replay/harness/launch.h"

/* The sockets that come with KEEPER_READY. */
enum keeper_socket {
    KEEPER_OUTER_NETLINK, /* The outer namespace holds the far end of each link, and no process. */
    KEEPER_OUTER_PACKETS,
    KEEPER_INNER_NETLINK, /* The inner one is the router's. */
    KEEPER_SOCKETS,
};

struct keeper_report {
    enum {
        KEEPER_READY,  /* It starts the router on receiving one byte. */
        KEEPER_FAILED, /* `text` says what it could not do. */
        KEEPER_ENDED,  /* The router is gone; `status` is as from wait(). */
    } kind;
    int status;
    char text[256];
};

/*
 * Starts the keeper in new namespaces. It talks through `channel`, a SOCK_SEQPACKET socket, and the
 * router writes to `log`. Returns its process ID, or -1.
 */
pid_t keeper_start(const struct launch *launch, int channel, int log, GError **error);
