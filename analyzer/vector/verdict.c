/*
 * A distance-vector network has converged when every router advertises what its table gives, and
 * no route waits for a timeout. The capture need not go on being quiet to prove it.
 */
#include "analyzer/vector/adapter.h"
#include "analyzer/vector/answers.h"
#include "analyzer/vector/claims.h"
#include "analyzer/vector/episodes.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"
#include "wire/base/text.h"

enum {
    /* An update, a lost one, and one more: what is still wrong by then is no delay. */
    PATIENT_PERIODS = 3,
};

nanos_t vector_patience(struct model *model)
{
    const struct vector *vector = vector_of(model);
    nanos_t longest = 0;
    for (size_t i = 0; i < vector->speakers->len; i++)
        longest = MAX(longest, speaker_period(vector, vector->speakers->pdata[i]));
    return PATIENT_PERIODS * longest;
}

/* Whether the speaker has yet to pass on a recent change in its router's row. */
static bool owes_news(const struct vector *vector, const struct speaker *speaker, destination_id to)
{
    const struct row *row = station_row(speaker->station, to);
    if (row->source != FROM_TABLE || row->connected ||
        vector->model.now - row->changed > PATIENT_PERIODS * speaker_period(vector, speaker))
        return false;
    metric_t said = speaker_claim(speaker, to);
    if (said != UNREACHABLE)
        return said != row->least;
    if (row->least == UNREACHABLE || columns_least(speaker->incoming, to, NULL) == row->least)
        return false;
    /* What a whole vector has since left out is filtered. Infinity is not: it will be revised. */
    const struct offer *word = offers_find(&speaker->said, to);
    return speaker->round_start < row->changed + REACTION_TIME ||
           (word && word->state == OFFER_HELD);
}

static destination_id find_owed_news(const struct vector *vector, const struct speaker *speaker)
{
    if (!speaker_is_heard(vector, speaker))
        return NO_DESTINATION;
    for (destination_id to = 0; to < speaker->station->width; to++)
        if (owes_news(vector, speaker, to))
            return to;
    return NO_DESTINATION;
}

bool vector_owes_news(struct model *model, router_index router, const struct destination *to)
{
    const struct vector *vector = vector_of(model);
    const GPtrArray *speakers = vector_station(vector, router)->speakers;
    for (size_t i = 0; i < speakers->len; i++)
        if (speaker_is_heard(vector, speakers->pdata[i]) &&
            owes_news(vector, speakers->pdata[i], vector_find_destination(vector, to)))
            return true;
    return false;
}

/* A route in use whose neighbour has missed two turns to repeat it. */
static destination_id find_dying_route(const struct vector *vector, const struct column *column)
{
    const struct speaker *sender = column->sender;
    nanos_t limit = speaker_longest_gap(vector, sender) + speaker_period(vector, sender);
    bool hellos_missed =
        sender->dead_interval && vector->model.now - column->heard > sender->dead_interval / 3 * 2;
    for (size_t i = 0; i < column->cells.count; i++) {
        const struct offer *cell = offers_at(&column->cells, i);
        bool missed = vector->model.now - cell->heard > limit &&
                      (!vector->adapter->explicit ||
                       offers_metric(&sender->said, column->cells.listed[i]) == UNREACHABLE);
        if ((hellos_missed || missed) && column_in_use(column, column->cells.listed[i]))
            return column->cells.listed[i];
    }
    return NO_DESTINATION;
}

static bool explain_unsettled(const struct vector *vector, const struct speaker *speaker,
                              GString *out)
{
    const struct model *model = &vector->model;
    const char *router = router_label(model, speaker->router);
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        const struct column *column = speaker->incoming->pdata[i];
        destination_id to = find_dying_route(vector, column);
        if (to == NO_DESTINATION)
            continue;
        g_string_printf(out, "%s still routes to %s through %s, which last advertised it at %s.",
                        router, destination_text(vector_destination(vector, to)).text,
                        router_label(model, column->sender->router),
                        model_time_text(model, offers_find(&column->cells, to)->heard).text);
        return true;
    }
    destination_id to = find_owed_news(vector, speaker);
    if (to != NO_DESTINATION)
        g_string_printf(out, "%s has yet to advertise the change of %s in its route to %s.", router,
                        model_time_text(model, station_row(speaker->station, to)->changed).text,
                        destination_text(vector_destination(vector, to)).text);
    return to != NO_DESTINATION;
}

void vector_review(struct model *model)
{
    struct vector *vector = vector_of(model);
    g_string_truncate(vector->unsettled, 0);
    for (size_t i = 0; i < vector->speakers->len && model->settings->judge; i++)
        if (explain_unsettled(vector, vector->speakers->pdata[i], vector->unsettled))
            break;
    bool recent = model->now - vector->last_change <= vector_patience(model);
    episodes_review(vector, vector->unsettled->len > 0 && recent);
}

enum standing vector_standing(struct model *model, router_index router)
{
    const struct vector *vector = vector_of(model);
    const struct station *station = vector_station(vector, router);
    if (station->down)
        return STANDING_DOWN;
    for (size_t i = 0; i < station->speakers->len; i++)
        if (find_owed_news(vector, station->speakers->pdata[i]) != NO_DESTINATION)
            return STANDING_BEHIND;
    return STANDING_CURRENT;
}

static void append_range(GString *out, nanos_t least, nanos_t most)
{
    g_string_append_printf(out, "%g", nanos_seconds(least));
    if (most != least)
        g_string_append_printf(out, " to %g", nanos_seconds(most));
    g_string_append(out, " s");
}

static void describe_timers(const struct vector *vector, GString *out)
{
    const struct vector_settings *given = &vector->model.settings->vector;
    nanos_t periods[2] = {NEVER, 0};
    nanos_t timeouts[2] = {NEVER, 0};
    bool measured = false;
    for (size_t i = 0; i < vector->speakers->len; i++)
        measured |= ((const struct speaker *)vector->speakers->pdata[i])->period > 0;
    for (size_t i = 0; i < vector->speakers->len; i++) {
        const struct speaker *speaker = vector->speakers->pdata[i];
        if (measured && !speaker->period)
            continue;
        periods[0] = MIN(periods[0], speaker_period(vector, speaker));
        periods[1] = MAX(periods[1], speaker_period(vector, speaker));
        timeouts[0] = MIN(timeouts[0], speaker_timeout(vector, speaker));
        timeouts[1] = MAX(timeouts[1], speaker_timeout(vector, speaker));
    }
    if (!given->update_period) {
        g_string_append(out, measured ? "; updates every " : "; the usual updates every ");
        append_range(out, periods[0], periods[1]);
    }
    if (!given->timeout) {
        g_string_append(out, "; routes time out after ");
        append_range(out, timeouts[0], timeouts[1]);
    }
}

static void remark_on_inferences(const struct vector *vector, GPtrArray *remarks)
{
    GString *text = g_string_new("Inferred: which addresses are one router");
    describe_timers(vector, text);
    g_string_append(text, "; links cost 1");
    const char *joint = ", but ";
    for (size_t i = 0; i < vector->speakers->len; i++) {
        const struct speaker *speaker = vector->speakers->pdata[i];
        if (speaker->cost == 1)
            continue;
        g_string_append_printf(text, "%s%s%u at %s%s", joint,
                               speaker->cost_basis == COST_LEAST ? "at least " : "", speaker->cost,
                               address_text(speaker->address).text,
                               speaker->cost_basis == COST_GIVEN ? " as given" : "");
        joint = ", ";
    }
    g_string_append_c(text, '.');
    g_ptr_array_add(remarks, g_string_free(text, FALSE));
}

static void remark_on_coverage(const struct vector *vector, GPtrArray *remarks)
{
    size_t partial = 0;
    for (size_t i = 0; i < vector->stations->len; i++) {
        const struct station *station = vector->stations->pdata[i];
        bool beyond = false;
        for (destination_id to = 0; station && to < station->width; to++)
            beyond |= station->rows[to].source == FROM_BEYOND;
        partial += beyond;
    }
    if (partial > 0)
        g_ptr_array_add(remarks,
                        g_strdup_printf("At %zu router%s, some routes come from links that are not "
                                        "in the capture; their next hops are not known.",
                                        partial, plural(partial)));
}

/* NULL if the capture shows enough for a verdict. */
static const char *what_is_missing(const struct vector *vector)
{
    if (vector->links_confused)
        return "One capture interface holds several links, and link-local addresses do not tell "
               "them apart. Capture each link as an interface or a file of its own.";
    if (vector->columns == 0)
        return "No two routers are heard on one link, so there is nothing to compare.";
    for (size_t i = 0; i < vector->speakers->len; i++) {
        const struct speaker *speaker = vector->speakers->pdata[i];
        bool has_round =
            speaker->rounds > 0 || (speaker->burst.start != NEVER && speaker->burst.whole);
        bool expected = speaker->reachable > 0 || vector->adapter->explicit;
        if (!has_round && expected && speaker_is_heard(vector, speaker))
            return "The capture is too short to show each router's whole vector for certain. "
                   "Capture for two update periods.";
    }
    return NULL;
}

static bool has_error(const struct model *model)
{
    for (size_t i = 0; i < model->findings->len; i++)
        if (((const struct finding *)model->findings->pdata[i])->severity == SEVERITY_ERROR)
            return true;
    return false;
}

enum verdict vector_verdict(struct model *model, GPtrArray *remarks)
{
    const struct vector *vector = vector_of(model);
    const char *missing = what_is_missing(vector);
    if (missing)
        g_ptr_array_add(remarks, g_strdup(missing));
    else if (vector->unsettled->len > 0)
        g_ptr_array_add(remarks, g_strconcat("The capture ends before the network is at rest: ",
                                             vector->unsettled->str, NULL));
    remark_on_coverage(vector, remarks);
    if (!vector->adapter->explicit && vector->speakers->len > 0)
        remark_on_inferences(vector, remarks);
    if (vector->adapter->remark)
        vector->adapter->remark(vector->adapter_state, remarks);

    if (has_error(model))
        return VERDICT_NOT_CONVERGED;
    return missing || vector->unsettled->len > 0 ? VERDICT_INCONCLUSIVE : VERDICT_CONVERGED;
}
