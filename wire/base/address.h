/*
 * IPv4 and IPv6 addresses and prefixes, as values. They have no padding and their unused bytes are
 * zero, so they can be compared and hashed as bytes.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum family {
    FAMILY_NONE = 0,
    FAMILY_IPV4 = 4,
    FAMILY_IPV6 = 6,
};

struct address {
    uint8_t family;
    uint8_t bytes[16]; /* In network order. */
};

struct prefix {
    struct address address; /* Host bits are zero. */
    uint8_t length;
};

/* Short text returned by value, for printf("%s", address_text(a).text). */
struct label {
    char text[72];
};

/* A uint32_t address, mask or ID is in host order everywhere. */
static inline struct address address_from_ipv4(uint32_t value)
{
    return (struct address){FAMILY_IPV4, {value >> 24, value >> 16, value >> 8, value}};
}

static inline struct address address_from_ipv6(const uint8_t bytes[16])
{
    struct address address = {.family = FAMILY_IPV6};
    memcpy(address.bytes, bytes, sizeof address.bytes);
    return address;
}

static inline uint32_t address_ipv4(struct address address)
{
    const uint8_t *b = address.bytes;
    return (uint32_t)b[0] << 24 | (uint32_t)b[1] << 16 | (uint32_t)b[2] << 8 | b[3];
}

static inline unsigned address_bits(struct address address)
{
    return address.family == FAMILY_IPV6 ? 128 : 32;
}

static inline int address_compare(struct address a, struct address b)
{
    return memcmp(&a, &b, sizeof a);
}

static inline bool address_equal(struct address a, struct address b)
{
    return address_compare(a, b) == 0;
}

static inline int prefix_compare(struct prefix a, struct prefix b)
{
    return memcmp(&a, &b, sizeof a);
}

static inline bool prefix_equal(struct prefix a, struct prefix b)
{
    return prefix_compare(a, b) == 0;
}

static inline uint32_t ipv4_mask(unsigned length)
{
    return length ? UINT32_MAX << (32 - length) : 0;
}

/* The number of leading one bits. */
static inline unsigned ipv4_mask_length(uint32_t mask)
{
    return mask == UINT32_MAX ? 32 : (unsigned)__builtin_clz(~mask);
}

bool address_is_multicast(struct address address);
bool address_is_link_local(struct address address);

/* Clears the host bits. A length beyond the family's is cut to it. */
struct prefix prefix_of(struct address address, unsigned length);
bool prefix_contains(struct prefix prefix, struct address address);
bool prefix_covers(struct prefix outer, struct prefix inner);

bool address_parse(const char *text, struct address *address);
/* An address without a length is a host prefix. */
bool prefix_parse(const char *text, struct prefix *prefix);

/* Empty for FAMILY_NONE. */
struct label address_text(struct address address);
struct label prefix_text(struct prefix prefix);
struct label ipv4_text(uint32_t value);
