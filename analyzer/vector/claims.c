#include "analyzer/vector/claims.h"

#include "analyzer/vector/episodes.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"

metric_t speaker_claim(const struct speaker *speaker, destination_id to)
{
    metric_t metric = offers_metric(&speaker->said, to);
    return metric == UNREACHABLE ? metric : metric - MIN(metric, speaker->offset);
}

const struct speaker *station_witness(const struct vector *vector, const struct station *station,
                                      destination_id to, metric_t claim)
{
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        if (speaker_claim(speaker, to) == claim && !speaker_overdue(vector, speaker))
            return speaker;
    }
    return NULL;
}

static cost_t event_cost(metric_t metric)
{
    return metric == UNREACHABLE ? COST_INFINITE : metric;
}

/* Withdrawing a connected network is how a router shows that an interface has gone down. */
static void lose_network(struct vector *vector, struct station *station, destination_id to)
{
    station->lost_network = vector->model.now;
    for (size_t i = 0; i < station->speakers->len; i++) {
        struct speaker *speaker = station->speakers->pdata[i];
        if (speaker->subnet_id == to && speaker->last_sent < vector->model.now)
            speaker_lose_link(vector, speaker, "its subnet was withdrawn");
        timers_wake(vector, speaker, vector->model.now);
    }
}

static void set_claim(struct vector *vector, struct station *station, destination_id to,
                      metric_t claim, enum row_source source)
{
    struct row *row = &station->rows[to];
    const struct row before = *row;
    if (claim == before.claim && source == before.source)
        return;
    struct event event = {.to = *vector_destination(vector, to),
                          .old_cost = event_cost(before.claim),
                          .new_cost = event_cost(claim)};
    bool originates = source == FROM_OWN || source == FROM_IMPORT;
    if (before.source == FROM_OWN && !originates && destination_is_network(&event.to))
        lose_network(vector, station, to);
    if (originates != row_originates(&before) && !event.to.name) {
        event.kind = originates ? EVENT_PREFIX_ADDED : EVENT_PREFIX_WITHDRAWN;
        vector_emit(vector, station, event);
    }
    if (claim != before.claim) {
        event.kind = EVENT_ADVERTISED;
        vector_emit(vector, station, event);
        row->claim = claim;
        row->claimed = vector->model.now;
    }
    if (source != FROM_TABLE || source != before.source)
        row_set_source(vector, station, to, source);
}

/* The router has given up the route that it was known to have through this column alone. */
static void suspect(struct vector *vector, struct column *column, destination_id to)
{
    nanos_t now = vector->model.now;
    nanos_t overdue = speaker_longest_gap(vector, column->sender);
    nanos_t heard = offers_find(&column->cells, to)->heard;
    if (now - column->heard > overdue) {
        column_lose(vector, column, "nothing heard", true);
    } else if (now - heard > overdue) {
        column_time_out(vector, column, to, heard);
    } else {
        column->suspected = now;
        timers_wake(vector, column->receiver, column->heard + overdue);
    }
}

static bool had_time_for(const struct vector *vector, nanos_t time)
{
    return vector->model.now - time >= REACTION_TIME;
}

static void suspect_sole_support(struct vector *vector, const struct station *station,
                                 destination_id to, metric_t floor)
{
    const struct row *row = &station->rows[to];
    struct column *support = NULL;
    size_t in_use = 0;
    for (size_t i = 0; i < station->columns->len; i++) {
        if (column_in_use(station->columns->pdata[i], to)) {
            support = station->columns->pdata[i];
            in_use++;
        }
    }
    if (in_use == 1 && row->claim == row->cost && row->cost < floor &&
        had_time_for(vector, offers_find(&support->cells, to)->changed))
        suspect(vector, support, to);
}

/* The router's cost is `floor` or more, so it does not use the cells below that. */
static void disown_below(struct vector *vector, struct station *station, destination_id to,
                         metric_t floor)
{
    /* A protocol that keeps whole tables and detects failures by itself needs no overruling. */
    if (vector->adapter->explicit || station->rows[to].least >= floor)
        return;
    suspect_sole_support(vector, station, to, floor);
    for (size_t i = 0; i < station->columns->len; i++) {
        struct column *column = station->columns->pdata[i];
        struct offer *cell = offers_find(&column->cells, to);
        if (column_cost(column, to) >= floor || cell->state != OFFER_HELD ||
            !had_time_for(vector, cell->changed))
            continue;
        cell->state = OFFER_UNUSED;
        if (++cell->doubts < SETTLED_DOUBTS)
            continue;
        station->costs_in_doubt = true;
        if (speaker_overdue(vector, column->receiver))
            speaker_lose_link(vector, column->receiver, "the interface is silent");
    }
    row_correct(vector, station, to);
}

/* Holds the cells of this state, or a better one, that have the claimed cost. False if none has. */
static bool hold_matches(struct vector *vector, struct station *station, destination_id to,
                         metric_t claim, enum offer_state least_state)
{
    bool found = false;
    bool revived = false;
    for (size_t i = 0; i < station->columns->len; i++) {
        struct column *column = station->columns->pdata[i];
        struct offer *cell = offers_find(&column->cells, to);
        if (!cell || cell->state < least_state || column_sum(column, cell->metric) != claim)
            continue;
        found = true;
        revived |= cell->state != OFFER_HELD;
        cell->state = OFFER_HELD;
        cell->doubts = 0;
        cell->taken = true;
    }
    if (revived)
        row_correct(vector, station, to);
    return found;
}

/* Where a route comes from that is cheaper than any in the table. */
static enum row_source unseen_source(const struct vector *vector, const struct station *station,
                                     destination_id to, metric_t claim)
{
    const struct row *row = &station->rows[to];
    bool crossed_bad_news = !had_time_for(vector, row->raised) && row->source == FROM_TABLE;
    if (claim > row->least || crossed_bad_news)
        return FROM_TABLE;
    if (!station_fully_seen(vector, station))
        return FROM_BEYOND;
    if (!vector_destination(vector, to)->name && !row->supported)
        return FROM_IMPORT;
    return vector->adapter->explicit ? FROM_TABLE : FROM_BEYOND;
}

static void claim_reachable(struct vector *vector, struct station *station, destination_id to,
                            metric_t claim)
{
    struct row *row = &station->rows[to];
    if (claim == vector->adapter->own_metric) {
        set_claim(vector, station, to, claim, FROM_OWN);
        return;
    }
    bool agrees = row->source == FROM_TABLE && claim == row->least && claim == row->cost;
    if (agrees && (vector->adapter->explicit || (claim == row->claim && row->supported))) {
        row->supported = true;
        set_claim(vector, station, to, claim, FROM_TABLE);
        return;
    }
    /* An interface that goes down takes its cells with it, before they are weighed. */
    if (row->source == FROM_OWN && destination_is_network(vector_destination(vector, to)))
        lose_network(vector, station, to);
    if (hold_matches(vector, station, to, claim, OFFER_HELD) ||
        hold_matches(vector, station, to, claim, OFFER_UNUSED) ||
        hold_matches(vector, station, to, claim, OFFER_OMITTED)) {
        row->supported = true;
        disown_below(vector, station, to, claim);
        set_claim(vector, station, to, claim, FROM_TABLE);
    } else {
        station->costs_in_doubt = true;
        set_claim(vector, station, to, claim, unseen_source(vector, station, to, claim));
    }
}

/*
 * Infinity is either the truth or poisoned reverse. It is the latter only if the router's route
 * goes out of this very interface, so either way its cost is no less than that way's.
 */
static void claim_unreachable(struct vector *vector, struct speaker *speaker, destination_id to,
                              bool news)
{
    struct station *station = speaker->station;
    const struct row *row = &station->rows[to];
    if (row->source == FROM_OWN) {
        if (news)
            set_claim(vector, station, to, UNREACHABLE, FROM_TABLE);
        return;
    }
    metric_t floor = columns_least(speaker->incoming, to, NULL);
    if (floor != UNREACHABLE && speaker->horizon != HORIZON_NONE) {
        if (!news)
            return;
        disown_below(vector, station, to, floor);
        if (row->source != FROM_TABLE)
            set_claim(vector, station, to, row->claim, FROM_TABLE);
    } else if (news || row->claim == UNREACHABLE ||
               !station_witness(vector, station, to, row->claim)) {
        disown_below(vector, station, to, UNREACHABLE);
        set_claim(vector, station, to, UNREACHABLE, FROM_TABLE);
    }
}

/* An outbound offset shows in the router's own destinations, which its other speakers name. */
static void infer_offset(const struct vector *vector, struct speaker *speaker,
                         const struct update_entry *entry)
{
    metric_t excess = entry->metric - vector->adapter->own_metric;
    bool own = speaker->station->rows[entry->to].source == FROM_OWN;
    if (excess < speaker->offset || (own && speaker->own->len == 0 && speaker->offset == 0 &&
                                     (entry->first || entry->metric == entry->previous)))
        speaker->offset = excess;
}

void claim_hear(struct vector *vector, struct speaker *speaker, const struct update_entry *entry)
{
    struct station *station = speaker->station;
    const struct row *row = row_open(vector, station, entry->to);
    bool news = entry->metric != entry->previous;
    if (entry->metric == UNREACHABLE) {
        claim_unreachable(vector, speaker, entry->to, news);
        return;
    }
    if (!vector->adapter->explicit)
        infer_offset(vector, speaker, entry);
    metric_t claim = entry->metric - speaker->offset;
    /* Interfaces that keep giving different metrics do not take turns at changing the claim. */
    if (news || claim == row->claim || row->claim == UNREACHABLE ||
        !station_witness(vector, station, entry->to, row->claim))
        claim_reachable(vector, station, entry->to, claim);
}

void claim_reconsider(struct vector *vector, struct station *station, destination_id to)
{
    const struct row *row = station_row(station, to);
    if (row->claim == UNREACHABLE)
        return;
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        const struct offer *said = offers_find(&speaker->said, to);
        if (said && said->metric != UNREACHABLE && !speaker->silent && !speaker->down)
            return;
    }
    /* With a route in its table, it is split horizon that keeps the router from saying so. */
    bool routed = row->source == FROM_TABLE ? row->cost != UNREACHABLE : row->least != UNREACHABLE;
    set_claim(vector, station, to, routed && !row_originates(row) ? row->claim : UNREACHABLE,
              FROM_TABLE);
}
