/*
 * Two routers with one ID that are not neighbours. Each takes the other's LSA for an old one of its
 * own, and replaces it with one that has nothing in common with it. Some pairs do so for ever. With
 * others one wins, and the loser goes on speaking from interfaces that the LSA does not list.
 */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/origin.h"
#include "analyzer/evidence/recurrence.h"
#include "wire/base/text.h"

enum {
    LEAST_SWAPS = 3,
    METRIC_SIZE = 2,
    MAX_EDGES_COMPARED = 64,
    MAX_ITEMS_SHOWN = 3,
};

#define LONGEST_PERIOD (70 * SECOND) /* IS-IS routers may wait 30 s and more between LSPs. */

struct suspect {
    const struct lsa *lsa; /* The last of its LSAs to be swapped. */
    struct recurrence swaps;
    char *accounts[2]; /* What the last two instances said. */
};

struct suspects {
    struct linkstate *state;
    GPtrArray *by_router; /* NULL for most. */
};

static bool same_edge(const struct edge *a, const struct edge *b)
{
    if (a->local.family != FAMILY_NONE)
        return address_equal(a->local, b->local);
    if (a->local_id && a->local_id == b->local_id && linkstate_node_router(a->to) == NO_ROUTER)
        return true; /* A LAN gets another name with each designated router. */
    return a->to == b->to && a->local_id == b->local_id && a->remote_id == b->remote_id;
}

static bool share_edge(const struct lsa_content *a, const struct lsa_content *b)
{
    if (MAX(a->edge_count, b->edge_count) > MAX_EDGES_COMPARED)
        return true;
    for (size_t i = 0; i < a->edge_count; i++)
        for (size_t j = 0; j < b->edge_count; j++)
            if (same_edge(&a->edges[i], &b->edges[j]))
                return true;
    return false;
}

static size_t common_reaches(const struct lsa_content *a, const struct lsa_content *b)
{
    size_t common = 0;
    for (size_t i = 0, j = 0; i < a->reach_count && j < b->reach_count;) {
        uint32_t left = a->reaches[i].number, right = b->reaches[j].number;
        common += left == right;
        i += left <= right;
        j += left >= right;
    }
    return common;
}

/* Twins may share a loopback, or be on one LAN; a router that loses a link keeps the rest. */
static bool are_strangers(const struct lsa_content *a, const struct lsa_content *b)
{
    size_t common = common_reaches(a, b), fewer = MIN(a->reach_count, b->reach_count);
    if (fewer > 0 && common == 0)
        return a->reaches[0].kind == ROUTE_INTERNAL && !(a->reaches[0].flags & REACH_PASSED_ON);
    return a->edge_count > 0 && b->edge_count > 0 && (a->flags & NODE_PRESENT) &&
           (fewer == 0 || common < fewer) && !share_edge(a, b);
}

/* Most changes are of one cost, and need not be decoded to be ruled out. */
static bool differ_widely(const struct lsa_content *a, const struct lsa_content *b)
{
    if (a->length != b->length)
        return true;
    size_t at = 0;
    while (at < a->length && a->body[at] == b->body[at])
        at++;
    at += METRIC_SIZE;
    return at < a->length && memcmp(a->body + at, b->body + at, a->length - at) != 0;
}

static char *account_of(struct linkstate *state, const struct lsa_content *content)
{
    GString *text = g_string_new(NULL);
    size_t items = content->reach_count ? content->reach_count : content->edge_count;
    for (size_t i = 0; i < MIN(items, MAX_ITEMS_SHOWN); i++) {
        g_string_append(text, i > 0 ? ", " : "");
        if (content->reach_count)
            g_string_append(text, destination_text(&content->reaches[i].to).text);
        else
            g_string_append_printf(text, "a link to %s",
                                   linkstate_vertex(state, content->edges[i].to).name);
    }
    g_string_append(text, items > MAX_ITEMS_SHOWN ? ", ..." : "");
    return g_string_free(text, FALSE);
}

static void note_swap(struct suspects *all, const struct renewal *renewal,
                      const struct lsa_content *before, const struct lsa_content *after)
{
    const struct lsa *lsa = renewal->instance->lsa;
    if (lsa->origin >= all->by_router->len)
        g_ptr_array_set_size(all->by_router, (gint)lsa->origin + 1);
    if (!all->by_router->pdata[lsa->origin])
        all->by_router->pdata[lsa->origin] = g_new0(struct suspect, 1);
    struct suspect *suspect = all->by_router->pdata[lsa->origin];
    nanos_t now = renewal->packet->time;
    if (suspect->swaps.count < LEAST_SWAPS && now - suspect->swaps.last > LONGEST_PERIOD)
        suspect->swaps = (struct recurrence){0};
    /* Once for all its LSAs: a router that is renumbered changes several. */
    if (suspect->swaps.count > 0 && suspect->lsa != lsa && now - suspect->swaps.last < SECOND)
        return;
    if (suspect->swaps.count == 0)
        frame_list_add(&suspect->swaps.frames, renewal->previous->frame);
    recurrence_add(&suspect->swaps, now, renewal->packet->frame);
    suspect->lsa = lsa;
    for (size_t i = 0; i < 2 && suspect->swaps.count <= LEAST_SWAPS; i++) {
        g_free(suspect->accounts[i]);
        suspect->accounts[i] = account_of(all->state, i == 0 ? before : after);
    }
}

static void on_renewal(void *context, const struct renewal *renewal)
{
    struct suspects *all = context;
    if (!renewal->changed || !renewal->packet || !instance_meaning(renewal->previous) ||
        !instance_meaning(renewal->instance) || renewal->instance->lsa->link_local ||
        !differ_widely(renewal->previous->content, renewal->instance->content))
        return;
    const struct lsa_content *after = origin_content(all->state, renewal->instance->lsa);
    const struct lsa_content *before = linkstate_content(all->state, renewal->previous);
    if (before && after && are_strangers(before, after))
        note_swap(all, renewal, before, after);
}

/* What the LSAs of one area say of each router, at the end. */
struct census {
    struct linkstate *state;
    const struct area *area;
    const struct lsa **self; /* By router: the LSA that makes it present. */
    /* By router: links that others list to it, less those that it lists to routers. */
    int32_t *unanswered;
};

/* Links are counted only if there are suspects. */
static void take_census(struct census *census, bool count_links)
{
    struct linkstate *state = census->state;
    for (size_t i = 0; i < census->area->lsas->len; i++) {
        const struct lsa *lsa = census->area->lsas->pdata[i];
        const struct lsa_content *content = origin_content(state, lsa);
        if (content && (content->flags & NODE_PRESENT) && lsa->newest->whole)
            census->self[lsa->origin] = lsa;
        for (size_t j = 0; count_links && content && j < content->edge_count; j++) {
            router_index to = linkstate_node_router(content->edges[j].to);
            if (to == NO_ROUTER || content->edges[j].kind != EDGE_LINK)
                continue;
            census->unanswered[lsa->origin]--;
            /* The LSA of a router that was lost still lists its links. */
            census->unanswered[to] += linkstate_part(state, census->area, to) ==
                                      linkstate_part(state, census->area, lsa->origin);
        }
    }
}

static bool lists_address(const struct lsa_content *content, struct address address)
{
    for (size_t i = 0; i < content->edge_count; i++)
        if (address_equal(content->edges[i].local, address))
            return true;
    for (size_t i = 0; i < content->reach_count; i++)
        if (prefix_contains(content->reaches[i].to.prefix, address))
            return true;
    return false;
}

/* Whether the port has long had a neighbour, and its router's LSA knows nothing of it. */
static bool is_disowned(const struct census *census, const struct port *port)
{
    const struct lsa *self = census->self[port->router];
    uint32_t mask = port->hello.mask;
    return self && port->area == census->area && port->alive && port->flooding &&
           port->hello.neighbour_count > 0 && mask != 0 && mask != UINT32_MAX &&
           port->last_heard - MAX(port->first_heard, self->newest->first_seen) > SETTLING_TIME &&
           !lists_address(linkstate_content(census->state, self->newest), port->address);
}

static struct finding *accuse(struct model *model, router_index router)
{
    struct finding *finding = cause_of_kind(model, "duplicate-router-id", router);
    if (finding)
        return finding;
    finding = finding_new(model, "duplicate-router-id", SEVERITY_WARNING);
    finding_add_router(finding, router);
    finding_say(finding, "two routers use the ID %s", model_router(model, router)->id);
    finding_advise(finding, "Find them by those addresses, give one of them another ID, and "
                            "restart its routing process.");
    finding_add_effect(finding, "Only one of them is in the database at a time, so routes to and "
                                "through the other are missing.");
    return finding;
}

static void report_swaps(struct model *model, const struct suspect *suspect, bool lasts)
{
    struct finding *finding = accuse(model, suspect->lsa->origin);
    finding_say(finding, "Its %s has changed hands %u time%s.",
                linkstate_lsa_name(linkstate_of(model), suspect->lsa).text, suspect->swaps.count,
                plural(suspect->swaps.count));
    finding_say(finding, "One has %s", suspect->accounts[0]);
    finding_say(finding, "The other has %s", suspect->accounts[1]);
    recurrence_report(&suspect->swaps, lasts, finding);
}

static void report_disowned(const struct census *census, const struct port *port)
{
    const struct lsa *self = census->self[port->router];
    struct finding *finding = accuse(linkstate_model(census->state), port->router);
    finding_say(finding, "One speaks from %s, which the newest %s does not list.",
                address_text(port->address).text, linkstate_lsa_name(census->state, self).text);
    struct recurrence since = {0};
    recurrence_add(&since, self->newest->first_seen, self->newest->frame);
    recurrence_report(&since, true, finding);
}

static void report_area(const struct suspects *all, const struct area *area, bool *has_lost)
{
    struct model *model = linkstate_model(all->state);
    struct census census = {all->state, area, g_new0(const struct lsa *, model->routers->len),
                            g_new0(int32_t, model->routers->len)};
    take_census(&census, all->by_router->len > 0);
    const GPtrArray *ports = linkstate_ports(all->state);
    for (size_t i = 0; i < ports->len; i++) {
        const struct port *port = ports->pdata[i];
        if (!has_lost[port->router] && is_disowned(&census, port)) {
            report_disowned(&census, port);
            has_lost[port->router] = true;
        }
    }
    for (router_index router = 0; router < all->by_router->len; router++)
        has_lost[router] |= all->by_router->pdata[router] && census.unanswered[router] > 0 &&
                            origins_have_settled(all->state);
    g_free(census.self);
    g_free(census.unanswered);
}

static void report(void *state, struct model *model)
{
    const struct suspects *all = state;
    bool *has_lost = g_new0(bool, model->routers->len);
    const GPtrArray *areas = linkstate_areas(all->state);
    for (size_t i = 0; i < MIN(areas->len, MAX_AREAS_JUDGED); i++)
        if (((const struct area *)areas->pdata[i])->kind != AREA_WHOLE_DOMAIN)
            report_area(all, areas->pdata[i], has_lost);
    for (router_index router = 0; router < all->by_router->len; router++) {
        const struct suspect *suspect = all->by_router->pdata[router];
        if (suspect && (suspect->swaps.count >= LEAST_SWAPS || has_lost[router]))
            report_swaps(model, suspect,
                         has_lost[router] || recurrence_goes_on(&suspect->swaps, model->now));
    }
    g_free(has_lost);
}

static void free_suspect(void *data)
{
    struct suspect *suspect = data;
    if (!suspect)
        return;
    g_free(suspect->accounts[0]);
    g_free(suspect->accounts[1]);
    g_free(suspect);
}

static void *start(struct model *model)
{
    struct suspects *all = g_new(struct suspects, 1);
    *all = (struct suspects){linkstate_of(model), g_ptr_array_new_with_free_func(free_suspect)};
    linkstate_observe(all->state,
                      &(struct linkstate_observer){.context = all, .renewal = on_renewal});
    return all;
}

static void stop(void *state)
{
    struct suspects *all = state;
    g_ptr_array_unref(all->by_router);
    g_free(all);
}

const struct check duplicate_id_check = {MODEL_LINK_STATE, CHECK_CAUSES, start, report, stop};
