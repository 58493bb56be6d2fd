/* Takes a frame's own link layer off, and nothing else: what is needed to give it another. */
#pragma once

#include "wire/base/cursor.h"
#include "wire/frame/frame.h"
#include "wire/frame/numbers.h"

struct link_payload {
    uint16_t ether_type; /* ETHER_OSI for IS-IS, which then starts at its discriminator. */
    struct cursor bytes;
    uint8_t source_mac[MAC_SIZE], destination_mac[MAC_SIZE]; /* Zero where there is none. */
    enum direction direction;
    uint32_t interface_index; /* Linux cooked v2's; otherwise 0. */
};

/* False for an unknown link type, and for a payload that has no EtherType, such as STP or LCP. */
bool link_unwrap(const struct frame *frame, struct link_payload *payload);
