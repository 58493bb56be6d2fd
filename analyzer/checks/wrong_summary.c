/* A border router's summary must carry the cost of its own route (RFC 2328, section 12.4.3). */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/origin.h"
#include "wire/base/keyset.h"

enum {
    MAX_BORDER_ROUTERS = 200, /* Each takes a route calculation. */
    MAX_VALUES_SHOWN = 5,
};

struct summary {
    const struct lsa *lsa;
    const struct reach *reach;
    const struct area *area;
};

static int by_origin(const void *a, const void *b)
{
    router_index left = ((const struct summary *)a)->lsa->origin;
    router_index right = ((const struct summary *)b)->lsa->origin;
    return (left > right) - (left < right);
}

/* IS-IS carries the prefixes of other levels in a router's own LSP, at any cost that it likes. */
static GArray *list_summaries(struct linkstate *state)
{
    GArray *summaries = g_array_new(FALSE, FALSE, sizeof(struct summary));
    const GPtrArray *areas = linkstate_areas(state);
    for (size_t i = 0; i < areas->len; i++) {
        const struct area *area = areas->pdata[i];
        for (size_t j = 0; area->domain && j < area->lsas->len; j++) {
            const struct lsa *lsa = area->lsas->pdata[j];
            const struct lsa_content *content = origin_content(state, lsa);
            if (content && content->reach_count == 1 &&
                content->reaches->kind == ROUTE_INTER_AREA &&
                content->reaches->to.prefix.length > 0 &&
                !(content->reaches->flags & REACH_UNREACHABLE))
                g_array_append_vals(summaries, &(struct summary){lsa, content->reaches, area}, 1);
        }
    }
    g_array_sort(summaries, by_origin);
    return summaries;
}

static bool knows_all_areas(struct linkstate *state, router_index router)
{
    const GPtrArray *areas = linkstate_areas(state);
    for (size_t i = 0; i < areas->len; i++) {
        const struct area *area = areas->pdata[i];
        if (area->kind != AREA_WHOLE_DOMAIN && linkstate_in_area(state, router, area) &&
            !linkstate_complete(state, area))
            return false;
    }
    return true;
}

/* The route whose cost the summary repeats; NULL if it may stand for a range, or for nothing seen.
 */
static const struct route *source_of(const struct route_table *table, const struct summary *summary,
                                     const struct keyset *into_backbone)
{
    const struct route *route = route_table_find(table, &summary->reach->to);
    if (!route)
        return NULL;
    const struct route *next = route + 1;
    if (next < route_at(table, 0) + table->routes->len &&
        prefix_covers(route->to.prefix, next->to.prefix))
        return NULL;
    /*
     * A border router learns of other areas from the backbone alone. What it summarises into the
     * backbone lies in an area of its own, captured or not.
     */
    bool is_learnt = route->kind == ROUTE_INTER_AREA && into_backbone->count > 0 &&
                     keyset_find(into_backbone, &summary->reach->number) == KEY_ABSENT;
    return route->kind == ROUTE_INTERNAL || is_learnt ? route : NULL;
}

static struct finding *open_finding(struct model *model, router_index router)
{
    /* FRR 8.4's OSPFv3 leaves outdated summaries behind in networks whose routes all work. */
    enum severity severity = model->protocol == PROTOCOL_OSPFV3 ? SEVERITY_NOTE : SEVERITY_ERROR;
    struct finding *finding = finding_new(model, "wrong-summary", severity);
    finding_add_router(finding, router);
    finding_say(finding, "%s advertises summary costs that are not those of its routes",
                router_label(model, router));
    finding_advise(finding, "Look for an area range with a cost of its own. If there is none, the "
                            "router miscalculated, or failed to update them.");
    finding_add_effect(finding, "Routers in the other area may choose the wrong border router.");
    return finding;
}

static void add_wrong(struct finding *finding, const struct summary *summary, cost_t cost)
{
    if (finding->destinations->len < MAX_VALUES_SHOWN)
        finding_say(finding, "%s into %s: %u, where its shortest path costs %s",
                    destination_text(&summary->reach->to).text, area_label(summary->area).text,
                    summary->reach->cost, cost_text(cost).text);
    finding_add_destination(finding, summary->reach->to);
    frame_list_add(&finding->frames, summary->lsa->newest->frame);
    finding->start = MIN(finding->start, summary->lsa->newest->first_seen);
}

/* The summaries are all of one router's. */
static void judge_router(struct model *model, const struct summary *summaries, size_t count)
{
    router_index router = summaries->lsa->origin;
    struct keyset into_backbone;
    keyset_init(&into_backbone, sizeof(uint32_t));
    for (size_t i = 0; i < count; i++)
        if (summaries[i].area->backbone)
            keyset_add(&into_backbone, &summaries[i].reach->number);
    struct route_table table;
    route_table_init(&table);
    model_routes(model, router, NULL, &table);

    struct finding *finding = NULL;
    for (const struct summary *summary = summaries; summary < summaries + count; summary++) {
        const struct route *route = source_of(&table, summary, &into_backbone);
        if (!route || route->cost == summary->reach->cost)
            continue;
        /* Nothing shows that the capture lacks a cheaper summary of another border router. */
        if (route->kind == ROUTE_INTER_AREA && route->cost > summary->reach->cost)
            continue;
        finding = finding ? finding : open_finding(model, router);
        add_wrong(finding, summary, route->cost);
    }
    route_table_release(&table);
    keyset_release(&into_backbone);
    if (finding && !cause_absorb(model, cause_of_kind(model, "lsdb-divergence", router), finding))
        cause_absorb(model, cause_of_kind(model, "duplicate-router-id", NO_ROUTER), finding);
}

static void report(void *unused G_GNUC_UNUSED, struct model *model)
{
    struct linkstate *state = linkstate_of(model);
    if (!origins_have_settled(state))
        return;
    g_autoptr(GArray) summaries = list_summaries(state);
    const struct summary *all = (const struct summary *)summaries->data;
    for (size_t first = 0, end = 0, routers = 0;
         first < summaries->len && routers < MAX_BORDER_ROUTERS; first = end, routers++) {
        while (end < summaries->len && by_origin(&all[first], &all[end]) == 0)
            end++;
        if (knows_all_areas(state, all[first].lsa->origin))
            judge_router(model, &all[first], end - first);
    }
}

const struct check wrong_summary_check = {MODEL_LINK_STATE, CHECK_EFFECTS, NULL, report, NULL};
