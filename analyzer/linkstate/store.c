#include "analyzer/linkstate/state.h"

static void free_lsa(struct linkstate *state, struct lsa *lsa)
{
    for (struct lsa_instance *older; lsa->newest; lsa->newest = older) {
        older = lsa->newest->older;
        content_unref(state, lsa->newest->content);
        g_free(lsa->newest);
    }
    g_free(lsa->holdings);
    g_free(lsa);
}

void store_init(struct linkstate *state)
{
    keyset_init(&state->lsa_keys, sizeof(struct lsa_key));
    state->lsas = g_ptr_array_new();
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
    for (struct lsa_instance *next; state->spare_instances; state->spare_instances = next) {
        next = state->spare_instances->older;
        g_free(state->spare_instances);
    }
    keyset_release(&state->lsa_keys);
    g_ptr_array_unref(state->lsas);
    g_array_unref(state->builder.edges);
    g_array_unref(state->builder.reaches);
}

struct lsa *linkstate_find_lsa(const struct linkstate *state, const struct lsa_key *key)
{
    uint32_t number = keyset_find(&state->lsa_keys, key);
    return number == KEY_ABSENT ? NULL : state->lsas->pdata[number];
}

struct lsa *store_add_lsa(struct linkstate *state, const struct lsa_record *record)
{
    if (state->lsas->len == MAX_LSAS)
        model_refuse(&state->model, "LSAs", MAX_LSAS);
    struct lsa *lsa = g_new(struct lsa, 1);
    *lsa = (struct lsa){
        .key = record->key,
        .number = keyset_add(&state->lsa_keys, &record->key),
        .origin = linkstate_router(state, record->key.origin),
        .link_local = record->link_local,
        .timer = NEVER,
    };
    struct area *area = area_of(state, lsa);
    g_ptr_array_add(state->lsas, lsa);
    g_ptr_array_add(area->lsas, lsa);
    if (area->kind != AREA_WHOLE_DOMAIN)
        directory_join(state, lsa->origin, area);
    directory_charge(state, sizeof *lsa);
    return lsa;
}

int linkstate_compare(const struct linkstate *state, const struct lsa_instance *a,
                      const struct lsa_instance *b)
{
    if (a->life != b->life)
        return a->life > b->life ? 1 : -1;
    return state->rules->compare(a->version, b->version);
}

static void expire_by(struct linkstate *state, struct lsa *lsa, nanos_t time)
{
    if (time >= lsa->timer)
        return;
    lsa->timer = time;
    timers_add(state->timers, (struct timer){time, TIMER_EXPIRY, lsa->number});
}

static struct lsa_instance *allocate_instance(struct linkstate *state)
{
    struct lsa_instance *instance = state->spare_instances;
    if (instance) {
        state->spare_instances = instance->older;
        return instance;
    }
    directory_charge(state, sizeof *instance);
    return g_new(struct lsa_instance, 1);
}

struct lsa_instance *store_add_instance(struct linkstate *state, struct lsa *lsa,
                                        struct lsa_instance **place, uint32_t life,
                                        const struct lsa_record *record)
{
    nanos_t now = state->model.now;
    bool flushed = record->version.flushed;
    struct lsa_instance *older = *place;
    struct lsa_instance *instance = *place = allocate_instance(state);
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
    instance->header_length = 0;
    if (instance->content)
        instance->content->references++;
    expire_by(state, lsa, instance->expires);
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
    instance->header_length = MIN(record->header_length, sizeof instance->header);
    if (instance->header_length > 0)
        memcpy(instance->header, record->header, instance->header_length);
    struct lsa_content *borrowed = instance->content;
    if (known && known == borrowed)
        return;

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

void store_prune(struct linkstate *state, struct lsa *lsa)
{
    if (!lsa->newest->older)
        return;
    for (struct lsa_instance **place = &lsa->newest->older->older; *place;) {
        struct lsa_instance *instance = *place;
        if (instance->holders > 0) {
            place = &instance->older;
            continue;
        }
        *place = instance->older;
        content_unref(state, instance->content);
        instance->older = state->spare_instances;
        state->spare_instances = instance;
    }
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

void store_check_expiry(struct linkstate *state, struct lsa *lsa, nanos_t due)
{
    if (due != lsa->timer)
        return;
    nanos_t next = lsa->timer = NEVER;
    for (struct lsa_instance *instance = lsa->newest; instance; instance = instance->older) {
        if (instance->expired)
            continue;
        if (instance->expires <= due)
            expire(state, instance);
        else
            next = MIN(next, instance->expires);
    }
    expire_by(state, lsa, next);
}

void instance_bytes(const struct lsa_instance *instance, GByteArray *out)
{
    g_byte_array_append(out, instance->header, instance->header_length);
    if (instance->whole && instance->content)
        g_byte_array_append(out, instance->content->body, instance->content->length);
}
