/* A destination as a key for wire/base/keyset.h, which compares bytes. */
#pragma once

#include "analyzer/route.h"

struct destination_key {
    const char *name;
    struct prefix prefix;
    uint8_t padding[6];
};

static inline struct destination_key destination_key(const struct destination *to)
{
    return to->name ? (struct destination_key){.name = to->name}
                    : (struct destination_key){.prefix = to->prefix};
}
