/*
 * What a router is taken to hold where the capture has no evidence. Flooding sends each instance
 * across every adjacency, so a watched router has only what was seen to reach it, and what is older
 * than the watch. Any other router has what its links can have brought it.
 */
#include "analyzer/linkstate/area_graph.h"
#include "analyzer/linkstate/state.h"

/* An age grows by a second a hop, so a fresh instance looks up to this old. */
#define FLOODED_AGE (30 * SECOND)

bool belief_expects(const struct lsa_instance *instance, nanos_t watched_since)
{
    return instance->first_seen >= watched_since &&
           instance->born + (instance->flooded ? FLOODED_AGE : 0) >= watched_since;
}

static bool held_in_part(struct linkstate *state, const struct lsa_instance *instance,
                         uint32_t part)
{
    const struct lsa *lsa = instance->lsa;
    for (uint32_t witness = 0; witness < lsa->holding_count; witness++) {
        if (lsa->holdings[witness].instance != instance)
            continue;
        router_index holder = g_array_index(state->witnesses, router_index, witness);
        if (linkstate_part(state, area_of(state, lsa), holder) == part)
            return true;
    }
    return false;
}

bool belief_reaches(struct linkstate *state, const struct lsa_instance *instance,
                    router_index router)
{
    const struct area *area = area_of(state, instance->lsa);
    uint32_t part = linkstate_part(state, area, router);
    if (part == linkstate_part(state, area, instance->lsa->origin) ||
        held_in_part(state, instance, part))
        return true;
    if (speaker_of(state, router)->witness == NO_WITNESS)
        return !parts_watched(state, area, part);

    /* In a capture that started late, links are missing that would join the parts. */
    const struct member *member = directory_member(state, router, area);
    return !area->described && !(member && member->exchanged) && !speaker_of(state, router)->down;
}

/* A router that has described its whole LSDB holds nothing else from before. */
static bool left_undescribed(const struct linkstate *state, router_index router,
                             const struct lsa *lsa, const struct holding *holding)
{
    const struct member *member = directory_member(state, router, area_of(state, lsa));
    return member && member->described && member->watched_since != NEVER &&
           speaker_of(state, router)->last_reboot == LONG_AGO &&
           !(holding && (holding->offered || holding->instance));
}

static const struct lsa_instance *infer(struct linkstate *state, router_index router,
                                        const struct lsa *lsa, const struct holding *holding)
{
    const struct lsa_instance *known = holding ? holding->instance : NULL;
    const struct lag *lag = holding && holding->lag ? lag_of(state, holding) : NULL;
    if (known == lsa->newest || (lag && lag->admitted))
        return known;
    if (lsa->origin == router)
        return known ? known : lsa->newest;
    if (lsa->link_local || left_undescribed(state, router, lsa, holding))
        return known;

    nanos_t since = directory_watched_since(state, router, area_of(state, lsa));
    const struct lsa_instance *instance = lsa->newest;
    for (; instance && instance != known; instance = instance->older) {
        bool unconfirmed = lag && (instance->first_seen >= lag->since ||
                                   version_equal(instance->version, lag->version));
        if (!unconfirmed && !belief_expects(instance, since) &&
            belief_reaches(state, instance, router))
            break;
    }
    return instance;
}

const struct lsa_instance *linkstate_held(struct linkstate *state, router_index router,
                                          const struct lsa *lsa, enum evidence *evidence)
{
    const struct holding *holding = holding_of(state, lsa, router);
    const struct lsa_instance *instance = linkstate_in_area(state, router, area_of(state, lsa))
                                              ? infer(state, router, lsa, holding)
                                              : NULL;
    if (evidence) {
        bool shown = holding && holding->instance == instance && !holding->presumed;
        bool own = lsa->origin == router && speaker_of(state, router)->witness != NO_WITNESS;
        *evidence = shown || own ? EVIDENCE_SEEN : EVIDENCE_INFERRED;
    }
    return instance;
}

/* The links that a router's newest LSAs list, and what the newest of their far ends say. */
struct own_links {
    size_t listed;
    size_t two_way;
    bool far_end_known;
    nanos_t first_seen;
};

static struct own_links find_own_links(struct linkstate *state, router_index router,
                                       const struct area *area)
{
    struct own_links links = {.far_end_known = area->described, .first_seen = LONG_AGO};
    struct area_graph *graph = area_graph_get(state, area, NO_ROUTER, 0, NULL);
    node_index node = linkstate_node_of(router);
    uint32_t vertex = area_graph_vertex(graph, node);
    if (vertex != KEY_ABSENT)
        links.two_way = graph->graph.first_arc[vertex + 1] - graph->graph.first_arc[vertex];
    for (size_t i = 0; i < graph->lsas->len; i++) {
        const struct held_lsa *held = &g_array_index(graph->lsas, struct held_lsa, i);
        for (size_t j = 0; held->content->node == node && j < held->content->edge_count; j++) {
            const struct edge *edge = &held->content->edges[j];
            if (edge->kind == EDGE_SUMMARY || edge->topology != 0)
                continue;
            links.listed++;
            links.far_end_known |= area_graph_vertex(graph, edge->to) != KEY_ABSENT;
            links.first_seen = MAX(links.first_seen, held->lsa->newest->first_seen);
        }
    }
    area_graph_unref(graph);
    return links;
}

/*
 * Silence shows that links have failed only while the capture still hears one of their ends. A port
 * that was silent before `listed_at` is not among the links that the router listed then.
 */
static size_t count_failed_ports(const struct linkstate *state, router_index router,
                                 const struct area *area, nanos_t listed_at)
{
    const struct speaker *speaker = speaker_of(state, router);
    bool heard = speaker->alive_ports > 0;
    size_t failed = 0;
    for (const struct port *port = speaker->ports; port; port = port->next_of_router) {
        if (port->area != area || !port->has_flooded || port->last_heard < listed_at)
            continue;
        failed++;
        for (size_t i = 0; !heard && i < port->hello.neighbour_count; i++)
            heard = speaker_of(state, port->hello.neighbours[i])->alive_ports > 0;
    }
    return heard ? failed : 0;
}

bool belief_cut_off(struct linkstate *state, router_index router, const struct area *area)
{
    const struct member *member = directory_member(state, router, area);
    if (!member || member->watched_since != NEVER || member->watched_until == 0)
        return false;
    struct own_links links = find_own_links(state, router, area);
    if (links.listed == 0)
        return false;
    return (links.two_way == 0 && links.far_end_known) ||
           (links.first_seen < member->watched_until &&
            links.listed <= count_failed_ports(state, router, area, links.first_seen));
}

void belief_unsettle(struct linkstate *state, struct lsa *lsa)
{
    if (lsa->unsettled || lsa->link_local)
        return;
    lsa->unsettled = true;
    g_ptr_array_add(state->unsettled, lsa);
}

/* Whether a router that the capture follows lacks evidence of the newest meaning. */
static bool evidence_differs(struct linkstate *state, const struct lsa *lsa)
{
    const struct area *area = area_of(state, lsa);
    uint32_t meaning = instance_meaning(lsa->newest);
    for (uint32_t witness = 0; witness < state->witnesses->len; witness++) {
        router_index router = g_array_index(state->witnesses, router_index, witness);
        const struct holding *holding = holding_of(state, lsa, router);
        if (holding && holding->instance && instance_meaning(holding->instance) == meaning)
            continue;
        bool followed = (holding && holding->lag) || linkstate_watches(state, router, area);
        if (followed && instance_meaning(infer(state, router, lsa, holding)) != meaning)
            return true;
    }
    return false;
}

/* Drops the LSAs that have settled, from the end down to the first that has not, or throughout. */
static void sift(struct linkstate *state, bool throughout)
{
    for (size_t i = 0; state->all_unsettled && i < state->lsas->len; i++)
        belief_unsettle(state, state->lsas->pdata[i]);
    state->all_unsettled = false;

    for (size_t i = state->unsettled->len; i-- > 0;) {
        struct lsa *lsa = state->unsettled->pdata[i];
        lsa->unsettled = evidence_differs(state, lsa);
        if (!lsa->unsettled)
            g_ptr_array_remove_index_fast(state->unsettled, i);
        else if (!throughout)
            return;
    }
}

const GPtrArray *belief_unsettled(struct linkstate *state)
{
    if (!follows_changes(state))
        state->all_unsettled = true;
    if (state->all_unsettled || state->sifted_at != state->touches)
        sift(state, true);
    state->sifted_at = state->touches;
    return state->unsettled;
}

bool belief_differs(struct linkstate *state)
{
    sift(state, false);
    return state->unsettled->len > 0;
}

uint64_t linkstate_view_digest(struct linkstate *state, router_index router)
{
    const GPtrArray *unsettled = belief_unsettled(state);
    uint64_t digest = 0;
    for (size_t i = 0; i < unsettled->len; i++) {
        const struct lsa *lsa = unsettled->pdata[i];
        if (!linkstate_in_area(state, router, area_of(state, lsa)))
            continue;
        uint32_t held[] = {lsa->number, instance_meaning(linkstate_held(state, router, lsa, NULL))};
        if (held[1] != instance_meaning(lsa->newest))
            digest += hash_bytes(state->lsa_keys.seed, held, sizeof held);
    }
    return digest;
}
