#include "wire/base/keyset.h"

#include <glib.h>
#include <string.h>

enum {
    FIRST_SLOTS = 16,
};

/* Open addressing, at most half full. */
struct keyset_slot {
    uint32_t hash;
    uint32_t number_plus_one;
};

void hash_seed(uint64_t seed[2])
{
    for (int i = 0; i < 2; i++)
        seed[i] = (uint64_t)g_random_int() << 32 | g_random_int() | 1;
}

/* Both factors depend on the seed, so no input is known to make one of them zero. */
static uint64_t mix(const uint64_t seed[2], uint64_t state, uint64_t word)
{
    unsigned __int128 product = (unsigned __int128)(word ^ seed[0]) * (state ^ seed[1]);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

uint64_t hash_bytes(const uint64_t seed[2], const void *bytes, size_t length)
{
    const uint8_t *at = bytes;
    uint64_t state = length;
    uint64_t word;
    for (; length >= sizeof word; at += sizeof word, length -= sizeof word) {
        memcpy(&word, at, sizeof word);
        state = mix(seed, state, word);
    }
    for (word = 0; length > 0; length--)
        word = word << 8 | *at++;
    return mix(seed, mix(seed, state, word), 0);
}

void keyset_init(struct keyset *set, size_t key_size)
{
    *set = (struct keyset){
        .key_size = key_size,
        .mask = FIRST_SLOTS - 1,
        .slots = g_new0(struct keyset_slot, FIRST_SLOTS),
        .keys = g_malloc_n(FIRST_SLOTS / 2, key_size),
    };
    hash_seed(set->seed);
}

void keyset_release(struct keyset *set)
{
    g_free(set->slots);
    g_free(set->keys);
    *set = (struct keyset){0};
}

void keyset_clear(struct keyset *set)
{
    set->count = 0;
    memset(set->slots, 0, ((size_t)set->mask + 1) * sizeof *set->slots);
}

/* The key's slot, or the empty one where it belongs. */
static struct keyset_slot *probe(const struct keyset *set, const void *key, uint32_t hash)
{
    for (uint32_t at = hash;; at++) {
        struct keyset_slot *slot = &set->slots[at & set->mask];
        if (slot->number_plus_one == 0)
            return slot;
        if (slot->hash == hash &&
            memcmp(keyset_key(set, slot->number_plus_one - 1), key, set->key_size) == 0)
            return slot;
    }
}

static void grow(struct keyset *set)
{
    size_t old_size = (size_t)set->mask + 1;
    struct keyset_slot *old = set->slots;
    set->mask = old_size * 2 - 1;
    set->slots = g_new0(struct keyset_slot, old_size * 2);
    set->keys = g_realloc_n(set->keys, old_size, set->key_size);
    for (size_t i = 0; i < old_size; i++) {
        if (old[i].number_plus_one == 0)
            continue;
        uint32_t at = old[i].hash;
        while (set->slots[at & set->mask].number_plus_one)
            at++;
        set->slots[at & set->mask] = old[i];
    }
    g_free(old);
}

uint32_t keyset_find(const struct keyset *set, const void *key)
{
    return probe(set, key, hash_bytes(set->seed, key, set->key_size))->number_plus_one - 1;
}

uint32_t keyset_add(struct keyset *set, const void *key)
{
    uint32_t hash = hash_bytes(set->seed, key, set->key_size);
    struct keyset_slot *slot = probe(set, key, hash);
    if (slot->number_plus_one)
        return slot->number_plus_one - 1;
    if (set->count > set->mask / 2) {
        grow(set);
        slot = probe(set, key, hash);
    }
    memcpy(set->keys + set->count * set->key_size, key, set->key_size);
    *slot = (struct keyset_slot){hash, ++set->count};
    return set->count - 1;
}
