#include "analyzer/evidence/lost_ties.h"

enum {
    MAX_TIES = 100000,
};

struct tie {
    uint32_t area;
    router_index ends[2];
};

void lost_ties_init(struct lost_ties *ties)
{
    keyset_init(&ties->keys, sizeof(struct tie));
    ties->losses = g_array_new(FALSE, TRUE, sizeof(struct loss));
}

void lost_ties_release(struct lost_ties *ties)
{
    keyset_release(&ties->keys);
    g_array_unref(ties->losses);
}

static bool lose(struct lost_ties *ties, const struct renewal *renewal, router_index other)
{
    const struct lsa *lsa = renewal->instance->lsa;
    struct tie tie = {lsa->key.area, {MIN(lsa->origin, other), MAX(lsa->origin, other)}};
    if (other == NO_ROUTER || other == lsa->origin || ties->losses->len == MAX_TIES)
        return false;
    uint32_t number = keyset_add(&ties->keys, &tie);
    if (number == ties->losses->len)
        g_array_set_size(ties->losses, number + 1);
    g_array_index(ties->losses, struct loss, number) =
        (struct loss){renewal->packet->time, renewal->packet->frame};
    return true;
}

/* A LAN's LSA ties its origin, the designated router, to each router that it lists. */
bool lost_ties_hear(struct lost_ties *ties, struct linkstate *state, const struct renewal *renewal)
{
    if (!renewal->changed || !renewal->packet || !instance_meaning(renewal->previous))
        return false;
    const struct lsa_content *before = linkstate_content(state, renewal->previous);
    const struct lsa_content *after = linkstate_content(state, renewal->instance);
    size_t kept = 0, count = after ? after->edge_count : 0;
    bool any = false;
    for (size_t i = 0; before && i < before->edge_count; i++) {
        const struct edge *edge = &before->edges[i];
        while (kept < count && after->edges[kept].to < edge->to)
            kept++;
        if (edge->kind != EDGE_SUMMARY && (kept == count || after->edges[kept].to != edge->to))
            any |= lose(ties, renewal, linkstate_node_router(edge->to));
    }
    return any;
}

static enum breach_kind kind_between(struct survey *survey, const router_index ends[2])
{
    const struct part *a = survey_part(survey, ends[0]), *b = survey_part(survey, ends[1]);
    if (a == b || (!a->is_heard && !b->is_heard))
        return BREACH_NONE;
    if (!a->is_heard || !b->is_heard)
        return (a->is_heard ? b : a)->routers > 1 ? BREACH_UNSURE : BREACH_NONE;
    /* An adjacency that is forming is no fault; one that fails to is another check's. */
    if (a->is_rejoining && b->is_rejoining)
        return BREACH_NONE;
    /* Other areas cannot stand in for the backbone, except for a border router on its own. */
    bool is_alone = MIN(a->routers, b->routers) == 1;
    if ((a->reaches_backbone && b->reaches_backbone) ||
        ((is_alone || !survey->area->backbone) && survey_joins_anyhow(survey, ends[0], ends[1])))
        return BREACH_BYPASSED;
    return is_alone ? BREACH_ONE_ROUTER : BREACH_UNBRIDGED;
}

static void weigh(struct survey *survey, struct breach breach, struct breach *worst)
{
    breach.kind = kind_between(survey, breach.ends);
    if (breach.kind > worst->kind ||
        (breach.kind == worst->kind && breach.loss.time > worst->loss.time))
        *worst = breach;
}

/* `beside` has, for each silent part, a router of the first live part that lost a tie to it. */
static void weigh_across(struct survey *survey, struct breach breach, GHashTable *beside,
                         struct breach *worst)
{
    bool first_is_heard = survey_part(survey, breach.ends[0])->is_heard;
    router_index live = breach.ends[!first_is_heard], silent = breach.ends[first_is_heard];
    struct part *lost = survey_part(survey, silent);
    gpointer other;
    if (lost->is_heard || !survey_part(survey, live)->is_heard)
        return;
    if (g_hash_table_lookup_extended(beside, lost, NULL, &other))
        weigh(survey, (struct breach){0, {GPOINTER_TO_UINT(other), live}, silent, breach.loss},
              worst);
    else
        g_hash_table_insert(beside, lost, GUINT_TO_POINTER(live));
}

struct breach lost_ties_worst(const struct lost_ties *ties, struct survey *survey)
{
    struct breach worst = {BREACH_NONE};
    g_autoptr(GHashTable) beside = g_hash_table_new(NULL, NULL);
    for (uint32_t i = 0; survey->parts->len > 1 && i < ties->losses->len; i++) {
        const struct tie *tie = keyset_key(&ties->keys, i);
        if (tie->area != survey->area->index ||
            !survey_may_link(survey, tie->ends[0], tie->ends[1]))
            continue;
        struct breach breach = {BREACH_NONE,
                                {tie->ends[0], tie->ends[1]},
                                NO_ROUTER,
                                g_array_index(ties->losses, struct loss, i)};
        weigh(survey, breach, &worst);
        weigh_across(survey, breach, beside, &worst);
    }
    return worst;
}
