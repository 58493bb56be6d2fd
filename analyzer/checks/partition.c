/*
 * An area that was whole has fallen into parts. Parts that were never joined are no fault: they may
 * be separate networks. Nor is it one that a router has stopped, so both sides must still be heard.
 */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/lost_ties.h"
#include "analyzer/evidence/origin.h"
#include "wire/base/text.h"

enum {
    MAX_NAMES_SHOWN = 6,
};

/* What has become of one area. */
struct split {
    bool is_pending; /* It has lost a tie that has yet to be found harmless. */
    bool is_open;
    struct breach first; /* The first that nothing bridged. */
    nanos_t end;         /* Of the last. */
};

struct partitions {
    struct linkstate *state;
    struct lost_ties ties;
    GArray *splits; /* By area. */
    uint64_t work;
    nanos_t last_return; /* When a port was last heard anew. It needs time to rejoin. */
    GArray *is_speaking; /* bool, by port. */
};

static struct split *split_of(struct partitions *all, uint32_t area)
{
    if (area >= all->splits->len)
        g_array_set_size(all->splits, area + 1);
    return &g_array_index(all->splits, struct split, area);
}

static void on_renewal(void *context, const struct renewal *renewal)
{
    struct partitions *all = context;
    if (lost_ties_hear(&all->ties, all->state, renewal))
        split_of(all, renewal->instance->lsa->key.area)->is_pending = true;
}

static bool *is_speaking(struct partitions *all, const struct port *port)
{
    if (port->number >= all->is_speaking->len)
        g_array_set_size(all->is_speaking, port->number + 1);
    return &g_array_index(all->is_speaking, bool, port->number);
}

static void on_hello(void *context, const struct port *port, const struct packet *packet,
                     const struct hello *hello G_GNUC_UNUSED)
{
    struct partitions *all = context;
    if (!*is_speaking(all, port))
        all->last_return = packet->time;
    *is_speaking(all, port) = true;
}

static void on_silence(void *context, const struct port *port)
{
    *is_speaking(context, port) = false;
}

static bool can_judge(const struct partitions *all, const struct area *area)
{
    return linkstate_model(all->state)->now - all->last_return >= SETTLING_TIME &&
           linkstate_complete(all->state, area);
}

static void follow_area(struct partitions *all, const struct area *area, nanos_t since)
{
    struct split *split = split_of(all, area->index);
    if (!split->is_pending)
        return;
    all->work += area->lsas->len + all->ties.losses->len + linkstate_ports(all->state)->len;
    if (!can_judge(all, area))
        return;
    struct survey survey;
    survey_init(&survey, all->state, area);
    struct breach breach = lost_ties_worst(&all->ties, &survey);
    bool is_split = breach.kind == BREACH_UNBRIDGED;
    if (is_split && split->first.kind == BREACH_NONE)
        split->first = breach;
    if (!is_split && split->is_open)
        split->end = since;
    split->is_pending = split->is_open = is_split;
    survey_release(&survey);
}

static void on_pause(void *context, nanos_t since, nanos_t until G_GNUC_UNUSED,
                     bool differing G_GNUC_UNUSED)
{
    struct partitions *all = context;
    const GPtrArray *areas = linkstate_areas(all->state);
    for (size_t i = 0;
         i < MIN(all->splits->len, MAX_AREAS_JUDGED) && work_is_affordable(all->state, all->work);
         i++)
        follow_area(all, areas->pdata[i], since);
}

static void say_part(struct finding *finding, const struct survey *survey, router_index end)
{
    const struct part *part = survey_part(survey, end);
    g_autoptr(GString) names = g_string_new(NULL);
    size_t count = 0;
    for (size_t i = 0; i < survey->routers->len && count < MAX_NAMES_SHOWN; i++) {
        router_index router = g_array_index(survey->routers, router_index, i);
        if (survey_part(survey, router) == part)
            g_string_append_printf(names, "%s%s", count++ ? ", " : "",
                                   router_label(finding->model, router));
    }
    finding_say(finding, "%u router%s%s: %s%s", part->routers, plural(part->routers),
                part->is_heard ? "" : ", not heard since", names->str,
                part->routers > count ? ", ..." : "");
}

static struct finding *open_finding(struct model *model, const struct breach *breach,
                                    enum severity severity)
{
    struct finding *finding = finding_new(model, "partition", severity);
    finding->start = breach->loss.time;
    frame_list_add(&finding->frames, breach->loss.frame);
    finding_add_router(finding, breach->ends[0]);
    finding_add_router(finding, breach->ends[1]);
    finding_add_router(finding, breach->through);
    return finding;
}

static void close_finding(struct model *model, const struct breach *breach, struct finding *finding)
{
    const char *a = router_label(model, breach->ends[0]), *b = router_label(model, breach->ends[1]);
    if (breach->through == NO_ROUTER)
        finding_say(finding, "The last link between the parts was %s - %s.", a, b);
    else
        finding_say(finding, "The way from %s to %s led through %s, which is no longer heard.", a,
                    b, router_label(model, breach->through));
    finding_advise(finding, "Restore it, and consider a second way between the parts.");
    /* One lost link can split both levels of IS-IS. */
    if (!cause_absorb(model, cause_between(model, breach->ends[0], breach->ends[1]), finding))
        cause_absorb(model, cause_of_kind(model, "partition", breach->ends[0]), finding);
}

static void report_breach(const struct survey *survey, const struct breach *breach)
{
    static const char *const headlines[] = {
        [BREACH_UNSURE] = "has lost several routers, which are cut off or down",
        [BREACH_ONE_ROUTER] = "has lost a router, which is still running",
        [BREACH_BYPASSED] = "is split, and its parts are joined only through other areas",
        [BREACH_UNBRIDGED] = "is split into parts that cannot reach each other",
    };
    struct model *model = linkstate_model(survey->state);
    struct finding *finding = open_finding(
        model, breach, breach->kind == BREACH_UNBRIDGED ? SEVERITY_ERROR : SEVERITY_NOTE);
    finding_say(finding, "%s %s", area_label(survey->area).text, headlines[breach->kind]);
    say_part(finding, survey, breach->ends[0]);
    say_part(finding, survey, breach->ends[1]);
    close_finding(model, breach, finding);
}

static void report_healed(struct linkstate *state, const struct area *area,
                          const struct split *split)
{
    struct model *model = linkstate_model(state);
    struct finding *finding = open_finding(model, &split->first, SEVERITY_WARNING);
    finding->end = split->is_open ? linkstate_last_change(state) : split->end;
    finding_say(finding, "%s was split for a time", area_label(area).text);
    close_finding(model, &split->first, finding);
}

/* A fault that was there from the start leaves no lost link behind. */
static void report_never_joined(struct model *model, const struct survey *survey)
{
    for (size_t i = 0; i < MIN(model->findings->len, MAX_CAUSES); i++) {
        struct finding *cause = model->findings->pdata[i];
        const router_index *ends = (const router_index *)cause->routers->data;
        if (cause->severity != SEVERITY_ERROR || cause->routers->len < 2)
            continue;
        const struct part *a = survey_part(survey, ends[0]), *b = survey_part(survey, ends[1]);
        if (a && b && a != b && cause == cause_between(model, ends[0], ends[1]))
            finding_add_effect(cause, "partition: %s is split, into parts of %u and %u routers",
                               area_label(survey->area).text, a->routers, b->routers);
    }
}

static void report_area(struct partitions *all, const struct area *area)
{
    const struct split *split = split_of(all, area->index);
    struct survey survey;
    survey_init(&survey, all->state, area);
    bool can_tell = (split->is_open || origins_have_settled(all->state)) && can_judge(all, area);
    struct breach breach = can_tell ? lost_ties_worst(&all->ties, &survey) : (struct breach){0};
    if (breach.kind != BREACH_NONE)
        report_breach(&survey, &breach);
    else if (split->first.kind != BREACH_NONE)
        report_healed(all->state, area, split);
    else if (can_tell)
        report_never_joined(linkstate_model(all->state), &survey);
    survey_release(&survey);
}

static bool has_errors(const struct model *model)
{
    for (size_t i = 0; i < model->findings->len; i++)
        if (((const struct finding *)model->findings->pdata[i])->severity == SEVERITY_ERROR)
            return true;
    return false;
}

static void report(void *state, struct model *model)
{
    struct partitions *all = state;
    const GPtrArray *areas = linkstate_areas(all->state);
    if (all->ties.losses->len == 0 && !has_errors(model))
        return;
    for (size_t i = 0; i < MIN(areas->len, MAX_AREAS_JUDGED); i++)
        if (((const struct area *)areas->pdata[i])->kind != AREA_WHOLE_DOMAIN)
            report_area(all, areas->pdata[i]);
}

static void *start(struct model *model)
{
    struct partitions *all = g_new0(struct partitions, 1);
    all->state = linkstate_of(model);
    lost_ties_init(&all->ties);
    all->is_speaking = g_array_new(FALSE, TRUE, sizeof(bool));
    all->splits = g_array_new(FALSE, TRUE, sizeof(struct split));
    linkstate_observe(all->state, &(struct linkstate_observer){.context = all,
                                                               .hello = on_hello,
                                                               .silent = on_silence,
                                                               .renewal = on_renewal,
                                                               .paused = on_pause,
                                                               .least_pause = SETTLING_TIME});
    return all;
}

static void stop(void *state)
{
    struct partitions *all = state;
    lost_ties_release(&all->ties);
    g_array_unref(all->splits);
    g_array_unref(all->is_speaking);
    g_free(all);
}

const struct check partition_check = {MODEL_LINK_STATE, CHECK_EFFECTS, start, report, stop};
