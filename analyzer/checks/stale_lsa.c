/* LSAs that their origin has stopped looking after: it failed to refresh them, or it is gone. */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/origin.h"
#include "analyzer/evidence/survey.h"
#include "wire/base/text.h"

/* An LSA ran out while its origin was heard. */
struct lapse {
    const struct lsa *lsa;
    nanos_t expired, renewed; /* `renewed` is NEVER while it has not been. */
    uint32_t sequence;
    nanos_t lifetime;
    struct frame_ref frame;
};

struct lapses {
    struct linkstate *state;
    GTree *by_lsa; /* By its number. */
};

/* Routers flush an LSA at about the moment at which the model lets it expire. */
#define EXPIRY_SLACK (5 * SECOND)

static const struct lsa_instance *run_out(const struct renewal *renewal, nanos_t now)
{
    if (!renewal->packet)
        return renewal->instance;
    const struct lsa_instance *previous = renewal->previous;
    return previous && renewal->instance->version.flushed && previous->content &&
                   previous->expires - EXPIRY_SLACK <= now
               ? previous
               : NULL;
}

static void note_lapse(struct lapses *all, const struct lsa_instance *instance, nanos_t now)
{
    const struct lsa *lsa = instance->lsa;
    const struct area *area = linkstate_areas(all->state)->pdata[lsa->key.area];
    /* If its flooding is not in the capture, neither are its refreshes. */
    if (lsa->link_local || area->kind == AREA_WHOLE_DOMAIN || !instance->content ||
        !linkstate_watches(all->state, lsa->origin, area) ||
        !origin_is_heard(all->state, lsa->origin, area, instance->first_seen))
        return;
    struct lapse lapse = {
        lsa, now, NEVER, instance->version.sequence, now - instance->born, instance->frame};
    g_tree_replace(all->by_lsa, GUINT_TO_POINTER(lsa->number), g_memdup2(&lapse, sizeof lapse));
}

static void on_renewal(void *context, const struct renewal *renewal)
{
    struct lapses *all = context;
    const struct lsa_instance *instance = renewal->instance;
    nanos_t now = linkstate_model(all->state)->now;
    if (!instance_is_live(instance)) {
        const struct lsa_instance *ended = run_out(renewal, now);
        if (ended)
            note_lapse(all, ended, now);
        return;
    }
    if (instance_is_live(renewal->previous))
        return;
    gpointer number = GUINT_TO_POINTER(instance->lsa->number);
    struct lapse *lapse = g_tree_lookup(all->by_lsa, number);
    /* A gap in the sequence, or an earlier birth, shows a refresh that the tap missed. */
    if (lapse && lapse->renewed == NEVER &&
        (instance->version.sequence - lapse->sequence - 2 < INT32_MAX ||
         instance->born < lapse->expired - EXPIRY_SLACK))
        g_tree_remove(all->by_lsa, number);
    else if (lapse)
        lapse->renewed = MIN(lapse->renewed, now);
}

static gboolean report_lapse(gpointer key G_GNUC_UNUSED, gpointer value, gpointer context)
{
    const struct lapse *lapse = value;
    struct linkstate *state = context;
    struct model *model = linkstate_model(state);
    router_index origin = lapse->lsa->origin;
    if (cause_of_kind(model, "stale-lsa", origin))
        return FALSE;
    bool lasts = lapse->renewed == NEVER &&
                 origin_is_heard(state, origin, NULL, lapse->expired + EXPIRY_SLACK);
    if (lapse->renewed == NEVER && !lasts)
        return FALSE;
    struct finding *finding =
        finding_new(model, "stale-lsa", lasts ? SEVERITY_ERROR : SEVERITY_WARNING);
    finding->start = lapse->expired;
    finding->end = lapse->renewed;
    finding_add_router(finding, origin);
    frame_list_add(&finding->frames, lapse->frame);
    finding_say(finding, "%s did not refresh %s, which aged out", router_label(model, origin),
                linkstate_lsa_name(state, lapse->lsa).text);
    finding_say(finding, "The instance was %.0f s old, and the router still sent hellos.",
                nanos_seconds(lapse->lifetime));
    finding_advise(finding, "Check that the router's refresh interval is well below the lifetime "
                            "of its LSAs, and that its updates get through.");
    finding_add_effect(finding, "The other routers drop the routes that rest on it.");
    return model->findings->len >= MAX_CAUSES;
}

static bool any_is_heard(const struct survey *survey)
{
    for (size_t i = 0; i < survey->parts->len; i++)
        if (g_array_index(survey->parts, struct part, i).is_heard)
            return true;
    return false;
}

static void report_abandoned(const struct survey *survey, struct finding **note)
{
    for (size_t i = 0; i < survey->area->lsas->len; i++) {
        const struct lsa *lsa = survey->area->lsas->pdata[i];
        const struct lsa_content *content = origin_content(survey->state, lsa);
        if (!content || !(content->flags & NODE_PRESENT) ||
            survey_part(survey, lsa->origin)->is_heard ||
            origin_is_heard(survey->state, lsa->origin, NULL, linkstate_last_change(survey->state)))
            continue;
        if (!*note)
            *note = finding_new(linkstate_model(survey->state), "stale-lsa", SEVERITY_NOTE);
        finding_add_router(*note, lsa->origin);
        frame_list_add(&(*note)->frames, lsa->newest->frame);
    }
}

static void report_leftovers(struct linkstate *state)
{
    struct model *model = linkstate_model(state);
    const GPtrArray *areas = linkstate_areas(state);
    struct finding *note = NULL;
    const struct finding *partition = cause_of_kind(model, "partition", NO_ROUTER);
    if (!origins_have_settled(state) || (partition && partition->end == NEVER))
        return;
    for (size_t i = 0; i < MIN(areas->len, MAX_AREAS_JUDGED); i++) {
        const struct area *area = areas->pdata[i];
        if (area->kind == AREA_WHOLE_DOMAIN)
            continue;
        struct survey survey;
        survey_init(&survey, state, area);
        if (survey.parts->len > 1 && any_is_heard(&survey) && linkstate_complete(state, area))
            report_abandoned(&survey, &note);
        survey_release(&survey);
    }
    if (!note)
        return;
    guint others = note->routers->len - 1;
    const char *first = router_label(model, g_array_index(note->routers, router_index, 0));
    if (others == 0)
        finding_say(note, "%s is out of reach, and its LSAs remain", first);
    else
        finding_say(note, "%s and %u other router%s are out of reach, and their LSAs remain", first,
                    others, plural(others));
    finding_advise(note, "No route uses them, and they age out by themselves.");
}

static void report(void *state, struct model *model G_GNUC_UNUSED)
{
    const struct lapses *all = state;
    g_tree_foreach(all->by_lsa, report_lapse, all->state);
    report_leftovers(all->state);
}

static int by_number(gconstpointer a, gconstpointer b, gpointer unused G_GNUC_UNUSED)
{
    return (GPOINTER_TO_UINT(a) > GPOINTER_TO_UINT(b)) -
           (GPOINTER_TO_UINT(a) < GPOINTER_TO_UINT(b));
}

static void *start(struct model *model)
{
    struct lapses *all = g_new(struct lapses, 1);
    *all = (struct lapses){linkstate_of(model), g_tree_new_full(by_number, NULL, NULL, g_free)};
    linkstate_observe(all->state,
                      &(struct linkstate_observer){.context = all, .renewal = on_renewal});
    return all;
}

static void stop(void *state)
{
    struct lapses *all = state;
    g_tree_unref(all->by_lsa);
    g_free(all);
}

const struct check stale_lsa_check = {MODEL_LINK_STATE, CHECK_EFFECTS, start, report, stop};
