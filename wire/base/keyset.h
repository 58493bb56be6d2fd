/*
 * Numbers fixed-size keys 0, 1, 2, ... in the order of their first appearance, so that values can
 * live in flat arrays. Its hash is seeded at random: a capture cannot choose keys that collide.
 * Keys are compared as bytes, so they must have no padding.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define KEY_ABSENT UINT32_MAX
#define KEYSET_INLINE static inline __attribute__((always_inline))

/* Open addressing, at most half full. */
struct keyset_slot {
    uint32_t hash;
    uint32_t number_plus_one;
};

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

/* Both factors depend on the seed, so no input is known to make one of them zero. */
static inline uint64_t hash_mix(const uint64_t seed[2], uint64_t state, uint64_t word)
{
    unsigned __int128 product = (unsigned __int128)(word ^ seed[0]) * (state ^ seed[1]);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

KEYSET_INLINE uint64_t hash_bytes(const uint64_t seed[2], const void *bytes, size_t length)
{
    const uint8_t *at = bytes;
    uint64_t state = length;
    uint64_t word;
    for (; length >= sizeof word; at += sizeof word, length -= sizeof word) {
        memcpy(&word, at, sizeof word);
        state = hash_mix(seed, state, word);
    }
    for (word = 0; length > 0; length--)
        word = word << 8 | *at++;
    return hash_mix(seed, hash_mix(seed, state, word), 0);
}

/* The key's slot, or the empty one where it belongs. */
KEYSET_INLINE struct keyset_slot *keyset_probe(const struct keyset *set, const void *key,
                                               size_t key_size, uint32_t hash)
{
    for (uint32_t at = hash;; at++) {
        struct keyset_slot *slot = &set->slots[at & set->mask];
        if (slot->number_plus_one == 0 ||
            (slot->hash == hash &&
             memcmp(set->keys + (slot->number_plus_one - 1) * key_size, key, key_size) == 0))
            return slot;
    }
}

/* keyset_find() for hot paths: given the size as a constant, it compiles to a few instructions. */
KEYSET_INLINE uint32_t keyset_find_sized(const struct keyset *set, const void *key, size_t key_size)
{
    uint32_t hash = hash_bytes(set->seed, key, key_size);
    return keyset_probe(set, key, key_size, hash)->number_plus_one - 1;
}
