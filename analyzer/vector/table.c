#include "analyzer/vector/table.h"

#include "analyzer/vector/adapter.h"
#include "analyzer/vector/episodes.h"

static const struct row empty_row = {
    .changed = LONG_AGO,
    .raised = LONG_AGO,
    .claimed = LONG_AGO,
    .least = UNREACHABLE,
    .cost = UNREACHABLE,
    .claim = UNREACHABLE,
};

bool destination_is_network(const struct destination *to)
{
    return !to->name && to->prefix.length > 0 &&
           to->prefix.length < address_bits(to->prefix.address);
}

const struct row *station_row(const struct station *station, destination_id to)
{
    return to < station->width ? &station->rows[to] : &empty_row;
}

struct row *row_open(struct vector *vector, struct station *station, destination_id to)
{
    if (to >= station->width) {
        uint32_t width = width_for(to);
        station->rows = g_renew(struct row, station->rows, width);
        vector->cells += width - station->width;
        while (station->width < width)
            station->rows[station->width++] = empty_row;
    }
    return &station->rows[to];
}

bool row_originates(const struct row *row)
{
    return row->source == FROM_OWN || row->source == FROM_IMPORT;
}

metric_t columns_least(const GPtrArray *columns, destination_id to, const struct column **which)
{
    metric_t least = UNREACHABLE;
    const struct column *best = NULL;
    for (size_t i = 0; i < columns->len; i++) {
        metric_t cost = column_cost(columns->pdata[i], to);
        if (cost < least) {
            least = cost;
            best = columns->pdata[i];
        }
    }
    if (which)
        *which = best;
    return least;
}

bool column_in_use(const struct column *column, destination_id to)
{
    const struct row *row = station_row(column->receiver->station, to);
    const struct offer *cell = offers_find(&column->cells, to);
    return cell && cell->state == OFFER_HELD && row->source == FROM_TABLE && !row->connected &&
           row->cost != UNREACHABLE && column_sum(column, cell->metric) == row->cost;
}

struct next_hop column_next_hop(const struct vector *vector, const struct column *column,
                                destination_id to)
{
    const struct speaker *sender = column->sender;
    const struct offer *cell = offers_find(&column->cells, to);
    struct next_hop hop = {sender->station->router, sender->address};
    if (!cell || cell->next_hop == 0)
        return hop;

    /* RFC 2453, section 4.4: a next hop that is not another node on the link is ignored. */
    struct address named = *(const struct address *)keyset_key(&vector->next_hops, cell->next_hop);
    const struct speaker *receiver = column->receiver;
    if (address_equal(named, receiver->address) ||
        (receiver->subnet_id != NO_DESTINATION && !prefix_contains(receiver->subnet, named)))
        return hop;
    for (size_t i = 0; i < receiver->incoming->len; i++) {
        const struct column *other = receiver->incoming->pdata[i];
        if (address_equal(other->sender->address, named))
            return (struct next_hop){other->sender->station->router, named};
    }
    return (struct next_hop){NO_ROUTER, named};
}

static bool is_working_subnet(const struct station *station, destination_id to)
{
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        if (speaker->subnet_id == to && !speaker->down)
            return true;
    }
    return false;
}

/* Knuth's multiplicative hash; the sum over next hops does not depend on their order. */
static uint32_t hop_hash(const struct column *column, const struct offer *cell)
{
    uint32_t mixed = (column->sender->number + 1 + cell->next_hop * MAX_SPEAKERS) * 2654435761U;
    return mixed ^ mixed >> 15;
}

static void choose_route(const struct station *station, destination_id to, struct row *row)
{
    row->least = row->cost = UNREACHABLE;
    row->hops = 0;
    for (size_t i = 0; i < station->columns->len; i++) {
        const struct column *column = station->columns->pdata[i];
        const struct offer *cell = offers_find(&column->cells, to);
        metric_t cost = column_sum(column, offer_metric(cell));
        if (cost == UNREACHABLE)
            continue;
        row->least = MIN(row->least, cost);
        if (cell->state != OFFER_HELD || cost > row->cost)
            continue;
        row->hops = (cost == row->cost ? row->hops : 0) + hop_hash(column, cell);
        row->cost = cost;
    }
}

static void change_source(struct vector *vector, struct station *station, destination_id to,
                          enum row_source source)
{
    struct row *row = &station->rows[to];
    if (destination_is_network(vector_destination(vector, to)))
        station->own_networks += (source == FROM_OWN) - (row->source == FROM_OWN);
    row->source = source;
    row->ever_own |= source == FROM_OWN;
}

void row_update(struct vector *vector, struct station *station, destination_id to)
{
    struct row *row = row_open(vector, station, to);
    const struct row before = *row;
    choose_route(station, to, row);
    if (row->least != before.least)
        row->changed = vector->model.now;
    if (row->least > before.least)
        row->raised = vector->model.now;

    /* The table has caught up with a claim that it could not explain. */
    if (row->source >= FROM_BEYOND && row->cost <= row->claim)
        change_source(vector, station, to, FROM_TABLE);
    row->connected = !vector->adapter->explicit && is_working_subnet(station, to);
    if (row->source != FROM_TABLE || row->connected) {
        row->cost = row->connected ? vector->adapter->own_metric : row->claim;
        row->hops = row->source == FROM_BEYOND && !row->connected;
    }
    if (row->cost != before.cost || row->hops != before.hops)
        vector_route_changed(vector, station, to);
}

void row_correct(struct vector *vector, struct station *station, destination_id to)
{
    bool was_discovering = vector->discovering;
    vector->discovering = true;
    row_update(vector, station, to);
    vector->discovering = was_discovering;
}

void row_set_source(struct vector *vector, struct station *station, destination_id to,
                    enum row_source source)
{
    change_source(vector, station, to, source);
    row_update(vector, station, to);
}

void station_update_rows(struct vector *vector, struct station *station)
{
    for (destination_id to = 0; to < MIN(station->width, vector->destinations->len); to++)
        row_update(vector, station, to);
}

void speaker_set_cost(struct vector *vector, struct speaker *speaker, metric_t cost)
{
    struct event event = {.kind = EVENT_LINK_COST, .old_cost = speaker->cost, .new_cost = cost};
    if (cost == speaker->cost)
        return;
    speaker->cost = cost;
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        struct column *column = speaker->incoming->pdata[i];
        if (column->up && !vector->discovering)
            vector_emit_link(vector, column, event);
        for (size_t j = 0; j < column->cells.count; j++) {
            struct offer *cell = offers_at(&column->cells, j);
            cell->doubts = 0;
            if (cell->state == OFFER_UNUSED)
                cell->state = OFFER_HELD;
            row_update(vector, speaker->station, column->cells.listed[j]);
        }
    }
}

/* Most changes are to cells that played no part in the route, and need no look at the others. */
static void cell_changed(struct vector *vector, const struct column *column, destination_id to,
                         metric_t old_metric, metric_t new_metric)
{
    struct station *station = column->receiver->station;
    const struct row *row = station_row(station, to);
    metric_t old_cost = column_sum(column, old_metric);
    metric_t new_cost = column_sum(column, new_metric);
    metric_t relevant = MIN(MAX(row->least, row->cost), UNREACHABLE - 1);
    if (to < station->width && old_cost > relevant) {
        if (new_cost > relevant || (row->source == FROM_OWN && new_cost >= row->least))
            return;
        if (row->source == FROM_TABLE && !row->connected && new_cost == row->cost) {
            station->rows[to].hops += hop_hash(column, offers_find(&column->cells, to));
            vector_route_changed(vector, station, to);
            return;
        }
    }
    row_update(vector, station, to);
}

void column_hear(struct vector *vector, struct column *column, destination_id to,
                 const struct offer *said)
{
    struct offer *cell = offers_open(&column->cells, to, &vector->cells);
    const struct offer before = *cell;
    cell->heard = said->heard;
    cell->frame = said->frame;
    column->oldest = MIN(column->oldest, said->heard);

    bool same = before.state != OFFER_ABSENT && before.metric == said->metric &&
                before.next_hop == said->next_hop;
    if (same && (before.state == OFFER_HELD ||
                 (before.state == OFFER_UNUSED && before.doubts >= SETTLED_DOUBTS)))
        return;
    if (!same) {
        cell->metric = said->metric;
        cell->next_hop = said->next_hop;
        cell->changed = said->heard;
        cell->doubts = 0;
    }
    cell->state = OFFER_HELD;
    if (same && before.state == OFFER_UNUSED)
        row_correct(vector, column->receiver->station, to);
    else
        cell_changed(vector, column, to, offer_metric(&before), cell->metric);
}

void column_drop(struct vector *vector, struct column *column, destination_id to)
{
    struct offer *cell = offers_find(&column->cells, to);
    if (!cell)
        return;
    metric_t metric = offer_metric(cell);
    cell->state = OFFER_ABSENT;
    cell_changed(vector, column, to, metric, UNREACHABLE);
}

void column_time_out(struct vector *vector, struct column *column, destination_id to, nanos_t since)
{
    if (column_in_use(column, to))
        vector_emit_link(vector, column,
                         (struct event){.kind = EVENT_ROUTE_TIMEOUT,
                                        .to = *vector_destination(vector, to),
                                        .old_cost = column_cost(column, to),
                                        .since = since});
    column_drop(vector, column, to);
}
