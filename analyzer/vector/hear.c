/* A packet's way through the model: what it says, whose it is, and who receives it. */
#include "analyzer/vector/adapter.h"
#include "analyzer/vector/claims.h"
#include "analyzer/vector/episodes.h"
#include "analyzer/vector/identity.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/rounds.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"

enum {
    MAX_NEXT_HOPS = 65536,
};

static struct file_role *file_role(struct vector *vector, uint32_t file)
{
    if (file >= vector->files->len)
        g_array_set_size(vector->files, file + 1);
    return &g_array_index(vector->files, struct file_role, file);
}

/* The file that the packet left from. One that also saw it arrive holds more than one router. */
static uint32_t learn_files(struct vector *vector, const struct packet *packet)
{
    uint32_t own = NO_FILE;
    for (size_t i = 0; i < packet->sighting_count; i++)
        if (packet->sightings[i].direction == DIRECTION_OUT)
            own = packet->sightings[i].frame.file;
    for (size_t i = 0; i < packet->sighting_count; i++) {
        if (packet->sightings[i].direction != DIRECTION_IN)
            continue;
        uint32_t file = packet->sightings[i].frame.file;
        file_role(vector, file)->receives = true;
        file_role(vector, file)->shared |= file == own;
    }
    return own == NO_FILE || file_role(vector, own)->shared ? NO_FILE : own;
}

void vector_hear_speaker(struct vector *vector, struct speaker *speaker,
                         const struct packet *packet)
{
    rounds_close_due(vector, speaker);
    speaker->link = packet->link;
    speaker->link_mixed = packet->link_mixed;
    speaker->frame = packet->frame;
    speaker->sighting_count = packet->sighting_count;
    uint32_t own_file = learn_files(vector, packet);
    /* The next file of a ring was captured in the same way. */
    if (own_file != NO_FILE && speaker->own_file != NO_FILE &&
        file_role(vector, speaker->own_file)->receives)
        file_role(vector, own_file)->receives = true;
    speaker->own_file = own_file;
    memcpy(speaker->mac, packet->source_mac, sizeof speaker->mac);
    speaker->last_sent = packet->time;
    speaker->silent = false;
    station_heard(vector, speaker->station, speaker->address);
    timers_wake(vector, speaker, packet->time + speaker_silence_limit(vector, speaker));
    if (speaker->down) {
        speaker->down = false;
        if (speaker->subnet_id != NO_DESTINATION)
            row_update(vector, speaker->station, speaker->subnet_id);
    }
}

static bool arrives(struct vector *vector, const struct column *column, const struct packet *packet)
{
    const struct speaker *receiver = column->receiver;
    if (receiver->down || receiver->station->down ||
        credentials_clash(&column->sender->credentials, &receiver->credentials))
        return false;
    if (receiver->own_file == NO_FILE)
        return true;
    const struct file_role *role = file_role(vector, receiver->own_file);
    if (role->shared || !role->receives)
        return true;
    for (size_t i = 0; i < packet->sighting_count; i++) {
        /* A file from which nobody has sent yet may be the next of the receiver's ring. */
        const struct sighting *seen = &packet->sightings[i];
        if (seen->frame.file == receiver->own_file ||
            (seen->direction == DIRECTION_IN && !file_role(vector, seen->frame.file)->sender))
            return true;
    }
    return false;
}

static void reach(struct vector *vector, struct column *column, bool proves_life)
{
    column_revive(vector, column);
    if (proves_life)
        column->heard = vector->model.now;
    timers_wake(vector, column->receiver, column->heard + column_silence_limit(vector, column));
}

void vector_hear_hello(struct vector *vector, struct speaker *speaker, const struct packet *packet)
{
    for (size_t i = 0; i < speaker->outgoing->len; i++)
        if (arrives(vector, speaker->outgoing->pdata[i], packet))
            reach(vector, speaker->outgoing->pdata[i], true);
}

static uint32_t next_hop_number(struct vector *vector, struct address next_hop)
{
    if (next_hop.family == FAMILY_NONE)
        return 0;
    if (vector->next_hops.count > MAX_NEXT_HOPS)
        model_refuse(&vector->model, "next hops", MAX_NEXT_HOPS);
    return keyset_add(&vector->next_hops, &next_hop);
}

/* Notes the entry as said. Returns whether the speaker's own destinations changed. */
static bool note_entry(struct vector *vector, const struct update *update,
                       struct update_entry *entry)
{
    struct speaker *speaker = update->sender;
    struct offer *said = offers_open(&speaker->said, entry->to, &vector->cells);
    entry->first = said->state == OFFER_ABSENT;
    entry->previous = offer_metric(said);
    bool repeat = !entry->first && said->metric == entry->metric;
    entry->duplicate = repeat && said->heard >= speaker->burst.start;
    speaker->reachable += (entry->metric != UNREACHABLE) - (said->metric != UNREACHABLE);

    metric_t own = vector->adapter->own_metric;
    speaker->burst.repeats += repeat;
    speaker->burst.changes += !repeat;
    speaker->burst.whole |= repeat && entry->metric == own && !vector->adapter->explicit;
    *said = (struct offer){
        .heard = vector->model.now,
        .changed = repeat ? said->changed : vector->model.now,
        .frame = update->packet->frame,
        .metric = entry->metric,
        .next_hop = next_hop_number(vector, entry->next_hop),
        .state = OFFER_HELD,
        .listed = true,
    };
    return (entry->metric == own) != (entry->previous == own);
}

static void explain_entry(struct vector *vector, const struct update *update,
                          const struct update_entry *entry)
{
    struct label name = destination_text(vector_destination(vector, entry->to));
    struct record_meaning record = {RECORD_REFRESH, entry->offset, entry->length, name.text};
    if (update->stale)
        record.status = RECORD_STALE;
    else if (entry->first || entry->metric != entry->previous)
        record.status = RECORD_NEW;
    else if (entry->duplicate)
        record.status = RECORD_DUPLICATE;
    model_emit_record(&vector->model, &record);
}

/* Fills `audience` with the columns that the update reaches, and returns how many they are. */
static size_t find_audience(struct vector *vector, const struct update *update,
                            struct column *audience[MAX_SEGMENT_SPEAKERS])
{
    const struct speaker *speaker = update->sender;
    size_t count = 0;
    for (size_t i = 0; i < MIN(speaker->outgoing->len, MAX_SEGMENT_SPEAKERS); i++) {
        struct column *column = speaker->outgoing->pdata[i];
        if ((update->addressee && update->addressee != column->receiver) ||
            !arrives(vector, column, update->packet))
            continue;
        reach(vector, column, speaker->dead_interval == 0);
        if (update->whole)
            column->round_heard = vector->model.now;
        audience[count++] = column;
    }
    return count;
}

static void take_entries(struct vector *vector, const struct update *update)
{
    struct speaker *speaker = update->sender;
    struct column *audience[MAX_SEGMENT_SPEAKERS];
    bool new_to_us = speaker_is_being_discovered(vector, speaker);
    vector->discovering = new_to_us;
    station_announce(vector, speaker->station);
    size_t audience_size = find_audience(vector, update, audience);

    for (size_t i = 0; i < update->count && vector_has_room(vector); i++) {
        const struct update_entry *entry = &update->entries[i];
        vector->discovering = new_to_us && entry->first;
        claim_hear(vector, speaker, entry);
        const struct offer *said = offers_find(&speaker->said, entry->to);
        for (size_t j = 0; j < audience_size && vector_has_room(vector); j++)
            column_hear(vector, audience[j], entry->to, said);
        VECTOR_NOTIFY(vector, told, speaker, entry->to)
        if (vector->model.wants_records)
            explain_entry(vector, update, entry);
    }
    vector->discovering = false;
}

void vector_hear_update(struct vector *vector, struct update *update)
{
    struct speaker *speaker = update->sender;
    if (update->stale) {
        for (size_t i = 0; i < update->count && vector->model.wants_records; i++)
            explain_entry(vector, update, &update->entries[i]);
        return;
    }
    rounds_extend_burst(vector, update);
    bool own_changed = false;
    for (size_t i = 0; i < update->count; i++)
        own_changed |= note_entry(vector, update, &update->entries[i]);
    if (!vector_has_room(vector))
        return;
    if (!vector->adapter->explicit)
        identity_hear(vector, speaker, update->count, own_changed);
    take_entries(vector, update);
    VECTOR_NOTIFY(vector, updated, speaker)
}
