/* lsdb-divergence: a router lacks instances that the rest of its area holds. */
#include <inttypes.h>

#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/linkstate/backlog.h"
#include "wire/base/text.h"

enum {
    MOST_LISTED = 3,
};

static void say_arrear(struct linkstate *state, struct finding *finding,
                       const struct arrear *arrear)
{
    const struct lsa_instance *newest = arrear->lsa->newest;
    struct label name = linkstate_lsa_name(state, arrear->lsa);
    struct label theirs = model_sequence_text(finding->model, newest->version.sequence);
    if (!instance_is_live(arrear->held))
        finding_say(finding, "It lacks %s; the others hold %s.", name.text, theirs.text);
    else if (!instance_is_live(newest))
        finding_say(finding, "It still holds %s, which the others have flushed.", name.text);
    else
        finding_say(finding, "It holds %s at %s; the others hold %s.", name.text,
                    model_sequence_text(finding->model, arrear->held->version.sequence).text,
                    theirs.text);
}

static void fold_under_cause(struct model *model, struct finding *finding, router_index router)
{
    static const char *const causes[] = {"mtu-mismatch", "duplicate-router-id"};
    for (size_t i = 0; i < G_N_ELEMENTS(causes); i++) {
        struct finding *cause = cause_of_kind(model, causes[i], router);
        if (cause && cause->severity >= finding->severity && cause_absorb(model, cause, finding))
            return;
    }
}

/* One router's arrears, of which the first is proven. */
static void report_behind(struct model *model, const struct arrear *arrears, size_t count)
{
    struct finding *finding = finding_new(model, "lsdb-divergence", SEVERITY_ERROR);
    finding->start = arrears->since;
    finding_add_router(finding, arrears->router);
    finding_say(finding, "%s is behind since %s", router_label(model, arrears->router),
                model_time_text(model, arrears->since).text);
    size_t proven = 0;
    for (size_t i = 0; i < count; i++) {
        if (!arrears[i].proven)
            continue;
        frame_list_merge(&finding->frames, &arrears[i].frames);
        if (proven++ < MOST_LISTED)
            say_arrear(linkstate_of(model), finding, &arrears[i]);
    }
    if (proven > MOST_LISTED)
        finding_say(finding, "It is behind on %zu more.", proven - MOST_LISTED);
    if (arrears->sent) {
        finding_say(finding, "%s sent to it %" PRIu64 " times, and never acknowledged.",
                    proven > 1 ? "The first was" : "That was", arrears->frames.total);
        finding_advise(finding, "Look for a filter or an MTU problem on its links.");
    } else {
        finding_say(finding, "No neighbour sent it these on a captured link.");
        finding_advise(finding, "Look for a flooding filter or a fault in its neighbours.");
    }
    fold_under_cause(model, finding, arrears->router);
}

static void report_late(struct model *model, router_index router, const struct lateness *lateness)
{
    struct finding *finding = finding_new(model, "lsdb-divergence", SEVERITY_WARNING);
    finding->start = lateness->since;
    finding->end = lateness->until;
    finding->frames = lateness->frames;
    finding_add_router(finding, router);
    finding_say(finding, "%s fell behind at %s, and had caught up at %s",
                router_label(model, router), model_time_text(model, lateness->since).text,
                model_time_text(model, lateness->until).text);
    finding_say(finding,
                "It acknowledged %" PRIu32 " update%s only after many retransmissions, "
                "first %s.",
                lateness->count, plural(lateness->count),
                linkstate_lsa_name(linkstate_of(model), lateness->first).text);
    finding_advise(finding, "Look for packet loss on its links, or an overloaded router.");
    fold_under_cause(model, finding, router);
}

static void report(void *unused, struct model *model)
{
    (void)unused;
    struct linkstate *state = linkstate_of(model);
    g_autoptr(GArray) backlog = linkstate_backlog(state);
    const struct arrear *arrears = (const struct arrear *)backlog->data;
    size_t end = 0;
    for (router_index router = 0; router < model->routers->len; router++) {
        size_t first = end;
        while (end < backlog->len && arrears[end].router == router)
            end++;
        while (first < end && !arrears[first].proven)
            first++;
        if (first < end)
            report_behind(model, arrears + first, end - first);
        else if (linkstate_lateness(state, router))
            report_late(model, router, linkstate_lateness(state, router));
    }
}

const struct check lsdb_divergence_check = {
    .models = MODEL_LINK_STATE,
    .stage = CHECK_EFFECTS,
    .report = report,
};
