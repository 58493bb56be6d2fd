#include "analyzer/vector/network.h"

#include "analyzer/vector/adapter.h"
#include "analyzer/vector/episodes.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"

#define NO_SEGMENT UINT32_MAX

struct station *station_open(struct vector *vector, router_index router)
{
    struct station *station = g_new(struct station, 1);
    *station = (struct station){
        .router = router,
        .speakers = g_ptr_array_new(),
        .columns = g_ptr_array_new(),
        .infinity = vector->adapter->infinity,
        .last_sent = LONG_AGO,
        .lost_network = LONG_AGO,
    };
    vector->stations->pdata[router] = station;
    return station;
}

struct station *station_new(struct vector *vector, const char *id)
{
    g_ptr_array_add(vector->stations, NULL);
    return station_open(vector, model_add_router(&vector->model, id));
}

void station_free(struct vector *vector, struct station *station)
{
    vector->stations->pdata[station->router] = NULL;
    vector->cells -= station->width;
    g_ptr_array_unref(station->speakers);
    g_ptr_array_unref(station->columns);
    g_free(station->rows);
    g_free(station);
}

void station_gather_columns(struct station *station)
{
    g_ptr_array_set_size(station->columns, 0);
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        g_ptr_array_extend(station->columns, speaker->incoming, NULL, NULL);
    }
}

void station_heard(struct vector *vector, struct station *station, struct address address)
{
    model_router_seen(&vector->model, station->router, address);
    station->last_sent = vector->model.now;
    if (station->down) {
        station->down = false;
        station->announced = false;
    }
}

void station_announce(struct vector *vector, struct station *station)
{
    if (station->announced)
        return;
    station->announced = true;
    vector_emit(vector, station, (struct event){.kind = EVENT_ROUTER_UP});
}

void station_forget(struct vector *vector, struct station *station)
{
    for (size_t i = 0; i < station->columns->len; i++) {
        struct column *column = station->columns->pdata[i];
        column->up = false;
        column_clear(vector, column);
    }
    for (destination_id to = 0; to < station->width; to++)
        if (station->rows[to].source == FROM_BEYOND)
            row_set_source(vector, station, to, FROM_TABLE);
}

/* A neighbour that has gone, and that the router goes on talking to, is accounted for as well. */
static bool hears_all_stated_neighbours(const struct vector *vector, const struct station *station)
{
    uint32_t heard = 0;
    for (size_t i = 0; i < station->columns->len; i++) {
        const struct column *column = station->columns->pdata[i];
        heard += column->up ? column->round_heard != LONG_AGO
                            : column->receiver->reachable > 0 &&
                                  !speaker_overdue(vector, column->receiver);
    }
    return station->stated_neighbours > 0 && heard >= station->stated_neighbours;
}

bool station_fully_seen(const struct vector *vector, const struct station *station)
{
    if (vector->adapter->explicit)
        return hears_all_stated_neighbours(vector, station);
    /* A router advertises the subnet of each of its links, so any more would be a link unseen. */
    uint32_t working = 0;
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        if (speaker->down)
            continue;
        if (speaker->incoming->len == 0)
            return false;
        working++;
    }
    return working >= 2 && working == station->own_networks;
}

static void apply_settings(const struct vector_settings *settings, struct speaker *speaker)
{
    for (size_t i = 0; settings->link_costs && i < settings->link_costs->len; i++) {
        const struct link_cost_setting *given =
            &g_array_index(settings->link_costs, struct link_cost_setting, i);
        if (address_equal(given->address, speaker->address)) {
            speaker->cost = MIN(given->cost, UNREACHABLE);
            speaker->cost_basis = COST_GIVEN;
        }
    }
    for (size_t i = 0; settings->routers && i < settings->routers->len; i++) {
        const GArray *addresses = settings->routers->pdata[i];
        for (size_t j = 0; j < addresses->len; j++)
            if (address_equal(g_array_index(addresses, struct address, j), speaker->address))
                speaker->user_group = i + 1;
    }
}

struct speaker *speaker_new(struct vector *vector, struct station *station, struct address address)
{
    if (vector->speakers->len == MAX_SPEAKERS) {
        model_refuse(&vector->model, "interfaces", MAX_SPEAKERS);
        return NULL;
    }
    struct speaker *speaker = g_new(struct speaker, 1);
    *speaker = (struct speaker){
        .number = vector->speakers->len,
        .router = station->router,
        .station = station,
        .address = address,
        .segment = NO_SEGMENT,
        .incoming = g_ptr_array_new(),
        .outgoing = g_ptr_array_new(),
        .own_file = NO_FILE,
        .own = g_array_new(FALSE, FALSE, sizeof(destination_id)),
        .subnet_id = NO_DESTINATION,
        .cost = 1,
        .last_sent = LONG_AGO,
        .last_request = LONG_AGO,
        .burst.start = NEVER,
        .round_start = LONG_AGO,
        .due = NEVER,
    };
    if (!vector->adapter->explicit)
        apply_settings(&vector->model.settings->vector, speaker);
    g_ptr_array_add(vector->speakers, speaker);
    g_ptr_array_add(station->speakers, speaker);
    timers_enrol(vector, speaker);
    return speaker;
}

static void column_free(struct vector *vector, struct column *column)
{
    offers_release(&column->cells, &vector->cells);
    vector->columns--;
    g_free(column);
}

void speaker_free(struct vector *vector, struct speaker *speaker)
{
    for (size_t i = 0; i < speaker->incoming->len; i++)
        column_free(vector, speaker->incoming->pdata[i]);
    g_ptr_array_unref(speaker->incoming);
    g_ptr_array_unref(speaker->outgoing);
    g_array_unref(speaker->own);
    offers_release(&speaker->said, &vector->cells);
    g_free(speaker);
}

void speaker_enter_segment(struct vector *vector, struct speaker *speaker, uint64_t key)
{
    if (speaker->segment != NO_SEGMENT)
        g_ptr_array_remove(speaker_segment(vector, speaker), speaker);
    speaker->segment = keyset_add(&vector->segment_keys, &key);
    if (speaker->segment == vector->segments->len)
        g_ptr_array_add(vector->segments, g_ptr_array_new());
    g_ptr_array_add(speaker_segment(vector, speaker), speaker);
    if (speaker_segment(vector, speaker)->len > MAX_SEGMENT_SPEAKERS)
        model_refuse(&vector->model, "interfaces on one link", MAX_SEGMENT_SPEAKERS);
}

bool speaker_is_heard(const struct vector *vector, const struct speaker *speaker)
{
    for (size_t i = 0; i < speaker->outgoing->len; i++)
        if (((const struct column *)speaker->outgoing->pdata[i])->up)
            return !speaker_overdue(vector, speaker);
    return false;
}

void speaker_lose_link(struct vector *vector, struct speaker *speaker, const char *detail)
{
    speaker->down = true;
    for (size_t i = 0; i < speaker->incoming->len; i++)
        column_lose(vector, speaker->incoming->pdata[i], detail, false);
    if (speaker->subnet_id != NO_DESTINATION)
        row_update(vector, speaker->station, speaker->subnet_id);
}

struct column *column_between(const struct speaker *sender, const struct speaker *receiver)
{
    for (size_t i = 0; i < receiver->incoming->len; i++) {
        struct column *column = receiver->incoming->pdata[i];
        if (column->sender == sender)
            return column;
    }
    return NULL;
}

/* A receiver that was listening before it first spoke has heard all that the sender said. */
static void catch_up(struct vector *vector, struct column *column)
{
    const struct speaker *sender = column->sender;
    const struct speaker *receiver = column->receiver;
    bool just_started = receiver->last_request == vector->model.now;
    if (sender->said.count == 0 || sender->silent || just_started || receiver->station->down ||
        credentials_clash(&sender->credentials, &receiver->credentials))
        return;

    bool was_discovering = vector->discovering;
    vector->discovering = true;
    column_revive(vector, column);
    column->heard = sender->last_sent;
    column->round_heard = sender->round_start;
    for (size_t i = 0; i < sender->said.count && vector_has_room(vector); i++)
        if (offer_metric(offers_at(&sender->said, i)) != UNREACHABLE)
            column_hear(vector, column, sender->said.listed[i], offers_at(&sender->said, i));
    timers_wake(vector, column->receiver, vector->model.now);
    vector->discovering = was_discovering;
}

static void column_open(struct vector *vector, struct speaker *sender, struct speaker *receiver)
{
    struct column *column = g_new(struct column, 1);
    *column = (struct column){
        .sender = sender,
        .receiver = receiver,
        .heard = LONG_AGO,
        .round_heard = LONG_AGO,
        .oldest = NEVER,
        .suspected = LONG_AGO,
    };
    vector->columns++;
    g_ptr_array_add(sender->outgoing, column);
    g_ptr_array_add(receiver->incoming, column);
    g_ptr_array_add(receiver->station->columns, column);
    catch_up(vector, column);
}

static void column_close(struct vector *vector, struct column *column)
{
    bool was_discovering = vector->discovering;
    vector->discovering = true;
    column_clear(vector, column);
    vector->discovering = was_discovering;
    g_ptr_array_remove(column->sender->outgoing, column);
    g_ptr_array_remove(column->receiver->incoming, column);
    g_ptr_array_remove(column->receiver->station->columns, column);
    column_free(vector, column);
}

void speakers_set_adjacent(struct vector *vector, struct speaker *a, struct speaker *b,
                           bool adjacent)
{
    struct column *column = column_between(a, b);
    if (column && !adjacent) {
        column_close(vector, column);
        column_close(vector, column_between(b, a));
    } else if (!column && adjacent && vector->columns >= MAX_COLUMNS) {
        model_refuse(&vector->model, "pairs of neighbours", MAX_COLUMNS / 2);
    } else if (!column && adjacent) {
        column_open(vector, a, b);
        column_open(vector, b, a);
    }
}

void column_revive(struct vector *vector, struct column *column)
{
    if (column->up)
        return;
    column->up = true;
    column->heard = vector->model.now;
    vector_emit_link(vector, column,
                     (struct event){.kind = EVENT_LINK_UP, .new_cost = column->receiver->cost});
}

void column_clear(struct vector *vector, struct column *column)
{
    for (size_t i = 0; i < column->cells.count; i++)
        column_drop(vector, column, column->cells.listed[i]);
    offers_compact(&column->cells);
    column->oldest = NEVER;
    column->round_heard = LONG_AGO;
}

/* A router that has no other link to speak on cannot tell us that it has lost this one too. */
static void suspect_way_back(struct vector *vector, const struct column *column)
{
    struct speaker *sender = column->sender;
    if (vector->adapter->explicit || sender->incoming->len != 1 ||
        sender->station->last_sent > column->heard + REACTION_TIME)
        return;
    column_between(column->receiver, sender)->suspected = vector->model.now;
    timers_wake(vector, sender, vector->model.now);
}

void column_lose(struct vector *vector, struct column *column, const char *detail, bool timed_out)
{
    if (!column->up)
        return;
    column->up = false;
    vector_emit_link(vector, column,
                     (struct event){.kind = EVENT_LINK_DOWN,
                                    .old_cost = column->receiver->cost,
                                    .detail = detail});
    for (size_t i = 0; timed_out && i < column->cells.count; i++)
        column_time_out(vector, column, column->cells.listed[i], column->heard);
    column_clear(vector, column);
    suspect_way_back(vector, column);
}
