#include "analyzer/linkstate/state.h"

enum {
    MOST_NAMED = 4, /* In one sentence. */
};

/* An instance that was never seen to reach a router keeps its episode open for this long. */
#define OPEN_TIME (30 * SECOND)

/* The first few of a list, for a sentence. */
struct examples {
    size_t count;
    struct label names[MOST_NAMED];
};

static void add_example(struct examples *examples, const char *name)
{
    if (examples->count < MOST_NAMED)
        g_strlcpy(examples->names[examples->count].text, name, sizeof(struct label));
    examples->count++;
}

static char *examples_text(const struct examples *examples)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < MIN(examples->count, MOST_NAMED); i++)
        g_string_append_printf(text, "%s%s", i ? ", " : "", examples->names[i].text);
    if (examples->count > MOST_NAMED)
        g_string_append_printf(text, " and %zu more", examples->count - MOST_NAMED);
    char *valid = g_utf8_make_valid(text->str, -1);
    g_string_free(text, TRUE);
    return valid;
}

/* What the capture does not show. */

struct gaps {
    struct examples bodies; /* LSAs of which only a header was seen. */
    struct examples nodes;  /* Routers and LANs of which no LSA was seen. */
};

static void note_node(struct linkstate *state, struct keyset *known, node_index node,
                      struct gaps *gaps)
{
    uint32_t count = known->count;
    if (keyset_add(known, &node) == count)
        add_example(&gaps->nodes, vertex_label(&state->model, linkstate_vertex(state, node)));
}

static void find_unknown_nodes(struct linkstate *state, const struct area *area, struct gaps *gaps)
{
    struct keyset known;
    keyset_init(&known, sizeof(node_index));
    for (size_t i = 0; i < area->lsas->len; i++) {
        const struct lsa *lsa = area->lsas->pdata[i];
        /* A flush is not a gap, if the instance before it says whose it was. */
        struct lsa_instance *last = lsa->newest->content ? lsa->newest : lsa->newest->older;
        const struct lsa_content *content =
            last && last->content ? content_decode(state, lsa, last->content) : NULL;
        if (content && content->flags & NODE_PRESENT)
            keyset_add(&known, &content->node);
    }
    for (size_t i = 0; i < state->ports->len; i++) {
        const struct port *port = state->ports->pdata[i];
        if (port->area == area)
            note_node(state, &known, linkstate_node_of(port->router), gaps);
    }
    for (size_t i = 0; i < area->lsas->len; i++) {
        const struct lsa *lsa = area->lsas->pdata[i];
        const struct lsa_content *content = linkstate_content(state, lsa->newest);
        if (content)
            note_node(state, &known, linkstate_node_of(lsa->origin), gaps);
        for (size_t j = 0; content && j < content->edge_count; j++)
            if (content->edges[j].kind != EDGE_SUMMARY)
                note_node(state, &known, content->edges[j].to, gaps);
    }
    keyset_release(&known);
}

/* A router that has lost its last neighbour may describe an instance that it can send to nobody. */
static bool is_kept_by_origin(const struct linkstate *state, const struct lsa *lsa)
{
    const struct member *member = directory_member(state, lsa->origin, area_of(state, lsa));
    const struct holding *own = holding_of(state, lsa, lsa->origin);
    return member && member->watched_since == NEVER && member->watched_until > 0 && own &&
           own->instance == lsa->newest && lsa->newest->holders == 1;
}

static void find_gaps(struct linkstate *state, const struct area *area, struct gaps *gaps)
{
    for (size_t i = 0; i < area->lsas->len; i++) {
        const struct lsa *lsa = area->lsas->pdata[i];
        if (instance_is_live(lsa->newest) && !lsa->newest->whole && !lsa->link_local &&
            !is_kept_by_origin(state, lsa))
            add_example(&gaps->bodies, linkstate_lsa_name(state, lsa).text);
    }
    if (!area->described && area->kind != AREA_WHOLE_DOMAIN)
        find_unknown_nodes(state, area, gaps);
}

bool linkstate_complete(struct linkstate *state, const struct area *area)
{
    struct gaps gaps = {0};
    find_gaps(state, area, &gaps);
    return gaps.bodies.count == 0 && gaps.nodes.count == 0;
}

/* An area in which nothing was flooded may be no more than one end of a mismatch. */
static bool remark_on_gaps(struct linkstate *state, GPtrArray *remarks)
{
    struct gaps gaps = {0};
    for (size_t i = 0; i < state->areas->len; i++) {
        const struct area *area = state->areas->pdata[i];
        if (area->lsas->len > 0)
            find_gaps(state, area, &gaps);
    }
    g_autofree char *nodes = examples_text(&gaps.nodes);
    g_autofree char *bodies = examples_text(&gaps.bodies);
    if (state->lsas->len == 0)
        g_ptr_array_add(remarks, g_strdup("The capture has no LSAs, so no LSDB is known."));
    if (gaps.nodes.count > 0)
        g_ptr_array_add(remarks, g_strdup_printf("The LSDB is partial, because the capture started "
                                                 "late: the LSAs of %s are missing.",
                                                 nodes));
    if (gaps.bodies.count > 0)
        g_ptr_array_add(
            remarks,
            g_strdup_printf(
                "The LSDB is partial: the capture has only the header of %s; the body is missing.",
                bodies));
    bool partial = state->lsas->len == 0 || gaps.nodes.count > 0 || gaps.bodies.count > 0;
    if (partial)
        g_ptr_array_add(remarks, g_strdup("That is no fault of the network. To see a whole LSDB, "
                                          "capture across an adjacency reset, or for one refresh "
                                          "period (30 minutes in OSPF, 15 in IS-IS)."));
    return partial;
}

/* Who is behind. */

void verdict_close_episodes(struct linkstate *state)
{
    GArray *episodes = state->model.episodes;
    if (episodes->len == 0)
        return;
    for (size_t i = 0; i < state->open_episodes->len; i++) {
        uint32_t index = g_array_index(state->open_episodes, uint32_t, i);
        g_array_index(episodes, struct episode, index).end =
            g_array_index(state->episode_ends, nanos_t, index);
    }
    g_array_set_size(state->open_episodes, 0);
    g_autoptr(GArray) backlog = linkstate_backlog(state);
    for (size_t i = 0; i < backlog->len; i++) {
        const struct arrear *arrear = &g_array_index(backlog, struct arrear, i);
        const struct lsa_instance *newest = arrear->lsa->newest;
        bool pending = arrear->proven || arrear->since + OPEN_TIME > state->model.now;
        if (pending && newest->episode &&
            instance_meaning(arrear->held) != instance_meaning(newest)) {
            uint32_t index = newest->episode - 1;
            g_array_index(episodes, struct episode, index).end = NEVER;
            g_array_append_val(state->open_episodes, index);
        }
    }
}

static enum verdict remark_on_backlog(struct linkstate *state, GPtrArray *remarks)
{
    g_autoptr(GArray) backlog = linkstate_backlog(state);
    struct examples unsure = {0};
    struct examples behind = {0};
    for (size_t first = 0, end = 0; first < backlog->len; first = end) {
        router_index router = g_array_index(backlog, struct arrear, first).router;
        bool proven = false;
        while (end < backlog->len && g_array_index(backlog, struct arrear, end).router == router)
            proven |= g_array_index(backlog, struct arrear, end++).proven;
        add_example(proven ? &behind : &unsure, router_label(&state->model, router));
    }
    if (behind.count > 0 && !state->model.settings->judge) {
        g_autofree char *names = examples_text(&behind);
        g_ptr_array_add(remarks, g_strdup_printf("Behind the other routers: %s.", names));
    }
    if (unsure.count > 0) {
        g_autofree char *names = examples_text(&unsure);
        g_ptr_array_add(remarks,
                        g_strdup_printf("Not seen to acknowledge the latest changes: %s. Flooding "
                                        "was under way, or frames are missing from the capture.",
                                        names));
    }
    return behind.count > 0   ? VERDICT_NOT_CONVERGED
           : unsure.count > 0 ? VERDICT_INCONCLUSIVE
                              : VERDICT_CONVERGED;
}

static bool remark_on_acknowledgements(const struct linkstate *state, GPtrArray *remarks)
{
    bool missing = state->acknowledgements == 0 && state->unconfirmed + state->lags->len > 0;
    if (missing)
        g_ptr_array_add(remarks, g_strdup("Acknowledgements are missing from the capture, so it "
                                          "does not show which updates were taken in. Capture both "
                                          "directions, and all of the protocol's packet types."));
    return missing;
}

/* These errors mean that LSDBs or routes will not come to rest, whatever they are just now. */
static bool is_restless(const struct model *model)
{
    static const char *const kinds[] = {"duplicate-router-id", "lsa-storm", "oscillation", NULL};
    for (size_t i = 0; i < model->findings->len; i++) {
        const struct finding *finding = model->findings->pdata[i];
        if (finding->severity == SEVERITY_ERROR && g_strv_contains(kinds, finding->kind))
            return true;
    }
    return false;
}

enum verdict linkstate_verdict(struct model *model, GPtrArray *remarks)
{
    struct linkstate *state = linkstate_of(model);
    enum verdict verdict = remark_on_backlog(state, remarks);
    bool unsure = remark_on_acknowledgements(state, remarks);
    unsure |= remark_on_gaps(state, remarks);
    if (state->episodes_merged)
        g_ptr_array_add(
            remarks,
            g_strdup_printf(
                "Only %d episodes are kept apart: the last one stands for all later changes.",
                MAX_EPISODES));
    if (state->rules->remarks)
        state->rules->remarks(state, remarks);
    if (is_restless(model))
        return VERDICT_NOT_CONVERGED;
    return unsure ? MAX(verdict, VERDICT_INCONCLUSIVE) : verdict;
}

enum standing linkstate_standing(struct model *model, router_index router)
{
    struct linkstate *state = linkstate_of(model);
    const struct speaker *speaker = speaker_of(state, router);
    if (speaker->down || !speaker->members)
        return STANDING_DOWN;
    return linkstate_view_digest(state, router) == 0 ? STANDING_CURRENT : STANDING_BEHIND;
}
