#include <stdlib.h>

#include "analyzer/linkstate/state.h"

/* One table finds ports in several ways; each leaves the fields that it does not use zero. */
struct port_key {
    router_id id;
    uint32_t link;
    uint16_t area;
    uint8_t way;
    struct address address;
    uint8_t mac[8];
};

enum {
    BY_ALL,
    BY_ROUTER,   /* The port that a router last took up on a link. */
    BY_ADDRESS,  /* The port that last took up an address on a link. */
    BY_ANY_AREA, /* The same, whatever its area. */
    BY_LINK,     /* The head of the link's list. */
};

static void free_port(void *port)
{
    g_free((void *)((struct port *)port)->hello.neighbours);
    g_free(port);
}

void ports_init(struct linkstate *state)
{
    state->ports = g_ptr_array_new_with_free_func(free_port);
    keyset_init(&state->port_keys, sizeof(struct port_key));
    state->keyed_ports = g_ptr_array_new();
    state->neighbours = g_array_sized_new(FALSE, FALSE, sizeof(router_index), 1);
    state->audience = g_ptr_array_new();
}

void ports_release(struct linkstate *state)
{
    g_ptr_array_unref(state->ports);
    keyset_release(&state->port_keys);
    g_ptr_array_unref(state->keyed_ports);
    g_array_unref(state->neighbours);
    g_ptr_array_unref(state->audience);
}

static struct port *find_port(const struct linkstate *state, const struct port_key *key)
{
    uint32_t number = keyset_find_sized(&state->port_keys, key, sizeof *key);
    return number == KEY_ABSENT ? NULL : state->keyed_ports->pdata[number];
}

static void file_port(struct linkstate *state, const struct port_key *key, struct port *port)
{
    uint32_t number = keyset_add(&state->port_keys, key);
    if (number == state->keyed_ports->len)
        g_ptr_array_add(state->keyed_ports, port);
    state->keyed_ports->pdata[number] = port;
}

static struct port_key router_key(const struct linkstate *state, const struct port *beside,
                                  router_index router)
{
    return (struct port_key){speaker_of(state, router)->id, beside->link, beside->area->index,
                             BY_ROUTER};
}

static struct port_key address_key(const struct port *beside, struct address address)
{
    return (struct port_key){0, beside->link, beside->area->index, BY_ADDRESS, address};
}

/* The neighbour's live port on the same link and in the same area, or NULL. */
static struct port *port_beside(const struct linkstate *state, const struct port *port,
                                router_index neighbour)
{
    struct port_key key = router_key(state, port, neighbour);
    struct port *beside = find_port(state, &key);
    return beside && beside != port && beside->alive ? beside : NULL;
}

const GPtrArray *linkstate_ports(const struct linkstate *state)
{
    return state->ports;
}

struct port *linkstate_link_ports(const struct linkstate *state, uint32_t link)
{
    return find_port(state, &(struct port_key){.link = link, .way = BY_LINK});
}

struct port *linkstate_port_at(const struct linkstate *state, uint32_t link, struct address address)
{
    return find_port(state,
                     &(struct port_key){.link = link, .way = BY_ANY_AREA, .address = address});
}

struct port *linkstate_router_ports(const struct linkstate *state, router_index router)
{
    return speaker_of(state, router)->ports;
}

static int by_index(const void *a, const void *b)
{
    router_index left = *(const router_index *)a;
    router_index right = *(const router_index *)b;
    return (left > right) - (left < right);
}

static bool hello_lists(const struct hello *hello, router_index neighbour)
{
    return hello->neighbour_count > 0 &&
           bsearch(&neighbour, hello->neighbours, hello->neighbour_count, sizeof neighbour,
                   by_index);
}

bool port_lists(const struct port *port, router_index neighbour)
{
    return hello_lists(&port->hello, neighbour);
}

static bool is_unicast(const struct packet *packet)
{
    return packet->destination.family != FAMILY_NONE && !address_is_multicast(packet->destination);
}

/* The one port of another router on the link, or NULL. It gives up on a crowded link. */
static struct port *only_other_port(const struct linkstate *state, const struct port *sender)
{
    enum {
        MOST_PORTS = 8, /* Two routers, each in a few areas or levels. */
    };
    struct port *other = NULL;
    size_t count = 0;
    for (struct port *port = linkstate_link_ports(state, sender->link); port;
         port = port->next_on_link) {
        if (++count > MOST_PORTS)
            return NULL;
        if (port->router == sender->router || port->area != sender->area)
            continue;
        if (other)
            return NULL;
        other = port;
    }
    return other;
}

struct port *linkstate_addressee(const struct linkstate *state, const struct port *sender,
                                 const struct packet *packet)
{
    /* Routers on one host's loopback share an address. */
    if (is_unicast(packet) && !address_equal(packet->destination, packet->source)) {
        struct port_key key = address_key(sender, packet->destination);
        return find_port(state, &key);
    }
    if (sender->link_mixed && sender->hello.neighbour_count == 1)
        return port_beside(state, sender, sender->hello.neighbours[0]);
    return sender->link_mixed ? NULL : only_other_port(state, sender);
}

/* Life and death. */

void port_set_flooding(struct linkstate *state, struct port *port, bool flooding)
{
    if (port->flooding == flooding)
        return;
    port->flooding = flooding;
    port->has_flooded = true;
    struct member *member = port->member;
    if (flooding && member->flooding_ports++ == 0) {
        /* A flood that is under way as the capture starts has crossed some links already. */
        bool older_than_capture = !member->exchanged && !member->was_alone;
        member->watched_since =
            MAX(state->model.now, older_than_capture ? state->model.start + SECOND : 0);
        state->all_unsettled = true;
        state->touches++;
    } else if (!flooding && --member->flooding_ports == 0) {
        member->watched_since = NEVER;
        member->watched_until = state->model.now;
        member->described = false;
        changes_touch(state, port->router);
    }
}

static nanos_t silent_at(const struct linkstate *state, const struct port *port)
{
    nanos_t dead_interval = port->hello.dead_interval;
    return port->last_heard + (dead_interval > 0 ? dead_interval : state->rules->dead_interval);
}

static void set_timer(struct linkstate *state, struct port *port)
{
    port->timer = silent_at(state, port);
    timers_add(state->timers, (struct timer){port->timer, TIMER_SILENCE, port->number});
}

static void emit_adjacency(struct linkstate *state, enum event_kind kind, const struct port *port,
                           router_index neighbour, const struct packet *packet)
{
    const struct port *other = port_beside(state, port, neighbour);
    if (!other || !port_lists(other, port->router))
        return;
    struct event event = {
        .kind = kind,
        .router = port->router,
        .peer = linkstate_vertex(state, linkstate_node_of(neighbour)),
        .area = port->area->name,
        .detail = packet ? NULL : "dead interval ran out",
    };
    changes_emit(state, event, packet);
}

/*
 * Silence on a link says little about a router, unless the link still works for others or the
 * router fell silent on several. One that has originated since is alive.
 */
static bool seems_down(const struct linkstate *state, const struct port *last)
{
    const struct speaker *speaker = speaker_of(state, last->router);
    if (speaker->alive_ports > 0 || !last->has_hello || speaker->last_originated > last->last_heard)
        return false;
    nanos_t halfway = last->last_heard + (state->model.now - last->last_heard) / 2;
    for (const struct port *port = speaker->ports; port; port = port->next_of_router) {
        if (port->last_heard + (state->model.now - halfway) < last->last_heard)
            continue;
        for (size_t i = 0; i < port->hello.neighbour_count; i++) {
            const struct port *other = port_beside(state, port, port->hello.neighbours[i]);
            if (other && other->last_heard > halfway)
                return true;
        }
    }
    return false;
}

void port_check_silence(struct linkstate *state, struct port *port, nanos_t due)
{
    if (due != port->timer || !port->alive)
        return;
    if (silent_at(state, port) > due) {
        set_timer(state, port);
        return;
    }
    port->alive = port->describing = false;
    port_set_flooding(state, port, false);
    speaker_of(state, port->router)->alive_ports--;
    for (size_t i = 0; i < port->hello.neighbour_count; i++)
        emit_adjacency(state, EVENT_ADJACENCY_DOWN, port, port->hello.neighbours[i], NULL);
    if (seems_down(state, port)) {
        speaker_of(state, port->router)->down = true;
        struct event event = {EVENT_ROUTER_DOWN, port->router,
                              .detail = "silent on every captured link"};
        changes_emit(state, event, NULL);
    }
    TELL_WATCHERS(state, silent, port)
}

static struct port *add_port(struct linkstate *state, const struct packet *packet,
                             const struct port_key *key, struct area *area)
{
    if (state->ports->len == MAX_PORTS)
        model_refuse(&state->model, "captured router interfaces", MAX_PORTS);
    router_index router = linkstate_router(state, key->id);
    struct speaker *speaker = speaker_of(state, router);
    struct port *port = g_new(struct port, 1);
    *port = (struct port){
        .number = state->ports->len,
        .router = router,
        .link = packet->link,
        .link_mixed = packet->link_mixed,
        .area = area,
        .address = packet->source,
        .first_heard = packet->time,
        .next_on_link = linkstate_link_ports(state, packet->link),
        .next_of_router = speaker->ports,
        .member = directory_join(state, router, area),
    };
    speaker->ports = port;
    if (speaker->witness == NO_WITNESS) {
        speaker->witness = state->witnesses->len;
        g_array_append_val(state->witnesses, router);
    }
    g_ptr_array_add(state->ports, port);
    file_port(state, key, port);
    file_port(state, &(struct port_key){.link = port->link, .way = BY_LINK}, port);
    model_router_seen(&state->model, router, packet->source);
    directory_charge(state, sizeof *port);
    return port;
}

static void revive(struct linkstate *state, struct port *port, const struct packet *packet)
{
    port->alive = true;
    set_timer(state, port);
    struct port_key key = router_key(state, port, port->router);
    file_port(state, &key, port);
    key = address_key(port, port->address);
    file_port(state, &key, port);
    key = (struct port_key){.link = port->link, .way = BY_ANY_AREA, .address = port->address};
    file_port(state, &key, port);

    struct speaker *speaker = speaker_of(state, port->router);
    speaker->alive_ports++;
    speaker->last_alone = packet->time;
    if (speaker->down) {
        speaker->down = false;
        changes_emit(state, (struct event){EVENT_ROUTER_UP, port->router}, packet);
    }
}

struct port *linkstate_hear_from(struct linkstate *state, const struct packet *packet,
                                 router_id sender, struct area *area)
{
    struct port_key key = {sender, packet->link, area->index, BY_ALL, packet->source};
    /* A tap may mix links, on which a router may have one address, or none. */
    memcpy(key.mac, packet->source_mac, sizeof packet->source_mac);
    struct port *port = find_port(state, &key);
    if (!port)
        port = add_port(state, packet, &key, area);
    port->last_heard = packet->time;
    state->audience->len = 0;
    state->audience_silent = false;
    memcpy(port->mac, packet->source_mac, sizeof port->mac);
    if (!port->alive)
        revive(state, port, packet);
    TELL_WATCHERS(state, packet, port, packet)
    return port;
}

/* Hellos and exchanges. */

static void change_neighbours(struct linkstate *state, struct port *port,
                              const struct packet *packet, struct hello *hello)
{
    const struct hello *old = &port->hello;
    for (size_t i = 0; i < old->neighbour_count; i++)
        if (!hello_lists(hello, old->neighbours[i]))
            emit_adjacency(state, EVENT_ADJACENCY_DOWN, port, old->neighbours[i], packet);
    for (size_t i = 0; port->has_hello && i < hello->neighbour_count; i++)
        if (!hello_lists(old, hello->neighbours[i]))
            emit_adjacency(state, EVENT_ADJACENCY_UP, port, hello->neighbours[i], packet);

    if (hello->neighbour_count == 0)
        speaker_of(state, port->router)->last_alone = packet->time;

    ptrdiff_t growth = (ptrdiff_t)hello->neighbour_count - old->neighbour_count;
    directory_charge(state, growth * (ptrdiff_t)sizeof(router_index));
    g_free((void *)old->neighbours);
    hello->neighbours = g_memdup2(hello->neighbours, hello->neighbour_count * sizeof(router_index));
}

GArray *linkstate_neighbour_room(struct linkstate *state, size_t count)
{
    return g_array_set_size(state->neighbours, count);
}

void linkstate_hear_hello(struct linkstate *state, struct port *sender, const struct packet *packet,
                          const struct hello *hello)
{
    TELL_WATCHERS(state, hello, sender, packet, hello)

    GArray *sorted = linkstate_neighbour_room(state, hello->neighbour_count);
    if (sorted->len > 0)
        memmove(sorted->data, hello->neighbours, sorted->len * sizeof(router_index));
    if (sorted->len > 1)
        g_array_sort(sorted, by_index);
    struct hello kept = *hello;
    kept.neighbours = &g_array_index(sorted, router_index, 0);
    if (sorted->len == sender->hello.neighbour_count &&
        (sorted->len == 0 ||
         memcmp(sorted->data, sender->hello.neighbours, sorted->len * sizeof(router_index)) == 0))
        kept.neighbours = sender->hello.neighbours;
    else
        change_neighbours(state, sender, packet, &kept);
    sender->hello = kept;
    sender->has_hello = true;

    if (hello->mtu > 0)
        sender->mtu = hello->mtu;
    if (hello->neighbour_count == 0) {
        sender->member->was_alone = true;
        port_set_flooding(state, sender, false);
    }
    if (silent_at(state, sender) < sender->timer)
        set_timer(state, sender);
}

void linkstate_hear_exchange(struct linkstate *state, struct port *sender,
                             const struct packet *packet, const struct exchange *exchange)
{
    if (exchange->mtu > 0)
        sender->mtu = exchange->mtu;
    if (exchange->initial) {
        sender->describing = sender->member->exchanged = true;
    } else if (sender->describing && !exchange->more) {
        struct area *area = sender->area;
        area->described = sender->member->described = true;
        if (area->domain && area->kind == AREA_NORMAL)
            area->domain->described = true;
    }
    struct port *to = linkstate_addressee(state, sender, packet);
    if (to)
        g_ptr_array_add(state->audience, to);
    TELL_WATCHERS(state, exchange, sender, to, packet, exchange)
}

void linkstate_hear_update(struct linkstate *state, struct port *sender,
                           const struct packet *packet, enum audience audience)
{
    state->audience->len = 0;
    state->audience_silent = audience == AUDIENCE_SILENT;
    if (!sender)
        return;
    if (is_unicast(packet) || !sender->has_hello) {
        struct port *to = linkstate_addressee(state, sender, packet);
        if (to && to->alive && to->router != sender->router)
            g_ptr_array_add(state->audience, to);
        return;
    }
    for (size_t i = 0; i < sender->hello.neighbour_count; i++) {
        struct port *to = port_beside(state, sender, sender->hello.neighbours[i]);
        if (to &&
            (audience != AUDIENCE_DESIGNATED || to->hello.is_designated || to->hello.is_backup))
            g_ptr_array_add(state->audience, to);
    }
}
