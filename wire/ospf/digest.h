/* OSPFv2's keyed MD5 (RFC 2328, appendix D) and HMAC-SHA (RFC 5709); OSPFv3's trailer (RFC 7166).
 */
#pragma once

#include "wire/digest.h"
#include "wire/ospf/packet.h"

/* `read` is what ospf_read_packet() made of the packet. For `match`, see digest_check(). */
enum digest_result ospf_check_digest(const struct packet *packet, const struct ospf_packet *read,
                                     const struct keyring *keys, const struct key **match);

/*
 * Signs a finished version 2 packet: clears its checksum, fills in its authentication fields and
 * appends the digest. False if no algorithm has that length.
 */
bool ospf_sign(GByteArray *packet, const struct key *key, uint32_t sequence, size_t digest_length);
