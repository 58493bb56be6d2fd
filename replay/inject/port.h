/* One of the user's Ethernet interfaces, opened through libpcap. */
#pragma once

#include <glib.h>
#include <pcap/pcap.h>
#include <stdbool.h>
#include <sys/uio.h>

#include "wire/base/nanos.h"

enum {
    MAX_BURST = 64,
};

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

/*
 * Sends up to MAX_BURST frames in one system call, for which libpcap has no function. Returns how
 * many left; bench_port_send() of the next one then waits, or says what is wrong.
 */
size_t bench_port_send_burst(const struct bench_port *port, struct iovec *frames, size_t count);

/* A clock that is never set. */
nanos_t bench_clock(void);
