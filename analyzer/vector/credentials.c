#include "analyzer/vector/credentials.h"

const char *credentials_clash(const struct credentials *a, const struct credentials *b)
{
    if (a->kind == CREDENTIALS_UNKNOWN || b->kind == CREDENTIALS_UNKNOWN)
        return NULL;
    if (a->kind != b->kind)
        return "kinds of authentication";
    if (a->kind == CREDENTIALS_PASSWORD)
        return a->password_hash != b->password_hash ? "passwords" : NULL;
    /* With key chains, each side may send with one key and accept several. */
    if (a->kind != CREDENTIALS_DIGEST || a->key_id != b->key_id)
        return NULL;
    if (a->digest_length != b->digest_length)
        return "digest algorithms";
    return a->key != b->key ? "keys" : NULL;
}

struct label credentials_text(const struct credentials *credentials)
{
    static const char *const kinds[] = {
        [CREDENTIALS_UNKNOWN] = "nothing",
        [CREDENTIALS_NONE] = "no authentication",
        [CREDENTIALS_PASSWORD] = "a cleartext password",
        [CREDENTIALS_OTHER] = "an unknown kind of authentication",
    };
    static const char *const results[] = {
        [DIGEST_UNCHECKED] = "",
        [DIGEST_RIGHT] = ", right for the given key",
        [DIGEST_WRONG] = ", wrong for the given key",
    };
    struct label label;
    if (credentials->kind == CREDENTIALS_DIGEST)
        g_snprintf(label.text, sizeof label.text, "a %zu-byte digest with key ID %u%s",
                   credentials->digest_length, credentials->key_id, results[credentials->digest]);
    else
        g_strlcpy(label.text, kinds[credentials->kind], sizeof label.text);
    return label;
}
