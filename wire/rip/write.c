#include "wire/base/put.h"
#include "wire/rip/fields.h"

enum {
    /* What fits into IPv6's smallest MTU, after the IPv6 and UDP headers. */
    RIPNG_MAX_SIZE = 1280 - 40 - 8,
    RIP_MAX_SIZE = RIP_HEADER_SIZE + RIP_MAX_ENTRIES * RIP_ENTRY_SIZE,
    TRAILER_HEADER_SIZE = 4,
    TRAILER_OFFSET_FIELD = RIP_HEADER_SIZE + 4,
};

struct address rip_group(enum protocol protocol)
{
    static const struct address ipv4 = {FAMILY_IPV4, {224, 0, 0, 9}};
    static const struct address ipv6 = {FAMILY_IPV6, {0xff, 0x02, [15] = 9}};
    return protocol == PROTOCOL_RIPNG ? ipv6 : ipv4;
}

static void put_zeros(GByteArray *out, size_t count)
{
    while (count-- > 0)
        put_u8(out, 0);
}

static void put_authentication(GByteArray *out, const struct rip_authentication *authentication)
{
    put_u16(out, AUTHENTICATION_FAMILY);
    put_u16(out, authentication->type);
    if (authentication->type == RIP_AUTHENTICATION_DIGEST) {
        put_u16(out, 0);
        put_u8(out, authentication->key_id);
        put_u8(out, authentication->stated_length);
        put_u32(out, authentication->sequence);
    } else {
        put_bytes(out, authentication->data, MIN(authentication->length, RIP_PASSWORD_SIZE));
    }
    put_zeros(out, RIP_HEADER_SIZE + RIP_ENTRY_SIZE - out->len);
}

static void put_trailer(GByteArray *out, size_t digest_length)
{
    patch_u16(out->data + TRAILER_OFFSET_FIELD, out->len);
    put_u16(out, AUTHENTICATION_FAMILY);
    put_u16(out, TRAILER_TYPE);
    put_zeros(out, digest_length);
}

static void put_ipv4_entry(GByteArray *out, uint8_t version, const struct rip_entry *entry)
{
    bool extended = version > 1;
    put_u16(out, IPV4_FAMILY);
    put_u16(out, extended ? entry->tag : 0);
    put_address(out, entry->prefix.address);
    put_u32(out, extended && !entry->maskless ? ipv4_mask(entry->prefix.length) : 0);
    put_u32(out, extended ? address_ipv4(entry->next_hop) : 0);
    put_u32(out, entry->metric);
}

static size_t put_ipv4_entries(GByteArray *out, const struct rip_message *message,
                               const struct rip_entry *entries, size_t count)
{
    size_t limit = RIP_MAX_SIZE;
    if (message->authentication.type == RIP_AUTHENTICATION_DIGEST)
        limit -= TRAILER_HEADER_SIZE + message->authentication.length;
    size_t written = 0;
    while (written < count && out->len + RIP_ENTRY_SIZE <= limit)
        put_ipv4_entry(out, message->version, &entries[written++]);
    return written;
}

static void put_ipv6_entry(GByteArray *out, struct prefix prefix, uint16_t tag, uint8_t metric)
{
    put_bytes(out, prefix.address.bytes, sizeof prefix.address.bytes);
    put_u16(out, tag);
    put_u8(out, prefix.length);
    put_u8(out, metric);
}

static size_t put_ipv6_entries(GByteArray *out, const struct rip_entry *entries, size_t count)
{
    struct address next_hop = {0};
    for (size_t i = 0; i < count; i++) {
        bool new_hop = !address_equal(entries[i].next_hop, next_hop);
        if (out->len + (new_hop ? 2 : 1) * RIP_ENTRY_SIZE > RIPNG_MAX_SIZE)
            return i;
        next_hop = entries[i].next_hop;
        if (new_hop)
            put_ipv6_entry(out, (struct prefix){next_hop, 0}, 0, NEXT_HOP_METRIC);
        put_ipv6_entry(out, entries[i].prefix, entries[i].tag, entries[i].metric);
    }
    return count;
}

size_t rip_write(const struct rip_message *message, const struct rip_entry *entries, size_t count,
                 GByteArray *out)
{
    g_byte_array_set_size(out, 0);
    put_u8(out, message->command);
    put_u8(out, message->version);
    put_u16(out, 0);
    if (message->authentication.type != RIP_AUTHENTICATION_NONE)
        put_authentication(out, &message->authentication);

    size_t written = 0;
    if (message->wants_whole_table) {
        put_zeros(out, RIP_ENTRY_SIZE - 1);
        put_u8(out, RIP_INFINITY);
    } else if (message->protocol == PROTOCOL_RIPNG) {
        written = put_ipv6_entries(out, entries, count);
    } else {
        written = put_ipv4_entries(out, message, entries, count);
    }
    if (message->authentication.type == RIP_AUTHENTICATION_DIGEST)
        put_trailer(out, message->authentication.length);
    return written;
}
