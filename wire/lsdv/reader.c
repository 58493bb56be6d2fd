#include "wire/lsdv/reader.h"

#include <glib.h>
#include <stdalign.h>

#include "wire/base/cursor.h"

enum {
    ARENA_SIZE = 64 * 1024, /* Enough for an ordinary packet; more comes from the heap. */
};

struct lsdv_reader {
    GPtrArray *overflow;
    size_t used;
    uint8_t *arena;
};

struct lsdv_reader *lsdv_reader_new(void)
{
    struct lsdv_reader *reader = g_new0(struct lsdv_reader, 1);
    reader->overflow = g_ptr_array_new_with_free_func(g_free);
    reader->arena = g_malloc(ARENA_SIZE);
    return reader;
}

void lsdv_reader_free(struct lsdv_reader *reader)
{
    if (!reader)
        return;
    g_ptr_array_unref(reader->overflow);
    g_free(reader->arena);
    g_free(reader);
}

static void *arena_take(void *context, size_t size)
{
    struct lsdv_reader *reader = context;
    size = (size + alignof(uint64_t) - 1) & ~(alignof(uint64_t) - 1);
    if (size > ARENA_SIZE - reader->used) {
        void *block = g_malloc(size);
        g_ptr_array_add(reader->overflow, block);
        return block;
    }
    reader->used += size;
    return reader->arena + reader->used - size;
}

static void arena_keep(void *context G_GNUC_UNUSED, void *block G_GNUC_UNUSED)
{
}

static const char *version_refusal(unsigned version)
{
    g_autofree char *text = g_strdup_printf(
        "LSDV version %u is unknown; this program reads version %d", version, LSDV_VERSION);
    return g_intern_string(text);
}

const Lsdv__Packet *lsdv_reader_read(struct lsdv_reader *reader, const uint8_t *bytes,
                                     size_t length, const char **reason)
{
    reader->used = 0;
    if (reader->overflow->len > 0)
        g_ptr_array_set_size(reader->overflow, 0);

    ProtobufCAllocator allocator = {arena_take, arena_keep, reader};
    struct lsdv_header header;
    Lsdv__Packet *packet;
    enum lsdv_status status = lsdv_decode(bytes, length, &allocator, &header, &packet);
    *reason =
        status == LSDV_UNKNOWN_VERSION ? version_refusal(header.version) : lsdv_status_text(status);
    return packet;
}

static uint64_t take_varint(struct cursor *in)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint8_t byte = take_u8(in);
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (!(byte & 0x80))
            break;
    }
    return value;
}

bool lsdv_may_hold(const uint8_t *bytes, size_t length, Lsdv__Packet__BodyCase body)
{
    struct cursor in = cursor_over(bytes, length);
    cursor_skip(&in, LSDV_HEADER_LENGTH);
    while (in.left > 0) {
        uint64_t tag = take_varint(&in);
        if (tag >> 3 == body)
            return true;
        unsigned type = tag & 7;
        if (type == PROTOBUF_C_WIRE_TYPE_VARINT)
            take_varint(&in);
        else if (type == PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED)
            cursor_skip(&in, take_varint(&in));
        else
            cursor_skip(&in, type == PROTOBUF_C_WIRE_TYPE_32BIT ? 4 : 8);
    }
    return false;
}

struct prefix lsdv_prefix_value(const Lsdv__Prefix *prefix)
{
    struct address address = {.family = prefix->address.len == 4 ? FAMILY_IPV4 : FAMILY_IPV6};
    memcpy(address.bytes, prefix->address.data, prefix->address.len);
    return prefix_of(address, prefix->length);
}

Lsdv__Prefix lsdv_prefix_message(const struct prefix *prefix)
{
    Lsdv__Prefix message = LSDV__PREFIX__INIT;
    message.address.data = (uint8_t *)prefix->address.bytes;
    message.address.len = address_bits(prefix->address) / 8;
    message.length = prefix->length;
    return message;
}
