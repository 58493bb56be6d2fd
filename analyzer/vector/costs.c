#include "analyzer/vector/costs.h"

#include "analyzer/vector/claims.h"
#include "analyzer/vector/table.h"

/* What one interface's cells say about its cost. */
struct cost_evidence {
    metric_t least;     /* The greatest difference between a claim and the offer on this link. */
    size_t for_least;   /* Claims that this cost would explain, and nothing else does. */
    size_t for_present; /* Claims that the present cost alone explains. */
    bool shunned;       /* An offer that looks better is never taken. */
};

static bool explained_elsewhere(const struct speaker *speaker, destination_id to, metric_t claim)
{
    const GPtrArray *columns = speaker->station->columns;
    for (size_t i = 0; i < columns->len; i++) {
        const struct column *column = columns->pdata[i];
        if (column->receiver != speaker && column_cost(column, to) == claim)
            return true;
    }
    return false;
}

/* The router made or repeated its claim knowing the offer, and the offer still stands. */
static bool in_step(const struct row *row, const struct offer *cell, const struct offer *said)
{
    bool repeated = cell->heard > cell->changed && said->heard > cell->changed + REACTION_TIME;
    return cell->heard > row->claimed && (cell->changed <= row->claimed || repeated);
}

static void weigh_cell(const struct vector *vector, const struct column *column, destination_id to,
                       struct cost_evidence *evidence)
{
    const struct speaker *speaker = column->receiver;
    const struct offer *cell = offers_find(&column->cells, to);
    const struct row *row = station_row(speaker->station, to);
    if (row->claim == UNREACHABLE || row->claim <= offer_metric(cell) || row->connected)
        return;
    const struct speaker *witness = station_witness(vector, speaker->station, to, row->claim);
    if (!witness || !in_step(row, cell, offers_find(&witness->said, to)))
        return;
    metric_t difference = row->claim - cell->metric;
    /* Split horizon gives away which of two equally good links a route takes. */
    bool hidden = speaker->rounds > 0 && speaker->round_start > row->claimed &&
                  offers_metric(&speaker->said, to) == UNREACHABLE && speaker->incoming->len == 1;
    bool alone = hidden || !explained_elsewhere(speaker, to, row->claim);
    if (difference > evidence->least) {
        evidence->least = difference;
        evidence->for_least = 0;
    }
    evidence->for_least += alone && difference == evidence->least;
    evidence->for_present += alone && difference == speaker->cost;
    evidence->shunned |= cell->doubts >= SETTLED_DOUBTS;
}

static void revise(struct vector *vector, struct speaker *speaker, metric_t cost,
                   enum cost_basis basis)
{
    bool was_discovering = vector->discovering;
    vector->discovering = speaker->cost_basis != COST_CONFIRMED;
    speaker->cost_basis = basis;
    speaker_set_cost(vector, speaker, cost);
    vector->discovering = was_discovering;
}

static void infer_cost(struct vector *vector, struct speaker *speaker)
{
    struct cost_evidence evidence = {0};
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        const struct column *column = speaker->incoming->pdata[i];
        for (size_t j = 0; j < column->cells.count; j++)
            weigh_cell(vector, column, column->cells.listed[j], &evidence);
    }
    if (evidence.for_least > evidence.for_present)
        revise(vector, speaker, evidence.least, COST_CONFIRMED);
    else if (evidence.for_present > 0)
        speaker->cost_basis = COST_CONFIRMED;
    else if (evidence.shunned && speaker->cost_basis != COST_CONFIRMED)
        revise(vector, speaker, evidence.least + 1, COST_LEAST);
}

void costs_infer(struct vector *vector, struct station *station)
{
    if (!station->costs_in_doubt || vector->links_confused)
        return;
    station->costs_in_doubt = false;
    for (size_t i = 0; i < station->speakers->len; i++) {
        struct speaker *speaker = station->speakers->pdata[i];
        if (speaker->cost_basis != COST_GIVEN)
            infer_cost(vector, speaker);
    }
}
