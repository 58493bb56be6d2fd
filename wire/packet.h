/* What the wire layer hands upwards: one routing packet, with every place at which it was seen. */
#pragma once

#include <stddef.h>

#include "wire/base/address.h"
#include "wire/base/nanos.h"

enum protocol {
    PROTOCOL_OSPFV2,
    PROTOCOL_OSPFV3,
    PROTOCOL_ISIS,
    PROTOCOL_RIP,
    PROTOCOL_RIPNG,
    PROTOCOL_LSDV,
    PROTOCOL_COUNT,
};

/* As in the JSON and for --protocol: "ospfv2". */
const char *protocol_name(enum protocol protocol);
bool protocol_parse(const char *name, enum protocol *protocol);
/* Whether it can have routes of that address family. */
bool protocol_carries(enum protocol protocol, enum family family);

/* A frame as Wireshark numbers it, from 1. Number 0 is no frame, as when a timer runs out. */
struct frame_ref {
    uint32_t file; /* Its place among the files given. */
    uint32_t number;
};

/* Relative to the machine that captured, where the capture says. */
enum direction {
    DIRECTION_UNKNOWN,
    DIRECTION_IN,
    DIRECTION_OUT,
};

struct sighting {
    struct frame_ref frame;
    enum direction direction;
};

struct packet {
    enum protocol protocol;
    nanos_t time;
    struct frame_ref frame; /* The first sighting's. */
    const struct sighting *sightings;
    size_t sighting_count;

    /*
     * The segment that it crossed, numbered from 0: a capture interface with its VLAN, circuit or
     * tunnel. Taps that see the same packets share a number from then on. `link_mixed` says that
     * the tap holds several segments which it does not tell apart (Linux cooked v1). A mirror port
     * or a merged file can do the same unannounced, so one link may carry several subnets.
     */
    uint32_t link;
    bool link_mixed;

    uint8_t source_mac[6], destination_mac[6]; /* Zero where the link layer gives none. */
    struct address source, destination;        /* FAMILY_NONE for IS-IS. */
    uint16_t source_port, destination_port;
    uint8_t hop_limit;
    bool ipsec_ah; /* It was inside an authentication header. */

    /* From the routing protocol's own header on: whole, reassembled, and without link padding. */
    const uint8_t *bytes;
    size_t length;
};
