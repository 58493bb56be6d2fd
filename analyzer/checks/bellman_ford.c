/*
 * bellman-ford-violation: a router keeps advertising a cost other than min over v of c(v) + D_v(y).
 * Delay, a frame that the tap lost and a link that is not captured each look the same for a while,
 * so a dispute becomes a finding only when it outlasts fresh updates from every side.
 */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/vector/adapter.h"
#include "analyzer/vector/claims.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/omissions.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"

enum {
    LEAST_TELLINGS = 3,
    MAX_DISPUTES = 200000,
    EXAMPLES = 3,
};

struct dispute_key {
    uint32_t speaker;
    destination_id to;
};

struct dispute {
    const struct speaker *speaker;
    destination_id to;
    enum {
        DISPUTE_NONE,
        DISPUTE_OPEN,
        DISPUTE_PROVEN,
        DISPUTE_HEALED,
    } state;
    uint32_t tellings;
    nanos_t start, last;
    metric_t claim, expected;
    /* Where the expected cost comes from; NULL if no neighbour offers a route. */
    const struct speaker *via, *link;
    metric_t link_cost;
    struct frame_ref first_frame, last_frame, offer_frame;
};

struct bellman_ford {
    struct vector *vector;
    struct keyset keys;
    GArray *disputes;
    GArray *healed; /* Earlier ones, whose place a new dispute has taken. */
    GArray *live;   /* uint32_t by speaker: how many of its disputes are open or proven. */
};

static struct dispute *dispute_at(const struct bellman_ford *self, size_t i)
{
    return &g_array_index(self->disputes, struct dispute, i);
}

static bool is_live(const struct dispute *dispute)
{
    return dispute->state == DISPUTE_OPEN || dispute->state == DISPUTE_PROVEN;
}

static void set_state(struct bellman_ford *self, struct dispute *dispute, unsigned state)
{
    uint32_t *live = &g_array_index(self->live, uint32_t, dispute->speaker->number);
    *live -= is_live(dispute);
    dispute->state = state;
    *live += is_live(dispute);
}

static bool disagrees(const struct vector *vector, const struct speaker *speaker, destination_id to)
{
    const struct row *row = station_row(speaker->station, to);
    metric_t claim = speaker_claim(speaker, to);
    bool explicit = vector->adapter->explicit;
    if (claim == row->least || row->connected || row->source == FROM_OWN ||
        claim == vector->adapter->own_metric)
        return false;
    /* In RIP, infinity may also be a hold-down. */
    if (claim == UNREACHABLE)
        return explicit && row->source == FROM_TABLE &&
               columns_least(speaker->incoming, to, NULL) != row->least;
    if (claim < row->least)
        return !explicit || row->source == FROM_TABLE;

    /* An offer that it has never taken is filtered. */
    const struct column *best;
    columns_least(speaker->station->columns, to, &best);
    return explicit || claim != row->cost || offers_find(&best->cells, to)->taken;
}

static bool owned_elsewhere(const struct vector *vector, destination_id to)
{
    for (size_t i = 0; i < vector->stations->len; i++) {
        const struct station *station = vector->stations->pdata[i];
        if (station && station_row(station, to)->source == FROM_OWN)
            return true;
    }
    return false;
}

static bool has_unseen_neighbours(const struct station *station)
{
    for (destination_id to = 0; to < station->width; to++)
        if (station->rows[to].source == FROM_BEYOND && !station->rows[to].supported)
            return true;
    return station->speakers->len < 2;
}

/* FRR ignores an entry that names it as the next hop, and so keeps the route until it times out. */
static bool may_await_timeout(const struct vector *vector, const struct dispute *dispute)
{
    const GPtrArray *columns = dispute->speaker->station->columns;
    for (size_t i = 0; i < columns->len; i++) {
        const struct offer *cell =
            offers_find(&((const struct column *)columns->pdata[i])->cells, dispute->to);
        if (cell && cell->next_hop != 0)
            return vector->model.now - dispute->start <= speaker_timeout(vector, dispute->speaker);
    }
    return false;
}

static bool has_inferred_cost(const struct station *station)
{
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        if (speaker->cost > 1 && speaker->cost_basis != COST_GIVEN)
            return true;
    }
    return false;
}

/* Whether a cost below the table's cannot be from an unseen link, or from redistribution. */
static bool cannot_be_lower(const struct vector *vector, const struct dispute *dispute)
{
    const struct station *station = dispute->speaker->station;
    bool supported = station_row(station, dispute->to)->supported;
    if (has_inferred_cost(station) || may_await_timeout(vector, dispute))
        return false;
    if (!station_fully_seen(vector, station))
        return !vector->adapter->explicit && supported && !has_unseen_neighbours(station);
    return vector->adapter->explicit || supported || owned_elsewhere(vector, dispute->to);
}

/* Whether every neighbour that matters has repeated itself since the dispute began, twice over. */
static bool table_is_fresh(const struct vector *vector, const struct dispute *dispute)
{
    const GPtrArray *columns = dispute->speaker->station->columns;
    for (size_t i = 0; i < columns->len; i++) {
        const struct column *column = columns->pdata[i];
        const struct offer *cell = offers_find(&column->cells, dispute->to);
        nanos_t since = dispute->start + speaker_period(vector, column->sender) / 2;
        if (dispute->claim > dispute->expected
                ? column->sender == dispute->via && column->receiver == dispute->link &&
                      (cell->heard < since || speaker_overdue(vector, column->receiver))
                : column->up && column->sender->reachable > 0 &&
                      (column->round_heard < since ||
                       (offer_metric(cell) != UNREACHABLE && cell->heard < dispute->start)))
            return false;
    }
    return true;
}

static void state_case(const struct vector *vector, struct dispute *dispute)
{
    const struct column *best;
    dispute->claim = speaker_claim(dispute->speaker, dispute->to);
    dispute->expected = columns_least(dispute->speaker->station->columns, dispute->to, &best);
    dispute->via = best ? best->sender : NULL;
    dispute->link = best ? best->receiver : NULL;
    dispute->link_cost = best ? best->receiver->cost : 0;
    dispute->offer_frame =
        best ? offers_find(&best->cells, dispute->to)->frame : (struct frame_ref){0};
    dispute->last = vector->model.now;
    dispute->last_frame = offers_find(&dispute->speaker->said, dispute->to)
                              ? offers_find(&dispute->speaker->said, dispute->to)->frame
                              : dispute->speaker->burst.frame;
}

static void press(struct bellman_ford *self, struct dispute *dispute)
{
    const struct vector *vector = self->vector;
    const struct speaker *speaker = dispute->speaker;
    bool same_case = dispute->claim == speaker_claim(speaker, dispute->to) &&
                     station_row(speaker->station, dispute->to)->changed < dispute->start;
    bool anew = dispute->state != DISPUTE_PROVEN && (dispute->state != DISPUTE_OPEN || !same_case);
    if (dispute->state == DISPUTE_HEALED && self->healed->len < MAX_DISPUTES)
        g_array_append_vals(self->healed, dispute, 1);
    state_case(vector, dispute);
    if (anew) {
        set_state(self, dispute, DISPUTE_OPEN);
        dispute->tellings = 0;
        dispute->start = vector->model.now;
        dispute->first_frame = dispute->last_frame;
    }
    if (++dispute->tellings >= LEAST_TELLINGS && dispute->state == DISPUTE_OPEN &&
        vector->model.now - dispute->start >= speaker_period(vector, speaker) / 2 * 3 &&
        table_is_fresh(vector, dispute) &&
        (dispute->link && dispute->claim > dispute->expected
             ? dispute->link->cost_basis != COST_LEAST
             : cannot_be_lower(vector, dispute)))
        set_state(self, dispute, DISPUTE_PROVEN);
}

static void note_telling(void *context, struct speaker *speaker, destination_id to)
{
    struct bellman_ford *self = context;
    const struct vector *vector = self->vector;
    if (speaker->number >= self->live->len)
        g_array_set_size(self->live, speaker->number + 1);
    bool has_live = g_array_index(self->live, uint32_t, speaker->number) > 0;
    bool had_time = vector->model.now - station_row(speaker->station, to)->changed >= REACTION_TIME;
    if (!has_live && !had_time)
        return;
    struct dispute_key key = {speaker->number, to};
    if (!disagrees(vector, speaker, to)) {
        uint32_t number = has_live ? keyset_find(&self->keys, &key) : KEY_ABSENT;
        struct dispute *dispute = number == KEY_ABSENT ? NULL : dispute_at(self, number);
        if (dispute && is_live(dispute)) {
            set_state(self, dispute,
                      dispute->state == DISPUTE_PROVEN ? DISPUTE_HEALED : DISPUTE_NONE);
            dispute->last = vector->model.now;
        }
    } else if (had_time && self->keys.count < MAX_DISPUTES) {
        uint32_t number = keyset_add(&self->keys, &key);
        if (number == self->disputes->len)
            g_array_append_vals(self->disputes, &(struct dispute){speaker, to}, 1);
        press(self, dispute_at(self, number));
    }
}

static struct label metric_text(metric_t metric)
{
    return cost_text(metric == UNREACHABLE ? COST_INFINITE : metric);
}

static void give_example(struct finding *finding, const struct vector *vector,
                         const struct dispute *dispute, bool omitted)
{
    struct label to = destination_text(vector_destination(vector, dispute->to));
    g_autofree char *said =
        omitted ? g_strdup("nothing") : g_strdup(metric_text(dispute->claim).text);
    if (dispute->via)
        finding_say(finding, "For %s it advertises %s, but the least is %u + %u = %u, via %s.",
                    to.text, said, dispute->link_cost, dispute->expected - dispute->link_cost,
                    dispute->expected, router_label(finding->model, dispute->via->router));
    else
        finding_say(finding, "For %s it advertises %s, but no neighbour offers a route.", to.text,
                    said);
}

/* A router's disputes are one finding. */
static void accuse(struct vector *vector, GPtrArray *findings, const struct dispute *dispute,
                   bool lasts, bool omitted)
{
    struct model *model = &vector->model;
    struct finding **slot = (struct finding **)&findings->pdata[dispute->speaker->station->router];
    if (!*slot) {
        *slot = finding_new(model, "bellman-ford-violation", SEVERITY_WARNING);
        finding_add_router(*slot, dispute->speaker->router);
        (*slot)->end = 0;
    }
    struct finding *finding = *slot;
    size_t known = finding->destinations->len;
    finding_add_destination(finding, *vector_destination(vector, dispute->to));
    if (finding->destinations->len > known && known < EXAMPLES)
        give_example(finding, vector, dispute, omitted);
    finding->severity = lasts ? SEVERITY_ERROR : finding->severity;
    finding->start = MIN(finding->start, dispute->start);
    finding->end = MAX(finding->end, lasts ? NEVER : dispute->last);
    frame_list_add(&finding->frames, dispute->offer_frame);
    frame_list_add(&finding->frames, dispute->first_frame);
    frame_list_add(&finding->frames, dispute->last_frame);
}

static void accuse_of_disputes(struct vector *vector, GPtrArray *findings, const GArray *disputes)
{
    for (size_t i = 0; i < disputes->len; i++) {
        const struct dispute *dispute = &g_array_index(disputes, struct dispute, i);
        bool cost_revised = !vector->adapter->explicit && dispute->link &&
                            dispute->link->cost != dispute->link_cost;
        if (dispute->state < DISPUTE_PROVEN || cost_revised)
            continue;
        bool lasts = dispute->state == DISPUTE_PROVEN &&
                     offers_find(&dispute->speaker->said, dispute->to) &&
                     !speaker_overdue(vector, dispute->speaker) &&
                     disagrees(vector, dispute->speaker, dispute->to);
        accuse(vector, findings, dispute, lasts, false);
    }
}

static void accuse_of_silence(struct vector *vector, GPtrArray *findings,
                              const struct speaker *speaker, destination_id to)
{
    struct dispute dispute = {speaker, to, .start = station_row(speaker->station, to)->changed};
    dispute.start = MAX(dispute.start, station_row(speaker->station, to)->claimed);
    state_case(vector, &dispute);
    accuse(vector, findings, &dispute, true, dispute.claim == UNREACHABLE);
}

/* What is not said at all: a router by its name, or all that a neighbour offers. */
static void accuse_of_omissions(struct vector *vector, GPtrArray *findings,
                                const struct speaker *speaker)
{
    for (destination_id to = 0; vector->adapter->explicit && to < speaker->station->width; to++)
        if (speaker_withholds(vector, speaker, to) && vector_destination(vector, to)->name &&
            station_row(speaker->station, to)->source == FROM_TABLE)
            accuse_of_silence(vector, findings, speaker, to);
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        const struct column *column = speaker->incoming->pdata[i];
        for (size_t j = 0, all = column_gone_unheeded(vector, column) ? column->cells.count : 0;
             j < all; j++)
            if (column_offer_declined(vector, column, column->cells.listed[j]))
                accuse_of_silence(vector, findings, speaker, column->cells.listed[j]);
    }
}

static void finish(struct finding *finding, const struct vector *vector)
{
    const struct model *model = finding->model;
    g_autofree char *router = listing_routers(finding);
    g_autofree char *destinations = listing_destinations(finding);
    g_autofree char *headline =
        finding->end == NEVER
            ? g_strdup_printf("%s has the wrong cost to %s since %s\n", router, destinations,
                              model_time_text(model, finding->start).text)
            : g_strdup_printf("%s had the wrong cost to %s from %s to %s\n", router, destinations,
                              model_time_text(model, finding->start).text,
                              model_time_text(model, finding->end).text);
    g_string_prepend(finding->message, headline);
    finding_advise(finding, "Check that it receives its neighbours' updates, and how it adds and "
                            "replaces costs.");
    if (!vector->adapter->explicit)
        finding_advise(finding, "An offset list, a new filter or a redistributed route can look "
                                "the same; --link-cost states a link's cost.");
}

static void report(void *state, struct model *model)
{
    const struct bellman_ford *self = state;
    struct vector *vector = self->vector;
    if (vector->links_confused)
        return;
    g_autoptr(GPtrArray) findings = g_ptr_array_new();
    g_ptr_array_set_size(findings, (int)model->routers->len);
    accuse_of_disputes(vector, findings, self->disputes);
    accuse_of_disputes(vector, findings, self->healed);
    for (size_t i = 0; i < vector->speakers->len; i++)
        accuse_of_omissions(vector, findings, vector->speakers->pdata[i]);
    for (router_index router = 0; router < findings->len; router++) {
        if (!findings->pdata[router])
            continue;
        finish(findings->pdata[router], vector);
        struct finding *cause = cause_of_kind(model, "auth-mismatch", router);
        cause_absorb(model, cause && cause->severity == SEVERITY_ERROR ? cause : NULL,
                     findings->pdata[router]);
    }
}

static void *start(struct model *model)
{
    struct bellman_ford *self = g_new(struct bellman_ford, 1);
    self->vector = vector_of(model);
    keyset_init(&self->keys, sizeof(struct dispute_key));
    self->disputes = g_array_new(FALSE, FALSE, sizeof(struct dispute));
    self->healed = g_array_new(FALSE, FALSE, sizeof(struct dispute));
    self->live = g_array_new(FALSE, TRUE, sizeof(uint32_t));
    vector_watch(self->vector, &(struct vector_watcher){self, .told = note_telling});
    return self;
}

static void stop(void *state)
{
    struct bellman_ford *self = state;
    keyset_release(&self->keys);
    g_array_unref(self->disputes);
    g_array_unref(self->healed);
    g_array_unref(self->live);
    g_free(self);
}

const struct check bellman_ford_check = {
    .models = MODEL_VECTOR,
    .stage = CHECK_EFFECTS,
    .start = start,
    .report = report,
    .stop = stop,
};
