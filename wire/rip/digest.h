/* RIPv2's keyed MD5 (RFC 2082) and HMAC-SHA (RFC 4822). */
#pragma once

#include "wire/digest.h"
#include "wire/rip/rip.h"

/* `message` is what rip_read() made of the packet. For `match`, see digest_check(). */
enum digest_result rip_check_digest(const struct packet *packet, const struct rip_message *message,
                                    const struct keyring *keys, const struct key **match);

/* Fills in the digest that rip_write() left open. False if no algorithm has that length. */
bool rip_sign(GByteArray *packet, const struct key *key, size_t digest_length);
