/* Draws a RIP or RIPng router's role and cues. */
#include "replay/player/destinations.h"
#include "replay/player/vector/rip.h"
#include "replay/player/vector/tracker.h"
#include "replay/player/vector/vectors.h"

#define STAND_IN_ROUTER_ID UINT32_C(0xc0000201) /* 192.0.2.1, for daemons that insist on one. */

/* One of the router's own prefixes. */
struct own_prefix {
    struct destination to;
    uint32_t metric; /* The lowest at which it was advertised; 0 if it never was. */
    bool present;
    bool offered[MAX_ROLE_INTERFACES]; /* At that metric, by interface. */
};

struct drafting {
    struct script *script;
    struct role *role;
    const struct recording *recording;
    GHashTable *links; /* From packet.link to interface. */
    GTree *own;        /* struct own_prefix */
    struct tracker tracker;
    nanos_t *last_heard; /* By neighbour; 0 while it is silent. */
};

/* A response that the router sent, or that was sent to it. */
struct response {
    const struct packet *packet;
    struct rip_message message;
    uint32_t interface;
    bool own;
};

bool rip_take_entry(struct rip_message *message, const struct role_interface *interface,
                    struct rip_entry *entry)
{
    do {
        if (!rip_next_entry(message, entry))
            return false;
    } while (entry->flaw);
    if (entry->maskless)
        entry->prefix = rip_classful_prefix(entry->prefix.address, interface->address,
                                            interface->subnet.length);
    return true;
}

static uint32_t interface_hearing(const struct drafting *drafting, const struct packet *packet)
{
    for (uint32_t i = 0;
         packet->source.family == FAMILY_IPV4 && i < drafting->role->interfaces->len; i++)
        if (prefix_contains(role_interface(drafting->role, i)->subnet, packet->source))
            return i;
    void *interface;
    bool known = packet->source.family == FAMILY_IPV6 &&
                 g_hash_table_lookup_extended(drafting->links, GUINT_TO_POINTER(packet->link), NULL,
                                              &interface);
    return known ? GPOINTER_TO_UINT(interface) : NOT_IN_ROLE;
}

static bool read_response(const struct drafting *drafting, size_t number, struct response *response)
{
    const struct packet *packet = response->packet = recording_packet(drafting->recording, number);
    response->interface = role_find_interface(drafting->role, packet->source);
    response->own = response->interface != NOT_IN_ROLE;
    if (!response->own)
        response->interface = interface_hearing(drafting, packet);
    if (response->interface == NOT_IN_ROLE || rip_read(packet, &response->message) ||
        response->message.command != RIP_RESPONSE)
        return false;

    const struct role_interface *interface = role_interface(drafting->role, response->interface);
    uint32_t host_bits = ~ipv4_mask(MIN(interface->subnet.length, 32));
    bool to_all = address_is_multicast(packet->destination) ||
                  (packet->destination.family == FAMILY_IPV4 &&
                   (address_ipv4(packet->destination) & host_bits) == host_bits);
    return response->own || to_all || address_equal(packet->destination, interface->address);
}

static void take_profile(struct drafting *drafting)
{
    struct role *role = drafting->role;
    struct vector_profile profile;
    vector_profile_init(&profile, drafting->recording->model, drafting->recording->router);
    role->id = STAND_IN_ROUTER_ID;
    role->period = profile.period;
    role->timeout = profile.timeout;
    role->horizon = profile.horizon;
    role->infinity = RIP_INFINITY;
    for (size_t i = 0; i < profile.interfaces->len; i++) {
        const struct vector_interface *seen =
            &g_array_index(profile.interfaces, struct vector_interface, i);
        struct role_interface interface = {seen->address, seen->subnet, .mtu = ETHERNET_MTU,
                                           .cost = seen->cost, .version = seen->version};
        if (seen->address.family == FAMILY_IPV6)
            interface.subnet = prefix_of(seen->address, 64);
        g_array_append_val(role->interfaces, interface);
        g_hash_table_insert(drafting->links, GUINT_TO_POINTER(seen->link), GUINT_TO_POINTER(i));
    }
    for (size_t i = 0; i < profile.connected->len; i++)
        destination_tree_ensure(drafting->own,
                                &g_array_index(profile.connected, struct destination, i),
                                sizeof(struct own_prefix));
    vector_profile_release(&profile);
}

static struct role_authentication authentication_of(const struct rip_authentication *recorded)
{
    struct role_authentication authentication = {ROLE_OPEN};
    if (recorded->type == RIP_AUTHENTICATION_PASSWORD) {
        authentication.kind = ROLE_PASSWORD;
        memcpy(authentication.password, recorded->data, MIN(recorded->length, ROLE_PASSWORD_SIZE));
    } else if (recorded->type == RIP_AUTHENTICATION_DIGEST) {
        authentication.kind = ROLE_DIGEST;
        authentication.key_id = recorded->key_id;
        authentication.digest_length = recorded->length;
    }
    return authentication;
}

static void learn_from_router(struct drafting *drafting, struct response *response)
{
    struct role_interface *interface = role_interface(drafting->role, response->interface);
    interface->authentication = authentication_of(&response->message.authentication);
    g_hash_table_insert(drafting->links, GUINT_TO_POINTER(response->packet->link),
                        GUINT_TO_POINTER(response->interface));
    struct rip_entry entry;
    while (rip_take_entry(&response->message, interface, &entry)) {
        struct destination to = {.prefix = entry.prefix};
        struct own_prefix *own = g_tree_lookup(drafting->own, &to);
        if (entry.metric < RIP_INFINITY)
            destination_tree_ensure(drafting->script->passed_on, &to, sizeof to);
        if (own && (!own->metric || entry.metric < own->metric))
            own->metric = entry.metric;
    }
}

/* RIPng names a link's prefix nowhere; but the routers at both of its ends originate it. */
static void learn_from_neighbour(struct drafting *drafting, struct response *response)
{
    struct role *role = drafting->role;
    struct role_interface *interface = role_interface(role, response->interface);
    struct role_neighbour neighbour = {response->interface, response->packet->source,
                                       address_text(response->packet->source)};
    if (role_find_neighbour(role, neighbour.interface, neighbour.address) == NOT_IN_ROLE)
        g_array_append_val(role->neighbours, neighbour);

    struct rip_entry entry;
    while (role->protocol == PROTOCOL_RIPNG && interface->global.address.family == FAMILY_NONE &&
           rip_take_entry(&response->message, interface, &entry))
        if (entry.metric == 1 && entry.prefix.length > 0 &&
            g_tree_lookup(drafting->own, &(struct destination){.prefix = entry.prefix}) &&
            role_find_link(role, entry.prefix) == NOT_IN_ROLE)
            interface->global = entry.prefix;
}

static void cast(struct drafting *drafting)
{
    struct role *role = drafting->role;
    struct response response;
    for (size_t i = 0; i < drafting->recording->packets->len && draft_within_limits(role, NULL);
         i++)
        if (read_response(drafting, i, &response))
            (response.own ? learn_from_router : learn_from_neighbour)(drafting, &response);
    for (size_t i = 0; i < role->interfaces->len; i++)
        draft_key(drafting->script, drafting->recording, &role_interface(role, i)->authentication);

    FOR_EACH_NODE (node, drafting->own) {
        const struct own_prefix *own = g_tree_node_value(node);
        struct role_loopback loopback = {own->to.prefix, own->metric};
        if (own->to.prefix.length == 0)
            draft_note(drafting->script, "The recorded router originated a default route, which "
                                         "the router under test is not given.");
        else if (role_find_link(role, own->to.prefix) == NOT_IN_ROLE)
            g_array_append_val(role->loopbacks, loopback);
    }
}

/* A subnet that the router stops offering is a link that went down. */
static void follow_router(struct drafting *drafting, struct response *response)
{
    const struct role *role = drafting->role;
    struct rip_entry entry;
    while (rip_take_entry(&response->message, role_interface(role, response->interface), &entry)) {
        struct own_prefix *own =
            g_tree_lookup(drafting->own, &(struct destination){.prefix = entry.prefix});
        bool offered = own && entry.metric == own->metric;
        if (!own || offered == own->offered[response->interface])
            continue;
        own->offered[response->interface] = offered;
        uint32_t link = role_find_link(role, entry.prefix);
        uint32_t loopback = role_find_loopback(role, entry.prefix);
        if (link != NOT_IN_ROLE && link != response->interface)
            draft_switch(drafting->script, response->packet->time, CUE_LINK, link, &own->present,
                         offered);
        else if (loopback != NOT_IN_ROLE)
            draft_switch(drafting->script, response->packet->time, CUE_LOOPBACK, loopback,
                         &own->present, offered);
    }
}

static void notice_silence(struct drafting *drafting, uint32_t neighbour, nanos_t now)
{
    nanos_t last = drafting->last_heard[neighbour];
    nanos_t timeout = drafting->role->timeout;
    if (!last || now - last <= timeout)
        return;
    drafting->last_heard[neighbour] = 0;
    draft_cue(drafting->script, (struct cue){last + timeout, CUE_NEIGHBOUR, neighbour});
    if (timeout > LONGEST_TIMEOUT_WAITED)
        draft_note(drafting->script,
                   "A neighbour that fell silent withdraws its routes instead, to save the %g s "
                   "timeout. With --speed it stays silent.",
                   nanos_seconds(timeout));
}

static void follow_neighbour(struct drafting *drafting, struct response *response)
{
    const struct role *role = drafting->role;
    nanos_t time = response->packet->time;
    uint32_t neighbour = role_find_neighbour(role, response->interface, response->packet->source);
    if (neighbour == NOT_IN_ROLE)
        return;
    notice_silence(drafting, neighbour, time);
    if (!drafting->last_heard[neighbour])
        draft_cue(drafting->script, (struct cue){time, CUE_NEIGHBOUR, neighbour, .up = true});
    drafting->last_heard[neighbour] = time;

    struct rip_entry entry;
    while (rip_take_entry(&response->message, role_interface(role, response->interface), &entry)) {
        /* Implementations disagree on a next hop that is the receiver itself. */
        if (role_find_interface(role, entry.next_hop) != NOT_IN_ROLE)
            entry.next_hop = (struct address){0};
        tracker_hear(&drafting->tracker,
                     (struct cue){time, CUE_DISTANCE, neighbour, entry.metric,
                                  .to.prefix = entry.prefix, .next_hop = entry.next_hop});
    }
}

static void draft_cues(struct drafting *drafting)
{
    struct script *script = drafting->script;
    const struct role *role = drafting->role;
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        draft_cue(script, (struct cue){script->start, CUE_LINK, i, .up = true});
    FOR_EACH_NODE (node, drafting->own) {
        struct own_prefix *own = g_tree_node_value(node);
        own->present = role_find_link(role, own->to.prefix) != NOT_IN_ROLE;
    }

    drafting->last_heard = g_new0(nanos_t, role->neighbours->len);
    tracker_init(&drafting->tracker, script);
    struct response response;
    for (size_t i = 0; i < drafting->recording->packets->len; i++)
        if (read_response(drafting, i, &response))
            (response.own ? follow_router : follow_neighbour)(drafting, &response);
    for (uint32_t i = 0; i < role->neighbours->len; i++)
        notice_silence(drafting, i, drafting->recording->end);
    tracker_finish(&drafting->tracker, drafting->recording->end);
    g_free(drafting->last_heard);

    /* It takes one round of updates, with their jitter, to see how things stood at the start. */
    nanos_t first_round = recording_packet(drafting->recording, 0)->time + role->period * 3 / 2;
    for (size_t i = 0; i < script->cues->len; i++) {
        struct cue *cue = &g_array_index(script->cues, struct cue, i);
        if (cue->time <= first_round)
            cue->time = script->start;
    }
}

bool rip_draft(struct script *script, const struct recording *recording, GError **error)
{
    g_autoptr(GHashTable) links = g_hash_table_new(NULL, NULL);
    g_autoptr(GTree) own = destination_tree_new();
    struct drafting drafting = {script, &script->role, recording, links, own};
    take_profile(&drafting);
    cast(&drafting);
    if (!draft_within_limits(&script->role, error))
        return false;
    draft_cues(&drafting);
    draft_steps(script, recording);
    return true;
}
