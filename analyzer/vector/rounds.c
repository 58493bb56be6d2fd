#include "analyzer/vector/rounds.h"

#include <stdlib.h>

#include "analyzer/vector/claims.h"
#include "analyzer/vector/costs.h"
#include "analyzer/vector/identity.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"

#define BURST_GAP (250 * MILLISECOND)
#define LONGEST_BURST (5 * SECOND)
#define LONGEST_PERIOD (3600 * SECOND)
/* A router that has just started repeats itself, off its timer. */
#define START_UP_TIME (6 * SECOND)

enum {
    LEAST_INTERVALS = 3,
    HORIZON_VOTES = 32, /* From each neighbour. */
    /* A tap that loses one packet of a long vector will not lose it three times running. */
    ROUNDS_TO_VANISH = 3,
};

void rounds_extend_burst(struct vector *vector, const struct update *update)
{
    struct burst *burst = &update->sender->burst;
    nanos_t now = vector->model.now;
    if (burst->start == NEVER)
        *burst = (struct burst){.start = now, .frame = update->packet->frame};
    burst->last = now;
    burst->whole |= update->whole;
    burst->answer |= update->answer;
    /* What a triggered update leaves out means nothing, so its end need not be waited for. */
    if (burst->whole || !vector->adapter->explicit)
        timers_wake(vector, update->sender, now + BURST_GAP);
}

static int ascending(const void *a, const void *b)
{
    nanos_t left = *(const nanos_t *)a;
    nanos_t right = *(const nanos_t *)b;
    return (left > right) - (left < right);
}

/* The mean of the intervals near the median: a lost update doubles one, an extra one splits it. */
static nanos_t typical_interval(const struct speaker *speaker)
{
    size_t count = MIN(speaker->interval_count, PERIOD_SAMPLES);
    nanos_t sorted[PERIOD_SAMPLES];
    memcpy(sorted, speaker->intervals, sizeof sorted);
    qsort(sorted, count, sizeof *sorted, ascending);
    nanos_t median = sorted[count / 2];
    nanos_t sum = 0;
    nanos_t near = 0;
    for (size_t i = 0; i < count; i++) {
        if (sorted[i] > median / 5 * 2 && sorted[i] < median / 4 * 7) {
            sum += sorted[i];
            near++;
        }
    }
    return near ? sum / near : median;
}

/* Periods are set in whole seconds, and jitter hides a small difference from the usual one. */
static nanos_t round_period(nanos_t interval, nanos_t usual)
{
    if (llabs(interval - usual) <= usual / 5)
        return usual;
    return MAX(SECOND, (interval + SECOND / 2) / SECOND * SECOND);
}

static void infer_period(struct vector *vector, struct speaker *speaker)
{
    const struct burst *burst = &speaker->burst;
    nanos_t interval = burst->start - speaker->round_start;
    if (speaker->rounds == 0 || burst->changes > 0 || interval > LONGEST_PERIOD ||
        speaker->round_start < speaker->last_request + START_UP_TIME)
        return;
    speaker->intervals[speaker->interval_count++ % PERIOD_SAMPLES] = interval;
    if (speaker->interval_count < LEAST_INTERVALS)
        return;
    nanos_t period = round_period(typical_interval(speaker), vector->adapter->usual_period);
    if (period == speaker->period)
        return;
    speaker->period = speaker->station->period = period;
    for (size_t i = 0; i < speaker->outgoing->len; i++) {
        const struct column *column = speaker->outgoing->pdata[i];
        timers_wake(vector, column->receiver, vector->model.now);
    }
}

/* Whether the route to one of a neighbour's own destinations has long gone out of this link alone.
 */
static bool routed_only_here(const struct column *column, destination_id to)
{
    const struct speaker *speaker = column->receiver;
    const struct row *row = station_row(speaker->station, to);
    if (row->source != FROM_TABLE || row->connected || row->least == UNREACHABLE ||
        column_cost(column, to) != row->least ||
        row->changed > speaker->burst.start - REACTION_TIME)
        return false;
    for (size_t i = 0; i < speaker->station->columns->len; i++) {
        const struct column *other = speaker->station->columns->pdata[i];
        if (other->receiver != speaker && column_cost(other, to) == row->least)
            return false;
    }
    return true;
}

static void infer_horizon(struct speaker *speaker)
{
    size_t votes[HORIZON_POISON + 1] = {0};
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        const struct column *column = speaker->incoming->pdata[i];
        for (size_t j = 0; j < MIN(column->sender->own->len, HORIZON_VOTES); j++) {
            destination_id to = g_array_index(column->sender->own, destination_id, j);
            const struct offer *said = offers_find(&speaker->said, to);
            if (!routed_only_here(column, to))
                continue;
            if (!said)
                votes[HORIZON_SPLIT] += column_in_use(column, to);
            else if (said->state == OFFER_HELD)
                votes[said->metric == UNREACHABLE ? HORIZON_POISON : HORIZON_NONE]++;
        }
    }
    /* A route may also be advertised because it has an equal path unseen, so hiding wins. */
    if (votes[HORIZON_POISON] > votes[HORIZON_SPLIT])
        speaker->horizon = HORIZON_POISON;
    else if (votes[HORIZON_SPLIT] > 0)
        speaker->horizon = HORIZON_SPLIT;
    else if (votes[HORIZON_NONE] > 0)
        speaker->horizon = HORIZON_NONE;
}

enum horizon station_horizon(const struct station *station)
{
    size_t votes[HORIZON_POISON + 1] = {0};
    enum horizon most = HORIZON_UNKNOWN;
    for (size_t i = 0; i < station->speakers->len; i++) {
        enum horizon horizon = ((const struct speaker *)station->speakers->pdata[i])->horizon;
        if (horizon != HORIZON_UNKNOWN && ++votes[horizon] > votes[most])
            most = horizon;
    }
    return most;
}

static bool heard_on_link(const struct speaker *speaker, destination_id to)
{
    for (size_t i = 0; i < speaker->incoming->len; i++)
        if (offers_find(&((const struct column *)speaker->incoming->pdata[i])->cells, to))
            return true;
    /* With nothing captured in that direction, it may well have been. */
    return to == speaker->subnet_id || speaker->incoming->len == 0;
}

static void forget_said(struct vector *vector, struct speaker *speaker, destination_id to)
{
    struct offer *said = offers_find(&speaker->said, to);
    bool reachable = said->metric != UNREACHABLE;
    if (reachable && !said->excused && said->heard > speaker->last_request)
        VECTOR_NOTIFY(vector, vanished, speaker, to)
    said->state = OFFER_ABSENT;
    speaker->reachable -= reachable;
    if (reachable)
        claim_reconsider(vector, speaker->station, to);
}

static void sweep_said(struct vector *vector, struct speaker *speaker)
{
    bool in_turn =
        speaker->burst.start - speaker->round_start >= speaker_period(vector, speaker) / 3;
    for (size_t i = 0; i < speaker->said.count; i++) {
        struct offer *said = offers_at(&speaker->said, i);
        destination_id to = speaker->said.listed[i];
        if (said->state == OFFER_ABSENT || said->heard >= speaker->burst.start)
            continue;
        if (said->state != OFFER_OMITTED)
            said->excused = speaker->horizon != HORIZON_NONE && heard_on_link(speaker, to) &&
                            station_row(speaker->station, to)->source != FROM_OWN;
        said->state = OFFER_OMITTED;
        if (in_turn && ++said->missed >= ROUNDS_TO_VANISH)
            forget_said(vector, speaker, to);
    }
    offers_compact(&speaker->said);
}

/* A router that keeps only its best routes has nothing left of an offer that is not repeated. */
static void sweep_column(struct vector *vector, struct column *column, nanos_t start)
{
    if (column->heard < start)
        return;
    column->round_heard = start;
    for (size_t i = 0; i < column->cells.count; i++) {
        struct offer *cell = offers_at(&column->cells, i);
        destination_id to = column->cells.listed[i];
        if (cell->state <= OFFER_OMITTED || cell->heard >= start || column_in_use(column, to))
            continue;
        cell->state = OFFER_OMITTED;
        if (cell->metric != UNREACHABLE)
            row_update(vector, column->receiver->station, to);
    }
}

static void infer_from_round(struct vector *vector, struct speaker *speaker)
{
    for (size_t i = 0; i < speaker->outgoing->len; i++)
        sweep_column(vector, speaker->outgoing->pdata[i], speaker->burst.start);
    infer_period(vector, speaker);
    infer_horizon(speaker);
    identity_review(vector, speaker);
    costs_infer(vector, speaker->station);
}

nanos_t rounds_close_due(struct vector *vector, struct speaker *speaker)
{
    struct burst *burst = &speaker->burst;
    if (burst->start == NEVER)
        return NEVER;
    nanos_t end = MIN(burst->last + BURST_GAP, burst->start + LONGEST_BURST);
    if (vector->model.now < end)
        return end;

    /* RIP does not mark its triggered updates, but those repeat little. */
    bool explicit = vector->adapter->explicit;
    burst->whole |= !explicit && burst->repeats * 2 > speaker->said.count;
    if (burst->whole && (explicit || !burst->answer)) {
        sweep_said(vector, speaker);
        if (!explicit)
            infer_from_round(vector, speaker);
        VECTOR_NOTIFY(vector, round, speaker)
        speaker->rounds++;
        speaker->round_start = burst->start;
    }
    burst->start = NEVER;
    return NEVER;
}
