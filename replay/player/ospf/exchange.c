/* The database exchange, as master or slave (RFC 2328, sections 10.6 to 10.9). */
#include "replay/player/ospf/network.h"

/* Shorter than the usual RxmtInterval, which for these packets is only idle time. */
#define EXCHANGE_RETRANSMIT (2 * SECOND)

enum {
    OPENING = OSPF_DESCRIPTION_INIT | OSPF_DESCRIPTION_MORE | OSPF_DESCRIPTION_MASTER,
    FLAGS_OFFSET = OSPF2_HEADER_SIZE + 3,
    MAX_REQUESTS = 1000000,
};

size_t ospf_full_on(const struct ospf_network *network, uint32_t interface)
{
    size_t count = 0;
    for (size_t i = 0; i < network->role->neighbours->len; i++)
        count += role_neighbour(network->role, i)->interface == interface &&
                 network->adjacencies[i].state == ADJACENCY_FULL;
    return count;
}

bool ospf_full_in(const struct ospf_network *network, uint32_t area)
{
    for (uint32_t i = 0; i < network->role->interfaces->len; i++)
        if (role_interface(network->role, i)->area == area && ospf_full_on(network, i))
            return true;
    return false;
}

static void describe_some(struct ospf_network *network, uint32_t neighbour, GByteArray *packet)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    const GPtrArray *entries = network->database.entries;
    uint32_t interface = role_neighbour(network->role, neighbour)->interface;
    for (; adjacency->described < entries->len; adjacency->described++) {
        struct entry *entry = entries->pdata[adjacency->described];
        struct ospf_lsa_header header = entry_header(entry, network->stage->now);
        if (!ospf_floods_on(network->role, interface, &entry->key) || header.age >= OSPF_MAX_AGE)
            continue;
        if (!ospf_has_room(network, neighbour, packet, OSPF_LSA_HEADER_SIZE))
            break;
        ospf_put_lsa_header(packet, &header);
        ospf_note_described(network, neighbour, entry);
    }
    adjacency->more_to_describe = adjacency->described < entries->len;
}

static void send_description(struct ospf_network *network, uint32_t neighbour)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    uint32_t interface = role_neighbour(network->role, neighbour)->interface;
    bool opening = adjacency->state == ADJACENCY_EXSTART;
    GByteArray *packet = ospf_begin(network, neighbour, OSPF_DESCRIPTION);
    ospf_put_description(packet, &(struct ospf_description){
                                     .mtu = role_interface(network->role, interface)->mtu,
                                     .options = ospf_options(network->role, interface),
                                     .flags = OPENING,
                                     .sequence = adjacency->sequence,
                                 });
    if (!opening) {
        describe_some(network, neighbour, packet);
        packet->data[FLAGS_OFFSET] = (adjacency->master ? OSPF_DESCRIPTION_MASTER : 0) |
                                     (adjacency->more_to_describe ? OSPF_DESCRIPTION_MORE : 0);
    }
    g_byte_array_unref(adjacency->last_description);
    adjacency->last_description = packet;
    adjacency->retransmit_due = network->stage->now + EXCHANGE_RETRANSMIT;
    ospf_send(network, neighbour, packet, false);
}

void ospf_set_state(struct ospf_network *network, uint32_t neighbour, enum adjacency_state state)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    enum adjacency_state before = adjacency->state;
    adjacency->state = state;
    if ((before == ADJACENCY_FULL) != (state == ADJACENCY_FULL))
        network->stage->version++;
    if (before >= ADJACENCY_EXCHANGE && state < ADJACENCY_EXCHANGE)
        ospf_release_adjacency(network, neighbour);
    if (state == ADJACENCY_EXSTART) {
        adjacency->master = true;
        adjacency->sequence = MAX(adjacency->sequence + 1, network->stage->now / SECOND);
        adjacency->described = adjacency->requests_sent = 0;
        g_array_set_size(adjacency->requests, 0);
        send_description(network, neighbour);
    }
}

static uint32_t area_of(const struct ospf_network *network, uint32_t neighbour)
{
    return role_interface(network->role, role_neighbour(network->role, neighbour)->interface)->area;
}

static bool is_wanted(const struct ospf_network *network, uint32_t neighbour,
                      const struct ospf_lsa_header *header)
{
    /* Only the router's own LSAs can be news. A flush is flooded, and need not be asked for. */
    if (header->origin != network->role->id || !ospf_is_played(header->type) ||
        header->age >= OSPF_MAX_AGE)
        return false;
    const struct entry *entry =
        ospf_database_find(&network->database, ospf_key_of(area_of(network, neighbour), header));
    /* One that was flushed before this exchange counts as forgotten. */
    if (!entry || (ospf_is_flush(&entry->lsa) &&
                   entry->installed < network->adjacencies[neighbour].exchange_began))
        return true;
    struct ospf_lsa_header held = entry_header(entry, network->stage->now);
    return ospf_lsa_compare(header, &held) > 0;
}

static void take_description(struct ospf_network *network, uint32_t neighbour,
                             const struct ospf_description *description)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    uint32_t area = area_of(network, neighbour);
    struct ospf_lsa_header header;
    for (struct cursor in = description->headers; ospf_take_lsa_header(&in, 2, &header);) {
        ospf_note_held(network, area, &header);
        if (is_wanted(network, neighbour, &header) && adjacency->requests->len < MAX_REQUESTS)
            g_array_append_val(adjacency->requests, header);
    }
    adjacency->last = *description;

    bool theirs_done = !(description->flags & OSPF_DESCRIPTION_MORE);
    bool done = adjacency->master && theirs_done && !adjacency->more_to_describe;
    adjacency->sequence = description->sequence + adjacency->master;
    if (!done)
        send_description(network, neighbour);
    if (done || (!adjacency->master && theirs_done && !adjacency->more_to_describe))
        ospf_set_state(network, neighbour, ADJACENCY_LOADING);
}

/* Settles who is the master. */
static bool negotiate(struct ospf_network *network, uint32_t neighbour,
                      const struct ospf_description *description)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    bool router_leads = network->role->id > role_neighbour(network->role, neighbour)->id;
    bool opens = (description->flags & OPENING) == OPENING && description->headers.left == 0;
    bool follows = !(description->flags & (OSPF_DESCRIPTION_INIT | OSPF_DESCRIPTION_MASTER)) &&
                   description->sequence == adjacency->sequence;
    if (opens && !router_leads) /* It was not ready when we first opened. */
        ospf_send(network, neighbour, adjacency->last_description, false);
    if (router_leads ? !opens : !follows)
        return false;
    adjacency->master = !router_leads;
    adjacency->more_to_describe = true;
    adjacency->exchange_began = network->stage->now;
    ospf_set_state(network, neighbour, ADJACENCY_EXCHANGE);
    return true;
}

static bool is_next(const struct adjacency *adjacency, const struct ospf_description *description)
{
    uint8_t role = description->flags & (OSPF_DESCRIPTION_INIT | OSPF_DESCRIPTION_MASTER);
    return adjacency->state == ADJACENCY_EXCHANGE &&
           role == (adjacency->master ? 0 : OSPF_DESCRIPTION_MASTER) &&
           description->sequence == adjacency->sequence + !adjacency->master;
}

void ospf_hear_description(struct ospf_network *network, uint32_t neighbour,
                           const struct ospf_packet *packet)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    struct ospf_description description = ospf_read_description(packet);
    /* The router's own view of the election is newer than its last hello, so it is believed. */
    if (adjacency->state == ADJACENCY_INIT || adjacency->state == ADJACENCY_TWO_WAY)
        ospf_set_state(network, neighbour, ADJACENCY_EXSTART);

    if (adjacency->state == ADJACENCY_DOWN)
        return;
    if (adjacency->state == ADJACENCY_EXSTART) {
        if (negotiate(network, neighbour, &description))
            take_description(network, neighbour, &description);
    } else if (description.flags == adjacency->last.flags &&
               description.sequence == adjacency->last.sequence) {
        if (!adjacency->master)
            ospf_send(network, neighbour, adjacency->last_description, false);
    } else if (is_next(adjacency, &description)) {
        take_description(network, neighbour, &description);
    } else {
        ospf_set_state(network, neighbour, ADJACENCY_EXSTART);
    }
}

static void drop_answered(struct ospf_network *network, uint32_t neighbour)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    struct ospf_lsa_header *requests = (void *)adjacency->requests->data;
    size_t kept = 0;
    size_t under_way = 0;
    for (size_t i = 0; i < adjacency->requests->len; i++) {
        if (!is_wanted(network, neighbour, &requests[i]))
            continue;
        under_way += i < adjacency->requests_sent;
        requests[kept++] = requests[i];
    }
    g_array_set_size(adjacency->requests, kept);
    adjacency->requests_sent = under_way;
}

static void send_requests(struct ospf_network *network, uint32_t neighbour)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    g_autoptr(GByteArray) packet = ospf_begin(network, neighbour, OSPF_REQUEST);
    size_t sent = 0;
    while (sent < adjacency->requests->len &&
           ospf_has_room(network, neighbour, packet, OSPF_REQUEST_SIZE)) {
        const struct ospf_lsa_header *header =
            &g_array_index(adjacency->requests, struct ospf_lsa_header, sent++);
        ospf_put_request(packet, &(struct ospf_request){header->type, header->id, header->origin});
    }
    adjacency->requests_sent = sent;
    adjacency->retransmit_due = network->stage->now + EXCHANGE_RETRANSMIT;
    ospf_send(network, neighbour, packet, false);
}

void ospf_advance_exchange(struct ospf_network *network, uint32_t neighbour)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    bool due = network->stage->now >= adjacency->retransmit_due;
    if (adjacency->state == ADJACENCY_LOADING) {
        drop_answered(network, neighbour);
        if (adjacency->requests->len == 0)
            ospf_set_state(network, neighbour, ADJACENCY_FULL);
        else if (due || adjacency->requests_sent == 0)
            send_requests(network, neighbour);
    } else if (due && adjacency->master &&
               (adjacency->state == ADJACENCY_EXSTART || adjacency->state == ADJACENCY_EXCHANGE)) {
        adjacency->retransmit_due = network->stage->now + EXCHANGE_RETRANSMIT;
        ospf_send(network, neighbour, adjacency->last_description, false);
    }
}
