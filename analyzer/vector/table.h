/* A router's distance table, and the routes that follow from it. */
#pragma once

#include "analyzer/vector/state.h"

/* The link's cost plus the metric, or UNREACHABLE from the receiver's infinity on. */
static inline metric_t column_sum(const struct column *column, metric_t metric)
{
    uint64_t sum = (uint64_t)metric + column->receiver->cost;
    return sum >= column->receiver->station->infinity ? UNREACHABLE : sum;
}

static inline metric_t column_cost(const struct column *column, destination_id to)
{
    return column_sum(column, offers_metric(&column->cells, to));
}

/* The least cost among these columns. `which`, unless NULL, gets one that has it, or NULL. */
metric_t columns_least(const GPtrArray *columns, destination_id to, const struct column **which);
/* Whether the receiver's route goes through it. */
bool column_in_use(const struct column *column, destination_id to);
struct next_hop column_next_hop(const struct vector *vector, const struct column *column,
                                destination_id to);

/* `said` is the sender's own record of the offer. */
void column_hear(struct vector *vector, struct column *column, destination_id to,
                 const struct offer *said);
void column_drop(struct vector *vector, struct column *column, destination_id to);
/* Drops the cell, with an event if a route went through it. */
void column_time_out(struct vector *vector, struct column *column, destination_id to,
                     nanos_t since);

/* An empty row, for a destination that the router knows nothing of. */
const struct row *station_row(const struct station *station, destination_id to);
/* Valid until another row is opened. */
struct row *row_open(struct vector *vector, struct station *station, destination_id to);
/* Whether the router itself brings the destination into the protocol. */
bool row_originates(const struct row *row);
/* Works the row out anew, and tells observers if the route changed. */
void row_update(struct vector *vector, struct station *station, destination_id to);
/* The same, where it is not the router that has changed, but what is known of it. */
void row_correct(struct vector *vector, struct station *station, destination_id to);
void row_set_source(struct vector *vector, struct station *station, destination_id to,
                    enum row_source source);
void station_update_rows(struct vector *vector, struct station *station);
void speaker_set_cost(struct vector *vector, struct speaker *speaker, metric_t cost);

/* Whether it could be the subnet of a link: a prefix, but no host and no default route. */
bool destination_is_network(const struct destination *to);
