#include "analyzer/vector/omissions.h"

#include "analyzer/vector/adapter.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"

enum {
    LEAST_ROUNDS = 3,
};

/* Whether the row has stood still through the speaker's last few rounds. */
static bool long_settled(const struct vector *vector, const struct speaker *speaker,
                         const struct row *row)
{
    return speaker->rounds >= LEAST_ROUNDS && !speaker_overdue(vector, speaker) &&
           speaker->round_start - MAX(MAX(row->changed, row->claimed), speaker->last_request) >
               (LEAST_ROUNDS - 1) * speaker_period(vector, speaker);
}

/* Where its subnet is not known, it is the one network of its own that it does not name there. */
static bool may_be_its_subnet(const struct vector *vector, const struct speaker *speaker,
                              destination_id to)
{
    return to == speaker->subnet_id ||
           (speaker->subnet_id == NO_DESTINATION && !vector->adapter->explicit &&
            station_row(speaker->station, to)->source == FROM_OWN &&
            destination_is_network(vector_destination(vector, to)));
}

bool speaker_withholds(const struct vector *vector, const struct speaker *speaker,
                       destination_id to)
{
    const struct row *row = station_row(speaker->station, to);
    return row->cost != UNREACHABLE && !offers_find(&speaker->said, to) &&
           long_settled(vector, speaker, row) &&
           (!vector->adapter->explicit || speaker_is_heard(vector, speaker)) &&
           !may_be_its_subnet(vector, speaker, to) &&
           (row->source == FROM_OWN || columns_least(speaker->incoming, to, NULL) > row->cost);
}

bool column_offer_declined(const struct vector *vector, const struct column *column,
                           destination_id to)
{
    const struct offer *cell = offers_find(&column->cells, to);
    const struct row *row = station_row(column->receiver->station, to);
    return cell && cell->state == OFFER_UNUSED && cell->doubts >= SETTLED_DOUBTS &&
           column_cost(column, to) < row->cost && !speaker_overdue(vector, column->sender) &&
           long_settled(vector, column->receiver, row) &&
           cell->heard > row->claimed + speaker_period(vector, column->sender);
}

bool column_gone_unheeded(const struct vector *vector, const struct column *column)
{
    bool was_heeded = false;
    for (size_t i = 0; i < column->cells.count; i++) {
        destination_id to = column->cells.listed[i];
        const struct row *row = station_row(column->receiver->station, to);
        if (column_in_use(column, to) && row->claim == row->cost)
            return false;
        was_heeded |=
            offers_at(&column->cells, i)->taken && column_offer_declined(vector, column, to);
    }
    return was_heeded;
}

bool column_never_heeded(const struct vector *vector, const struct column *column)
{
    const struct station *station = column->receiver->station;
    bool withheld = false;
    for (size_t i = 0; i < column->cells.count; i++) {
        destination_id to = column->cells.listed[i];
        if (!column_in_use(column, to))
            continue;
        if (offers_at(&column->cells, i)->taken || offers_find(&column->receiver->said, to))
            return false;
        /* Its other interfaces would have passed the route on, or this one sent it back. */
        for (size_t j = 0; j < station->speakers->len && !withheld; j++)
            withheld = speaker_withholds(vector, station->speakers->pdata[j], to);
    }
    return withheld;
}
