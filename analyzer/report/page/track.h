/*
 * A table through time, kept as its changes. A row is a key, a number and a text. Keys and texts
 * are tab-separated fields, stored once in a pool.
 */
#pragma once

#include "analyzer/report/json.h"
#include "wire/base/keyset.h"

struct pool {
    struct keyset hashes; /* Seeded and 64 bits wide, so that they can stand for the texts. */
    GPtrArray *texts;
    size_t changes; /* In all the tracks that use it. */
};

void pool_init(struct pool *pool);
void pool_release(struct pool *pool);
uint32_t pool_add(struct pool *pool, const char *text);
bool pool_has(const struct pool *pool, const char *text);

struct row {
    uint32_t key, text;
    cost_t number;
};

/* The zero value is an empty track. */
struct track {
    GArray *rows;    /* As last recorded, by key. */
    GArray *changes; /* With their moments. */
};

/* Makes `rows` (struct row) the table from this moment on, and empties that array. */
void track_record(struct track *track, struct pool *pool, uint32_t moment, GArray *rows);
void track_release(struct track *track);

/* An array for each moment: [moment, key, number, text, key, ...]. A null text removes the row. */
void json_put_track(struct json *json, const char *key, const struct track *track);
