/*
 * A border router's summary must carry the cost of its own route (RFC 2328, section 12.4.3).
 *
 * One that was right for a time and no longer is proves little, for the tap may have missed its
 * successor. So summaries are also compared whenever the network pauses.
 */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/origin.h"
#include "wire/base/keyset.h"

enum {
    MAX_BORDER_ROUTERS = 200, /* Each takes a route calculation. */
    MAX_VALUES_SHOWN = 5,
};

#define LEAST_PAUSE (100 * MILLISECOND)

struct summary {
    const struct lsa *lsa;
    const struct reach *reach;
    const struct area *area;
};

struct summaries {
    struct linkstate *state;
    GArray
        *right_meaning; /* uint32_t, by LSA: the last of its contents that was seen to be right. */
    uint64_t work;
};

/* One border router's summaries, beside its routes. */
struct audit {
    router_index router;
    const struct summary *first, *end;
    struct route_table table;
    struct keyset into_backbone; /* Their destinations' numbers. */
};

static int by_origin(const void *a, const void *b)
{
    router_index left = ((const struct summary *)a)->lsa->origin;
    router_index right = ((const struct summary *)b)->lsa->origin;
    return (left > right) - (left < right);
}

/* OSPF's alone, whose areas form a domain. IS-IS passes prefixes on at any cost that it likes. */
static GArray *list_summaries(struct linkstate *state, size_t *lsa_count)
{
    GArray *summaries = g_array_new(FALSE, FALSE, sizeof(struct summary));
    const GPtrArray *areas = linkstate_areas(state);
    for (size_t i = 0; i < areas->len; i++) {
        const struct area *area = areas->pdata[i];
        *lsa_count += 1 + area->lsas->len;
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

static void audit_each(struct summaries *all,
                       void (*visit)(struct summaries *, const struct audit *))
{
    size_t lsa_count = 0;
    g_autoptr(GArray) list = list_summaries(all->state, &lsa_count);
    all->work += lsa_count;
    for (size_t next = 0, routers = 0; next < list->len && routers < MAX_BORDER_ROUTERS;
         routers++) {
        const struct summary *first = &g_array_index(list, struct summary, next);
        struct audit audit = {first->lsa->origin, first, first};
        keyset_init(&audit.into_backbone, sizeof(uint32_t));
        for (; next < list->len && by_origin(first, audit.end) == 0; next++, audit.end++)
            if (audit.end->area->backbone)
                keyset_add(&audit.into_backbone, &audit.end->reach->number);
        route_table_init(&audit.table);
        model_routes(linkstate_model(all->state), audit.router, NULL, &audit.table);
        all->work += lsa_count;
        visit(all, &audit);
        route_table_release(&audit.table);
        keyset_release(&audit.into_backbone);
    }
}

static uint32_t *right_meaning(struct summaries *all, const struct lsa *lsa)
{
    if (lsa->number >= all->right_meaning->len)
        g_array_set_size(all->right_meaning, lsa->number + 1);
    return &g_array_index(all->right_meaning, uint32_t, lsa->number);
}

static void mark_right(struct summaries *all, const struct audit *audit)
{
    for (const struct summary *summary = audit->first; summary < audit->end; summary++) {
        const struct route *route = route_table_find(&audit->table, &summary->reach->to);
        if (route && route->cost == summary->reach->cost)
            *right_meaning(all, summary->lsa) = instance_meaning(summary->lsa->newest);
    }
}

/* A summary is of one area into another, and their domain counts as a third. */
static bool can_compare(const struct linkstate *state)
{
    return linkstate_areas(state)->len > 2;
}

static void on_pause(void *context, nanos_t since G_GNUC_UNUSED, nanos_t until G_GNUC_UNUSED,
                     bool differing G_GNUC_UNUSED)
{
    struct summaries *all = context;
    if (can_compare(all->state) && work_is_affordable(all->state, all->work))
        audit_each(all, mark_right);
}

/* A link that only one end lists shows that an LSA is missing, or not the newest. */
static bool links_are_mutual(struct linkstate *state, const struct area *area, router_index router)
{
    struct keyset links;
    keyset_init(&links, sizeof(node_index[2]));
    for (size_t i = 0; i < area->lsas->len; i++) {
        const struct lsa *lsa = area->lsas->pdata[i];
        const struct lsa_content *content = linkstate_content(state, lsa->newest);
        if (!content ||
            linkstate_part(state, area, lsa->origin) != linkstate_part(state, area, router))
            continue;
        for (size_t j = 0; j < content->edge_count; j++)
            if (content->edges[j].kind != EDGE_SUMMARY)
                keyset_add(&links, (node_index[]){content->node, content->edges[j].to});
    }
    bool mutual = true;
    for (uint32_t i = 0; mutual && i < links.count; i++) {
        const node_index *ends = keyset_key(&links, i);
        mutual = keyset_find(&links, (node_index[]){ends[1], ends[0]}) != KEY_ABSENT;
    }
    keyset_release(&links);
    return mutual;
}

static bool knows_all_areas(struct linkstate *state, router_index router)
{
    const GPtrArray *areas = linkstate_areas(state);
    for (size_t i = 0; i < areas->len; i++) {
        const struct area *area = areas->pdata[i];
        if (area->kind != AREA_WHOLE_DOMAIN && linkstate_in_area(state, router, area) &&
            !(linkstate_complete(state, area) && links_are_mutual(state, area, router)))
            return false;
    }
    /* It may well hold what it was not seen to acknowledge. */
    return linkstate_view_digest(state, router) == 0;
}

/* The route whose cost the summary fails to repeat; or NULL. */
static const struct route *contradiction(const struct audit *audit, const struct summary *summary)
{
    const struct route *route = route_table_find(&audit->table, &summary->reach->to);
    if (!route || route->cost == summary->reach->cost)
        return NULL;
    const struct route *next = route + 1;
    bool may_be_range = next < route_at(&audit->table, 0) + audit->table.routes->len &&
                        prefix_covers(route->to.prefix, next->to.prefix);
    /*
     * A border router learns of other areas from the backbone alone. What it summarises into the
     * backbone lies in an area of its own, captured or not. And if it claims a shorter path, the
     * capture may lack another router's summary.
     */
    bool is_learnt = route->kind == ROUTE_INTER_AREA && audit->into_backbone.count > 0 &&
                     keyset_find(&audit->into_backbone, &summary->reach->number) == KEY_ABSENT &&
                     route->cost < summary->reach->cost;
    return !may_be_range && (route->kind == ROUTE_INTERNAL || is_learnt) ? route : NULL;
}

static struct finding *open_finding(struct model *model, router_index router)
{
    struct finding *finding = finding_new(model, "wrong-summary", SEVERITY_NOTE);
    finding_add_router(finding, router);
    finding_say(finding, "%s advertises summary costs that are not those of its routes",
                router_label(model, router));
    finding_advise(finding, "Look for an area range with a cost of its own. If there is none, the "
                            "router miscalculated, or failed to update them.");
    finding_add_effect(finding, "Routers in the other area may choose the wrong border router.");
    return finding;
}

static void add_wrong(struct summaries *all, struct finding *finding, const struct summary *summary,
                      cost_t cost)
{
    const struct lsa_instance *instance = summary->lsa->newest;
    bool was_right = *right_meaning(all, summary->lsa) == instance_meaning(instance);
    /* FRR 8.4's OSPFv3 leaves outdated summaries behind in networks whose routes all work. */
    if (!was_right && finding->model->protocol != PROTOCOL_OSPFV3)
        finding->severity = SEVERITY_ERROR;
    if (finding->destinations->len < MAX_VALUES_SHOWN)
        finding_say(finding, "%s into %s: %u, where its shortest path costs %s%s",
                    destination_text(&summary->reach->to).text, area_label(summary->area).text,
                    summary->reach->cost, cost_text(cost).text,
                    was_right ? " by now; the capture has no update" : "");
    finding_add_destination(finding, summary->reach->to);
    frame_list_add(&finding->frames, instance->frame);
    finding->start = MIN(finding->start, instance->first_seen);
}

static void report_wrong(struct summaries *all, const struct audit *audit)
{
    struct model *model = linkstate_model(all->state);
    struct finding *finding = NULL;
    for (const struct summary *summary = audit->first; summary < audit->end; summary++) {
        const struct route *route = contradiction(audit, summary);
        if (!route)
            continue;
        if (!finding && !knows_all_areas(all->state, audit->router))
            return;
        finding = finding ? finding : open_finding(model, audit->router);
        add_wrong(all, finding, summary, route->cost);
    }
    if (finding)
        cause_absorb(model, cause_of_kind(model, "duplicate-router-id", NO_ROUTER), finding);
}

static void report(void *state, struct model *model G_GNUC_UNUSED)
{
    struct summaries *all = state;
    uint64_t work = all->work;
    if (can_compare(all->state) && origins_have_settled(all->state))
        audit_each(all, report_wrong);
    all->work = work;
}

static void *start(struct model *model)
{
    struct summaries *all = g_new(struct summaries, 1);
    *all = (struct summaries){linkstate_of(model), g_array_new(FALSE, TRUE, sizeof(uint32_t)), 0};
    linkstate_observe(all->state, &(struct linkstate_observer){.context = all,
                                                               .paused = on_pause,
                                                               .least_pause = LEAST_PAUSE});
    return all;
}

static void stop(void *state)
{
    struct summaries *all = state;
    g_array_unref(all->right_meaning);
    g_free(all);
}

const struct check wrong_summary_check = {MODEL_LINK_STATE, CHECK_EFFECTS, start, report, stop};
