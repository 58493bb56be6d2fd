/*
 * Draws the cues of an OSPFv2 script. The state of links, neighbours and elections is read from the
 * LSAs as they stand after each change, so that it always agrees with what is flooded.
 */
#include "replay/player/ospf/casting.h"
#include "replay/player/ospf/network.h"
#include "wire/base/error.h"

/* While a LAN changes its designated router, its LSAs disagree for up to two MinLSIntervals. */
#define ELECTION_TIME (11 * SECOND)

struct link_state {
    bool up;
    uint32_t cost, designated, backup;
    uint32_t transit;               /* The designated router that our router-LSA names now; or 0. */
    const struct ospf_lsa *network; /* For `transit`, or NULL. */
};

struct neighbour_state {
    bool up;
    nanos_t absent_since; /* NEVER unless it is up, but the LSAs no longer say so. */
};

struct drafting {
    struct script *script;
    const struct role *role;
    const struct history *history;
    struct snapshot now;
    struct link_state *links;
    struct neighbour_state *neighbours;
    bool *loopbacks;
};

/* An ID or data of 0 in `wanted` matches any. */
static bool find_link(const struct ospf_lsa *lsa, struct ospf2_link wanted, struct ospf2_link *link)
{
    if (!lsa)
        return false;
    struct ospf2_link each;
    FOR_EACH_LINK (each, lsa) {
        if (each.type == wanted.type && (!wanted.id || each.id == wanted.id) &&
            (!wanted.data || each.data == wanted.data)) {
            *link = each;
            return true;
        }
    }
    return false;
}

static bool find_stub(const struct ospf_lsa *lsa, struct prefix prefix, struct ospf2_link *link)
{
    struct ospf2_link wanted = {address_ipv4(prefix.address), ipv4_mask(prefix.length),
                                OSPF_LINK_STUB};
    return find_link(lsa, wanted, link);
}

static const struct ospf_lsa *router_lsa(const struct drafting *drafting, uint32_t area,
                                         uint32_t router)
{
    return snapshot_find(&drafting->now, ospf_router_key(area, router));
}

static const struct ospf_lsa *network_lsa(const struct drafting *drafting, uint32_t interface,
                                          uint32_t designated)
{
    const struct role *role = drafting->role;
    uint32_t neighbour = role_find_neighbour(role, interface, address_from_ipv4(designated));
    uint32_t origin = neighbour == NOT_IN_ROLE ? role->id : role_neighbour(role, neighbour)->id;
    struct ospf_key key = {role_interface(role, interface)->area, OSPF2_NETWORK_LSA, designated,
                           origin};
    return snapshot_find(&drafting->now, key);
}

static void review_link(struct drafting *drafting, uint32_t number, nanos_t time)
{
    const struct role_interface *interface = role_interface(drafting->role, number);
    const struct ospf_lsa *own = router_lsa(drafting, interface->area, drafting->role->id);
    struct link_state *state = &drafting->links[number];
    struct ospf2_link wanted = {
        .data = interface->link_data,
        .type = interface->type == NETWORK_BROADCAST ? OSPF_LINK_TRANSIT : OSPF_LINK_POINT_TO_POINT,
    };
    struct ospf2_link link;
    bool up = find_link(own, wanted, &link) || find_stub(own, interface->subnet, &link);
    draft_switch(drafting->script, time, CUE_LINK, number, &state->up, up);
    if (up)
        draft_value(drafting->script, time, CUE_COST, number, &state->cost, link.metric);

    state->transit = up && link.type == OSPF_LINK_TRANSIT ? link.id : 0;
    state->network = state->transit ? network_lsa(drafting, number, state->transit) : NULL;
    if (state->transit)
        draft_value(drafting->script, time, CUE_DESIGNATED, number, &state->designated,
                    state->transit);
}

static bool is_attached(const struct ospf_lsa *network, uint32_t router)
{
    for (struct cursor in = ospf2_read_network_lsa(ospf_lsa_body(network)).routers; in.left > 0;)
        if (take_u32(&in) == router)
            return true;
    return false;
}

/* Both ends must say so: the LSAs of a router that crashed stay as they were. */
static bool is_adjacent(const struct drafting *drafting, const struct role_neighbour *neighbour)
{
    const struct role_interface *interface = role_interface(drafting->role, neighbour->interface);
    const struct link_state *state = &drafting->links[neighbour->interface];
    const struct ospf_lsa *theirs = router_lsa(drafting, interface->area, neighbour->id);
    uint32_t us = drafting->role->id;
    struct ospf2_link link;
    if (interface->type != NETWORK_BROADCAST) {
        struct ospf2_link out = {neighbour->id, interface->link_data, OSPF_LINK_POINT_TO_POINT};
        struct ospf2_link back = {us, 0, OSPF_LINK_POINT_TO_POINT};
        return find_link(router_lsa(drafting, interface->area, us), out, &link) &&
               (!theirs || find_link(theirs, back, &link));
    }
    struct ospf2_link joined = {state->transit, 0, OSPF_LINK_TRANSIT};
    return state->transit && (!theirs || find_link(theirs, joined, &link)) &&
           (!state->network ||
            (is_attached(state->network, us) && is_attached(state->network, neighbour->id)));
}

/* A neighbour on a LAN is gone only if it stays away for longer than an election explains. */
static void review_neighbour(struct drafting *drafting, uint32_t number, nanos_t time)
{
    const struct role_neighbour *neighbour = role_neighbour(drafting->role, number);
    struct neighbour_state *state = &drafting->neighbours[number];
    bool on_lan = role_interface(drafting->role, neighbour->interface)->type == NETWORK_BROADCAST;
    if (state->absent_since != NEVER &&
        (time - state->absent_since > ELECTION_TIME || !drafting->links[neighbour->interface].up)) {
        draft_switch(drafting->script, state->absent_since, CUE_NEIGHBOUR, number, &state->up,
                     false);
        state->absent_since = NEVER;
    }
    bool adjacent = is_adjacent(drafting, neighbour);
    if (adjacent || !on_lan || !drafting->links[neighbour->interface].up) {
        draft_switch(drafting->script, time, CUE_NEIGHBOUR, number, &state->up, adjacent);
        state->absent_since = NEVER;
    } else if (state->up) {
        state->absent_since = MIN(state->absent_since, time);
    }
}

static void review(struct drafting *drafting, nanos_t time)
{
    const struct role *role = drafting->role;
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        review_link(drafting, i, time);
    for (uint32_t i = 0; i < role->neighbours->len; i++)
        review_neighbour(drafting, i, time);
    for (uint32_t i = 0; i < role->loopbacks->len; i++) {
        const struct role_loopback *loopback = role_loopback(role, i);
        struct ospf2_link link;
        bool present =
            find_stub(router_lsa(drafting, loopback->area, role->id), loopback->prefix, &link);
        draft_switch(drafting->script, time, CUE_LOOPBACK, i, &drafting->loopbacks[i], present);
    }
}

static bool is_in_scope(const struct role *role, const struct ospf_key *key)
{
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (ospf_floods_on(role, i, key))
            return true;
    return false;
}

static void take_change(struct drafting *drafting, const struct change *change)
{
    const struct role *role = drafting->role;
    bool own = change->key.origin == role->id;
    bool near = own;
    uint32_t bringer = NOT_IN_ROLE;
    for (uint32_t i = 0; i < role->neighbours->len; i++) {
        near |= role_neighbour(role, i)->id == change->key.origin;
        if (address_ipv4(role_neighbour(role, i)->address) == change->bringer)
            bringer = i;
    }
    if (near && change->key.type <= OSPF2_NETWORK_LSA) {
        snapshot_put(&drafting->now, change);
        review(drafting, change->time);
    }
    draft_cue(drafting->script,
              (struct cue){change->time, own ? CUE_OWN_RECORD : CUE_RECORD, bringer,
                           change->key.area, .record = g_bytes_ref(change->bytes)});
}

/* LSAs do not name the backup. Where the link was captured, the router's own hellos do. */
static void take_backups(struct drafting *drafting)
{
    const struct recording *recording = drafting->history->recording;
    for (size_t i = 0; i < recording->packets->len; i++) {
        const struct packet *packet = recording_packet(recording, i);
        uint32_t number = role_find_interface(drafting->role, packet->source);
        struct ospf_packet read;
        if (number != NOT_IN_ROLE && !ospf_read_packet(packet, &read) && read.type == OSPF_HELLO &&
            role_interface(drafting->role, number)->type == NETWORK_BROADCAST)
            draft_value(drafting->script, packet->time, CUE_BACKUP, number,
                        &drafting->links[number].backup, ospf_read_hello(&read).backup);
    }
}

static void draft_cues(struct script *script, const struct history *history)
{
    const struct role *role = &script->role;
    struct drafting drafting = {
        .script = script,
        .role = role,
        .history = history,
        .links = g_new0(struct link_state, role->interfaces->len),
        .neighbours = g_new0(struct neighbour_state, role->neighbours->len),
        .loopbacks = g_new0(bool, role->loopbacks->len),
    };
    snapshot_init(&drafting.now);
    for (size_t i = 0; i < role->neighbours->len; i++)
        drafting.neighbours[i].absent_since = NEVER;

    for (size_t i = 0; i < history->changes->len; i++)
        if (is_in_scope(role, &history_change(history, i)->key))
            take_change(&drafting, history_change(history, i));
    review(&drafting, LATEST_TIME); /* Those who are absent at the end are gone. */
    take_backups(&drafting);

    snapshot_release(&drafting.now);
    g_free(drafting.links);
    g_free(drafting.neighbours);
    g_free(drafting.loopbacks);
}

bool ospf_draft(struct script *script, const struct recording *recording, GError **error)
{
    struct address id;
    if (!address_parse(script->role.name.text, &id))
        return fail(error, "%s has no router ID", script->role.name.text);
    script->role.id = address_ipv4(id);

    struct history history;
    history_read(&history, recording, script->role.id);
    history_reconstruct(&history, script);
    bool cast =
        draft_within_length(history.instances, error) && cast_ospf_links(script, &history, error);
    if (cast) {
        draft_cues(script, &history);
        cast_ospf_policy(&script->role, &history, draft_steps(script, recording));
    }
    history_release(&history);
    return cast;
}
