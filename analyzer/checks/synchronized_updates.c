/*
 * synchronized-updates: most routers send their periodic updates in one volley, period after period
 * (Floyd and Jacobson, "The Synchronization of Periodic Routing Messages", 1994).
 */
#include "analyzer/check.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/vector/timers.h"

enum {
    LEAST_ROUTERS = 3,
    LEAST_VOLLEYS = 8,
    /* A volley has no gap over a 20th of the period, and takes no more than a 5th of it. */
    GAP_DIVISOR = 20,
    SPAN_DIVISOR = 5,
    TIGHT_DIVISOR = 50,
};

/* Rounds that follow each other closely. */
struct volley {
    uint64_t number;
    nanos_t start, last;
    GArray *routers;
    struct frame_list frames;
};

/* Volleys of most routers, one period apart. */
struct streak {
    size_t volleys;
    nanos_t start, last_start, last_span, period;
    struct frame_list frames; /* Of the last volley. */
};

struct lockstep {
    struct vector *vector;
    GArray *last_volley; /* uint64_t by router: the number of the last that it was in. */
    struct volley volley;
    struct streak current, longest;
    GArray *routers; /* Those of the longest streak. */
};

static size_t running_routers(const struct vector *vector)
{
    size_t count = 0;
    for (size_t i = 0; i < vector->stations->len; i++) {
        const struct station *station = vector->stations->pdata[i];
        count += station && !station->down && station->last_sent != LONG_AGO;
    }
    return count;
}

static void end_volley(struct lockstep *self, nanos_t period)
{
    const struct volley *volley = &self->volley;
    struct streak *streak = &self->current;
    /* So few routers are often near each other by chance. */
    bool few = volley->routers->len == LEAST_ROUTERS &&
               volley->last - volley->start > period / TIGHT_DIVISOR;
    if (volley->routers->len < LEAST_ROUTERS || few ||
        (size_t)volley->routers->len * 4 < running_routers(self->vector) * 3)
        return;
    if (streak->volleys == 0 || volley->start - streak->last_start > period / 4 * 7) {
        streak->volleys = 0;
        streak->start = volley->start;
    }
    streak->volleys++;
    streak->last_start = volley->start;
    streak->last_span = volley->last - volley->start;
    streak->period = period;
    streak->frames = volley->frames;
    if (streak->volleys < self->longest.volleys)
        return;
    self->longest = *streak;
    g_array_append_vals(g_array_set_size(self->routers, 0), volley->routers->data,
                        volley->routers->len);
}

static void note_round(void *context, struct speaker *speaker)
{
    struct lockstep *self = context;
    struct volley *volley = &self->volley;
    nanos_t time = speaker->burst.start;
    nanos_t period = speaker_period(self->vector, speaker);
    if (speaker->burst.answer)
        return;
    if (volley->number == 0 || time - volley->last > period / GAP_DIVISOR ||
        time - volley->start > period / SPAN_DIVISOR) {
        end_volley(self, period);
        *volley =
            (struct volley){volley->number + 1, time, time, g_array_set_size(volley->routers, 0)};
    }
    router_index router = speaker->station->router;
    g_array_set_size(self->last_volley, self->vector->stations->len);
    if (g_array_index(self->last_volley, uint64_t, router) == volley->number)
        return;
    g_array_index(self->last_volley, uint64_t, router) = volley->number;
    g_array_append_val(volley->routers, router);
    volley->last = MAX(volley->last, time);
    frame_list_add(&volley->frames, speaker->burst.frame);
}

static void report(void *state, struct model *model)
{
    const struct lockstep *self = state;
    const struct streak *streak = &self->longest;
    if (streak->volleys < LEAST_VOLLEYS)
        return;
    struct finding *finding = finding_new(model, "synchronized-updates", SEVERITY_NOTE);
    finding->start = streak->start;
    if (model->now - streak->last_start > 3 * streak->period)
        finding->end = streak->last_start + streak->last_span;
    finding->frames = streak->frames;
    for (size_t i = 0; i < self->routers->len; i++)
        finding_add_router(finding, g_array_index(self->routers, router_index, i));
    model_sort_routers(model, finding->routers);
    g_autofree char *routers = listing_routers(finding);
    finding_say(finding, "%s send their periodic updates in step from %s", routers,
                model_time_text(model, streak->start).text);
    finding_say(finding,
                "They did so %zu times running; the last time within %.2f s, of a period "
                "of %g s.",
                streak->volleys, nanos_seconds(streak->last_span), nanos_seconds(streak->period));
    finding_advise(finding, "Such bursts overflow queues. Draw each period at random from half to "
                            "one and a half times its length.");
}

static void *start(struct model *model)
{
    struct lockstep *self = g_new0(struct lockstep, 1);
    self->vector = vector_of(model);
    self->last_volley = g_array_new(FALSE, TRUE, sizeof(uint64_t));
    self->volley.routers = g_array_new(FALSE, FALSE, sizeof(router_index));
    self->routers = g_array_new(FALSE, FALSE, sizeof(router_index));
    vector_watch(self->vector, &(struct vector_watcher){self, .round = note_round});
    return self;
}

static void stop(void *state)
{
    struct lockstep *self = state;
    g_array_unref(self->last_volley);
    g_array_unref(self->volley.routers);
    g_array_unref(self->routers);
    g_free(self);
}

const struct check synchronized_updates_check = {
    .models = MODEL_VECTOR,
    .stage = CHECK_CAUSES,
    .start = start,
    .report = report,
    .stop = stop,
};
