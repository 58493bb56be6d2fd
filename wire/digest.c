#include "wire/digest.h"

static const uint8_t PAD_WORD[] = {0x87, 0x8f, 0xe1, 0xf3};

/* Routers depart from the RFCs in how they prepare an HMAC key. A digest in any form is right. */
struct key_form {
    /* The RFCs hash a key that is longer than the digest; plain HMAC only one beyond its block. */
    bool plain_hmac;
    uint8_t protocol_id[2]; /* Appended to the key, for OSPFv3. */
};

static const struct key_form KEY_FORMS[] = {
    {false, {0, 1}}, /* As specified. */
    {true, {0, 1}},  /* BIRD 2.0. */
    {false, {1, 0}}, /* FRR 8.4 on a little-endian machine. */
};

static bool find_algorithm(size_t digest_length, GChecksumType *algorithm)
{
    static const GChecksumType known[] = {G_CHECKSUM_MD5, G_CHECKSUM_SHA1, G_CHECKSUM_SHA256,
                                          G_CHECKSUM_SHA384, G_CHECKSUM_SHA512};
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++) {
        *algorithm = known[i];
        if ((size_t)g_checksum_type_get_length(known[i]) == digest_length)
            return true;
    }
    return false;
}

static void keyed_md5(const struct digest_input *input, const struct key *key, uint8_t *digest)
{
    uint8_t padded[DIGEST_MD5_SIZE] = {0};
    memcpy(padded, key->secret, MIN(key->length, sizeof padded));
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_MD5);
    g_checksum_update(sum, input->bytes, (gssize)input->length);
    g_checksum_update(sum, padded, sizeof padded);
    gsize length = DIGEST_MD5_SIZE;
    g_checksum_get_digest(sum, digest, &length);
}

/* RFC 5709, section 3.3 (1); RFC 7166, section 4.5 (1). */
static GHmac *start_hmac(const struct digest_input *input, GChecksumType algorithm,
                         const struct key *key, const struct key_form *form)
{
    g_autoptr(GByteArray) secret = g_byte_array_sized_new(key->length + DIGEST_MAX_SIZE);
    g_byte_array_append(secret, key->secret, key->length);
    if (input->source.family == FAMILY_IPV6)
        g_byte_array_append(secret, form->protocol_id, sizeof form->protocol_id);
    if (secret->len > input->digest_length && !form->plain_hmac) {
        g_autoptr(GChecksum) sum = g_checksum_new(algorithm);
        gsize length = input->digest_length;
        g_checksum_update(sum, secret->data, secret->len);
        g_checksum_get_digest(sum, secret->data, &length);
        g_byte_array_set_size(secret, length);
    }
    return g_hmac_new(algorithm, secret->data, secret->len);
}

static void compute(const struct digest_input *input, GChecksumType algorithm,
                    const struct key *key, const struct key_form *form, uint8_t *digest)
{
    bool binds_source = input->source.family == FAMILY_IPV6;
    if (algorithm == G_CHECKSUM_MD5 && !binds_source) {
        keyed_md5(input, key, digest);
        return;
    }
    /* The RFCs' Apad, which stands in the digest's place while it is computed. */
    uint8_t pad[DIGEST_MAX_SIZE];
    for (size_t i = 0; i < sizeof pad; i++)
        pad[i] = PAD_WORD[i % sizeof PAD_WORD];
    if (binds_source)
        memcpy(pad, input->source.bytes, sizeof input->source.bytes);

    g_autoptr(GHmac) hmac = start_hmac(input, algorithm, key, form);
    gsize length = input->digest_length;
    g_hmac_update(hmac, input->bytes, (gssize)input->length);
    g_hmac_update(hmac, pad, (gssize)length);
    g_hmac_get_digest(hmac, digest, &length);
}

bool digest_make(const struct digest_input *input, const struct key *key, uint8_t *digest)
{
    GChecksumType algorithm;
    if (!find_algorithm(input->digest_length, &algorithm))
        return false;
    compute(input, algorithm, key, &KEY_FORMS[0], digest);
    return true;
}

static bool made_with(const struct digest_input *input, GChecksumType algorithm,
                      const struct key *key)
{
    for (size_t i = 0; i < G_N_ELEMENTS(KEY_FORMS); i++) {
        uint8_t digest[DIGEST_MAX_SIZE];
        compute(input, algorithm, key, &KEY_FORMS[i], digest);
        if (memcmp(digest, input->bytes + input->length, input->digest_length) == 0)
            return true;
    }
    return false;
}

enum digest_result digest_check(const struct digest_input *input, const struct keyring *keys,
                                uint32_t key_id, const struct key **match)
{
    enum digest_result result = DIGEST_UNCHECKED;
    GChecksumType algorithm;
    if (keys->count == 0 || !find_algorithm(input->digest_length, &algorithm))
        return result;
    for (const struct key *key = keys->keys; key < keys->keys + keys->count; key++) {
        if (key->id != key_id)
            continue;
        if (made_with(input, algorithm, key)) {
            if (match)
                *match = key;
            return DIGEST_RIGHT;
        }
        result = DIGEST_WRONG;
    }
    return result;
}
