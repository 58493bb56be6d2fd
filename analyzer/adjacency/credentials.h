/* How a packet is authenticated, in terms that can be compared and shown without giving a secret
 * away. */
#pragma once

#include "wire/digest.h"
#include "wire/packet.h"

enum scheme {
    SCHEME_NONE,
    SCHEME_PASSWORD,
    SCHEME_DIGEST,
    SCHEME_IPSEC,
    SCHEME_OTHER,
};

struct credentials {
    enum scheme scheme;
    uint16_t type; /* The protocol's own number for the scheme. */
    uint16_t key_id;
    size_t digest_length;
    uint64_t password_hash;
    enum digest_result result;
    const struct key *key; /* The user's key that made a right digest. */
};

/* `seed` is from hash_seed(). */
struct credentials credentials_read(const struct packet *packet, const struct keyring *keys,
                                    const uint64_t seed[2]);

/* Whether the packets alone, or the user's keys, show that the two cannot accept each other. */
bool credentials_differ(const struct credentials *a, const struct credentials *b);
/* "MD5, key ID 1" */
void credentials_describe(const struct credentials *own, GString *out);
