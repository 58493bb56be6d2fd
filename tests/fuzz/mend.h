/* Puts a mutated packet's lengths and checksums right, so that it gets past them. */
#pragma once

#include "wire/packet.h"

/* `bytes` are the packet's own, writable. */
void mend_packet(const struct packet *packet, uint8_t *bytes);
