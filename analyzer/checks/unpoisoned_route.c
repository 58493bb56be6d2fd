/*
 * unpoisoned-route: a router stops mentioning a destination without first advertising infinity, so
 * its neighbours keep the route until it times out (RFC 2453, section 3.8).
 */
#include "analyzer/check.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/vector/claims.h"
#include "analyzer/vector/table.h"
#include "analyzer/vector/timers.h"

enum {
    MAX_VANISHINGS = 10000,
};

struct vanishing {
    const struct speaker *speaker;
    destination_id to;
    nanos_t last_said, timed_out;
    struct frame_ref last_frame, round_frame;
};

struct unpoisoned {
    struct vector *vector;
    GArray *vanishings;
};

static void note_vanishing(void *context, struct speaker *speaker, destination_id to)
{
    struct unpoisoned *self = context;
    const struct row *row = station_row(speaker->station, to);
    /* A route that it still has, or still advertises elsewhere, has been filtered. */
    if ((row->source == FROM_TABLE && row->cost != UNREACHABLE) || row->connected ||
        (row->claim != UNREACHABLE &&
         station_witness(self->vector, speaker->station, to, row->claim)) ||
        self->vanishings->len == MAX_VANISHINGS)
        return;
    const struct offer *said = offers_find(&speaker->said, to);
    struct vanishing vanishing = {
        .speaker = speaker,
        .to = to,
        .last_said = said->heard,
        .timed_out = said->heard + speaker_timeout(self->vector, speaker),
        .last_frame = said->frame,
        .round_frame = speaker->burst.frame,
    };
    g_array_append_val(self->vanishings, vanishing);
}

static void describe(struct finding *finding)
{
    const struct model *model = finding->model;
    g_autofree char *router = listing_routers(finding);
    g_autofree char *destinations = listing_destinations(finding);
    finding_say(finding, "%s dropped %s from its updates after %s without poisoning", router,
                destinations, model_time_text(model, finding->start).text);
    finding_say(finding, "Its neighbours are left to time the route out, at about %s.",
                model_time_text(model, finding->end).text);
    if (finding->end > model->now)
        finding->end = NEVER;
    finding_advise(finding, "A lost route should be advertised at infinity for a while. Look for a "
                            "new outbound filter, or a restart.");
}

static void report(void *state, struct model *model)
{
    const struct unpoisoned *self = state;
    struct finding **findings = g_new0(struct finding *, model->routers->len);
    for (size_t i = 0; i < self->vanishings->len; i++) {
        const struct vanishing *gone = &g_array_index(self->vanishings, struct vanishing, i);
        struct finding **finding = &findings[gone->speaker->station->router];
        if (!*finding) {
            *finding = finding_new(model, "unpoisoned-route", SEVERITY_WARNING);
            finding_add_router(*finding, gone->speaker->router);
            (*finding)->start = gone->last_said;
        }
        (*finding)->end = gone->timed_out;
        finding_add_destination(*finding, *vector_destination(self->vector, gone->to));
        frame_list_add(&(*finding)->frames, gone->last_frame);
        frame_list_add(&(*finding)->frames, gone->round_frame);
    }
    for (size_t i = 0; i < model->routers->len; i++)
        if (findings[i])
            describe(findings[i]);
    g_free(findings);
}

static void *start(struct model *model)
{
    struct unpoisoned *self = g_new(struct unpoisoned, 1);
    *self =
        (struct unpoisoned){vector_of(model), g_array_new(FALSE, FALSE, sizeof(struct vanishing))};
    vector_watch(self->vector, &(struct vector_watcher){self, .vanished = note_vanishing});
    return self;
}

static void stop(void *state)
{
    g_array_unref(((struct unpoisoned *)state)->vanishings);
    g_free(state);
}

const struct check unpoisoned_route_check = {
    .models = MODEL_VECTOR,
    .stage = CHECK_CAUSES,
    .start = start,
    .report = report,
    .stop = stop,
};
