/* Wraps a routing packet in Ethernet, IP and, where its protocol has it, UDP. */
#pragma once

#include <glib.h>

#include "wire/packet.h"

/* Multicast as in RFC 1112 and 2464; a host gets a locally administered address. */
void mac_for_address(struct address address, uint8_t mac[6]);

/*
 * Replaces `out` with the frame, its IP and UDP checksums filled in. A zero destination MAC is
 * derived from the destination address, a zero source MAC from the source address.
 */
void frame_compose(const struct packet *packet, GByteArray *out);
