/* LSDV's distance-vector mode. A speaker is a named router's end of its link to another. */
#include "analyzer/vector/adapter.h"
#include "analyzer/vector/claims.h"
#include "analyzer/vector/episodes.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/table.h"
#include "wire/lsdv/reader.h"

struct name {
    char text[LSDV_MAX_NAME + 1];
};

/* What a name stands for. Either is found when it is first needed. */
struct bearer {
    destination_id destination;
    router_index router;
};

/* The address and port tell parallel links apart. */
struct link_end {
    router_index sender, receiver;
    uint16_t port;
    struct address address;
    uint8_t padding;
};

struct lsdv_state {
    struct lsdv_reader *reader;
    struct keyset names;
    GArray *bearers;    /* By name. */
    struct keyset ends; /* Numbered as the model's speakers are. */
    GArray *entries;
};

static void *start(void)
{
    struct lsdv_state *state = g_new(struct lsdv_state, 1);
    state->reader = lsdv_reader_new();
    keyset_init(&state->names, sizeof(struct name));
    keyset_init(&state->ends, sizeof(struct link_end));
    state->bearers = g_array_new(FALSE, FALSE, sizeof(struct bearer));
    state->entries = g_array_new(FALSE, FALSE, sizeof(struct update_entry));
    return state;
}

static void stop(void *context)
{
    struct lsdv_state *state = context;
    lsdv_reader_free(state->reader);
    keyset_release(&state->names);
    keyset_release(&state->ends);
    g_array_unref(state->bearers);
    g_array_unref(state->entries);
    g_free(state);
}

static struct bearer *bearer_of(struct lsdv_state *state, const char *text)
{
    struct name name = {0};
    memcpy(name.text, text, strnlen(text, LSDV_MAX_NAME));
    uint32_t number = keyset_add(&state->names, &name);
    if (number == state->bearers->len)
        g_array_append_vals(state->bearers, &(struct bearer){NO_DESTINATION, NO_ROUTER}, 1);
    return &g_array_index(state->bearers, struct bearer, number);
}

static struct station *station_named(struct lsdv_state *state, struct vector *vector,
                                     const char *name)
{
    struct bearer *bearer = bearer_of(state, name);
    if (bearer->router == NO_ROUTER) {
        bearer->router = station_new(vector, name)->router;
        model_router(&vector->model, bearer->router)->mentioned_only = true;
    }
    return vector->stations->pdata[bearer->router];
}

static destination_id destination_of(struct lsdv_state *state, struct vector *vector,
                                     const Lsdv__Entry *entry)
{
    if (entry->prefix)
        return vector_destination_id(
            vector, &(struct destination){.prefix = lsdv_prefix_value(entry->prefix)});
    struct bearer *bearer = bearer_of(state, entry->destination);
    if (bearer->destination == NO_DESTINATION)
        bearer->destination = vector_destination_id(
            vector,
            &(struct destination){.name = model_intern(&vector->model, entry->destination)});
    return bearer->destination;
}

static bool sends_to(const struct speaker *speaker, const struct speaker *other)
{
    return address_equal(speaker->target, other->address) && speaker->target_port == other->port;
}

static void meet_far_end(struct vector *vector, struct speaker *speaker)
{
    const GPtrArray *ends = speaker_segment(vector, speaker);
    for (size_t i = 0; i < ends->len; i++) {
        struct speaker *other = ends->pdata[i];
        bool by_link = other->link == speaker->link &&
                       (ends->len == 2 || address_is_multicast(speaker->target));
        if (other->station != speaker->station && (by_link || sends_to(speaker, other)))
            speakers_set_adjacent(vector, speaker, other, true);
    }
}

static struct speaker *find_speaker(struct lsdv_state *state, struct vector *vector,
                                    struct station *sender, router_index receiver,
                                    const struct packet *packet)
{
    struct link_end end = {sender->router, receiver, packet->source_port, packet->source};
    uint32_t number = keyset_add(&state->ends, &end);
    if (number < vector->speakers->len)
        return vector->speakers->pdata[number];
    struct speaker *speaker = speaker_new(vector, sender, packet->source);
    if (!speaker)
        return NULL;
    speaker->port = packet->source_port;
    speaker->cost_basis = COST_GIVEN;
    speaker_enter_segment(vector, speaker,
                          (uint64_t)MIN(end.sender, receiver) << 32 | MAX(end.sender, receiver));
    return speaker;
}

static void forget_words(struct vector *vector, struct speaker *speaker)
{
    offers_release(&speaker->said, &vector->cells);
    speaker->reachable = 0;
    speaker->rounds = 0;
    speaker->has_serial = false;
}

static void notice_reboot(struct vector *vector, struct station *station, uint32_t boot_id)
{
    bool rebooted = station->last_sent != LONG_AGO && station->boot_id != boot_id;
    station->boot_id = boot_id;
    if (!rebooted)
        return;
    if (!station->down)
        vector_emit(vector, station, (struct event){.kind = EVENT_REBOOT});
    station->starting = true;
    station_forget(vector, station);
    for (size_t i = 0; i < station->speakers->len; i++)
        forget_words(vector, station->speakers->pdata[i]);
    for (destination_id to = 0; to < MIN(station->width, vector->destinations->len); to++)
        if (!row_originates(&station->rows[to]))
            claim_reconsider(vector, station, to);
}

static void lose_columns(struct vector *vector, const GPtrArray *columns, const char *detail)
{
    for (size_t i = 0; i < columns->len; i++)
        column_lose(vector, columns->pdata[i], detail, false);
}

/* A hello that names no receiver: the sender has no neighbour there, and the far end learns so. */
static void hear_lonely_hello(struct vector *vector, struct station *station,
                              const struct packet *packet)
{
    station->starting |= station->last_sent == LONG_AGO;
    station_heard(vector, station, packet->source);
    for (size_t i = 0; i < station->speakers->len; i++) {
        struct speaker *speaker = station->speakers->pdata[i];
        if (!address_equal(speaker->address, packet->source) ||
            speaker->port != packet->source_port ||
            (address_is_multicast(packet->destination)
                 ? speaker->link != packet->link
                 : !address_equal(speaker->target, packet->destination) ||
                       speaker->target_port != packet->destination_port))
            continue;
        vector_hear_speaker(vector, speaker, packet);
        lose_columns(vector, speaker->incoming, "it hears no neighbour");
        lose_columns(vector, speaker->outgoing, "the neighbour does not hear it");
        forget_words(vector, speaker);
    }
}

static void take_settings(struct vector *vector, struct speaker *speaker, const Lsdv__Update *body)
{
    static const enum horizon horizons[] = {
        [LSDV__HORIZON__HORIZON_NONE] = HORIZON_NONE,
        [LSDV__HORIZON__HORIZON_SPLIT] = HORIZON_SPLIT,
        [LSDV__HORIZON__HORIZON_POISON] = HORIZON_POISON,
    };
    struct station *station = speaker->station;
    bool known = (size_t)body->horizon < G_N_ELEMENTS(horizons);
    speaker->horizon = known ? horizons[body->horizon] : HORIZON_UNKNOWN;
    speaker->period = station->period = body->period_ms * MILLISECOND;
    speaker->timeout = body->timeout_ms * MILLISECOND;
    station->stated_neighbours = body->neighbours;
    if (station->infinity != body->infinity) {
        station->infinity = body->infinity;
        station_update_rows(vector, station);
    }
}

static void hear_update(struct lsdv_state *state, struct vector *vector, struct speaker *speaker,
                        const struct packet *packet, const Lsdv__Update *body, bool stale)
{
    g_array_set_size(state->entries, body->n_entries);
    struct update update = {
        .packet = packet,
        .sender = speaker,
        .whole = !body->triggered,
        .stale = stale,
        .entries = (struct update_entry *)state->entries->data,
        .count = body->n_entries,
    };
    for (size_t i = 0; i < body->n_entries; i++) {
        const Lsdv__Entry *entry = body->entries[i];
        update.entries[i] = (struct update_entry){
            .to = destination_of(state, vector, entry),
            .metric = entry->cost >= body->infinity ? UNREACHABLE : entry->cost,
        };
        if (update.entries[i].to == NO_DESTINATION)
            return;
    }
    for (size_t i = 0; i < speaker->outgoing->len; i++) {
        const struct column *column = speaker->outgoing->pdata[i];
        update.answer |= packet->time - column->receiver->last_request <= REACTION_TIME;
    }
    if (!stale) {
        speaker->serial = body->serial;
        speaker->has_serial = true;
        take_settings(vector, speaker, body);
    }
    vector_hear_update(vector, &update);
}

static void hear_on_link(struct lsdv_state *state, struct vector *vector, struct speaker *speaker,
                         const struct packet *packet, const Lsdv__Packet *read)
{
    const Lsdv__Hello *hello = read->body_case == LSDV__PACKET__BODY_HELLO ? read->hello : NULL;
    const Lsdv__Update *update = read->body_case == LSDV__PACKET__BODY_UPDATE ? read->update : NULL;
    if (speaker->last_sent != LONG_AGO && speaker->boot_id != read->boot_id)
        lose_columns(vector, speaker->outgoing, "the neighbour restarted");
    speaker->boot_id = read->boot_id;
    speaker->target = packet->destination;
    speaker->target_port = packet->destination_port;
    if (hello)
        speaker->dead_interval = hello->dead_interval_ms * MILLISECOND;
    vector_hear_speaker(vector, speaker, packet);

    bool stale =
        update && speaker->has_serial && lsdv_sequence_compare(update->serial, speaker->serial) < 0;
    if (hello || (update && !stale))
        speaker_set_cost(vector, speaker, hello ? hello->cost : update->link_cost);
    if (speaker->incoming->len == 0)
        meet_far_end(vector, speaker);
    if (update) {
        hear_update(state, vector, speaker, packet, update, stale);
    } else if (hello) {
        vector->discovering = speaker_is_being_discovered(vector, speaker);
        vector_hear_hello(vector, speaker, packet);
        vector->discovering = false;
    } else {
        speaker->last_request = packet->time;
    }
}

static void hear(void *context, struct vector *vector, const struct packet *packet)
{
    struct lsdv_state *state = context;
    const char *problem;
    const Lsdv__Packet *read =
        lsdv_reader_read(state->reader, packet->bytes, packet->length, &problem);
    if (!read) {
        model_malformed(&vector->model, packet, problem);
        return;
    }
    bool hello = read->body_case == LSDV__PACKET__BODY_HELLO;
    bool on_link = read->receiver[0] != '\0';
    if (!hello && (!on_link || (read->body_case != LSDV__PACKET__BODY_UPDATE &&
                                read->body_case != LSDV__PACKET__BODY_UPDATE_REQUEST)))
        return;

    struct station *station = station_named(state, vector, read->sender);
    notice_reboot(vector, station, read->boot_id);
    if (on_link) {
        router_index receiver = station_named(state, vector, read->receiver)->router;
        struct speaker *speaker = find_speaker(state, vector, station, receiver, packet);
        if (speaker)
            hear_on_link(state, vector, speaker, packet, read);
        return;
    }
    hear_lonely_hello(vector, station, packet);
    station_announce(vector, station);
}

const struct adapter lsdv_adapter = {
    .explicit = true,
    .own_metric = 0,
    .infinity = UNREACHABLE,
    .usual_period = 15 * SECOND,
    .start = start,
    .stop = stop,
    .hear = hear,
};
