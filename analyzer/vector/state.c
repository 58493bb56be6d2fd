#include "analyzer/vector/state.h"

#include "analyzer/vector/adapter.h"
#include "analyzer/vector/answers.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/timers.h"

/* Enough to tell apart the routers of any real network, however short the capture. */
#define FIRST_IDENTITY_CREDIT INT64_C(100000000)

destination_id vector_find_destination(const struct vector *vector, const struct destination *to)
{
    struct destination_key key = destination_key(to);
    return keyset_find(&vector->destination_keys, &key);
}

destination_id vector_destination_id(struct vector *vector, const struct destination *to)
{
    destination_id known = vector_find_destination(vector, to);
    if (known != NO_DESTINATION)
        return known;
    if (vector->destinations->len == MAX_VECTOR_DESTINATIONS) {
        model_refuse(&vector->model, "destinations", MAX_VECTOR_DESTINATIONS);
        return NO_DESTINATION;
    }
    struct destination_key key = destination_key(to);
    g_array_append_vals(vector->destinations, to, 1);
    vector->has_length[to->prefix.length] |= !to->name;
    return keyset_add(&vector->destination_keys, &key);
}

bool vector_has_room(struct vector *vector)
{
    if (vector->cells > MAX_VECTOR_CELLS)
        model_refuse(&vector->model, "cells in its distance tables", MAX_VECTOR_CELLS);
    return vector->cells <= MAX_VECTOR_CELLS;
}

void vector_watch(struct vector *vector, const struct vector_watcher *watcher)
{
    g_array_append_vals(vector->watchers, watcher, 1);
}

static void hear(struct model *model, const struct packet *packet)
{
    struct vector *vector = vector_of(model);
    vector->frame = packet->frame;
    vector->adapter->hear(vector->adapter_state, vector, packet);
}

static void free_vector(struct model *model)
{
    struct vector *vector = vector_of(model);
    vector->adapter->stop(vector->adapter_state);
    for (size_t i = 0; i < vector->speakers->len; i++)
        speaker_free(vector, vector->speakers->pdata[i]);
    for (size_t i = 0; i < vector->stations->len; i++)
        if (vector->stations->pdata[i])
            station_free(vector, vector->stations->pdata[i]);
    keyset_release(&vector->destination_keys);
    keyset_release(&vector->next_hops);
    keyset_release(&vector->segment_keys);
    g_array_unref(vector->destinations);
    g_ptr_array_unref(vector->speakers);
    g_ptr_array_unref(vector->stations);
    g_ptr_array_unref(vector->segments);
    g_array_unref(vector->files);
    g_array_unref(vector->watchers);
    g_sequence_free(vector->timers);
    g_string_free(vector->unsettled, TRUE);
    model_release(model);
    g_free(vector);
}

static const struct model_ops vector_ops = {
    .kind = MODEL_VECTOR,
    .free = free_vector,
    .hear = hear,
    .advance = timers_advance,
    .review = vector_review,
    .verdict = vector_verdict,
    .standing = vector_standing,
    .routes = vector_routes,
    .route_to = vector_route_to,
    .patience = vector_patience,
    .topology = vector_topology,
    .distances = vector_distances,
};

struct model *vector_model_new(struct analysis *analysis, enum protocol protocol)
{
    struct vector *vector = g_new(struct vector, 1);
    *vector = (struct vector){
        .adapter = protocol == PROTOCOL_LSDV ? &lsdv_adapter : &rip_adapter,
        .destinations = g_array_new(FALSE, FALSE, sizeof(struct destination)),
        .speakers = g_ptr_array_new(),
        .stations = g_ptr_array_new(),
        .segments = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref),
        .files = g_array_new(FALSE, TRUE, sizeof(struct file_role)),
        .watchers = g_array_new(FALSE, FALSE, sizeof(struct vector_watcher)),
        .timers = g_sequence_new(NULL),
        .next_due = NEVER,
        .identity_credit = FIRST_IDENTITY_CREDIT,
        .last_change = LONG_AGO,
        .cause.time = LONG_AGO,
        .unsettled = g_string_new(NULL),
    };
    model_init(&vector->model, &vector_ops, analysis, protocol);
    vector->first_heard = vector->model.now;
    vector->adapter_state = vector->adapter->start();
    keyset_init(&vector->destination_keys, sizeof(struct destination_key));
    keyset_init(&vector->segment_keys, sizeof(uint64_t));
    keyset_init(&vector->next_hops, sizeof(struct address));
    keyset_add(&vector->next_hops, &(struct address){0});
    return &vector->model;
}
