/* Counts the frames that gave no routing packet, by what they were instead. */
#pragma once

#include <glib.h>

#include "wire/packet.h"

enum traffic {
    TRAFFIC_TCP,
    TRAFFIC_UDP,
    TRAFFIC_DNS,
    TRAFFIC_ICMP,
    TRAFFIC_IGMP,
    TRAFFIC_ARP,
    TRAFFIC_STP,
    TRAFFIC_LLDP,
    TRAFFIC_BFD,
    TRAFFIC_PIM,
    TRAFFIC_VRRP,
    TRAFFIC_ESP,
    TRAFFIC_MACSEC,
    TRAFFIC_BGP,
    TRAFFIC_EIGRP,
    TRAFFIC_BABEL,
    TRAFFIC_FRAGMENT,
    TRAFFIC_OTHER,

    /* From here on, routing packets that were or may have been lost. */
    TRAFFIC_ENCRYPTED, /* ESP between neighbours, as OSPFv3 uses it (RFC 4552). */
    TRAFFIC_CUT,
    TRAFFIC_MALFORMED,
    TRAFFIC_UNASSEMBLED,
    TRAFFIC_TOO_DEEP,
    TRAFFIC_UNKNOWN_LINK,
    TRAFFIC_KINDS,
};

enum {
    TALLY_EXAMPLES = 3,
};

struct tally {
    uint64_t counts[TRAFFIC_KINDS];
    struct frame_ref examples[TRAFFIC_KINDS][TALLY_EXAMPLES]; /* The first few of each kind. */
    size_t snap_length;                                       /* Of the last TRAFFIC_CUT. */
    int unknown_link_type; /* Of the first TRAFFIC_UNKNOWN_LINK. */
};

static inline void tally_add(struct tally *tally, enum traffic kind, struct frame_ref frame)
{
    if (tally->counts[kind] < TALLY_EXAMPLES)
        tally->examples[kind][tally->counts[kind]] = frame;
    tally->counts[kind]++;
}

const char *traffic_name(enum traffic kind);
/* Appends the ordinary traffic, the most frequent first: "12 DNS, 3 ARP". */
void tally_describe(const struct tally *tally, GString *out);
