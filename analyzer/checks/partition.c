/*
 * An area that was whole has fallen into parts. Parts that were never joined are no fault: they may
 * be separate networks. Nor is it one that a router has stopped, so both sides must still be heard.
 */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/origin.h"
#include "analyzer/evidence/survey.h"
#include "wire/base/text.h"

enum {
    MAX_TIES = 100000,
    MAX_NAMES_SHOWN = 6,
};

/* Two routers that a link joined, until one of them stopped listing it. */
struct tie_key {
    uint32_t area;
    router_index ends[2];
};

struct tie {
    nanos_t lost;
    struct frame_ref frame;
};

/* What has become of one area. */
struct split {
    bool is_pending; /* It has lost a tie that has yet to be found harmless. */
    bool is_open;
    nanos_t start, end; /* Of the first and the last time that it was split; 0 if never. */
    uint32_t tie;       /* That across which it was. */
};

struct partitions {
    struct linkstate *state;
    struct keyset tie_keys;
    GArray *ties;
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

static void lose_tie(struct partitions *all, const struct renewal *renewal, router_index other)
{
    const struct lsa *lsa = renewal->instance->lsa;
    struct tie_key key = {lsa->key.area, {MIN(lsa->origin, other), MAX(lsa->origin, other)}};
    if (other == NO_ROUTER || other == lsa->origin || all->ties->len == MAX_TIES)
        return;
    uint32_t number = keyset_add(&all->tie_keys, &key);
    if (number == all->ties->len)
        g_array_set_size(all->ties, number + 1);
    g_array_index(all->ties, struct tie, number) =
        (struct tie){renewal->packet->time, renewal->packet->frame};
    split_of(all, key.area)->is_pending = true;
}

/* A LAN's LSA ties its origin, the designated router, to each router that it lists. */
static void on_renewal(void *context, const struct renewal *renewal)
{
    struct partitions *all = context;
    if (!renewal->changed || !renewal->packet || !instance_meaning(renewal->previous) ||
        (instance_meaning(renewal->instance) &&
         renewal->instance->content->length >= renewal->previous->content->length))
        return;
    const struct lsa_content *before = linkstate_content(all->state, renewal->previous);
    const struct lsa_content *after = linkstate_content(all->state, renewal->instance);
    size_t kept = 0, count = after ? after->edge_count : 0;
    for (size_t i = 0; before && i < before->edge_count; i++) {
        const struct edge *edge = &before->edges[i];
        while (kept < count && after->edges[kept].to < edge->to)
            kept++;
        if (edge->kind != EDGE_SUMMARY && (kept == count || after->edges[kept].to != edge->to))
            lose_tie(all, renewal, linkstate_node_router(all->state, edge->to));
    }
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

/* In rising order of gravity. */
enum breach {
    BREACH_NONE,
    BREACH_UNSURE,   /* Several routers are out of reach, and out of the capture's sight. */
    BREACH_BYPASSED, /* The parts are still joined through other areas. */
    BREACH_UNBRIDGED,
};

static enum breach breach_between(struct survey *survey, const struct tie_key *key)
{
    const struct part *a = survey_part(survey, key->ends[0]),
                      *b = survey_part(survey, key->ends[1]);
    if (!a || !b || a == b)
        return BREACH_NONE;
    if (!a->is_heard || !b->is_heard)
        return (a->is_heard || b->is_heard) && (a->is_heard ? b : a)->routers > 1 ? BREACH_UNSURE
                                                                                  : BREACH_NONE;
    /* An adjacency that is forming is no fault; one that fails to is another check's. */
    if (a->is_rejoining && b->is_rejoining)
        return BREACH_NONE;
    if (a->reaches_backbone && b->reaches_backbone)
        return BREACH_BYPASSED;
    /* Other areas cannot stand in for the backbone, except for a border router on its own. */
    bool may_bypass = !survey->area->backbone || MIN(a->routers, b->routers) == 1;
    return may_bypass && survey_joins_anyhow(survey, key->ends[0], key->ends[1]) ? BREACH_BYPASSED
                                                                                 : BREACH_UNBRIDGED;
}

static enum breach find_breach(const struct partitions *all, struct survey *survey, uint32_t *tie)
{
    enum breach worst = BREACH_NONE;
    for (uint32_t i = 0; survey->parts->len > 1 && i < all->ties->len; i++) {
        const struct tie_key *key = keyset_key(&all->tie_keys, i);
        enum breach breach =
            key->area == survey->area->index ? breach_between(survey, key) : BREACH_NONE;
        bool is_later = breach == worst && breach != BREACH_NONE &&
                        g_array_index(all->ties, struct tie, i).lost >
                            g_array_index(all->ties, struct tie, *tie).lost;
        if (breach > worst || is_later) {
            worst = breach;
            *tie = i;
        }
    }
    return worst;
}

static void follow_area(struct partitions *all, const struct area *area, nanos_t since)
{
    struct split *split = split_of(all, area->index);
    if (!split->is_pending)
        return;
    all->work += area->lsas->len + all->ties->len + linkstate_ports(all->state)->len;
    if (!can_judge(all, area))
        return;
    struct survey survey;
    survey_init(&survey, all->state, area);
    uint32_t tie = 0;
    bool is_split = find_breach(all, &survey, &tie) == BREACH_UNBRIDGED;
    if (is_split && !split->start) {
        split->start = g_array_index(all->ties, struct tie, tie).lost;
        split->tie = tie;
    }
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

static struct finding *open_finding(const struct partitions *all, uint32_t number,
                                    enum severity severity)
{
    const struct tie_key *key = keyset_key(&all->tie_keys, number);
    const struct tie *tie = &g_array_index(all->ties, struct tie, number);
    struct finding *finding = finding_new(linkstate_model(all->state), "partition", severity);
    finding->start = tie->lost;
    frame_list_add(&finding->frames, tie->frame);
    finding_add_router(finding, key->ends[0]);
    finding_add_router(finding, key->ends[1]);
    return finding;
}

static void close_finding(const struct partitions *all, uint32_t number, struct finding *finding)
{
    struct model *model = linkstate_model(all->state);
    const struct tie_key *key = keyset_key(&all->tie_keys, number);
    finding_say(finding, "The last link between the parts was %s - %s.",
                router_label(model, key->ends[0]), router_label(model, key->ends[1]));
    finding_advise(finding, "Restore that link, and consider a second one between the parts.");
    /* One lost link can split both levels of IS-IS. */
    if (!cause_absorb(model, cause_between(model, key->ends[0], key->ends[1]), finding))
        cause_absorb(model, cause_of_kind(model, "partition", key->ends[0]), finding);
}

static void report_breach(const struct partitions *all, const struct survey *survey, uint32_t tie,
                          enum breach breach)
{
    static const char *const headlines[] = {
        [BREACH_UNSURE] = "has lost several routers, which are cut off or down",
        [BREACH_BYPASSED] = "is split, and its parts are joined only through other areas",
        [BREACH_UNBRIDGED] = "is split into parts that cannot reach each other",
    };
    const struct tie_key *key = keyset_key(&all->tie_keys, tie);
    struct finding *finding =
        open_finding(all, tie, breach == BREACH_UNBRIDGED ? SEVERITY_ERROR : SEVERITY_NOTE);
    finding_say(finding, "%s %s", area_label(survey->area).text, headlines[breach]);
    say_part(finding, survey, key->ends[0]);
    say_part(finding, survey, key->ends[1]);
    close_finding(all, tie, finding);
}

static void report_healed(const struct partitions *all, const struct area *area,
                          const struct split *split)
{
    struct finding *finding = open_finding(all, split->tie, SEVERITY_WARNING);
    finding->start = split->start;
    finding->end = split->is_open ? linkstate_last_change(all->state) : split->end;
    finding_say(finding, "%s was split for a time", area_label(area).text);
    close_finding(all, split->tie, finding);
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
    uint32_t tie = 0;
    bool can_tell = (split->is_open || origins_have_settled(all->state)) && can_judge(all, area);
    enum breach breach = can_tell ? find_breach(all, &survey, &tie) : BREACH_NONE;
    if (breach != BREACH_NONE)
        report_breach(all, &survey, tie, breach);
    else if (split->start)
        report_healed(all, area, split);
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
    if (all->ties->len == 0 && !has_errors(model))
        return;
    for (size_t i = 0; i < MIN(areas->len, MAX_AREAS_JUDGED); i++)
        if (((const struct area *)areas->pdata[i])->kind != AREA_WHOLE_DOMAIN)
            report_area(all, areas->pdata[i]);
}

static void *start(struct model *model)
{
    struct partitions *all = g_new0(struct partitions, 1);
    all->state = linkstate_of(model);
    keyset_init(&all->tie_keys, sizeof(struct tie_key));
    all->ties = g_array_new(FALSE, TRUE, sizeof(struct tie));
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
    keyset_release(&all->tie_keys);
    g_array_unref(all->ties);
    g_array_unref(all->splits);
    g_array_unref(all->is_speaking);
    g_free(all);
}

const struct check partition_check = {MODEL_LINK_STATE, CHECK_EFFECTS, start, report, stop};
