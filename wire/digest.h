/*
 * The message digests that OSPF and RIP share: keyed MD5 (RFC 2328, appendix D; RFC 2082) and
 * HMAC-SHA (RFC 5709, 4822, 7166). Packets do not name the algorithm; the digest's length tells.
 */
#pragma once

#include "wire/base/address.h"
#include "wire/keyring.h"

enum {
    DIGEST_MD5_SIZE = 16,
    DIGEST_MAX_SIZE = 64,
};

enum digest_result {
    DIGEST_UNCHECKED, /* There is none, no key has its ID, or its algorithm is not known. */
    DIGEST_RIGHT,
    DIGEST_WRONG,
};

struct digest_input {
    const uint8_t *bytes; /* All that the digest covers. The digest itself follows it. */
    size_t length;
    size_t digest_length;
    /* OSPFv3 alone mixes in its source address and a protocol ID. Else FAMILY_NONE. */
    struct address source;
};

/* Writes `digest_length` bytes. False if no algorithm has that length. */
bool digest_make(const struct digest_input *input, const struct key *key, uint8_t *digest);

/* Tries each key with this ID. `match`, unless NULL, gets the one that made a right digest. */
enum digest_result digest_check(const struct digest_input *input, const struct keyring *keys,
                                uint32_t key_id, const struct key **match);
