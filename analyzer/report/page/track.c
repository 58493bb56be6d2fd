#include "analyzer/report/page/track.h"

#define REMOVED UINT32_MAX

struct change {
    uint32_t moment;
    struct row row;
};

void pool_init(struct pool *pool)
{
    *pool = (struct pool){.texts = g_ptr_array_new_with_free_func(g_free)};
    keyset_init(&pool->hashes, sizeof(uint64_t));
}

void pool_release(struct pool *pool)
{
    keyset_release(&pool->hashes);
    g_ptr_array_unref(pool->texts);
}

uint32_t pool_add(struct pool *pool, const char *text)
{
    uint64_t hash = hash_bytes(pool->hashes.seed, text, strlen(text));
    uint32_t number = keyset_add(&pool->hashes, &hash);
    if (number == pool->texts->len)
        g_ptr_array_add(pool->texts, g_strdup(text));
    return number;
}

bool pool_has(const struct pool *pool, const char *text)
{
    uint64_t hash = hash_bytes(pool->hashes.seed, text, strlen(text));
    return keyset_find(&pool->hashes, &hash) != KEY_ABSENT;
}

static int by_key(const void *a, const void *b)
{
    uint32_t left = ((const struct row *)a)->key;
    uint32_t right = ((const struct row *)b)->key;
    return (left > right) - (left < right);
}

static void add_change(struct track *track, struct pool *pool, uint32_t moment, struct row row)
{
    g_array_append_val(track->changes, ((struct change){moment, row}));
    pool->changes++;
}

void track_record(struct track *track, struct pool *pool, uint32_t moment, GArray *rows)
{
    if (!track->rows) {
        track->rows = g_array_new(FALSE, FALSE, sizeof(struct row));
        track->changes = g_array_new(FALSE, FALSE, sizeof(struct change));
    }
    g_array_sort(rows, by_key);
    const struct row *old = (const struct row *)track->rows->data;
    const struct row *new = (const struct row *)rows->data;
    for (size_t i = 0, j = 0; i < track->rows->len || j < rows->len;) {
        int order = i == track->rows->len ? 1 : j == rows->len ? -1 : by_key(&old[i], &new[j]);
        if (order < 0)
            add_change(track, pool, moment, (struct row){old[i].key, REMOVED, 0});
        else if (order > 0 || old[i].number != new[j].number || old[i].text != new[j].text)
            add_change(track, pool, moment, new[j]);
        i += order <= 0;
        j += order >= 0;
    }
    g_array_set_size(track->rows, 0);
    g_array_append_vals(track->rows, rows->data, rows->len);
    g_array_set_size(rows, 0);
}

void track_release(struct track *track)
{
    g_clear_pointer(&track->rows, g_array_unref);
    g_clear_pointer(&track->changes, g_array_unref);
}

void json_put_track(struct json *json, const char *key, const struct track *track)
{
    size_t count = track->changes ? track->changes->len : 0;
    json_open_array(json, key);
    for (size_t i = 0; i < count;) {
        const struct change *changes = (const struct change *)track->changes->data;
        uint32_t moment = changes[i].moment;
        json_open_array(json, NULL);
        json_put_number(json, NULL, moment);
        for (; i < count && changes[i].moment == moment; i++) {
            const struct row *row = &changes[i].row;
            json_put_number(json, NULL, row->key);
            json_put_cost(json, NULL, row->number);
            json_put_cost(json, NULL, row->text == REMOVED ? COST_INFINITE : row->text);
        }
        json_close_array(json);
    }
    json_close_array(json);
}
