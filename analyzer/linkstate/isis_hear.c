/* What IS-IS PDUs show of who is adjacent to whom, and of who holds which LSP. */
#include "analyzer/linkstate/isis.h"

#include <inttypes.h>

#include "wire/base/keyset.h"
#include "wire/base/text.h"

enum {
    MAX_STATIONS = 1000000,
    /* ISO 10589's MaxAge of 1200 s, less the 5% of jitter that FRR takes off. */
    LEAST_FRESH_LIFETIME = 1140,
};

/* Where hellos come from. An LSP does not name its sender, and a LAN hello lists only these. */
struct station {
    uint64_t link;
    uint64_t mac;
};

struct occupant {
    isis_system_t system;
    bool on_lan;
};

struct isis {
    struct keyset stations;
    GArray *occupants;  /* By station. */
    GArray *neighbours; /* router_index: those of the hello that is being read. */
    uint64_t of_other_instances;
    bool other_topologies;
};

/* The PDU that is being heard, at one level. */
struct hearing {
    struct linkstate *state;
    struct isis *isis;
    const struct packet *packet;
    const struct isis_pdu *pdu;
    struct area *level;
    struct port *sender; /* NULL if it is not known. */
    bool on_lan;
};

void *isis_start(struct linkstate *state G_GNUC_UNUSED)
{
    struct isis *isis = g_new0(struct isis, 1);
    keyset_init(&isis->stations, sizeof(struct station));
    isis->occupants = g_array_new(false, false, sizeof(struct occupant));
    isis->neighbours = g_array_new(false, false, sizeof(router_index));
    return isis;
}

void isis_stop(void *own)
{
    struct isis *isis = own;
    keyset_release(&isis->stations);
    g_array_unref(isis->occupants);
    g_array_unref(isis->neighbours);
    g_free(isis);
}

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

static void learn_station(const struct hearing *heard)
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

static void enter_level(struct hearing *heard, uint8_t level)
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

/* Hellos. */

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
static bool list_lan_neighbours(const struct hearing *heard)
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
static const struct port *far_end(const struct hearing *heard, router_index wanted)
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
static bool list_p2p_neighbour(const struct hearing *heard, const struct hello *hello)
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

static void hear_hello_at(struct hearing *heard, uint8_t level, struct hello *hello)
{
    enter_level(heard, level);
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

static void hear_hello(struct hearing *heard)
{
    learn_station(heard);
    struct hello hello = read_hello(heard->pdu);
    uint8_t levels = heard->pdu->level ? heard->pdu->level : hello.levels;
    for (uint8_t level = ISIS_LEVEL_1; level <= ISIS_LEVEL_2; level++)
        if (levels & level)
            hear_hello_at(heard, level, &hello);
}

/* LSPs, and the sequence number PDUs that list them. */

static struct lsa_record record_of(const struct hearing *heard, const struct isis_lsp_entry *entry)
{
    return (struct lsa_record){
        .key = isis_key(heard->level, entry->id),
        .version = {entry->sequence, entry->lifetime ? entry->checksum : 0, entry->lifetime == 0},
        /* Only what is left of the lifetime is sent, and the origin may have chosen any. */
        .age = LEAST_FRESH_LIFETIME - MIN(entry->lifetime, LEAST_FRESH_LIFETIME),
        .lifetime = entry->lifetime * SECOND,
    };
}

static bool is_newest(const struct hearing *heard, const struct lsa_record *record)
{
    const struct lsa *lsa = linkstate_find_lsa(heard->state, &record->key);
    return lsa && lsa->newest && isis_rules.compare(record->version, lsa->newest->version) == 0;
}

/* What a router's own LSP says beside its links and prefixes. A purge names the purger instead. */
static void note_origin(const struct hearing *heard, const struct lsa_record *record)
{
    if (record->version.flushed || isis_node_pseudonode(isis_lsp_node(heard->pdu->lsp.entry.id)) ||
        !is_newest(heard, record))
        return;
    struct cursor name;
    if (isis_find_tlv(heard->pdu->tlvs, ISIS_TLV_HOST_NAME, &name) && name.left > 0) {
        g_autofree char *text = text_inert((const char *)name.at, name.left);
        model_name_router(linkstate_model(heard->state),
                          linkstate_router(heard->state, record->key.origin), text);
    }
    struct isis_walk walk = isis_walk_over(heard->pdu->tlvs);
    for (struct isis_topology topology; isis_next_topology(&walk, &topology);)
        heard->isis->other_topologies |=
            topology.id != ISIS_TOPOLOGY_STANDARD && topology.id != ISIS_TOPOLOGY_IPV6;
}

static void hear_lsp(const struct hearing *heard)
{
    const struct isis_pdu *pdu = heard->pdu;
    struct lsa_record record = record_of(heard, &pdu->lsp.entry);
    if (!isis_lsp_checksum_ok(pdu)) {
        linkstate_hear_bad_checksum(heard->state, heard->sender, heard->packet, &record.key);
        return;
    }
    record.options = pdu->lsp.flags;
    record.header = pdu->bytes;
    record.header_length = ISIS_LSP_HEADER_SIZE;
    record.body = pdu->tlvs.at;
    record.body_length = pdu->tlvs.left;
    record.length = pdu->length;
    linkstate_hear_update(heard->state, heard->sender, heard->packet,
                          heard->on_lan ? AUDIENCE_SILENT : AUDIENCE_NEIGHBOURS);
    linkstate_hear_lsa(heard->state, heard->sender, heard->packet, MENTION_SENT, &record);
    note_origin(heard, &record);
}

/* On a LAN, a router that neither asks for nor corrects what is listed holds it (section 7.3.15.2).
 */
static void hear_csnp(const struct hearing *heard)
{
    if (heard->on_lan)
        linkstate_hear_update(heard->state, heard->sender, heard->packet, AUDIENCE_SILENT);
    struct isis_walk walk = isis_walk_over(heard->pdu->tlvs);
    for (struct isis_lsp_entry entry; isis_next_lsp_entry(&walk, &entry);) {
        struct lsa_record record = record_of(heard, &entry);
        if (entry.sequence != 0)
            linkstate_hear_lsa(heard->state, heard->sender, heard->packet, MENTION_DESCRIBED,
                               &record);
    }
    heard->sender->describing |= heard->pdu->csnp.first == 0;
    if (heard->sender->describing && heard->pdu->csnp.last == UINT64_MAX)
        heard->level->described = true;
}

/* Where the capture does not tell who sent an LSP, its acknowledgement does: the other end. */
static void credit_far_end(const struct hearing *heard, const struct lsa_record *record)
{
    struct station station;
    if (station_of(heard->packet, &station) || !is_newest(heard, record))
        return;
    struct port *other = linkstate_addressee(heard->state, heard->sender, heard->packet);
    if (other)
        linkstate_hear_lsa(heard->state, other, heard->packet, MENTION_DESCRIBED, record);
}

/* On a LAN each entry is a request, which shows the instance that the sender has, if any. */
static void hear_psnp(const struct hearing *heard)
{
    struct isis_walk walk = isis_walk_over(heard->pdu->tlvs);
    for (struct isis_lsp_entry entry; isis_next_lsp_entry(&walk, &entry);) {
        struct lsa_record record = record_of(heard, &entry);
        if (heard->on_lan || entry.sequence == 0)
            linkstate_hear_request(heard->state, heard->sender, heard->packet, &record.key);
        if (entry.sequence == 0)
            continue;
        linkstate_hear_lsa(heard->state, heard->sender, heard->packet,
                           heard->on_lan ? MENTION_DESCRIBED : MENTION_ACKNOWLEDGED, &record);
        credit_far_end(heard, &record);
    }
}

/*
 * Between areas, FRR sends level 1 PDUs on a point-to-point link for ever, and drops the LSPs among
 * them. That is no flooding, and nobody is behind for it.
 */
static bool lacks_adjacency(const struct hearing *heard)
{
    const struct port *sender = heard->sender;
    if (!sender || sender->hello.network_type != NETWORK_POINT_TO_POINT ||
        sender->hello.neighbour_count > 0 || sender->link_mixed)
        return false;
    const struct port *other = far_end(heard, NO_ROUTER);
    return other && !share_level(&sender->hello, &other->hello, heard->level->number);
}

void isis_hear(struct linkstate *state, const struct packet *packet)
{
    struct isis_pdu pdu;
    const char *fault = isis_read_pdu(packet->bytes, packet->length, &pdu);
    /* The model has an LSP's TLVs checked, and only when they are new to it. */
    if (!fault && pdu.kind != ISIS_LSP)
        fault = isis_check_tlvs(pdu.tlvs);
    if (fault) {
        model_malformed(linkstate_model(state), packet, fault);
        return;
    }

    struct hearing heard = {state, linkstate_rules_state(state), packet, &pdu};
    if (isis_find_instance(pdu.tlvs) != 0) {
        heard.isis->of_other_instances++;
        return;
    }
    if (pdu.kind == ISIS_LAN_HELLO || pdu.kind == ISIS_P2P_HELLO) {
        hear_hello(&heard);
        return;
    }
    enter_level(&heard, pdu.level);
    if (lacks_adjacency(&heard))
        heard.sender = NULL;
    if (pdu.kind == ISIS_LSP)
        hear_lsp(&heard);
    else if (pdu.kind == ISIS_CSNP && heard.sender)
        hear_csnp(&heard);
    else if (heard.sender)
        hear_psnp(&heard);
}

void isis_remarks(struct linkstate *state, GPtrArray *remarks)
{
    const struct isis *isis = linkstate_rules_state(state);
    if (isis->other_topologies)
        g_ptr_array_add(remarks,
                        g_strdup("Routes are computed for the standard and the IPv6 "
                                 "unicast topology. Its other topologies are not computed."));
    if (isis->of_other_instances > 0)
        g_ptr_array_add(
            remarks, g_strdup_printf("Only the standard IS-IS instance is modelled: %" PRIu64
                                     " packet%s of other instances (RFC 8202) went unread.",
                                     isis->of_other_instances, plural(isis->of_other_instances)));
}
