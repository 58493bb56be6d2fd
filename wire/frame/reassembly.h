/* Puts IPv4 and IPv6 fragments together, in any order and with duplicates, in bounded memory. */
#pragma once

#include "wire/base/cursor.h"
#include "wire/frame/decoder.h"

enum {
    MAX_PENDING_DATAGRAMS = 1024, /* One more pushes out the one that has waited longest. */
    FRAGMENT_UNIT = 8,
};

/* Compared as bytes, so it has no padding. */
struct datagram_key {
    struct segment segment;
    uint32_t identification;
    struct address source, destination;
    uint8_t protocol;
    uint8_t depth; /* Keeps a datagram from replacing the reassembled one that it lies in. */
};

struct fragment {
    struct datagram_key key;
    size_t offset;
    bool more;
    bool is_routing; /* If its datagram is never completed, a routing packet was lost. */
    struct cursor data;
};

struct reassembly;

/* Datagrams that are given up are counted in the tally. */
struct reassembly *reassembly_new(struct tally *tally);
void reassembly_free(struct reassembly *reassembly);

/* True if this completes a datagram, whose payload stays valid until the next frame. */
bool reassembly_add(struct reassembly *reassembly, const struct fragment *fragment,
                    const struct frame *frame, struct cursor *whole);
/* Gives up all that are pending. */
void reassembly_clear(struct reassembly *reassembly);
