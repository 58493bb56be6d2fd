/* Puts a frame of any link type that wire/frame reads on Ethernet. */
#pragma once

#include <glib.h>

#include "wire/frame/frame.h"

/*
 * Replaces `out` with the frame; an Ethernet frame stays as it is. `interface_index` is that of a
 * Linux cooked v2 frame, else 0. Returns false if Ethernet cannot carry the payload, as for LCP.
 */
bool ethernet_convert(const struct frame *frame, GByteArray *out, uint32_t *interface_index);
