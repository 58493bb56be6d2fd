/* One of the user's Ethernet interfaces, opened through libpcap. */
#pragma once

#include <glib.h>
#include <pcap/pcap.h>
#include <stdbool.h>

#include "wire/base/nanos.h"

struct bench_port {
    const char *name;
    pcap_t *handle;
    size_t mtu;
};

enum port_use {
    PORT_SENDS,
    PORT_CONVERSES, /* It also takes in every arriving frame, without blocking. */
};

/* Opens each name, and gives an array of struct bench_port that closes them when it is freed. */
GArray *bench_ports_open(const GPtrArray *names, enum port_use use, GError **error);

static inline const struct bench_port *bench_port_at(const GArray *ports, size_t i)
{
    return &g_array_index(ports, struct bench_port, i);
}

/* Waits out a full queue, so that top speed is the link's own and nothing is lost. */
bool bench_port_send(const struct bench_port *port, const uint8_t *frame, size_t length,
                     GError **error);

/* A clock that is never set. */
nanos_t bench_clock(void);
