/* Appends big-endian fields to a packet: the cursor's counterpart. */
#pragma once

#include <glib.h>

#include "wire/base/address.h"

static inline void put_bytes(GByteArray *out, const void *bytes, size_t length)
{
    g_byte_array_append(out, bytes, length);
}

static inline void put_u8(GByteArray *out, uint8_t value)
{
    put_bytes(out, &value, 1);
}

static inline void put_u16(GByteArray *out, uint16_t value)
{
    value = GUINT16_TO_BE(value);
    put_bytes(out, &value, 2);
}

static inline void put_u32(GByteArray *out, uint32_t value)
{
    value = GUINT32_TO_BE(value);
    put_bytes(out, &value, 4);
}

static inline void put_address(GByteArray *out, struct address address)
{
    put_bytes(out, address.bytes, address_bits(address) / 8);
}

/* Fills in a length or checksum that was left open. */
static inline void patch_u16(uint8_t *field, uint16_t value)
{
    field[0] = value >> 8;
    field[1] = value & 0xff;
}
