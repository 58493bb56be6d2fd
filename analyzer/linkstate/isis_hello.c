/* What IS-IS hellos show: who is at which MAC address, and who is adjacent at which level. */
#include "analyzer/linkstate/isis_hear.h"

enum {
    MAX_STATIONS = 1000000,
};

/* On a serial line, which has no MAC addresses, the direction stands in. False if neither is known.
 */
static bool station_of(const struct packet *packet, struct station *station)
{
    struct cursor mac = cursor_over(packet->source_mac, sizeof packet->source_mac);
    *station = (struct station){packet->link, take_u48(&mac)};
    if (station->mac == 0 && packet->sighting_count == 1)
        station->mac = packet->sightings[0].direction;
    return station->mac != 0;
}

static void learn_station(const struct isis_hearing *heard)
{
    struct station station;
    if (!station_of(heard->packet, &station))
        return;
    uint32_t number = keyset_add(&heard->isis->stations, &station);
    if (number == MAX_STATIONS)
        model_refuse(linkstate_model(heard->state), "IS-IS interfaces", MAX_STATIONS);
    if (number == heard->isis->occupants->len)
        g_array_set_size(heard->isis->occupants, number + 1);
    g_array_index(heard->isis->occupants, struct occupant, number) =
        (struct occupant){heard->pdu->source, heard->pdu->kind == ISIS_LAN_HELLO};
}

static const struct occupant *find_occupant(const struct isis *isis, struct station station)
{
    uint32_t number = keyset_find(&isis->stations, &station);
    return number == KEY_ABSENT ? NULL : &g_array_index(isis->occupants, struct occupant, number);
}

bool isis_has_station(const struct packet *packet)
{
    return station_of(packet, &(struct station){0});
}

void isis_enter_level(struct isis_hearing *heard, uint8_t level)
{
    heard->level = linkstate_find_area(heard->state, level);
    if (!heard->level) {
        heard->level = linkstate_add_area(heard->state, level, level == ISIS_LEVEL_1 ? "L1" : "L2");
        heard->level->backbone = level == ISIS_LEVEL_2;
    }
    struct station station;
    const struct occupant *occupant =
        station_of(heard->packet, &station) ? find_occupant(heard->isis, station) : NULL;
    heard->on_lan = occupant && occupant->on_lan;
    if (heard->pdu->kind != ISIS_LSP)
        heard->sender =
            linkstate_hear_from(heard->state, heard->packet, heard->pdu->source, heard->level);
    else if (occupant)
        heard->sender =
            linkstate_hear_from(heard->state, heard->packet, occupant->system, heard->level);
}

/* Each family is sure of a place, however many addresses the other has. */
static void read_addresses(struct cursor tlvs, struct hello *hello)
{
    size_t count = 0, by_family[2] = {0};
    struct isis_walk walk = isis_walk_over(tlvs);
    for (struct address address; isis_next_address(&walk, &address);)
        if (by_family[address.family == FAMILY_IPV6]++ < MAX_HELLO_ADDRESSES / 2)
            hello->addresses[count++] = address;
}

static void read_areas(struct cursor tlvs, struct hello *hello)
{
    struct isis_walk walk = isis_walk_over(tlvs);
    for (struct isis_area area; isis_next_area(&walk, &area);) {
        size_t size = 1 + area.length;
        if (hello->area_addresses_length + size > MAX_AREA_ADDRESS_BYTES)
            return;
        memcpy(hello->area_addresses + hello->area_addresses_length, &area, size);
        hello->area_addresses_length += size;
    }
}

static struct hello read_hello(const struct isis_pdu *pdu)
{
    struct cursor value;
    struct hello hello = {
        .dead_interval = pdu->hello.holding_time * SECOND,
        .network_type = pdu->kind == ISIS_LAN_HELLO ? NETWORK_BROADCAST : NETWORK_POINT_TO_POINT,
        .levels = pdu->hello.circuit_levels,
        .priority = pdu->hello.priority,
        .mtu = isis_find_tlv(pdu->tlvs, ISIS_TLV_PADDING, &value) ? pdu->length : 0,
        .designated = pdu->hello.lan_id,
        .is_designated = isis_node_pseudonode(pdu->hello.lan_id) != 0 &&
                         isis_node_system(pdu->hello.lan_id) == pdu->source,
    };
    hello.auth_type = isis_find_authentication(pdu->tlvs, &value);
    if (hello.auth_type == ISIS_AUTH_CRYPTOGRAPHIC)
        hello.key_id = take_u16(&value);
    read_addresses(pdu->tlvs, &hello);
    read_areas(pdu->tlvs, &hello);
    return hello;
}

/* False if it lists a station whose own hello has not been seen. */
static bool list_lan_neighbours(const struct isis_hearing *heard)
{
    bool all_known = true;
    struct isis_walk walk = isis_walk_over(heard->pdu->tlvs);
    for (struct station station = {heard->packet->link};
         isis_next_lan_neighbour(&walk, &station.mac);) {
        const struct occupant *occupant = find_occupant(heard->isis, station);
        if (occupant) {
            router_index neighbour = linkstate_router(heard->state, occupant->system);
            g_array_append_val(heard->isis->neighbours, neighbour);
        } else {
            all_known = false;
        }
    }
    return all_known;
}

/* The port, at either level, on which another router was last heard: `wanted`, if that is given. */
static const struct port *far_end(const struct isis_hearing *heard, router_index wanted)
{
    const struct port *found = NULL;
    const struct port *port = linkstate_link_ports(heard->state, heard->sender->link);
    for (size_t i = 0; port && i < ISIS_MAX_PORTS_SEARCHED; i++, port = port->next_on_link)
        if (port->has_hello && port->router != heard->sender->router &&
            (wanted == NO_ROUTER || port->router == wanted) &&
            (!found || port->last_heard > found->last_heard))
            found = port;
    return found;
}

bool hellos_share_area(const struct hello *a, const struct hello *b)
{
    const uint8_t *left = a->area_addresses, *right = b->area_addresses;
    for (size_t i = 0; i < a->area_addresses_length; i += 1 + left[i])
        for (size_t j = 0; j < b->area_addresses_length; j += 1 + right[j])
            if (left[i] == right[j] && memcmp(left + i + 1, right + j + 1, left[i]) == 0)
                return true;
    return false;
}

/* ISO 10589, section 8.2.5.2. */
static bool share_level(const struct hello *own, const struct hello *other, uint8_t level)
{
    return (other->levels & level) && (level == ISIS_LEVEL_2 || hellos_share_area(own, other));
}

/*
 * One point-to-point hello serves both levels, though the adjacency may serve only one. Without
 * the three-way handshake, or with its first form, the neighbour is whoever else is on the link.
 */
static bool list_p2p_neighbour(const struct isis_hearing *heard, const struct hello *hello)
{
    struct isis_three_way three_way = {0};
    bool handshake = isis_find_three_way(heard->pdu->tlvs, &three_way);
    if (handshake && three_way.state == ISIS_ADJACENCY_DOWN)
        return true;
    router_index neighbour =
        three_way.names_neighbour ? linkstate_router(heard->state, three_way.neighbour) : NO_ROUTER;
    const struct port *other = far_end(heard, neighbour);
    if (other && neighbour == NO_ROUTER && (handshake || other->alive))
        neighbour = other->router;
    if (neighbour != NO_ROUTER &&
        (!other || share_level(hello, &other->hello, heard->level->number)))
        g_array_append_val(heard->isis->neighbours, neighbour);
    return neighbour != NO_ROUTER || !handshake;
}

static void hear_hello_at(struct isis_hearing *heard, uint8_t level, struct hello *hello)
{
    isis_enter_level(heard, level);
    struct port *sender = heard->sender;
    for (size_t i = 0; i < MAX_HELLO_ADDRESSES && hello->addresses[i].family != FAMILY_NONE; i++)
        model_router_seen(linkstate_model(heard->state), sender->router, hello->addresses[i]);

    GArray *neighbours = g_array_set_size(heard->isis->neighbours, 0);
    bool all_known = heard->pdu->kind == ISIS_LAN_HELLO ? list_lan_neighbours(heard)
                                                        : list_p2p_neighbour(heard, hello);
    /*
     * In a capture that starts late, the first hello lists neighbours that have yet to show who
     * they are. Taken as it is, it would make the next one look like a new adjacency.
     */
    nanos_t heard_for = linkstate_model(heard->state)->now - sender->first_heard;
    if (!all_known && !sender->has_hello && heard_for < hello->dead_interval)
        return;
    hello->neighbours = (const router_index *)neighbours->data;
    hello->neighbour_count = neighbours->len;
    linkstate_hear_hello(heard->state, sender, heard->packet, hello);
}

void isis_hear_hello(struct isis_hearing *heard)
{
    learn_station(heard);
    struct hello hello = read_hello(heard->pdu);
    uint8_t levels = heard->pdu->level ? heard->pdu->level : hello.levels;
    if (levels & ISIS_LEVEL_1)
        hear_hello_at(heard, ISIS_LEVEL_1, &hello);
    if (levels & ISIS_LEVEL_2)
        hear_hello_at(heard, ISIS_LEVEL_2, &hello);
}

bool isis_lacks_adjacency(const struct isis_hearing *heard)
{
    const struct port *sender = heard->sender;
    if (!sender || sender->hello.network_type != NETWORK_POINT_TO_POINT ||
        sender->hello.neighbour_count > 0 || sender->link_mixed)
        return false;
    const struct port *other = far_end(heard, NO_ROUTER);
    return other &&
           (!other->alive || !share_level(&sender->hello, &other->hello, heard->level->number));
}
