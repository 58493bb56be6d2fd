/* The Internet checksum (RFC 1071) and the Fletcher checksum of LSAs and IS-IS LSPs (RFC 905). */
#pragma once

#include <stddef.h>

#include "wire/base/address.h"

/* Adds bytes to a running sum, which starts at 0. Only the last part may have an odd length. */
uint64_t internet_sum(uint64_t sum, const uint8_t *bytes, size_t length);
/* The running sum of the pseudo-header that UDP and OSPFv3 cover. */
uint64_t pseudo_header_sum(struct address source, struct address destination, uint8_t protocol,
                           size_t length);
/* The value for the checksum field; 0 if the sum already covered a right one. */
uint16_t internet_checksum(uint64_t sum);

bool fletcher_ok(const uint8_t *bytes, size_t length);
/* Writes the checksum into the two bytes at offset `field`. */
void fletcher_seal(uint8_t *bytes, size_t length, size_t field);
