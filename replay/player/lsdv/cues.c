/* Draws the cues of an LSDV script. A link that fails in LSDV is silent, and so it is played. */
#include "replay/player/lsdv/casting.h"
#include "replay/player/lsdv/lsps.h"
#include "replay/player/vector/tracker.h"

struct link_state {
    bool up;
    nanos_t dead_at;
    uint32_t cost;
    uint32_t fragment; /* Of an uncaptured link: the router's that lists it. */
};

struct drafting {
    struct lsdv_casting casting;
    struct script *script;
    struct link_state *links;
    GTree *newest; /* Lsdv__Lsp */
    struct tracker tracker;
};

static void notice_silence(struct drafting *drafting, uint32_t link, nanos_t now)
{
    struct link_state *state = &drafting->links[link];
    if (state->dead_at && now > state->dead_at)
        draft_switch(drafting->script, state->dead_at, CUE_NEIGHBOUR, link, &state->up, false);
}

static void follow_hello(struct drafting *drafting, uint32_t link, bool own, nanos_t time,
                         const Lsdv__Hello *hello)
{
    struct link_state *state = &drafting->links[link];
    if (own) {
        draft_value(drafting->script, time, CUE_COST, link, &state->cost, hello->cost);
        return;
    }
    notice_silence(drafting, link, time);
    draft_switch(drafting->script, time, CUE_NEIGHBOUR, link, &state->up, true);
    state->dead_at = time + hello->dead_interval_ms * MILLISECOND;
}

static void follow_own_lsp(struct drafting *drafting, nanos_t time, const Lsdv__Lsp *lsp)
{
    const GArray *links = drafting->casting.links;
    for (uint32_t i = 0; i < links->len; i++) {
        const struct recorded_link *link = &g_array_index(links, struct recorded_link, i);
        struct link_state *state = &drafting->links[i];
        const Lsdv__Link *listed = NULL;
        for (size_t j = 0; j < lsp->n_links; j++)
            if (strcmp(lsp->links[j]->neighbour, link->neighbour.name.text) == 0)
                listed = lsp->links[j];
        if (link->link != UNCAPTURED || (!listed && lsp->fragment != state->fragment))
            continue;
        state->fragment = lsp->fragment;
        draft_switch(drafting->script, time, CUE_NEIGHBOUR, i, &state->up, listed != NULL);
        if (listed)
            draft_value(drafting->script, time, CUE_COST, i, &state->cost, listed->cost);
    }
}

static bool says_the_same(const Lsdv__Lsp *a, const Lsdv__Lsp *b)
{
    Lsdv__Lsp like_b = *a;
    like_b.sequence = b->sequence;
    like_b.boot_id = b->boot_id;
    like_b.ttl = b->ttl;
    g_autoptr(GBytes) left = lsp_pack(&like_b);
    g_autoptr(GBytes) right = lsp_pack(b);
    return g_bytes_equal(left, right);
}

/* An origin that restarts after its LSP has expired starts low, and need not go past it. */
static void follow_lsp(struct drafting *drafting, uint32_t bringer, nanos_t time,
                       const Lsdv__Packet *packet, const Lsdv__Lsp *lsp)
{
    char *key = lsp_key(lsp->origin, lsp->fragment);
    const Lsdv__Lsp *last = g_tree_lookup(drafting->newest, key);
    Lsdv__Instance instance = lsp_instance(lsp);
    bool restarted = last && lsp->boot_id != last->boot_id && lsp->boot_id == packet->boot_id;
    if (last && !restarted && lsp_compare(&instance, last) <= 0) {
        g_free(key);
        return;
    }
    if (strcmp(lsp->origin, drafting->script->role.name.text) == 0)
        follow_own_lsp(drafting, time, lsp);
    else if (!last || !says_the_same(lsp, last))
        draft_cue(drafting->script,
                  (struct cue){time, CUE_RECORD, bringer, .record = lsp_pack(lsp)});
    g_tree_insert(drafting->newest, key, lsp_copy(lsp));
}

static void follow_update(struct drafting *drafting, uint32_t link, nanos_t time,
                          const Lsdv__Update *update)
{
    struct script *script = drafting->script;
    for (size_t i = 0; i < update->n_entries; i++) {
        const Lsdv__Entry *entry = update->entries[i];
        uint32_t cost = entry->cost < update->infinity ? entry->cost : script->role.infinity;
        tracker_hear(
            &drafting->tracker,
            (struct cue){time, CUE_DISTANCE, link, cost,
                         .to = lsdv_destination(script->names, entry->destination, entry->prefix)});
    }
}

static void follow_packet(struct drafting *drafting, size_t number, const Lsdv__Packet *packet)
{
    nanos_t time = recording_packet(drafting->casting.recording, number)->time;
    uint32_t link = lsdv_link_crossed(&drafting->casting, number, packet);
    bool own = strcmp(packet->sender, drafting->script->role.name.text) == 0;
    if (packet->body_case == LSDV__PACKET__BODY_FLOOD)
        for (size_t i = 0; i < packet->flood->n_lsps; i++)
            follow_lsp(drafting, own ? NOT_IN_ROLE : link, time, packet, packet->flood->lsps[i]);
    else if (link != NOT_IN_ROLE && packet->body_case == LSDV__PACKET__BODY_HELLO)
        follow_hello(drafting, link, own, time, packet->hello);
    else if (link != NOT_IN_ROLE && packet->body_case == LSDV__PACKET__BODY_UPDATE && !own)
        follow_update(drafting, link, time, packet->update);
}

static void draft_cues(struct drafting *drafting)
{
    struct script *script = drafting->script;
    const struct recording *recording = drafting->casting.recording;
    const struct role *role = &script->role;
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        draft_cue(script, (struct cue){script->start, CUE_LINK, i, .up = true});
    for (uint32_t i = 0; i < role->loopbacks->len; i++)
        draft_cue(script, (struct cue){script->start, CUE_LOOPBACK, i, .up = true});

    drafting->links = g_new0(struct link_state, role->interfaces->len);
    drafting->newest = lsp_tree_new(lsp_free);
    tracker_init(&drafting->tracker, script);
    for (size_t i = 0; i < recording->packets->len; i++) {
        const Lsdv__Packet *packet = lsdv_recorded(&drafting->casting, i);
        if (packet)
            follow_packet(drafting, i, packet);
    }
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        notice_silence(drafting, i, recording->end);
    tracker_finish(&drafting->tracker, recording->end);
    g_tree_unref(drafting->newest);
    g_free(drafting->links);
}

static void add_drill(struct script *script)
{
    nanos_t time = script_cue(script, script->cues->len - 1)->time;
    struct step step = {g_strdup("drill with an older LSP and one that expires"), time,
                        script->cues->len, 1};
    draft_cue(script, (struct cue){time, CUE_DRILL});
    g_array_append_val(script->steps, step);
}

bool lsdv_draft(struct script *script, const struct recording *recording, GError **error)
{
    g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(struct recorded_link));
    struct drafting drafting = {{script, recording, lsdv_reader_new(), links}, script};
    bool cast = cast_lsdv(&drafting.casting, error);
    if (cast) {
        draft_cues(&drafting);
        draft_steps(script, recording);
    }
    if (cast && script->role.kind == MODEL_LINK_STATE && links->len > 0)
        add_drill(script);
    lsdv_reader_free(drafting.casting.reader);
    return cast;
}
