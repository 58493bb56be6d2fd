#include "wire/base/keyset.h"

#include <glib.h>

enum {
    FIRST_SLOTS = 16,
};

void hash_seed(uint64_t seed[2])
{
    for (int i = 0; i < 2; i++)
        seed[i] = (uint64_t)g_random_int() << 32 | g_random_int() | 1;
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
    return keyset_find_sized(set, key, set->key_size);
}

uint32_t keyset_add(struct keyset *set, const void *key)
{
    uint32_t hash = hash_bytes(set->seed, key, set->key_size);
    struct keyset_slot *slot = keyset_probe(set, key, set->key_size, hash);
    if (slot->number_plus_one)
        return slot->number_plus_one - 1;
    if (set->count > set->mask / 2) {
        grow(set);
        slot = keyset_probe(set, key, set->key_size, hash);
    }
    memcpy(set->keys + set->count * set->key_size, key, set->key_size);
    *slot = (struct keyset_slot){hash, ++set->count};
    return set->count - 1;
}
