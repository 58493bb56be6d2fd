#include "analyzer/vector/timers.h"

#include "analyzer/vector/claims.h"
#include "analyzer/vector/episodes.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/rounds.h"
#include "analyzer/vector/table.h"

enum {
    PERIODS_TO_TIMEOUT = 6, /* RFC 2453, section 3.8: 30 s and 180 s. */
};

static nanos_t known_period(const struct vector *vector, const struct speaker *speaker)
{
    nanos_t given = vector->adapter->explicit ? 0 : vector->model.settings->vector.update_period;
    if (given)
        return given;
    return speaker->period ? speaker->period : speaker->station->period;
}

nanos_t speaker_period(const struct vector *vector, const struct speaker *speaker)
{
    nanos_t known = known_period(vector, speaker);
    return known ? known : vector->adapter->usual_period;
}

/* RFC 2080, section 2.3, allows half a period of jitter; the rest is for an inexact estimate. */
nanos_t speaker_longest_gap(const struct vector *vector, const struct speaker *speaker)
{
    return speaker_period(vector, speaker) / 5 * 8 + REACTION_TIME;
}

/* Split horizon can leave a router nothing to send, and a passive one never sends. */
static bool expected_to_speak(const struct speaker *speaker)
{
    return speaker->reachable > 0 || speaker->dead_interval > 0;
}

bool speaker_overdue(const struct vector *vector, const struct speaker *speaker)
{
    return speaker->silent || speaker->down ||
           (expected_to_speak(speaker) &&
            vector->model.now - speaker->last_sent > speaker_longest_gap(vector, speaker));
}

static nanos_t given_timeout(const struct vector *vector, const struct speaker *speaker)
{
    return vector->adapter->explicit ? speaker->timeout : vector->model.settings->vector.timeout;
}

nanos_t speaker_timeout(const struct vector *vector, const struct speaker *speaker)
{
    nanos_t given = given_timeout(vector, speaker);
    return given ? given : PERIODS_TO_TIMEOUT * speaker_period(vector, speaker);
}

static nanos_t column_timeout(const struct vector *vector, const struct column *column)
{
    nanos_t period =
        MAX(known_period(vector, column->sender), known_period(vector, column->receiver));
    if (given_timeout(vector, column->sender) || period == 0)
        return speaker_timeout(vector, column->sender);
    return PERIODS_TO_TIMEOUT * period;
}

nanos_t speaker_silence_limit(const struct vector *vector, const struct speaker *speaker)
{
    return speaker->dead_interval ? speaker->dead_interval : speaker_timeout(vector, speaker);
}

nanos_t column_silence_limit(const struct vector *vector, const struct column *column)
{
    nanos_t dead = column->sender->dead_interval;
    return dead ? dead : column_timeout(vector, column);
}

/*
 * An inferred timeout is a guess. A router that still advertises a route which only this cell
 * explains will say when it times out; it is believed for as long as the usual timers allow.
 */
static bool receiver_stands_by(const struct vector *vector, const struct column *column,
                               destination_id to)
{
    const struct station *station = column->receiver->station;
    const struct row *row = station_row(station, to);
    nanos_t longest =
        MAX(column_timeout(vector, column), PERIODS_TO_TIMEOUT * vector->adapter->usual_period) +
        speaker_period(vector, column->receiver);
    if (given_timeout(vector, column->sender) || !column_in_use(column, to) ||
        row->claim != row->cost || !station_witness(vector, station, to, row->claim) ||
        vector->model.now - offers_find(&column->cells, to)->heard >= longest)
        return false;
    for (size_t i = 0; i < station->columns->len; i++)
        if (station->columns->pdata[i] != column && column_in_use(station->columns->pdata[i], to))
            return false;
    return true;
}

static bool receiver_stands_by_any(const struct vector *vector, const struct column *column)
{
    for (size_t i = 0; i < column->cells.count; i++)
        if (receiver_stands_by(vector, column, column->cells.listed[i]))
            return true;
    return false;
}

static void expire_cells(struct vector *vector, struct column *column, nanos_t timeout)
{
    column->oldest = NEVER;
    for (size_t i = 0; i < column->cells.count; i++) {
        const struct offer *cell = offers_at(&column->cells, i);
        destination_id to = column->cells.listed[i];
        if (cell->state == OFFER_ABSENT)
            continue;
        if (vector->model.now - cell->heard < timeout || receiver_stands_by(vector, column, to))
            column->oldest = MIN(column->oldest, cell->heard);
        else
            column_time_out(vector, column, to, cell->heard);
    }
    offers_compact(&column->cells);
}

/* Returns when the column must next be looked at. */
static nanos_t tend_column(struct vector *vector, struct column *column)
{
    nanos_t now = vector->model.now;
    nanos_t again = now + speaker_period(vector, column->receiver);
    nanos_t due = NEVER;
    if (!column->up)
        return due;
    if (expected_to_speak(column->sender)) {
        bool suspected = column->suspected > column->heard;
        due = column->heard + (suspected ? speaker_longest_gap(vector, column->sender)
                                         : column_silence_limit(vector, column));
        if (due <= now && (suspected || !receiver_stands_by_any(vector, column))) {
            bool by_hello = column->sender->dead_interval > 0;
            column_lose(vector, column, by_hello ? "dead interval ran out" : "nothing heard",
                        !suspected);
            return NEVER;
        }
        if (due <= now)
            return again;
    }
    nanos_t timeout = column_timeout(vector, column);
    if (column->oldest != NEVER && column->oldest + timeout <= now)
        expire_cells(vector, column, timeout);
    if (column->oldest == NEVER)
        return due;
    return MIN(due, column->oldest + timeout > now ? column->oldest + timeout : again);
}

static bool all_silent(const struct vector *vector, const struct station *station, nanos_t limit)
{
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        if (!speaker->silent && !speaker->down)
            return false;
    }
    return vector->model.now - station->last_sent >= limit;
}

static void fall_silent(struct vector *vector, struct speaker *speaker)
{
    struct station *station = speaker->station;
    speaker->silent = true;
    if (!station->down && all_silent(vector, station, speaker_silence_limit(vector, speaker))) {
        station->down = true;
        vector_emit(vector, station,
                    (struct event){.kind = EVENT_ROUTER_DOWN, .detail = "no longer heard"});
        station_forget(vector, station);
        return;
    }
    for (size_t i = 0; i < speaker->said.count; i++)
        if (station_row(station, speaker->said.listed[i])->source == FROM_BEYOND)
            claim_reconsider(vector, station, speaker->said.listed[i]);
}

/* Returns when the speaker must next be looked at. */
static nanos_t tend_speaker(struct vector *vector, struct speaker *speaker)
{
    nanos_t now = vector->model.now;
    if (speaker->silent || !expected_to_speak(speaker))
        return NEVER;

    /* It missed the turn before which its router withdrew a connected network. */
    nanos_t turn = speaker->last_sent + speaker_longest_gap(vector, speaker);
    nanos_t withdrawal = speaker->station->lost_network;
    if (!speaker->down && withdrawal > speaker->last_sent && withdrawal <= turn &&
        speaker->subnet_id == NO_DESTINATION && !vector->adapter->explicit) {
        if (now < turn)
            return turn;
        speaker_lose_link(vector, speaker, "the interface is silent");
    }
    nanos_t limit = speaker->last_sent + speaker_silence_limit(vector, speaker);
    if (now < limit)
        return limit;
    fall_silent(vector, speaker);
    return NEVER;
}

static int by_due(const void *a, const void *b, void *unused)
{
    const struct speaker *left = a;
    const struct speaker *right = b;
    (void)unused;
    if (left->due != right->due)
        return left->due < right->due ? -1 : 1;
    return (left->number > right->number) - (left->number < right->number);
}

void timers_enrol(struct vector *vector, struct speaker *speaker)
{
    speaker->timer = g_sequence_append(vector->timers, speaker);
}

static struct speaker *first_due(const struct vector *vector)
{
    return g_sequence_get(g_sequence_get_begin_iter(vector->timers));
}

static void set_due(struct vector *vector, struct speaker *speaker, nanos_t due)
{
    speaker->due = due;
    g_sequence_sort_changed(speaker->timer, by_due, NULL);
    vector->next_due = first_due(vector)->due;
}

void timers_wake(struct vector *vector, struct speaker *speaker, nanos_t when)
{
    if (when < speaker->due)
        set_due(vector, speaker, when);
}

void timers_advance(struct model *model, nanos_t now)
{
    struct vector *vector = vector_of(model);
    vector->frame = (struct frame_ref){0};
    while (vector->next_due <= now) {
        struct speaker *speaker = first_due(vector);
        model->now = MAX(model->now, speaker->due);
        set_due(vector, speaker, NEVER);
        nanos_t due = rounds_close_due(vector, speaker);
        for (size_t i = 0; i < speaker->incoming->len; i++) {
            nanos_t column_due = tend_column(vector, speaker->incoming->pdata[i]);
            due = MIN(due, column_due);
        }
        nanos_t speaker_due = tend_speaker(vector, speaker);
        timers_wake(vector, speaker, MIN(due, speaker_due));
        model_settle(model);
    }
}
