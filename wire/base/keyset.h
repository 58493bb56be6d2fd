/*
 * Numbers fixed-size keys 0, 1, 2, ... in the order of their first appearance, so that values can
 * live in flat arrays. Its hash is seeded at random: a capture cannot choose keys that collide.
 * Keys are compared as bytes, so they must have no padding.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KEY_ABSENT UINT32_MAX

struct keyset {
    size_t key_size;
    uint32_t count;
    uint32_t mask;
    uint64_t seed[2];
    struct keyset_slot *slots;
    uint8_t *keys;
};

void keyset_init(struct keyset *set, size_t key_size);
void keyset_release(struct keyset *set);
/* Forgets all keys, and keeps the room. */
void keyset_clear(struct keyset *set);

/* Returns KEY_ABSENT for a key that was never added. */
uint32_t keyset_find(const struct keyset *set, const void *key);
/* Returns the key's number; for a new key that is the count before the call. */
uint32_t keyset_add(struct keyset *set, const void *key);

/* Valid until the next key is added. */
static inline const void *keyset_key(const struct keyset *set, uint32_t number)
{
    return set->keys + number * set->key_size;
}

/* The same seeded hash, for tables of other shapes. */
void hash_seed(uint64_t seed[2]);
uint64_t hash_bytes(const uint64_t seed[2], const void *bytes, size_t length);
