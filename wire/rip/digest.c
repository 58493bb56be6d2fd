#include "wire/rip/digest.h"

enum digest_result rip_check_digest(const struct packet *packet, const struct rip_message *message,
                                    const struct keyring *keys, const struct key **match)
{
    const struct rip_authentication *authentication = &message->authentication;
    if (authentication->type != RIP_AUTHENTICATION_DIGEST || !authentication->data)
        return DIGEST_UNCHECKED;
    struct digest_input input = {.bytes = packet->bytes,
                                 .length = authentication->data - packet->bytes,
                                 .digest_length = authentication->length};
    return digest_check(&input, keys, authentication->key_id, match);
}

bool rip_sign(GByteArray *packet, const struct key *key, size_t digest_length)
{
    if (packet->len < digest_length)
        return false;
    struct digest_input input = {.bytes = packet->data,
                                 .length = packet->len - digest_length,
                                 .digest_length = digest_length};
    return digest_make(&input, key, packet->data + input.length);
}
