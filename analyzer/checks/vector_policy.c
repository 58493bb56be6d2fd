/* Notes on how distance-vector routers are set up: horizon-rule, route-filtered, route-summarised.
 */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/vector/adapter.h"
#include "analyzer/vector/omissions.h"
#include "analyzer/vector/table.h"

static void note_horizon(struct vector *vector, enum horizon horizon)
{
    static const char *const rules[] = {
        [HORIZON_NONE] = "no split horizon",
        [HORIZON_SPLIT] = "split horizon",
        [HORIZON_POISON] = "poisoned reverse",
    };
    struct finding *note = NULL;
    for (size_t i = 0; i < vector->speakers->len; i++) {
        const struct speaker *speaker = vector->speakers->pdata[i];
        if (speaker->horizon != horizon)
            continue;
        if (!note)
            note = finding_new(&vector->model, "horizon-rule", SEVERITY_NOTE);
        if (!finding_names_router(note, speaker->router))
            frame_list_add(&note->frames, speaker->burst.frame);
        finding_add_router(note, speaker->router);
    }
    if (!note)
        return;
    model_sort_routers(&vector->model, note->routers);
    g_autofree char *routers = listing_routers(note);
    finding_say(note, "%s use%s %s%s", routers, note->routers->len == 1 ? "s" : "", rules[horizon],
                vector->adapter->explicit ? "" : " (inferred)");
    if (horizon == HORIZON_NONE)
        finding_advise(note, "Without it, two neighbours can count to infinity.");
}

/* A shorter prefix, other than the default route, that the speaker advertises in its place. */
static destination_id find_summary(const struct vector *vector, const struct speaker *speaker,
                                   struct destination to)
{
    while (!to.name && to.prefix.length > 1) {
        to.prefix = prefix_of(to.prefix.address, to.prefix.length - 1);
        destination_id wider = vector->has_length[to.prefix.length]
                                   ? vector_find_destination(vector, &to)
                                   : NO_DESTINATION;
        if (offers_metric(&speaker->said, wider) != UNREACHABLE)
            return wider;
    }
    return NO_DESTINATION;
}

static void add_to_note(struct vector *vector, struct finding **note, const char *kind,
                        const struct speaker *speaker, destination_id to)
{
    if (!*note) {
        *note = finding_new(&vector->model, kind, SEVERITY_NOTE);
        finding_add_router(*note, speaker->router);
        frame_list_add(&(*note)->frames, speaker->burst.frame);
    }
    finding_add_destination(*note, *vector_destination(vector, to));
}

/* A summary is sent one way only, and is not filtered for that. */
static void mark_summaries(const struct vector *vector, const struct speaker *speaker,
                           bool *summaries)
{
    for (destination_id to = 0; to < speaker->station->width; to++) {
        destination_id summary =
            speaker_withholds(vector, speaker, to)
                ? find_summary(vector, speaker, *vector_destination(vector, to))
                : NO_DESTINATION;
        if (summary != NO_DESTINATION)
            summaries[summary] = true;
    }
}

static void note_withheld(struct vector *vector, const struct speaker *speaker,
                          const bool *summaries)
{
    struct finding *filtered = NULL;
    struct finding *summarised = NULL;
    destination_id example = NO_DESTINATION;
    bool all_advertised = true;
    for (destination_id to = 0; to < speaker->station->width; to++) {
        if (!speaker_withholds(vector, speaker, to) || vector_destination(vector, to)->name ||
            summaries[to])
            continue;
        destination_id summary = find_summary(vector, speaker, *vector_destination(vector, to));
        example = MIN(example, summary);
        if (summary == NO_DESTINATION) {
            add_to_note(vector, &filtered, "route-filtered", speaker, to);
            all_advertised &= station_row(speaker->station, to)->claim != UNREACHABLE;
        } else {
            add_to_note(vector, &summarised, "route-summarised", speaker, to);
        }
    }
    const char *router = router_label(&vector->model, speaker->router);
    struct label address = address_text(speaker->address);
    if (summarised) {
        g_autofree char *destinations = listing_destinations(summarised);
        finding_say(summarised, "%s advertises a summary in place of %s", router, destinations);
        finding_say(summarised, "From %s it sends %s.", address.text,
                    destination_text(vector_destination(vector, example)).text);
    }
    if (!filtered)
        return;
    g_autofree char *destinations = listing_destinations(filtered);
    finding_say(filtered, "%s does not advertise %s from %s", router, destinations, address.text);
    if (!all_advertised)
        finding_say(filtered,
                    "Either it does not accept what it is offered, or does not pass it on.");
    finding_advise(filtered, "If that is not intended, check its route filters.");
    struct finding *cause = cause_of_kind(&vector->model, "auth-mismatch", speaker->router);
    if (!all_advertised && cause && cause->severity == SEVERITY_ERROR)
        cause_absorb(&vector->model, cause, filtered);
}

static void note_declined(struct vector *vector, const struct column *column)
{
    struct finding *note = NULL;
    if (column_gone_unheeded(vector, column))
        return;
    for (size_t i = 0; i < column->cells.count; i++) {
        const struct offer *cell = offers_at(&column->cells, i);
        if (!column_offer_declined(vector, column, column->cells.listed[i]))
            continue;
        add_to_note(vector, &note, "route-filtered", column->receiver, column->cells.listed[i]);
        frame_list_add(&note->frames, cell->frame);
    }
    if (!note)
        return;
    g_autofree char *destinations = listing_destinations(note);
    finding_say(note, "%s does not take the shorter way to %s that %s offers",
                router_label(&vector->model, column->receiver->router), destinations,
                router_label(&vector->model, column->sender->router));
    finding_advise(note, "If that is not intended, check its inbound filters and offsets.");
}

static void report(void *state, struct model *model)
{
    struct vector *vector = vector_of(model);
    (void)state;
    if (vector->links_confused)
        return;
    for (enum horizon horizon = HORIZON_NONE; horizon <= HORIZON_POISON; horizon++)
        note_horizon(vector, horizon);
    bool *summaries = g_new0(bool, vector->destinations->len);
    for (size_t i = 0; i < vector->speakers->len; i++)
        mark_summaries(vector, vector->speakers->pdata[i], summaries);
    for (size_t i = 0; i < vector->speakers->len && model->findings->len < MAX_CAUSES; i++) {
        const struct speaker *speaker = vector->speakers->pdata[i];
        note_withheld(vector, speaker, summaries);
        for (size_t j = 0; j < speaker->incoming->len; j++)
            note_declined(vector, speaker->incoming->pdata[j]);
    }
    g_free(summaries);
}

const struct check vector_policy_check = {
    .models = MODEL_VECTOR,
    .stage = CHECK_EFFECTS,
    .report = report,
};
