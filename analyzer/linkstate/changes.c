/* Events are the differences between an LSA's instances. */
#include "analyzer/linkstate/state.h"

/* By its age, an instance that was born as the capture started can look this much older. */
#define AGE_MARGIN (5 * SECOND)

nanos_t linkstate_last_change(const struct linkstate *state)
{
    return state->last_change;
}

void changes_touch(struct linkstate *state, router_index router)
{
    state->touches++;
    state->last_change = state->model.now;
    state->pause_untold = true;
    if (state->model.wants_changes)
        model_emit_change(&state->model, router, NULL);
}

static struct event stamp(const struct linkstate *state, struct event event,
                          const struct packet *packet)
{
    event.time = state->model.now;
    event.frame = packet ? packet->frame : (struct frame_ref){0};
    return event;
}

void changes_emit(struct linkstate *state, struct event event, const struct packet *packet)
{
    event = stamp(state, event, packet);
    if (event.kind <= EVENT_REBOOT) {
        state->last_omen = event;
        episodes_offer_cause(state, &event);
    }
    if (state->model.wants_events)
        model_emit_event(&state->model, &event);
}

struct difference {
    struct linkstate *state;
    struct event common; /* What all its events share. */
    bool told;
};

static void tell(struct difference *difference, const struct event *event)
{
    struct linkstate *state = difference->state;
    difference->told = true;
    if (state->model.settings->judge)
        episodes_join(state, event);
    if (state->model.wants_events)
        model_emit_event(&state->model, event);
}

static void tell_other(struct difference *difference, const char *detail)
{
    struct event event = difference->common;
    event.kind = EVENT_OTHER;
    event.detail = detail;
    tell(difference, &event);
}

/* Either edge may be NULL. */
static void tell_edge(struct difference *difference, node_index node, const struct edge *before,
                      const struct edge *after)
{
    struct linkstate *state = difference->state;
    const struct edge *edge = after ? after : before;
    if (edge->kind == EDGE_SUMMARY)
        return;
    struct event event = difference->common;
    event.kind = !before ? EVENT_LINK_UP : !after ? EVENT_LINK_DOWN : EVENT_LINK_COST;
    event.old_cost = before ? before->cost : COST_INFINITE;
    event.new_cost = after ? after->cost : COST_INFINITE;
    event.peer = linkstate_vertex(state, edge->to);
    if (edge_remark(edge))
        event.detail = edge_remark(edge);
    if (linkstate_node_router(node) == NO_ROUTER) {
        /* A router that joins a LAN says so itself; one that fails cannot. */
        if (after || event.peer.router == NO_ROUTER)
            return;
        event.router = event.peer.router;
        event.peer = linkstate_vertex(state, node);
        event.old_cost = COST_INFINITE;
    }
    tell(difference, &event);
}

static void tell_reach(struct difference *difference, const struct reach *before,
                       const struct reach *after)
{
    before = before && !(before->flags & REACH_UNREACHABLE) ? before : NULL;
    after = after && !(after->flags & REACH_UNREACHABLE) ? after : NULL;
    const struct reach *reach = after ? after : before;
    if (!reach || (before && after && before->cost == after->cost))
        return;
    struct event event = difference->common;
    event.kind = !before ? EVENT_PREFIX_ADDED : !after ? EVENT_PREFIX_WITHDRAWN : EVENT_PREFIX_COST;
    event.old_cost = before ? before->cost : COST_INFINITE;
    event.new_cost = after ? after->cost : COST_INFINITE;
    event.to = reach->to;
    if (reach->kind != ROUTE_INTERNAL && !event.detail)
        event.detail = reach->kind == ROUTE_INTER_AREA ? "summary" : "external";
    /* That a router reaches itself by name is no news. */
    if (!reach->to.name)
        tell(difference, &event);
}

/* The number of edges from `first` on that are the same link as this one, but for their costs. */
static size_t run_length(const struct lsa_content *content, size_t first, const struct edge *edge)
{
    size_t end = first;
    while (end < content->edge_count && edge_compare(&content->edges[end], edge) == 0)
        end++;
    return end - first;
}

/* Parallel links may differ in nothing but cost: those that keep theirs have not changed. */
static void tell_parallel_edges(struct difference *difference, node_index node,
                                const struct edge *before, size_t before_count,
                                const struct edge *after, size_t after_count)
{
    const struct edge *gone = NULL;
    const struct edge *come = NULL;
    for (size_t i = 0, j = 0; i < before_count || j < after_count;) {
        bool both = i < before_count && j < after_count;
        if (both && before[i].cost == after[j].cost) {
            i++;
            j++;
        } else if (both ? before[i].cost < after[j].cost : i < before_count) {
            if (gone)
                tell_edge(difference, node, gone, NULL);
            gone = &before[i++];
        } else {
            if (come)
                tell_edge(difference, node, NULL, come);
            come = &after[j++];
        }
        if (gone && come) {
            tell_edge(difference, node, gone, come);
            gone = come = NULL;
        }
    }
    if (gone || come)
        tell_edge(difference, node, gone, come);
}

static void tell_edges(struct difference *difference, const struct lsa_content *before,
                       const struct lsa_content *after)
{
    node_index node = after->node != NO_NODE ? after->node : before->node;
    for (size_t i = 0, j = 0; i < before->edge_count || j < after->edge_count;) {
        if (i < before->edge_count && j < after->edge_count &&
            before->edges[i].cost == after->edges[j].cost &&
            edge_compare(&before->edges[i], &after->edges[j]) == 0) {
            i++;
            j++;
            continue;
        }
        bool old_first =
            j == after->edge_count ||
            (i < before->edge_count && edge_compare(&before->edges[i], &after->edges[j]) < 0);
        const struct edge *next = old_first ? &before->edges[i] : &after->edges[j];
        size_t old_count = run_length(before, i, next);
        size_t new_count = run_length(after, j, next);
        tell_parallel_edges(difference, node, before->edges + i, old_count, after->edges + j,
                            new_count);
        i += old_count;
        j += new_count;
    }
}

/* A subnet that becomes a transit LAN moves to the LAN's own LSA: the link's event tells of it. */
static bool is_on_lan(const struct lsa_content *content, const struct reach *reach)
{
    enum {
        MOST_SEARCHED = 256,
    };
    for (size_t i = 0; !reach->to.name && i < MIN(content->edge_count, MOST_SEARCHED); i++)
        if (linkstate_node_router(content->edges[i].to) == NO_ROUTER &&
            prefix_contains(reach->to.prefix, content->edges[i].local))
            return true;
    return false;
}

static void tell_reaches(struct difference *difference, const struct lsa_content *before,
                         const struct lsa_content *after)
{
    for (size_t i = 0, j = 0; i < before->reach_count || j < after->reach_count;) {
        int order = i == before->reach_count ? 1
                    : j == after->reach_count
                        ? -1
                        : reach_compare(&before->reaches[i], &after->reaches[j]);
        const struct reach *old = order <= 0 ? &before->reaches[i++] : NULL;
        const struct reach *now = order >= 0 ? &after->reaches[j++] : NULL;
        bool moved = order < 0 ? is_on_lan(after, &before->reaches[i - 1])
                               : order > 0 && is_on_lan(before, &after->reaches[j - 1]);
        if (!moved)
            tell_reach(difference, old, now);
    }
}

static void tell_flags(struct difference *difference, const struct lsa_content *before,
                       const struct lsa_content *after)
{
    static const struct {
        unsigned flag;
        const char *set, *cleared;
    } words[] = {
        {NODE_BORDER, "becomes a border router", "is no longer a border router"},
        {NODE_BOUNDARY, "becomes a boundary router", "is no longer a boundary router"},
        {NODE_NO_TRANSIT, "refuses transit traffic", "takes transit traffic again"},
        {NODE_ATTACHED, "offers a way out of its area", "no longer offers a way out of its area"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if ((before->flags ^ after->flags) & words[i].flag)
            tell_other(difference, after->flags & words[i].flag ? words[i].set : words[i].cleared);
}

static bool presents_router(const struct lsa_content *content)
{
    return content->flags & NODE_PRESENT && linkstate_node_router(content->node) != NO_ROUTER;
}

static void tell_difference(struct linkstate *state, const struct renewal *renewal,
                            const struct lsa_content *before, const struct lsa_content *after)
{
    struct edge no_edge = {0};
    const struct lsa_content nothing = {.node = NO_NODE, .edges = &no_edge};
    const struct lsa *lsa = renewal->instance->lsa;
    struct event common = {
        .router = lsa->origin,
        .area = area_of(state, lsa)->name,
        .detail = renewal->packet ? NULL : "aged out",
    };
    struct difference difference = {state, stamp(state, common, renewal->packet)};
    struct speaker *origin = speaker_of(state, lsa->origin);
    if (after && presents_router(after) && !before && !origin->announced) {
        origin->announced = true;
        struct event up = difference.common;
        up.kind = EVENT_ROUTER_UP;
        tell(&difference, &up);
    }

    /* When a LAN's LSA is withdrawn, its routers' own LSAs tell what became of them. */
    if (after || (before && before->edge_count > 0 && presents_router(before)) ||
        (before && !(before->flags & NODE_PRESENT)))
        tell_edges(&difference, before && before->edges ? before : &nothing,
                   after && after->edges ? after : &nothing);
    tell_reaches(&difference, before ? before : &nothing, after ? after : &nothing);
    if (before && after)
        tell_flags(&difference, before, after);
    if (difference.told)
        return;

    /* Nothing to say as an event, but routes may change: the episode goes on. */
    if (state->model.settings->judge) {
        difference.common.kind = EVENT_OTHER;
        difference.common.detail = after ? "changes an LSA" : "withdraws an LSA";
        episodes_join(state, &difference.common);
    }
}

/* The first instance that a capture shows of an LSA may well be a refresh of an old one. */
static bool is_news(const struct linkstate *state, const struct renewal *renewal)
{
    const struct lsa_instance *instance = renewal->instance;
    const struct lsa_instance *previous = renewal->previous;
    if (previous && (previous->content || !instance_is_live(previous)))
        return true;
    if (previous && previous->born + AGE_MARGIN < state->model.start)
        return false;
    return instance->born + AGE_MARGIN >= state->model.start &&
           (area_of(state, instance->lsa)->described ||
            instance->version.sequence == state->rules->first_sequence);
}

void changes_renew(struct linkstate *state, struct renewal *renewal, struct lsa_content *before)
{
    struct lsa *lsa = renewal->instance->lsa;
    if ((before ? before->meaning : 0) != instance_meaning(lsa->newest)) {
        const struct lsa_content *old = before ? content_decode(state, lsa, before) : NULL;
        const struct lsa_content *after = linkstate_content(state, lsa->newest);
        bool matters = (old && old->node != NO_NODE) || (after && after->node != NO_NODE);
        renewal->changed = is_news(state, renewal);
        parts_note_change(area_of(state, lsa), old, after);
        belief_unsettle(state, lsa);
        changes_touch(state, NO_ROUTER);
        if (renewal->changed && matters) {
            tell_difference(state, renewal, old, after);
            lsa->newest->episode = state->episode_ends->len;
        }
        if (after && presents_router(after))
            speaker_of(state, lsa->origin)->announced = true;
    }
    TELL_WATCHERS(state, renewal, renewal)
}
