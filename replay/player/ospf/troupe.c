/* Hands cues, packets and time to the OSPFv2 stand-ins. */
#include "replay/player/ospf/network.h"

static void start(struct stage *stage)
{
    const struct role *role = stage->role;
    struct ospf_network *network = stage->state = g_new0(struct ospf_network, 1);
    network->stage = stage;
    network->role = role;
    network->adjacencies = g_new0(struct adjacency, role->neighbours->len);
    network->elections = g_new0(struct election, role->interfaces->len);
    network->open = g_ptr_array_new();
    ospf_database_init(&network->database);
    ospf_database_init(&network->recorded);
    for (size_t i = 0; i < role->neighbours->len; i++) {
        network->adjacencies[i].last_hello = g_byte_array_new();
        network->adjacencies[i].last_description = g_byte_array_new();
        network->adjacencies[i].requests =
            g_array_new(FALSE, FALSE, sizeof(struct ospf_lsa_header));
    }
}

static void stop(struct stage *stage)
{
    struct ospf_network *network = stage->state;
    for (size_t i = 0; i < stage->role->neighbours->len; i++) {
        g_byte_array_unref(network->adjacencies[i].last_hello);
        g_byte_array_unref(network->adjacencies[i].last_description);
        g_array_unref(network->adjacencies[i].requests);
    }
    ospf_database_release(&network->database);
    ospf_database_release(&network->recorded);
    g_ptr_array_unref(network->open);
    g_free(network->adjacencies);
    g_free(network->elections);
    g_free(network);
}

static void silence_those_who_are_off(struct ospf_network *network)
{
    for (uint32_t i = 0; i < network->role->neighbours->len; i++) {
        uint32_t interface = role_neighbour(network->role, i)->interface;
        if (stage_on(network->stage, i))
            continue;
        if (network->adjacencies[i].state != ADJACENCY_DOWN && network->stage->links[interface].up)
            stage_wait(network->stage, role_interface(network->role, interface)->dead);
        ospf_set_state(network, i, ADJACENCY_DOWN);
        network->adjacencies[i].hello_due = 0;
    }
}

static bool play(struct stage *stage, const struct cue *cue)
{
    struct ospf_network *network = stage->state;
    switch (cue->kind) {
    case CUE_RECORD:
        return ospf_originate(network, cue);
    case CUE_OWN_RECORD:
        ospf_database_put(&network->recorded, stage, cue->value, g_bytes_ref(cue->record));
        break;
    case CUE_DESIGNATED:
        network->elections[cue->index].designated = cue->value;
        break;
    case CUE_BACKUP:
        network->elections[cue->index].backup = cue->value;
        break;
    case CUE_LINK:
        network->elections[cue->index].claim = (struct ospf_hello){0};
        stage_wait(stage, role_interface(stage->role, cue->index)->hello);
        silence_those_who_are_off(network);
        break;
    case CUE_NEIGHBOUR:
        silence_those_who_are_off(network);
        break;
    default:
        break;
    }
    return true;
}

static bool is_addressed(const struct ospf_network *network, uint32_t neighbour, uint32_t interface,
                         const struct packet *packet)
{
    const struct role_neighbour *self = role_neighbour(network->role, neighbour);
    return self->interface == interface && stage_on(network->stage, neighbour) &&
           (address_is_multicast(packet->destination) ||
            address_equal(packet->destination, self->address));
}

static void hear(struct stage *stage, uint32_t interface, const struct packet *packet)
{
    struct ospf_network *network = stage->state;
    struct ospf_packet read;
    if (!ospf_accept(network, interface, packet, &read))
        return;
    if (read.type == OSPF_HELLO)
        ospf_hear_hello(network, interface, &read);

    bool taken = false;
    for (uint32_t i = 0; i < stage->role->neighbours->len; i++) {
        if (!is_addressed(network, i, interface, packet))
            continue;
        if (read.type == OSPF_DESCRIPTION)
            ospf_hear_description(network, i, &read);
        if (network->adjacencies[i].state < ADJACENCY_EXCHANGE)
            continue;
        taken = true;
        if (read.type == OSPF_REQUEST)
            ospf_hear_request(network, i, &read);
        else if (read.type == OSPF_UPDATE)
            ospf_acknowledge(network, i, &read);
    }

    struct ospf_lsa_header header;
    if (taken && read.type == OSPF_UPDATE)
        ospf_hear_update(network, interface, &read);
    while (taken && read.type == OSPF_ACK && ospf_take_lsa_header(&read.body, 2, &header))
        ospf_note_held(network, read.area_id, &header);
}

static void advance(struct stage *stage)
{
    struct ospf_network *network = stage->state;
    for (uint32_t i = 0; i < stage->role->neighbours->len; i++) {
        if (stage_on(stage, i)) {
            ospf_advance_hello(network, i);
            ospf_advance_exchange(network, i);
        }
    }
    ospf_advance_flooding(network);
}

static void object_to_adjacency(const struct ospf_network *network, uint32_t neighbour,
                                GPtrArray *objections)
{
    static const char *const stuck[] = {
        [ADJACENCY_DOWN] = "no hello was accepted",
        [ADJACENCY_INIT] = "its hellos do not list that neighbour",
        [ADJACENCY_TWO_WAY] = "it is in 2-Way",
        [ADJACENCY_EXSTART] = "it is in ExStart",
        [ADJACENCY_EXCHANGE] = "it is in Exchange",
        [ADJACENCY_LOADING] = "it has not sent the LSAs that it described",
    };
    enum adjacency_state state = network->adjacencies[neighbour].state;
    if (state < (ospf_should_be_adjacent(network, neighbour) ? ADJACENCY_FULL : ADJACENCY_TWO_WAY))
        add_sentence(objections, "It is not adjacent to %s: %s.",
                     role_neighbour_text(network->role, neighbour).text, stuck[state]);
}

static void object_to_election(const struct ospf_network *network, uint32_t number,
                               GPtrArray *objections)
{
    const struct role_interface *interface = role_interface(network->role, number);
    uint32_t claimed = network->elections[number].claim.designated;
    uint32_t wanted = ospf_designated(network, number);
    if (interface->type != NETWORK_BROADCAST && claimed)
        add_sentence(objections, "It holds an election on %s, which was recorded as %s.",
                     role_interface_name(number).text, network_type_name(interface->type));
    else if (claimed != wanted)
        add_sentence(objections, "Its designated router on %s is %s, where the recording has %s.",
                     role_interface_name(number).text, claimed ? ipv4_text(claimed).text : "none",
                     ipv4_text(wanted).text);
}

static void object(const struct stage *stage, GPtrArray *objections)
{
    const struct ospf_network *network = stage->state;
    bool heard[MAX_ROLE_INTERFACES] = {false};
    for (uint32_t i = 0; i < stage->role->neighbours->len; i++) {
        if (stage_on(stage, i))
            object_to_adjacency(network, i, objections);
        heard[role_neighbour(stage->role, i)->interface] |=
            network->adjacencies[i].state > ADJACENCY_DOWN;
    }
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++)
        if (heard[i])
            object_to_election(network, i, objections);
    ospf_object_to_flooding(network, objections);
}

static void recite_packet(const struct stage *stage, struct analysis *analysis, uint32_t interface,
                          uint32_t neighbour, GByteArray *packet)
{
    ospf_finish_packet(packet, NULL);
    stage_recite(stage, analysis, interface, neighbour, address_from_ipv4(OSPF_ALL_SPF_ROUTERS),
                 packet->data, packet->len);
}

/* Hellos give the next hops their addresses, and the areas their kinds. */
static void recite_hellos(const struct ospf_network *network, struct analysis *analysis,
                          uint32_t interface)
{
    const struct role *role = network->role;
    g_autoptr(GByteArray) own = g_byte_array_new();
    ospf_begin_packet(own, OSPF_HELLO, role->id, role_interface(role, interface)->area);
    ospf_put_hello(own, &network->elections[interface].claim);
    for (uint32_t i = 0; i < role->neighbours->len; i++) {
        if (role_neighbour(role, i)->interface != interface || !stage_on(network->stage, i))
            continue;
        put_u32(own, role_neighbour(role, i)->id);
        g_autoptr(GByteArray) hello = ospf_begin(network, i, OSPF_HELLO);
        ospf_put_own_hello(network, i, hello);
        recite_packet(network->stage, analysis, interface, i, hello);
    }
    recite_packet(network->stage, analysis, interface, NOT_IN_ROLE, own);
}

/* A router holds what it sends, so the router is made to send all that it should hold. */
static void recite(const struct stage *stage, struct analysis *analysis)
{
    const struct ospf_network *network = stage->state;
    const struct role *role = stage->role;
    g_autoptr(GArray) adjacent = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (uint32_t i = 0; i < role->interfaces->len; i++) {
        if (ospf_full_on(network, i)) {
            recite_hellos(network, analysis, i);
            g_array_append_val(adjacent, i);
        }
    }
    g_autoptr(GByteArray) update = g_byte_array_new();
    for (size_t i = 0; i < network->database.entries->len; i++) {
        const struct entry *entry = network->database.entries->pdata[i];
        for (size_t j = 0; j < adjacent->len && !ospf_is_flush(&entry->lsa); j++) {
            uint32_t interface = g_array_index(adjacent, uint32_t, j);
            if (!ospf_floods_on(role, interface, &entry->key))
                continue;
            ospf_begin_packet(update, OSPF_UPDATE, role->id, role_interface(role, interface)->area);
            ospf_put_lsa(update, &entry->lsa, entry_header(entry, stage->now).age);
            recite_packet(stage, analysis, interface, NOT_IN_ROLE, update);
            break;
        }
    }
}

const struct troupe ospf_troupe = {
    ospf_draft, start, stop, play, hear, advance, object, recite,
};
