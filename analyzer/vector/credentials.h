/* How a router authenticates its updates, without the secret itself. */
#pragma once

#include "wire/digest.h"

enum credential_kind {
    CREDENTIALS_UNKNOWN, /* It has sent no update yet. */
    CREDENTIALS_NONE,
    CREDENTIALS_PASSWORD,
    CREDENTIALS_DIGEST,
    CREDENTIALS_OTHER,
};

struct credentials {
    enum credential_kind kind;
    uint64_t password_hash; /* Seeded at random for each run. */
    uint32_t key_id;
    size_t digest_length;
    enum digest_result digest;
    const struct key *key; /* The user's key that makes the digest right, or NULL. */
};

/* Why routers with these credentials discard each other's updates; NULL unless they surely do. */
const char *credentials_clash(const struct credentials *a, const struct credentials *b);
/* "no authentication", "an MD5 digest with key ID 1" */
struct label credentials_text(const struct credentials *credentials);
