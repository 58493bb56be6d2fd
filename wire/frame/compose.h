/* Wraps a routing packet in Ethernet, IP and, where its protocol has it, UDP. */
#pragma once

#include <glib.h>

#include "wire/packet.h"

/*
 * Replaces `out` with the frame, its IP and UDP checksums filled in. A zero destination MAC is
 * derived from the destination address, a zero source MAC from the source address.
 */
void frame_compose(const struct packet *packet, GByteArray *out);
