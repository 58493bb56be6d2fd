#include "analyzer/vector/identity.h"

#include "analyzer/vector/claims.h"
#include "analyzer/vector/likeness.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/table.h"

enum {
    /* How many of its packets a speaker is compared with all others, after it says something new.
     */
    JOIN_TRIES = 12,
    /* Comparisons are paid for by what is read, so that no capture makes them quadratic. */
    CREDIT_PER_ENTRY = 200,
};

static struct router *own_router(const struct vector *vector, router_index router)
{
    return &g_array_index(vector->model.routers, struct router, router);
}

/* Makes the model's routers match the station: the one with the lowest address stands for all. */
static void enthrone(struct vector *vector, struct station *station)
{
    const struct speaker *lowest = station->speakers->pdata[0];
    for (size_t i = 0; i < station->speakers->len; i++) {
        struct speaker *speaker = station->speakers->pdata[i];
        int order = address_compare(speaker->address, lowest->address);
        if (order < 0 || (order == 0 && speaker->number < lowest->number))
            lowest = speaker;
        speaker->station = station;
    }
    if (vector->stations->pdata[station->router] == station)
        vector->stations->pdata[station->router] = NULL;
    station->router = lowest->router;
    vector->stations->pdata[station->router] = station;

    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        struct router *router = own_router(vector, speaker->router);
        router->merged_into = speaker == lowest ? NO_ROUTER : lowest->router;
        router->name = NULL;
        router->named_by_user = false;
        g_clear_pointer(&router->addresses, g_array_unref);
    }
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        if (speaker->last_sent != LONG_AGO)
            model_router_seen(&vector->model, station->router, speaker->address);
    }
    station_gather_columns(station);
}

static void refresh(struct vector *vector, struct station *station)
{
    bool was_discovering = vector->discovering;
    vector->discovering = true;
    station->own_networks = 0;
    for (destination_id to = 0; to < MIN(station->width, vector->destinations->len); to++)
        station->own_networks += station->rows[to].source == FROM_OWN &&
                                 destination_is_network(vector_destination(vector, to));
    station_update_rows(vector, station);
    vector->discovering = was_discovering;
    vector->identity_credit -= (int64_t)station->width * (station->columns->len + 1);
    model_emit_change(&vector->model, station->router, NULL);
}

static struct column *link_between(const struct station *a, const struct station *b)
{
    for (size_t i = 0; i < a->columns->len; i++) {
        struct column *column = a->columns->pdata[i];
        if (column->sender->station == b)
            return column;
    }
    return NULL;
}

static void merge_rows(struct vector *vector, struct station *kept, const struct station *gone)
{
    for (destination_id to = 0; to < MIN(gone->width, vector->destinations->len); to++) {
        const struct row *theirs = &gone->rows[to];
        struct row *row = row_open(vector, kept, to);
        row->supported |= theirs->supported;
        row->ever_own |= theirs->ever_own;
        if (theirs->claimed <= row->claimed || theirs->claim == UNREACHABLE)
            continue;
        row->claim = theirs->claim;
        row->claimed = theirs->claimed;
        row->source = theirs->source;
    }
}

static void join(struct vector *vector, struct station *kept, struct station *gone)
{
    /* A router hears itself only on a tap that holds several of its links. */
    for (struct column *column; (column = link_between(kept, gone));) {
        vector->links_confused |= address_is_link_local(column->sender->address);
        speakers_set_adjacent(vector, column->sender, column->receiver, false);
    }
    merge_rows(vector, kept, gone);
    g_ptr_array_extend(kept->speakers, gone->speakers, NULL, NULL);
    kept->period = MAX(kept->period, gone->period);
    kept->last_sent = MAX(kept->last_sent, gone->last_sent);
    kept->lost_network = MAX(kept->lost_network, gone->lost_network);
    kept->announced = (kept->announced && !kept->down) || (gone->announced && !gone->down);
    kept->starting |= gone->starting;
    kept->down &= gone->down;
    station_free(vector, gone);
    enthrone(vector, kept);
    refresh(vector, kept);
}

void identity_join(struct vector *vector, const struct speaker *a, const struct speaker *b)
{
    if (a->station != b->station)
        join(vector, a->station, b->station);
}

static void expel(struct vector *vector, struct speaker *speaker)
{
    struct station *rest = speaker->station;
    g_ptr_array_remove(rest->speakers, speaker);
    enthrone(vector, rest);

    struct station *alone = station_open(vector, speaker->router);
    g_ptr_array_add(alone->speakers, speaker);
    alone->last_sent = speaker->last_sent;
    alone->announced = true;
    speaker->offset = 0;
    speaker->join_tries = JOIN_TRIES;
    enthrone(vector, alone);

    bool was_discovering = vector->discovering;
    vector->discovering = true;
    for (size_t i = 0; i < speaker->said.count; i++)
        claim_reconsider(vector, rest, speaker->said.listed[i]);
    vector->discovering = was_discovering;
    if (rest->width > 0)
        row_open(vector, alone, MIN(rest->width, vector->destinations->len) - 1);
    refresh(vector, rest);
    refresh(vector, alone);
}

static struct file_role *own_file(const struct vector *vector, const struct speaker *speaker)
{
    if (speaker->own_file == NO_FILE)
        return NULL;
    struct file_role *role = &g_array_index(vector->files, struct file_role, speaker->own_file);
    return role->shared ? NULL : role;
}

static void join_by_file(struct vector *vector, struct speaker *speaker)
{
    struct file_role *role = own_file(vector, speaker);
    if (!role)
        return;
    if (!role->sender)
        role->sender = speaker;
    struct station *other = role->sender->station;
    if (other == speaker->station)
        return;
    if (!speaker->link_mixed && link_between(other, speaker->station))
        role->shared = true;
    else
        join(vector, other, speaker->station);
}

static void join_by_user(struct vector *vector, struct speaker *speaker)
{
    for (size_t i = 0; i < speaker->number && speaker->station->speakers->len == 1; i++) {
        const struct speaker *other = vector->speakers->pdata[i];
        if (other->user_group == speaker->user_group)
            join(vector, other->station, speaker->station);
    }
}

static bool may_join(const struct speaker *speaker, const struct speaker *other,
                     enum likeness likeness)
{
    const struct column *link = link_between(speaker->station, other->station);
    return !link || (likeness == LIKE_IN_HOSTS && address_is_link_local(link->sender->address));
}

/* Of equally good matches, the one that spoke at the nearest time is the same process. */
static void join_by_likeness(struct vector *vector, struct speaker *speaker)
{
    const struct speaker *best = NULL;
    enum likeness best_likeness = UNLIKE;
    for (size_t i = 0; i < vector->speakers->len; i++) {
        const struct speaker *other = vector->speakers->pdata[i];
        vector->identity_credit--;
        if (other->station == speaker->station || other->user_group || other->own->len == 0 ||
            other->silent)
            continue;
        vector->identity_credit -= speaker->own->len + other->own->len;
        enum likeness likeness = speakers_likeness(vector, speaker, other);
        bool better = likeness > best_likeness ||
                      (best && likeness == best_likeness && other->last_sent > best->last_sent);
        if (better && may_join(speaker, other, likeness)) {
            best = other;
            best_likeness = likeness;
        }
    }
    if (best)
        join(vector, best->station, speaker->station);
}

static void list_own(struct vector *vector, struct speaker *speaker)
{
    g_array_set_size(speaker->own, 0);
    for (size_t i = 0; i < speaker->said.count; i++)
        if (offer_metric(offers_at(&speaker->said, i)) == vector->adapter->own_metric)
            g_array_append_val(speaker->own, speaker->said.listed[i]);
    vector->identity_credit -= speaker->said.count;
}

void identity_hear(struct vector *vector, struct speaker *speaker, size_t entries, bool own_changed)
{
    vector->identity_credit += (int64_t)(entries + 1) * CREDIT_PER_ENTRY;
    if (vector->identity_credit <= 0)
        return;
    if (own_changed) {
        list_own(vector, speaker);
        speaker->join_tries = JOIN_TRIES;
    }
    if (speaker->user_group) {
        join_by_user(vector, speaker);
        return;
    }
    join_by_file(vector, speaker);
    if (speaker->join_tries > 0 && speaker->own->len > 0) {
        speaker->join_tries -= speaker->rounds > 0 || speaker->join_tries > JOIN_TRIES / 2;
        join_by_likeness(vector, speaker);
    }
}

void identity_review(struct vector *vector, struct speaker *speaker)
{
    if (vector->identity_credit <= 0)
        return;
    list_own(vector, speaker);
    const GPtrArray *siblings = speaker->station->speakers;
    const struct file_role *file = own_file(vector, speaker);
    for (size_t i = 0; i < siblings->len && !speaker->user_group; i++) {
        struct speaker *other = siblings->pdata[i];
        vector->identity_credit -= speaker->own->len;
        if (other == speaker || (file && file == own_file(vector, other)) ||
            !speaker_contradicted(vector, speaker, other))
            continue;
        guint place;
        g_ptr_array_find(speaker->station->speakers, speaker, &place);
        expel(vector, place > i ? speaker : other);
        return;
    }
}
