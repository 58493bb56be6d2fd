#include "analyzer/linkstate/state.h"

enum {
    LSAS_A_TIMER = 64,
    CACHE_LINE = 64,
    MOST_PREFETCHED = 16 * CACHE_LINE,
};

static struct stored_lsa *stored(struct lsa *lsa)
{
    return (struct stored_lsa *)lsa;
}

static struct lsa_instance *allocate_instance(struct linkstate *state, struct lsa *lsa)
{
    for (size_t i = 0; i < BUILT_IN_INSTANCES; i++)
        if (!stored(lsa)->instances[i].lsa)
            return &stored(lsa)->instances[i];
    directory_charge(state, sizeof(struct lsa_instance));
    return g_new(struct lsa_instance, 1);
}

/* Unlinks it too. */
static void free_instance(struct linkstate *state, struct lsa_instance **place)
{
    struct lsa_instance *instance = *place;
    const struct lsa_instance *built_in = stored(instance->lsa)->instances;
    *place = instance->older;
    content_unref(state, instance->content);
    instance->lsa = NULL;
    for (size_t i = 0; i < BUILT_IN_INSTANCES; i++)
        if (instance == &built_in[i])
            return;
    directory_charge(state, -(ptrdiff_t)sizeof *instance);
    g_free(instance);
}

static void free_unheld(struct linkstate *state, struct lsa_instance **place)
{
    while (*place) {
        if ((*place)->holders > 0)
            place = &(*place)->older;
        else
            free_instance(state, place);
    }
}

static void free_lsa(struct linkstate *state, struct lsa *lsa)
{
    while (lsa->newest)
        free_instance(state, &lsa->newest);
    if (lsa->holdings != stored(lsa)->holdings)
        g_free(lsa->holdings);
    g_free(lsa);
}

void store_init(struct linkstate *state)
{
    keyset_init(&state->lsa_keys, sizeof(struct lsa_key));
    state->lsas = g_ptr_array_new();
    state->expiries = g_array_new(FALSE, FALSE, sizeof(nanos_t));
    state->expiry_timers = g_array_new(FALSE, FALSE, sizeof(nanos_t));
    state->builder = (struct content_builder){
        .state = state,
        .edges = g_array_new(FALSE, FALSE, sizeof(struct edge)),
        .reaches = g_array_new(FALSE, FALSE, sizeof(struct reach)),
    };
}

void store_release(struct linkstate *state)
{
    for (size_t i = 0; i < state->lsas->len; i++)
        free_lsa(state, state->lsas->pdata[i]);
    g_array_unref(state->expiries);
    g_array_unref(state->expiry_timers);
    keyset_release(&state->lsa_keys);
    g_ptr_array_unref(state->lsas);
    g_array_unref(state->builder.edges);
    g_array_unref(state->builder.reaches);
}

struct lsa *linkstate_find_lsa(const struct linkstate *state, const struct lsa_key *key)
{
    uint32_t number = keyset_find_sized(&state->lsa_keys, key, sizeof *key);
    return number == KEY_ABSENT ? NULL : state->lsas->pdata[number];
}

void linkstate_expect_lsas(const struct linkstate *state, const struct lsa_key *keys, size_t count)
{
    const struct keyset *set = &state->lsa_keys;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&set->slots[hash_bytes(set->seed, &keys[i], sizeof *keys) & set->mask]);
    const struct lsa *lsas[MAX_EXPECTED_LSAS];
    for (size_t i = 0; i < count; i++) {
        lsas[i] = linkstate_find_lsa(state, &keys[i]);
        for (size_t at = 0; lsas[i] && at < sizeof(struct stored_lsa); at += CACHE_LINE)
            __builtin_prefetch((const char *)lsas[i] + at);
    }
    for (size_t i = 0; i < count; i++) {
        if (!lsas[i])
            continue;
        const struct lsa_instance *newest = lsas[i]->newest;
        const struct lsa_content *content = newest->content;
        const struct speaker *origin = speaker_of(state, lsas[i]->origin);
        __builtin_prefetch(&origin->witness);
        __builtin_prefetch(&origin->last_originated);
        if (newest->older)
            __builtin_prefetch(newest->older->content);
        for (size_t line = 0; content && line < 3; line++)
            __builtin_prefetch((const void *)((uintptr_t)content + line * CACHE_LINE));
    }
}

struct lsa *store_add_lsa(struct linkstate *state, const struct lsa_record *record)
{
    if (state->lsas->len == MAX_LSAS)
        model_refuse(&state->model, "LSAs", MAX_LSAS);
    struct stored_lsa *block = g_new0(struct stored_lsa, 1);
    struct lsa *lsa = &block->lsa;
    *lsa = (struct lsa){
        .key = record->key,
        .number = keyset_add(&state->lsa_keys, &record->key),
        .origin = linkstate_router(state, record->key.origin),
        .link_local = record->link_local,
        .holdings = block->holdings,
        .holding_count = BUILT_IN_HOLDINGS,
    };
    nanos_t never = NEVER;
    g_array_append_val(state->expiries, never);
    if (lsa->number % LSAS_A_TIMER == 0)
        g_array_append_val(state->expiry_timers, never);
    struct area *area = area_of(state, lsa);
    g_ptr_array_add(state->lsas, lsa);
    g_ptr_array_add(area->lsas, lsa);
    if (area->kind != AREA_WHOLE_DOMAIN)
        directory_join(state, lsa->origin, area);
    directory_charge(state, sizeof *block);
    return lsa;
}

void store_grow_holdings(struct linkstate *state, struct lsa *lsa, uint32_t witness)
{
    uint32_t count = MIN(2 * witness, state->witnesses->len);
    struct holding *holdings = g_new0(struct holding, count);
    memcpy(holdings, lsa->holdings, lsa->holding_count * sizeof *holdings);
    if (lsa->holdings != stored(lsa)->holdings)
        g_free(lsa->holdings);
    directory_charge(state, (ptrdiff_t)((count - lsa->holding_count) * sizeof *holdings));
    lsa->holdings = holdings;
    lsa->holding_count = count;
}

int linkstate_compare(const struct linkstate *state, const struct lsa_instance *a,
                      const struct lsa_instance *b)
{
    if (a->life != b->life)
        return a->life > b->life ? 1 : -1;
    return state->rules->compare(a->version, b->version);
}

struct lsa_instance *store_add_instance(struct linkstate *state, struct lsa *lsa,
                                        struct lsa_instance **place, uint32_t life,
                                        const struct lsa_record *record)
{
    nanos_t now = state->model.now;
    bool flushed = record->version.flushed;
    struct lsa_instance *older = *place;
    if (older && older == lsa->newest)
        free_unheld(state, &older->older);
    struct lsa_instance *instance = *place = allocate_instance(state, lsa);
    instance->lsa = lsa;
    instance->older = older;
    instance->content = !flushed && instance_is_live(older) ? older->content : NULL;
    instance->version = record->version;
    instance->first_seen = now;
    instance->born = flushed ? now : now - record->age * SECOND;
    instance->expires = flushed || record->lifetime == NEVER ? NEVER : now + record->lifetime;
    instance->holders = 0;
    instance->life = life;
    instance->episode = older ? older->episode : 0;
    instance->whole = flushed;
    instance->expired = false;
    if (instance->content)
        instance->content->references++;
    return instance;
}

struct lsa_content *store_find_content(const struct lsa *lsa, const struct lsa_record *record)
{
    struct lsa_content *content = lsa ? lsa->newest->content : NULL;
    bool same = content && content->length == record->body_length &&
                content->options == record->options &&
                (content->length == 0 || memcmp(content->body, record->body, content->length) == 0);
    return same ? content : NULL;
}

void store_set_body(struct linkstate *state, struct lsa_instance *instance,
                    struct lsa_content *known, const struct lsa_record *record)
{
    instance->whole = true;
    /* Some protocols give a lifetime only with the body. */
    if (instance->expires == NEVER && record->lifetime != NEVER)
        instance->expires = state->model.now + record->lifetime;
    struct lsa_content *borrowed = instance->content;
    if (known && known == borrowed)
        return;

    /* The old links will be compared with the new, which are decoded meanwhile. */
    for (size_t at = 0; borrowed && at < MIN(content_decoded_size(borrowed), MOST_PREFETCHED);
         at += CACHE_LINE)
        __builtin_prefetch((const char *)borrowed->reaches + at);
    instance->content = known ? known : content_new(state, record);
    instance->content->references++;
    if (!known && follows_changes(state)) {
        const struct lsa *lsa = instance->lsa;
        const struct lsa_content *decoded = content_decode(state, lsa, instance->content);
        if (borrowed && content_means_the_same(content_decode(state, lsa, borrowed), decoded))
            instance->content->meaning = borrowed->meaning;
    }
    content_unref(state, borrowed);
}

static void expire_by(struct linkstate *state, uint32_t group, nanos_t time)
{
    nanos_t *timer = &g_array_index(state->expiry_timers, nanos_t, group);
    if (time >= *timer)
        return;
    *timer = time;
    timers_add(state->timers, (struct timer){time, TIMER_EXPIRY, group});
}

void store_prune(struct linkstate *state, struct lsa *lsa)
{
    if (lsa->newest && lsa->newest->older)
        free_unheld(state, &lsa->newest->older->older);
    nanos_t first = NEVER;
    for (const struct lsa_instance *instance = lsa->newest; instance; instance = instance->older)
        if (!instance->expired && (instance->holders > 0 || instance == lsa->newest))
            first = MIN(first, instance->expires);
    g_array_index(state->expiries, nanos_t, lsa->number) = first;
    expire_by(state, lsa->number / LSAS_A_TIMER, first);
}

static void expire(struct linkstate *state, struct lsa_instance *instance)
{
    struct lsa *lsa = instance->lsa;
    instance->expired = true;
    if (instance == lsa->newest)
        changes_renew(state, &(struct renewal){.instance = instance, .previous = instance},
                      instance->content);
    for (uint32_t witness = 0; witness < lsa->holding_count; witness++)
        if (lsa->holdings[witness].instance == instance)
            changes_touch(state, g_array_index(state->witnesses, router_index, witness));
}

void store_check_expiry(struct linkstate *state, uint32_t group, nanos_t due)
{
    nanos_t *timer = &g_array_index(state->expiry_timers, nanos_t, group);
    if (due != *timer)
        return;
    nanos_t next = NEVER;
    size_t end = MIN((group + 1) * LSAS_A_TIMER, state->lsas->len);
    for (size_t number = group * LSAS_A_TIMER; number < end; number++) {
        struct lsa *lsa = state->lsas->pdata[number];
        if (g_array_index(state->expiries, nanos_t, number) <= due) {
            for (struct lsa_instance *instance = lsa->newest; instance; instance = instance->older)
                if (!instance->expired && instance->expires <= due)
                    expire(state, instance);
            store_prune(state, lsa);
        }
        next = MIN(next, g_array_index(state->expiries, nanos_t, number));
    }
    *timer = NEVER;
    expire_by(state, group, next);
}
