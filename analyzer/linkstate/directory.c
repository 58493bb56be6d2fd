#include "analyzer/linkstate/area_graph.h"
#include "analyzer/linkstate/state.h"

struct lan_key {
    router_id id;
    uint64_t number;
};

/* A struct destination with its padding spelt out. */
struct destination_key {
    const char *name;
    struct prefix prefix;
    uint8_t padding[6];
};

static void free_area(void *pointer)
{
    struct area *area = pointer;
    g_ptr_array_unref(area->lsas);
    keyset_release(&area->state->part_nodes);
    g_array_unref(area->state->parts);
    g_clear_pointer(&area->state->watched_parts, g_hash_table_unref);
    area_graph_unref(area->state->graph);
    g_free(area->state);
    g_free(area);
}

void directory_init(struct linkstate *state)
{
    keyset_init(&state->router_ids, sizeof(router_id));
    state->speakers = g_array_new(FALSE, FALSE, sizeof(struct speaker));
    state->named_ids = g_hash_table_new(NULL, NULL);
    state->witnesses = g_array_new(FALSE, FALSE, sizeof(router_index));
    keyset_init(&state->lans, sizeof(struct lan_key));
    state->lan_names = g_ptr_array_new();
    keyset_init(&state->area_numbers, sizeof(uint64_t));
    state->areas = g_ptr_array_new_with_free_func(free_area);
    keyset_init(&state->destinations, sizeof(struct destination_key));
    state->destination_order = g_array_new(FALSE, FALSE, sizeof(uint32_t));
}

void directory_release(struct linkstate *state)
{
    for (router_index router = 0; router < state->speakers->len; router++) {
        struct speaker *speaker = speaker_of(state, router);
        for (struct member *next; speaker->members; speaker->members = next) {
            next = speaker->members->next;
            g_free(speaker->members);
        }
        g_free(speaker->lateness);
    }
    keyset_release(&state->router_ids);
    g_array_unref(state->speakers);
    g_hash_table_unref(state->named_ids);
    g_array_unref(state->witnesses);
    keyset_release(&state->lans);
    g_ptr_array_unref(state->lan_names);
    keyset_release(&state->area_numbers);
    g_ptr_array_unref(state->areas);
    keyset_release(&state->destinations);
    g_array_unref(state->destination_order);
}

void directory_charge(struct linkstate *state, ptrdiff_t bytes)
{
    state->stored_bytes += bytes;
    if (state->stored_bytes > (size_t)MAX_STORED_MEGABYTES << 20)
        model_refuse(&state->model, "megabytes of LSAs and of evidence on who holds them",
                     MAX_STORED_MEGABYTES);
}

/* Routers and nodes. */

static router_index add_router(struct linkstate *state, router_id id, const char *text)
{
    router_index router = model_add_router(&state->model, text);
    model_router(&state->model, router)->mentioned_only = true;
    keyset_add(&state->router_ids, &id);
    struct speaker speaker = {
        .id = id,
        .witness = NO_WITNESS,
        .last_originated = LONG_AGO,
        .last_reboot = LONG_AGO,
    };
    g_array_append_val(state->speakers, speaker);
    return router;
}

router_index linkstate_find_router(const struct linkstate *state, router_id id)
{
    return keyset_find_sized(&state->router_ids, &id, sizeof id);
}

router_index linkstate_router(struct linkstate *state, router_id id)
{
    router_index router = linkstate_find_router(state, id);
    return router != NO_ROUTER ? router : add_router(state, id, state->rules->router_text(id).text);
}

router_id linkstate_named_id(struct linkstate *state, const char *name)
{
    name = model_intern(&state->model, name);
    void *id;
    if (g_hash_table_lookup_extended(state->named_ids, name, NULL, &id))
        return GPOINTER_TO_UINT(id);
    router_index router = add_router(state, state->speakers->len, name);
    g_hash_table_insert(state->named_ids, (void *)name, GUINT_TO_POINTER(router));
    return router;
}

router_id linkstate_router_id(const struct linkstate *state, router_index router)
{
    return speaker_of(state, router)->id;
}

node_index linkstate_router_node(struct linkstate *state, router_id id)
{
    return linkstate_node_of(linkstate_router(state, id));
}

node_index linkstate_lan_node(struct linkstate *state, router_id id, uint32_t number)
{
    uint32_t lan = keyset_add(&state->lans, &(struct lan_key){id, number});
    if (lan == state->lan_names->len)
        g_ptr_array_add(state->lan_names, NULL);
    if (lan == MAX_LANS)
        model_refuse(&state->model, "LANs", MAX_LANS);
    return 2 * lan + 1;
}

struct vertex linkstate_vertex(struct linkstate *state, node_index node)
{
    router_index router = linkstate_node_router(node);
    if (router != NO_ROUTER)
        return (struct vertex){router, model_router(&state->model, router)->id};
    void **name = &state->lan_names->pdata[node / 2];
    if (!*name) {
        const struct lan_key *key = keyset_key(&state->lans, node / 2);
        *name =
            (void *)model_intern(&state->model, state->rules->lan_text(key->id, key->number).text);
    }
    return (struct vertex){NO_ROUTER, *name};
}

/* Areas. */

const GPtrArray *linkstate_areas(const struct linkstate *state)
{
    return state->areas;
}

struct area *linkstate_find_area(const struct linkstate *state, uint64_t number)
{
    uint32_t index = keyset_find_sized(&state->area_numbers, &number, sizeof number);
    return index == KEY_ABSENT ? NULL : state->areas->pdata[index];
}

struct area *linkstate_add_area(struct linkstate *state, uint64_t number, const char *name)
{
    uint32_t index = keyset_add(&state->area_numbers, &number);
    if (index < state->areas->len)
        return state->areas->pdata[index];
    if (index == MAX_AREAS)
        model_refuse(&state->model, "areas", MAX_AREAS);

    struct area *area = g_new(struct area, 1);
    *area = (struct area){
        .index = index,
        .number = number,
        .name = name ? model_intern(&state->model, name) : NULL,
        .lsas = g_ptr_array_new(),
        .state = g_new0(struct area_state, 1),
    };
    keyset_init(&area->state->part_nodes, sizeof(node_index));
    area->state->parts = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    g_ptr_array_add(state->areas, area);
    return area;
}

struct member *directory_member(const struct linkstate *state, router_index router,
                                const struct area *area)
{
    struct member *member = speaker_of(state, router)->members;
    while (member && member->area != area)
        member = member->next;
    return member;
}

struct member *directory_join(struct linkstate *state, router_index router, struct area *area)
{
    struct member *member = directory_member(state, router, area);
    if (member)
        return member;
    struct speaker *speaker = speaker_of(state, router);
    member = g_new(struct member, 1);
    *member = (struct member){.area = area, .next = speaker->members, .watched_since = NEVER};
    speaker->members = member;
    model_router(&state->model, router)->mentioned_only = false;
    directory_charge(state, sizeof *member);
    return member;
}

static bool floods_in(const struct member *member, const struct area *area)
{
    return member->area == area ||
           (member->area->domain == area && member->area->kind == AREA_NORMAL);
}

bool linkstate_in_area(const struct linkstate *state, router_index router, const struct area *area)
{
    const struct member *member = speaker_of(state, router)->members;
    while (member && !floods_in(member, area))
        member = member->next;
    return member != NULL;
}

nanos_t directory_watched_since(const struct linkstate *state, router_index router,
                                const struct area *area)
{
    nanos_t since = NEVER;
    const struct speaker *speaker = speaker_of(state, router);
    if (speaker->witness == NO_WITNESS)
        return since; /* As for most routers; and their lists are not in the cache. */
    for (struct member *member = speaker->members; member; member = member->next)
        if (floods_in(member, area))
            since = MIN(since, member->watched_since);
    return since;
}

bool linkstate_watches(const struct linkstate *state, router_index router, const struct area *area)
{
    return directory_watched_since(state, router, area) != NEVER;
}

/* Destinations. */

uint32_t directory_add_destination(struct linkstate *state, struct destination to)
{
    uint32_t number = directory_find_destination(state, to);
    if (number == KEY_ABSENT)
        number = keyset_add(&state->destinations, &(struct destination_key){to.name, to.prefix});
    if (number == MAX_DESTINATIONS)
        model_refuse(&state->model, "prefixes", MAX_DESTINATIONS);
    return number;
}

uint32_t directory_find_destination(const struct linkstate *state, struct destination to)
{
    struct destination_key key = {to.name, to.prefix};
    return keyset_find_sized(&state->destinations, &key, sizeof key);
}

struct destination linkstate_destination(const struct linkstate *state, uint32_t number)
{
    const struct destination_key *key = keyset_key(&state->destinations, number);
    return (struct destination){key->name, key->prefix};
}

static int by_destination(const void *a, const void *b, void *state)
{
    struct destination left = linkstate_destination(state, *(const uint32_t *)a);
    struct destination right = linkstate_destination(state, *(const uint32_t *)b);
    return destination_compare(&left, &right);
}

const GArray *directory_sorted_destinations(struct linkstate *state)
{
    GArray *order = state->destination_order;
    if (order->len == state->destinations.count)
        return order;
    for (uint32_t number = order->len; number < state->destinations.count; number++)
        g_array_append_val(order, number);
    g_array_sort_with_data(order, by_destination, state);
    return order;
}
