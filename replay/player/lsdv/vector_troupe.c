/* LSDV stand-ins in distance-vector mode. */
#include "replay/player/lsdv/links.h"
#include "replay/player/vector/vectors.h"

#define REQUEST_PERIOD SECOND

enum {
    /* So many of the longest entries fit into LSDV_SAFE_LENGTH, after the longest names. */
    ENTRIES_A_PACKET = 12,
};

struct lsdv_vector_network {
    struct lsdv_links links;
    struct vectors vectors;
    uint32_t serial;
    nanos_t request_due;
};

/* One packet's worth of a vector. */
struct update_part {
    Lsdv__Update update;
    Lsdv__Entry entries[ENTRIES_A_PACKET], *pointers[ENTRIES_A_PACKET];
    Lsdv__Prefix prefixes[ENTRIES_A_PACKET];
};

static void start(struct stage *stage)
{
    struct lsdv_vector_network *network = stage->state = g_new0(struct lsdv_vector_network, 1);
    lsdv_links_init(&network->links, stage);
    vectors_init(&network->vectors, stage);
}

static void stop(struct stage *stage)
{
    vectors_release(stage->vectors);
    lsdv_links_release(stage->lsdv);
    g_free(stage->state);
}

static bool play(struct stage *stage, const struct cue *cue)
{
    lsdv_links_play(stage->lsdv, cue);
    vectors_play(stage->vectors, cue);
    return true;
}

static void fill_part(const struct stage *stage, const GArray *distances, size_t first,
                      struct update_part *part)
{
    const struct role *role = stage->role;
    const struct lsdv_vector_network *network = stage->state;
    Lsdv__Update *update = &part->update;
    lsdv__update__init(update);
    update->serial = network->serial;
    update->infinity = role->infinity;
    update->horizon = role->horizon == HORIZON_POISON  ? LSDV__HORIZON__HORIZON_POISON
                      : role->horizon == HORIZON_SPLIT ? LSDV__HORIZON__HORIZON_SPLIT
                                                       : LSDV__HORIZON__HORIZON_NONE;
    update->period_ms = role->period / MILLISECOND;
    update->timeout_ms = role->timeout / MILLISECOND;
    update->entries = part->pointers;
    update->n_entries = MIN(distances->len - first, ENTRIES_A_PACKET);
    for (size_t i = 0; i < update->n_entries; i++) {
        const struct distance *distance = &g_array_index(distances, struct distance, first + i);
        Lsdv__Entry *entry = part->pointers[i] = &part->entries[i];
        lsdv__entry__init(entry);
        entry->cost = distance->cost;
        if (distance->to.name) {
            entry->destination = (char *)distance->to.name;
        } else {
            part->prefixes[i] = lsdv_prefix_message(&distance->to.prefix);
            entry->prefix = &part->prefixes[i];
        }
    }
}

static void send_update(struct stage *stage, uint32_t link)
{
    struct lsdv_vector_network *network = stage->state;
    g_autoptr(GArray) distances = g_array_new(FALSE, FALSE, sizeof(struct distance));
    bool full = vectors_take_update(stage->vectors, link, distances);
    network->serial += distances->len > 0;
    for (size_t first = 0; first < distances->len; first += ENTRIES_A_PACKET) {
        struct update_part part;
        fill_part(stage, distances, first, &part);
        part.update.triggered = !full;
        part.update.link_cost = role_neighbour(stage->role, link)->cost;
        lsdv_send(stage->lsdv, link, LSDV__PACKET__BODY_UPDATE, &part.update);
    }
}

static void hear(struct stage *stage, uint32_t link, const struct packet *packet)
{
    const Lsdv__Packet *read = lsdv_links_hear(stage->lsdv, link, packet);
    if (read && read->body_case == LSDV__PACKET__BODY_UPDATE_REQUEST)
        stage->vectors->told[link].full_update_due = 0;
    if (!read || read->body_case != LSDV__PACKET__BODY_UPDATE)
        return;
    for (size_t i = 0; i < read->update->n_entries; i++) {
        const Lsdv__Entry *entry = read->update->entries[i];
        vectors_hear(stage->vectors, link,
                     lsdv_destination(stage->lsdv->names, entry->destination, entry->prefix),
                     entry->cost < read->update->infinity ? entry->cost : UINT32_MAX);
    }
}

static void advance(struct stage *stage)
{
    struct lsdv_vector_network *network = stage->state;
    lsdv_links_advance(stage->lsdv);
    bool ask = stage->now >= network->request_due;
    if (ask)
        network->request_due = stage->now + REQUEST_PERIOD;
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++) {
        struct lsdv_link *link = &stage->lsdv->links[i];
        if (link->just_up)
            stage->vectors->told[i].full_update_due = 0;
        if (link->up)
            send_update(stage, i);
        if (link->up && (ask || link->just_up))
            lsdv_send(stage->lsdv, i, LSDV__PACKET__BODY_UPDATE_REQUEST,
                      &(Lsdv__Request)LSDV__REQUEST__INIT);
        link->just_up = false;
    }
}

static void object(const struct stage *stage, GPtrArray *objections)
{
    lsdv_links_object(stage->lsdv, objections);
}

static void recite_vector(const struct stage *stage, struct analysis *analysis, uint32_t link,
                          bool from_router, const GArray *distances)
{
    for (size_t first = 0; first < distances->len; first += ENTRIES_A_PACKET) {
        struct update_part part;
        fill_part(stage, distances, first, &part);
        part.update.link_cost = from_router ? stage->lsdv->links[link].router_cost
                                            : role_neighbour(stage->role, link)->cost;
        lsdv_recite(stage->lsdv, analysis, link, from_router, LSDV__PACKET__BODY_UPDATE,
                    &part.update);
    }
}

static void recite(const struct stage *stage, struct analysis *analysis)
{
    const struct role *role = stage->role;
    g_autoptr(GArray) own = g_array_new(FALSE, FALSE, sizeof(struct distance));
    g_array_append_val(own, ((struct distance){{.name = role->name.text}}));
    for (size_t i = 0; i < role->loopbacks->len; i++)
        g_array_append_val(own, ((struct distance){{.prefix = role_loopback(role, i)->prefix},
                                                   role_loopback(role, i)->cost}));

    lsdv_links_recite(stage->lsdv, analysis);
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (stage->lsdv->links[i].up)
            recite_vector(stage, analysis, i, true, own);
    for (uint32_t i = 0; i < role->interfaces->len; i++) {
        g_autoptr(GArray) theirs = g_array_new(FALSE, FALSE, sizeof(struct distance));
        vectors_list(stage->vectors, i, theirs);
        if (stage->lsdv->links[i].up)
            recite_vector(stage, analysis, i, false, theirs);
    }
}

const struct troupe lsdv_vector_troupe = {
    lsdv_draft, start, stop, play, hear, advance, object, recite,
};
