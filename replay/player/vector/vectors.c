#include "replay/player/vector/vectors.h"

/* A router may take up a second-best route only when it is repeated, so that wait is idle time. */
#define HASTENED_PERIOD SECOND
/* The stand-ins ask for the router's whole vector more often than this. */
#define STALE_AFTER (3 * SECOND)

enum {
    MAX_HEARD = 1000000,
};

void vectors_init(struct vectors *vectors, struct stage *stage)
{
    const struct role *role = stage->role;
    vectors->stage = stage;
    stage->vectors = vectors;
    vectors->told = g_new0(struct told_vector, role->neighbours->len);
    vectors->heard = g_new0(struct heard_vector, role->interfaces->len);
    for (size_t i = 0; i < role->neighbours->len; i++)
        vectors->told[i].distances = destination_tree_new();
    for (size_t i = 0; i < role->interfaces->len; i++)
        vectors->heard[i].distances = destination_tree_new();
}

void vectors_release(struct vectors *vectors)
{
    for (size_t i = 0; i < vectors->stage->role->neighbours->len; i++)
        g_tree_unref(vectors->told[i].distances);
    for (size_t i = 0; i < vectors->stage->role->interfaces->len; i++)
        g_tree_unref(vectors->heard[i].distances);
    g_free(vectors->told);
    g_free(vectors->heard);
}

bool vectors_hasten(const struct vectors *vectors)
{
    const struct stage *stage = vectors->stage;
    return stage->skips_idle_time && stage->role->timeout > LONGEST_TIMEOUT_WAITED;
}

void vectors_play(struct vectors *vectors, const struct cue *cue)
{
    const struct role *role = vectors->stage->role;
    if (cue->kind == CUE_LINK) {
        g_tree_remove_all(vectors->heard[cue->index].distances);
        vectors->heard[cue->index].heard_at = 0;
    }
    if (!vectors->stage->skips_idle_time)
        stage_wait(vectors->stage, role->period);
    if (cue->kind != CUE_DISTANCE)
        return;

    struct told_vector *told = &vectors->told[cue->index];
    struct distance *distance =
        destination_tree_ensure(told->distances, &cue->to, sizeof *distance);
    if (cue->up || vectors_hasten(vectors)) {
        distance->cost = cue->up ? cue->value : role->infinity;
        distance->changed = told->changed = true;
        /* FRR takes an entry with another next hop for another route, and lets the old time out. */
        if (distance->cost < role->infinity && !address_equal(distance->next_hop, cue->next_hop)) {
            distance->next_hop = cue->next_hop;
            stage_wait(vectors->stage, role->timeout);
        }
        return;
    }
    /* A withdrawal goes on being repeated: with idle time skipped, it may not have been sent yet.
     */
    if (distance->cost < role->infinity) {
        stage_wait(vectors->stage, role->timeout);
        g_tree_remove(told->distances, &cue->to);
    }
}

void vectors_list(const struct vectors *vectors, uint32_t neighbour, GArray *out)
{
    FOR_EACH_NODE (node, vectors->told[neighbour].distances)
        g_array_append_vals(out, g_tree_node_value(node), 1);
}

bool vectors_take_update(struct vectors *vectors, uint32_t neighbour, GArray *out)
{
    const struct stage *stage = vectors->stage;
    struct told_vector *told = &vectors->told[neighbour];
    bool full = stage->now >= told->full_update_due;
    if (!full && !told->changed)
        return false;
    FOR_EACH_NODE (node, told->distances) {
        struct distance *distance = g_tree_node_value(node);
        if (full || distance->changed)
            g_array_append_vals(out, distance, 1);
        distance->changed = false;
    }
    told->changed = false;
    nanos_t period = stage->role->period;
    if (full)
        told->full_update_due =
            stage->now + (stage->skips_idle_time ? MIN(period, HASTENED_PERIOD) : period);
    return full;
}

void vectors_hear(struct vectors *vectors, uint32_t interface, struct destination to, uint32_t cost)
{
    struct heard_vector *heard = &vectors->heard[interface];
    if (g_tree_nnodes(heard->distances) >= MAX_HEARD)
        return;
    struct distance *distance = destination_tree_ensure(heard->distances, &to, sizeof *distance);
    distance->cost = cost;
    distance->heard_at = heard->heard_at = vectors->stage->now;
}

const struct distance *vectors_advertised(const struct vectors *vectors, uint32_t interface,
                                          const struct destination *to)
{
    const struct heard_vector *heard = &vectors->heard[interface];
    const struct distance *distance = g_tree_lookup(heard->distances, to);
    return distance && heard->heard_at - distance->heard_at < STALE_AFTER ? distance : NULL;
}
