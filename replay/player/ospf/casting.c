#include "replay/player/ospf/casting.h"

#include "wire/base/error.h"

enum {
    HOST_LENGTH = 32,
    DEFAULT_HELLO = 10,
    DEFAULT_DEAD = 40,
    DEFAULT_PRIORITY = 1,
    DEFAULT_COST = 10,
    GUESSED_LAN_LENGTH = 24,
    LEAST_MTU = 576,
};

struct casting {
    struct script *script;
    struct role *role;
    const struct history *history;
};

/* Whether the change is a router-LSA of our router's. */
static bool is_own_router_lsa(const struct history *history, const struct change *change)
{
    return change->key.type == OSPF2_ROUTER_LSA && change->key.origin == history->router;
}

static bool has_room(const struct role *role)
{
    return draft_within_limits(role, NULL);
}

static uint32_t interface_with(const struct role *role, uint32_t area, uint32_t link_data)
{
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (role_interface(role, i)->link_data == link_data &&
            role_interface(role, i)->area == area)
            return i;
    return NOT_IN_ROLE;
}

static struct role_interface *ensure_interface(struct role *role, struct role_interface wanted)
{
    uint32_t found = interface_with(role, wanted.area, wanted.link_data);
    if (found != NOT_IN_ROLE)
        return role_interface(role, found);
    wanted.address = address_from_ipv4(wanted.link_data);
    g_array_append_val(role->interfaces, wanted);
    return role_interface(role, role->interfaces->len - 1);
}

static bool lacks_subnet(const struct role_interface *interface)
{
    return interface->subnet.address.family == FAMILY_NONE;
}

/* Our own hello on the link that leads to this neighbour. */
static const struct speaker *speaker_towards(const struct history *history, uint32_t neighbour,
                                             const struct speaker **far)
{
    for (size_t i = 0; i < history->speakers->len; i++) {
        const struct speaker *own = history_speaker(history, i);
        for (size_t j = 0; own->router == history->router && j < history->speakers->len; j++) {
            *far = history_speaker(history, j);
            if ((*far)->router == neighbour && speakers_meet(own, *far))
                return own;
        }
    }
    *far = NULL;
    return NULL;
}

static void take_own_link(struct casting *casting, const struct change *change,
                          const struct ospf2_link *link)
{
    bool transit = link->type == OSPF_LINK_TRANSIT;
    size_t count = casting->role->interfaces->len;
    struct role_interface *interface = ensure_interface(
        casting->role, (struct role_interface){
                           .area = change->key.area,
                           .link_data = link->data,
                           .type = transit ? NETWORK_BROADCAST : NETWORK_POINT_TO_POINT,
                           .cost = link->metric,
                       });
    if (is_interface_index(link->data) && casting->role->interfaces->len > count) {
        const struct speaker *far;
        const struct speaker *own = speaker_towards(casting->history, link->id, &far);
        interface->address = address_from_ipv4(own ? own->address : casting->history->router);
        interface->subnet = ospf_prefix(far ? far->address : link->id, UINT32_MAX);
    } else if (lacks_subnet(interface) && !transit) {
        find_subnet(&change->lsa, link->data, &interface->subnet);
    }
}

static bool take_own_links(struct casting *casting, GError **error)
{
    for (size_t i = 0; i < casting->history->changes->len; i++) {
        const struct change *change = history_change(casting->history, i);
        struct ospf2_link link;
        if (!is_own_router_lsa(casting->history, change))
            continue;
        FOR_EACH_LINK (link, &change->lsa) {
            if (link.type == OSPF_LINK_VIRTUAL)
                return fail(error, "%s has a virtual link, and those are not replayed",
                            casting->role->name.text);
            if (link.type != OSPF_LINK_STUB && has_room(casting->role))
                take_own_link(casting, change, &link);
        }
    }
    return true;
}

/* Hellos give the mask, and show the interfaces on which no adjacency ever formed. */
static void take_own_hellos(struct casting *casting)
{
    for (size_t i = 0; i < casting->history->speakers->len && has_room(casting->role); i++) {
        const struct speaker *speaker = history_speaker(casting->history, i);
        uint32_t mask = speaker->hello.mask;
        if (speaker->router != casting->history->router || mask == 0 || mask == UINT32_MAX)
            continue;
        struct role_interface wanted = {
            .area = speaker->area,
            .link_data = speaker->address,
            .type = speaker->elects ? NETWORK_BROADCAST : NETWORK_POINT_TO_POINT,
            .cost = DEFAULT_COST,
        };
        ensure_interface(casting->role, wanted)->subnet = ospf_prefix(speaker->address, mask);
    }
}

static void take_lan_masks(struct casting *casting)
{
    for (size_t i = 0; i < casting->role->interfaces->len; i++) {
        struct role_interface *interface = role_interface(casting->role, i);
        if (interface->type != NETWORK_BROADCAST)
            continue;
        for (size_t j = 0; lacks_subnet(interface) && j < casting->history->changes->len; j++) {
            const struct change *change = history_change(casting->history, j);
            if (change->key.type == OSPF2_NETWORK_LSA && change->key.area == interface->area &&
                prefix_contains(ospf_lsa_prefix(&change->lsa), interface->address))
                interface->subnet = ospf_lsa_prefix(&change->lsa);
        }
        if (lacks_subnet(interface))
            interface->subnet = prefix_of(interface->address, GUESSED_LAN_LENGTH);
    }
}

/* The hello that tells most about the interface: its own, or the nearest to that. */
static const struct speaker *likest_speaker(const struct history *history, uint32_t router,
                                            struct address address, uint32_t area)
{
    const struct speaker *best = NULL;
    int best_likeness = -1;
    for (size_t i = 0; i < history->speakers->len; i++) {
        const struct speaker *speaker = history_speaker(history, i);
        int likeness = 4 * (speaker->address == address_ipv4(address)) +
                       2 * (speaker->router == router) + (speaker->area == area);
        if (likeness > best_likeness) {
            best = speaker;
            best_likeness = likeness;
        }
    }
    return best;
}

static uint8_t priority_of(const struct speaker *speaker, struct address address)
{
    bool heard = speaker && speaker->address == address_ipv4(address);
    return heard ? speaker->hello.priority : DEFAULT_PRIORITY;
}

static void take_settings(struct casting *casting, struct role_interface *interface)
{
    const struct speaker *like = likest_speaker(casting->history, casting->history->router,
                                                interface->address, interface->area);
    bool timed = like && like->hello.hello_interval > 0 && like->hello.dead_interval > 0 &&
                 like->hello.dead_interval <= UINT16_MAX;
    interface->hello = (timed ? like->hello.hello_interval : DEFAULT_HELLO) * SECOND;
    interface->dead = (timed ? like->hello.dead_interval : DEFAULT_DEAD) * SECOND;
    interface->mtu = like && like->mtu >= LEAST_MTU ? like->mtu : ETHERNET_MTU;
    interface->priority = priority_of(like, interface->address);
    if (like)
        interface->authentication = like->authentication;
    draft_key(casting->script, casting->history->recording, &interface->authentication);
}

static bool is_neighbour(const struct role *role, uint32_t interface, uint32_t id)
{
    for (size_t i = 0; i < role->neighbours->len; i++)
        if (role_neighbour(role, i)->interface == interface && role_neighbour(role, i)->id == id)
            return true;
    return false;
}

static void add_neighbour(struct casting *casting, uint32_t interface, uint32_t id,
                          struct address address)
{
    struct role *role = casting->role;
    uint32_t area = role_interface(role, interface)->area;
    struct role_neighbour neighbour = {interface, address, ipv4_text(id), id};
    neighbour.priority = priority_of(likest_speaker(casting->history, id, address, area), address);
    g_array_append_val(role->neighbours, neighbour);
}

/* Without a known subnet, any address of the neighbour's on a link towards us must do. */
static bool fits(const struct role_interface *interface, uint32_t address)
{
    return !is_interface_index(address) &&
           (lacks_subnet(interface) ||
            prefix_contains(interface->subnet, address_from_ipv4(address)));
}

static uint32_t peer_address(const struct history *history, const struct role_interface *interface,
                             uint32_t peer)
{
    if (interface->subnet.length == HOST_LENGTH)
        return address_ipv4(interface->subnet.address);
    for (size_t i = 0; !lacks_subnet(interface) && i < history->speakers->len; i++) {
        const struct speaker *speaker = history_speaker(history, i);
        if (speaker->router == peer && fits(interface, speaker->address))
            return speaker->address;
    }
    for (size_t i = history->changes->len; i-- > 0;) {
        const struct change *change = history_change(history, i);
        struct ospf2_link link;
        if (change->key.type != OSPF2_ROUTER_LSA || change->key.origin != peer)
            continue;
        FOR_EACH_LINK (link, &change->lsa)
            if (link.type == OSPF_LINK_POINT_TO_POINT && link.id == history->router &&
                fits(interface, link.data))
                return link.data;
    }
    return lacks_subnet(interface) ? peer : guess_peer(interface->link_data, interface->subnet);
}

static void take_peer(struct casting *casting, uint32_t area, const struct ospf2_link *link)
{
    struct role *role = casting->role;
    uint32_t number = interface_with(role, area, link->data);
    if (number == NOT_IN_ROLE || is_neighbour(role, number, link->id))
        return;
    struct role_interface *interface = role_interface(role, number);
    struct address address = address_from_ipv4(peer_address(casting->history, interface, link->id));
    if (lacks_subnet(interface))
        interface->subnet = prefix_of(address, HOST_LENGTH);
    for (size_t i = 0; i < role->neighbours->len; i++)
        if (role_neighbour(role, i)->interface == number &&
            !address_equal(role_neighbour(role, i)->address, address))
            interface->type = NETWORK_POINT_TO_MULTIPOINT;
    add_neighbour(casting, number, link->id, address);
}

static void take_lan_member(struct casting *casting, const struct change *change, uint32_t address)
{
    for (uint32_t i = 0; i < casting->role->interfaces->len; i++) {
        const struct role_interface *interface = role_interface(casting->role, i);
        if (interface->type == NETWORK_BROADCAST && interface->area == change->key.area &&
            fits(interface, address) && address != interface->link_data &&
            !is_neighbour(casting->role, i, change->key.origin))
            add_neighbour(casting, i, change->key.origin, address_from_ipv4(address));
    }
}

static void take_neighbours(struct casting *casting, const struct change *change)
{
    bool own = change->key.origin == casting->history->router;
    struct ospf2_link link;
    if (change->key.type == OSPF2_NETWORK_LSA && !own)
        take_lan_member(casting, change, change->key.id);
    if (change->key.type != OSPF2_ROUTER_LSA)
        return;
    FOR_EACH_LINK (link, &change->lsa) {
        if (!has_room(casting->role))
            return;
        if (own && link.type == OSPF_LINK_POINT_TO_POINT)
            take_peer(casting, change->key.area, &link);
        else if (!own && link.type == OSPF_LINK_TRANSIT)
            take_lan_member(casting, change, link.data);
    }
}

/* Routers list an interface's own address, or the neighbour's, as a host route in some states. */
static bool belongs_to_a_link(const struct role *role, struct prefix stub)
{
    if (role_find_link(role, stub) != NOT_IN_ROLE)
        return true;
    for (size_t i = 0; stub.length == HOST_LENGTH && i < role->interfaces->len; i++) {
        const struct role_interface *interface = role_interface(role, i);
        if (interface->link_data == address_ipv4(stub.address) ||
            role_find_neighbour(role, i, stub.address) != NOT_IN_ROLE)
            return true;
    }
    return false;
}

static void take_loopbacks(struct role *role, const struct change *change)
{
    struct ospf2_link link;
    FOR_EACH_LINK (link, &change->lsa) {
        struct role_loopback loopback = {ospf_prefix(link.id, link.data), link.metric,
                                         change->key.area};
        if (link.type == OSPF_LINK_STUB && has_room(role) &&
            !belongs_to_a_link(role, loopback.prefix) &&
            role_find_loopback(role, loopback.prefix) == NOT_IN_ROLE)
            g_array_append_val(role->loopbacks, loopback);
    }
}

static void take_area(struct casting *casting, uint32_t id)
{
    if (role_find_area(casting->role, id))
        return;
    const struct history *history = casting->history;
    uint32_t options = OSPF_OPTION_EXTERNAL;
    const struct speaker *like = likest_speaker(history, history->router, (struct address){0}, id);
    for (size_t i = 0; i < history->speakers->len; i++)
        if (history_speaker(history, i)->area == id && (!like || like->area != id))
            like = history_speaker(history, i);
    if (like && like->area == id)
        options = like->hello.options;
    struct role_area area = {id, options & OSPF_OPTION_EXTERNAL ? ROLE_NORMAL
                                 : options & OSPF_OPTION_NSSA   ? ROLE_NSSA
                                                                : ROLE_STUB};
    g_array_append_val(casting->role->areas, area);
}

bool cast_ospf_links(struct script *script, const struct history *history, GError **error)
{
    struct role *role = &script->role;
    struct casting casting = {script, role, history};
    if (!take_own_links(&casting, error))
        return false;
    take_own_hellos(&casting);
    take_lan_masks(&casting);
    role_sort_interfaces(role);
    for (size_t i = 0; i < role->interfaces->len; i++) {
        take_settings(&casting, role_interface(role, i));
        take_area(&casting, role_interface(role, i)->area);
    }
    for (size_t i = 0; i < history->changes->len && has_room(role); i++)
        take_neighbours(&casting, history_change(history, i));
    for (size_t i = 0; i < history->changes->len; i++)
        if (is_own_router_lsa(history, history_change(history, i)))
            take_loopbacks(role, history_change(history, i));
    for (size_t i = 0; i < role->loopbacks->len; i++)
        take_area(&casting, role_loopback(role, i)->area);
    return draft_within_limits(role, error);
}
