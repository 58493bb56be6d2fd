#include "wire/ospf/digest.h"

#include "wire/base/put.h"

enum digest_result ospf_check_digest(const struct packet *packet, const struct ospf_packet *read,
                                     const struct keyring *keys, const struct key **match)
{
    if (read->auth_type != OSPF_AUTH_CRYPTOGRAPHIC || read->digest.left == 0)
        return DIGEST_UNCHECKED;
    struct digest_input input = {.bytes = packet->bytes,
                                 .length = read->digest.at - packet->bytes,
                                 .digest_length = read->digest.left};
    if (packet->protocol == PROTOCOL_OSPFV3)
        input.source = packet->source;
    return digest_check(&input, keys, read->key_id, match);
}

/* RFC 2328, appendix D.3 and D.4.3. */
static void fill_in_header(uint8_t *header, uint8_t key_id, uint32_t sequence, size_t digest_length)
{
    g_autoptr(GByteArray) fields = g_byte_array_new();
    put_u16(fields, 0);
    put_u8(fields, header[OSPF_CHECKSUM_OFFSET + fields->len]); /* The instance ID stays. */
    put_u8(fields, OSPF_AUTH_CRYPTOGRAPHIC);
    put_u16(fields, 0);
    put_u8(fields, key_id);
    put_u8(fields, digest_length);
    put_u32(fields, sequence);
    memcpy(header + OSPF_CHECKSUM_OFFSET, fields->data, fields->len);
}

bool ospf_sign(GByteArray *packet, const struct key *key, uint32_t sequence, size_t digest_length)
{
    if (packet->len < OSPF2_HEADER_SIZE)
        return false;
    fill_in_header(packet->data, key->id, sequence, digest_length);
    uint8_t digest[DIGEST_MAX_SIZE];
    struct digest_input input = {
        .bytes = packet->data, .length = packet->len, .digest_length = digest_length};
    if (!digest_make(&input, key, digest))
        return false;
    put_bytes(packet, digest, digest_length);
    return true;
}
