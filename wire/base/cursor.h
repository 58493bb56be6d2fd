/*
 * Reads big-endian fields without overrunning. A read past the end gives zeros and is remembered,
 * so a decoder reads all its fields and asks cursor_ok() once.
 */
#pragma once

#include <stddef.h>

#include "wire/base/address.h"

struct cursor {
    const uint8_t *at;
    size_t left;
    bool failed;
};

static inline struct cursor cursor_over(const uint8_t *bytes, size_t length)
{
    return (struct cursor){bytes, length, false};
}

static inline bool cursor_ok(const struct cursor *in)
{
    return !in->failed;
}

/* Returns NULL if fewer than `length` bytes are left. */
static inline const uint8_t *take_bytes(struct cursor *in, size_t length)
{
    if (__builtin_expect(length > in->left, 0)) {
        in->left = 0;
        in->failed = true;
        return NULL;
    }
    const uint8_t *bytes = in->at;
    in->at += length;
    in->left -= length;
    return bytes;
}

static inline void cursor_skip(struct cursor *in, size_t length)
{
    take_bytes(in, length);
}

/* The next `length` bytes, as a cursor of their own. */
static inline struct cursor take_cursor(struct cursor *in, size_t length)
{
    const uint8_t *bytes = take_bytes(in, length);
    return bytes ? cursor_over(bytes, length) : (struct cursor){in->at, 0, true};
}

static inline uint8_t take_u8(struct cursor *in)
{
    const uint8_t *b = take_bytes(in, 1);
    return b ? b[0] : 0;
}

static inline uint16_t take_u16(struct cursor *in)
{
    const uint8_t *b = take_bytes(in, 2);
    return b ? (uint16_t)(b[0] << 8 | b[1]) : 0;
}

static inline uint32_t take_u24(struct cursor *in)
{
    const uint8_t *b = take_bytes(in, 3);
    return b ? (uint32_t)b[0] << 16 | (uint32_t)b[1] << 8 | b[2] : 0;
}

static inline uint32_t take_u32(struct cursor *in)
{
    const uint8_t *b = take_bytes(in, 4);
    return b ? (uint32_t)b[0] << 24 | (uint32_t)b[1] << 16 | (uint32_t)b[2] << 8 | b[3] : 0;
}

static inline struct address take_ipv4(struct cursor *in)
{
    return address_from_ipv4(take_u32(in));
}

static inline struct address take_ipv6(struct cursor *in)
{
    const uint8_t *b = take_bytes(in, 16);
    return b ? address_from_ipv6(b) : (struct address){.family = FAMILY_IPV6};
}
