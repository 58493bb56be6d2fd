#include "analyzer/adjacency/credentials.h"

#include "wire/base/keyset.h"
#include "wire/isis/tlv.h"
#include "wire/ospf/digest.h"

static struct credentials read_ospf(const struct packet *packet, const struct keyring *keys,
                                    const uint64_t seed[2])
{
    struct ospf_packet read;
    if (ospf_read_packet(packet, &read) || read.auth_type == OSPF_AUTH_NULL)
        return (struct credentials){.scheme = packet->ipsec_ah ? SCHEME_IPSEC : SCHEME_NONE};
    struct credentials found = {.scheme = SCHEME_OTHER, .type = read.auth_type};
    if (read.auth_type == OSPF_AUTH_SIMPLE) {
        found.scheme = SCHEME_PASSWORD;
        found.password_hash = hash_bytes(seed, read.password, OSPF2_AUTH_SIZE);
    } else if (read.auth_type == OSPF_AUTH_CRYPTOGRAPHIC) {
        found.scheme = SCHEME_DIGEST;
        found.key_id = read.key_id;
        found.digest_length = read.digest.left;
        found.result = ospf_check_digest(packet, &read, keys, &found.key);
    }
    return found;
}

static struct credentials read_isis(const struct packet *packet, const uint64_t seed[2])
{
    struct isis_pdu pdu;
    struct cursor data;
    struct credentials found = {0};
    if (!isis_read_pdu(packet->bytes, packet->length, &pdu))
        found.type = isis_find_authentication(pdu.tlvs, &data);
    if (found.type == ISIS_AUTH_PASSWORD) {
        found.scheme = SCHEME_PASSWORD;
        found.password_hash = hash_bytes(seed, data.at, data.left);
    } else if (found.type == ISIS_AUTH_CRYPTOGRAPHIC || found.type == ISIS_AUTH_HMAC_MD5) {
        found.scheme = SCHEME_DIGEST;
        found.key_id = found.type == ISIS_AUTH_CRYPTOGRAPHIC ? take_u16(&data) : 0;
        found.digest_length = data.left;
    } else if (found.type != ISIS_AUTH_NONE) {
        found.scheme = SCHEME_OTHER;
    }
    return found;
}

struct credentials credentials_read(const struct packet *packet, const struct keyring *keys,
                                    const uint64_t seed[2])
{
    switch (packet->protocol) {
    case PROTOCOL_OSPFV2:
    case PROTOCOL_OSPFV3:
        return read_ospf(packet, keys, seed);
    case PROTOCOL_ISIS:
        return read_isis(packet, seed);
    default:
        return (struct credentials){0};
    }
}

bool credentials_differ(const struct credentials *a, const struct credentials *b)
{
    return a->scheme != b->scheme || a->type != b->type || a->key_id != b->key_id ||
           a->digest_length != b->digest_length || a->password_hash != b->password_hash ||
           a->key != b->key;
}

static void describe_digest(const struct credentials *own, GString *out)
{
    enum {
        SHA1_SIZE = 20
    };
    if (own->digest_length == DIGEST_MD5_SIZE)
        g_string_append(out, "MD5");
    else
        g_string_append_printf(out, "HMAC-SHA-%zu",
                               own->digest_length == SHA1_SIZE ? 1 : own->digest_length * CHAR_BIT);
    if (own->type != ISIS_AUTH_HMAC_MD5)
        g_string_append_printf(out, ", key ID %u", own->key_id);
    if (own->result != DIGEST_UNCHECKED)
        g_string_append_printf(out, ", %s a key that was given",
                               own->result == DIGEST_RIGHT ? "made with" : "not made with");
}

void credentials_describe(const struct credentials *own, GString *out)
{
    static const char *const names[] = {
        [SCHEME_NONE] = "no authentication",
        [SCHEME_PASSWORD] = "a cleartext password",
        [SCHEME_IPSEC] = "an IPsec authentication header",
    };
    if (own->scheme == SCHEME_DIGEST)
        describe_digest(own, out);
    else if (own->scheme == SCHEME_OTHER)
        g_string_append_printf(out, "authentication of type %u", own->type);
    else
        g_string_append(out, names[own->scheme]);
}
