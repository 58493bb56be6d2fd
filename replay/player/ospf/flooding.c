/* Reliable flooding to and from the router (RFC 2328, section 13), and what it owes for it. */
#include "replay/player/ospf/network.h"

#define RETRANSMIT_INTERVAL (5 * SECOND)
/* MinLSArrival, and a margin for the router to get round to installing the last instance. */
#define ARRIVAL_PAUSE (1200 * MILLISECOND)

enum {
    REFRESH_AGE = 1800,
    TRANSMIT_DELAY = 1,
    MAX_OWN_LSAS = 1000000, /* More than the script has, before the router's are ignored. */
    MOST_AT_ONCE = 1024,    /* LSAs in one tick, so as not to overrun the router's socket. */
};

static uint32_t interface_of(const struct ospf_network *network, uint32_t neighbour)
{
    return role_neighbour(network->role, neighbour)->interface;
}

static void open_entry(struct ospf_network *network, struct entry *entry)
{
    if (!entry->open)
        g_ptr_array_add(network->open, entry);
    entry->open = true;
}

static struct entry *install(struct ospf_network *network, uint32_t area, GBytes *bytes)
{
    struct entry *entry = ospf_database_put(&network->database, network->stage, area, bytes);
    for (uint32_t i = 0; i < network->role->interfaces->len; i++)
        entry->owed[i] = ospf_floods_on(network->role, i, &entry->key) && ospf_full_on(network, i);
    open_entry(network, entry);
    network->stage->version++;
    return entry;
}

/* The flush of an LSA that nobody holds need not be flooded. */
static void excuse_everywhere(const struct ospf_network *network, struct entry *entry)
{
    memset(entry->owed, 0, network->role->interfaces->len * sizeof *entry->owed);
}

/* What an originator does when the network holds an instance as new as its own (section 13.4). */
static GBytes *renumbered(const struct ospf_lsa *lsa, uint32_t after, uint16_t age)
{
    struct ospf_lsa_header header = lsa->header;
    header.sequence = after == OSPF_MAX_SEQUENCE ? after : after + 1;
    header.age = age;
    struct cursor body = ospf_lsa_body(lsa);
    return ospf_make_lsa(&header, body.at, body.left);
}

static void announce(struct ospf_network *network, uint32_t area, GBytes *bytes, uint32_t bringer)
{
    struct entry *entry = install(network, area, bytes);
    entry->delivery = ENTRY_UNTOLD;
    entry->bringer = bringer;
    entry->first_age = OSPF_MAX_AGE;
    if (ospf_is_flush(&entry->lsa) && !entry->sent_at) {
        entry->delivery = ENTRY_HELD;
        excuse_everywhere(network, entry);
    }
}

bool ospf_originate(struct ospf_network *network, const struct cue *cue)
{
    struct ospf_lsa lsa = ospf_lsa_in(cue->record);
    const struct entry *last =
        ospf_database_find(&network->database, ospf_key_of(cue->value, &lsa.header));
    if (last && last->sent_at && network->stage->now < last->sent_at + ARRIVAL_PAUSE)
        return false;
    bool overtaken = last && last->sent_at && ospf_lsa_compare(&lsa.header, &last->lsa.header) <= 0;
    announce(network, cue->value,
             overtaken ? renumbered(&lsa, last->lsa.header.sequence, lsa.header.age)
                       : g_bytes_ref(cue->record),
             cue->index);
    return true;
}

void ospf_note_held(struct ospf_network *network, uint32_t area,
                    const struct ospf_lsa_header *header)
{
    struct entry *entry = ospf_database_find(&network->database, ospf_key_of(area, header));
    if (!entry)
        return;
    struct ospf_lsa_header held = entry_header(entry, network->stage->now);
    if (ospf_lsa_compare(header, &held) == 0)
        entry->delivery = ENTRY_HELD;
}

void ospf_note_described(struct ospf_network *network, uint32_t neighbour, struct entry *entry)
{
    entry->owed[interface_of(network, neighbour)] = false;
    if (entry->delivery == ENTRY_UNTOLD) {
        entry->delivery = ENTRY_DESCRIBED;
        entry->bringer = neighbour;
    }
}

void ospf_release_adjacency(struct ospf_network *network, uint32_t neighbour)
{
    for (size_t i = 0; i < network->open->len; i++) {
        struct entry *entry = network->open->pdata[i];
        entry->owed[interface_of(network, neighbour)] = false;
        if (entry->delivery != ENTRY_HELD && entry->bringer == neighbour)
            entry->delivery = ENTRY_UNTOLD;
    }
}

/* LSAs on their way out of one stand-in, as few packets as they fit into. */
struct batch {
    uint32_t neighbour;
    bool flooded;
    GByteArray *packet;
};

static void send_batch(struct ospf_network *network, struct batch *batch)
{
    if (batch->packet)
        ospf_send(network, batch->neighbour, batch->packet, batch->flooded);
    g_clear_pointer(&batch->packet, g_byte_array_unref);
}

static void add_to_batch(struct ospf_network *network, struct batch *batch, struct entry *entry)
{
    if (batch->packet &&
        !ospf_has_room(network, batch->neighbour, batch->packet, entry->lsa.header.length))
        send_batch(network, batch);
    if (!batch->packet)
        batch->packet = ospf_begin(network, batch->neighbour, OSPF_UPDATE);
    uint16_t age = MIN(entry_header(entry, network->stage->now).age + TRANSMIT_DELAY, OSPF_MAX_AGE);
    ospf_put_lsa(batch->packet, &entry->lsa, age);
    entry->first_age = MIN(entry->first_age, age);
    entry->sent_at = network->stage->now;
}

/* A neighbour with several links to the router need not get its own delivery back on the others. */
static void excuse_parallel_links(const struct ospf_network *network, struct entry *entry)
{
    const struct role *role = network->role;
    for (uint32_t i = 0; i < role->neighbours->len; i++)
        if (role_neighbour(role, i)->id == role_neighbour(role, entry->bringer)->id &&
            network->adjacencies[i].state == ADJACENCY_FULL &&
            ospf_full_on(network, interface_of(network, i)) == 1)
            entry->owed[interface_of(network, i)] = false;
}

void ospf_hear_request(struct ospf_network *network, uint32_t neighbour,
                       const struct ospf_packet *packet)
{
    struct batch batch = {neighbour};
    struct ospf_request request;
    for (struct cursor in = packet->body; ospf_take_request(&in, &request);) {
        struct ospf_lsa_header named = {
            .type = request.type, .id = request.id, .origin = request.origin};
        struct entry *entry =
            ospf_database_find(&network->database, ospf_key_of(packet->area_id, &named));
        if (!entry) {
            stage_fault(network->stage,
                        "It asked %s for LSA %s of type %u, which nobody described.",
                        role_neighbour_text(network->role, neighbour).text,
                        ipv4_text(request.id).text, request.type);
            continue;
        }
        /* If this is lost, it is for the router to ask again (section 10.7). */
        add_to_batch(network, &batch, entry);
        entry->delivery = ENTRY_HELD;
        entry->bringer = neighbour;
        entry->owed[interface_of(network, neighbour)] = false;
        excuse_parallel_links(network, entry);
    }
    send_batch(network, &batch);
}

static bool is_new_own(const struct ospf_network *network, const struct ospf_lsa *lsa,
                       const struct entry *entry)
{
    const struct stage *stage = network->stage;
    if (!entry)
        return network->database.entries->len < stage->script->cues->len + MAX_OWN_LSAS;
    /* A flushed LSA is forgotten, so its next life may start at any sequence number. */
    bool reborn = ospf_is_flush(&entry->lsa) && !ospf_is_flush(lsa) &&
                  stage->now - entry->installed > ARRIVAL_PAUSE;
    return reborn || ospf_lsa_compare(&lsa->header, &entry->lsa.header) > 0;
}

static void hear_own_lsa(struct ospf_network *network, uint32_t interface,
                         const struct ospf_lsa *lsa, struct entry *entry)
{
    if (is_new_own(network, lsa, entry)) {
        bool was_live = entry && !ospf_is_flush(&entry->lsa);
        entry = install(network, role_interface(network->role, interface)->area,
                        g_bytes_new(lsa->bytes, lsa->header.length));
        entry->delivery = ENTRY_HELD;
        if (ospf_is_flush(lsa) && !was_live)
            excuse_everywhere(network, entry);
    }
    if (!entry || ospf_lsa_compare(&lsa->header, &entry->lsa.header) != 0)
        return;
    entry->owed[interface] = false;
    if (ospf_is_flush(lsa)) /* This may be the answer to a request, which it must end. */
        entry->installed = network->stage->now;
}

static void hear_reflooded_lsa(struct ospf_network *network, uint32_t interface,
                               const struct ospf_lsa *lsa, struct entry *entry)
{
    struct ospf_lsa_header held = entry_header(entry, network->stage->now);
    int order = ospf_lsa_compare(&lsa->header, &held);
    if (order > 0)
        stage_fault(network->stage, "It altered or flushed %s, which is not its own.",
                    entry_name(entry).text);
    if (order != 0)
        return;
    if (lsa->header.age <= entry->first_age && !ospf_is_flush(lsa))
        stage_fault(network->stage, "It passed on %s without adding to its age.",
                    entry_name(entry).text);
    entry->delivery = ENTRY_HELD;
    entry->owed[interface] = false;
}

void ospf_hear_update(struct ospf_network *network, uint32_t interface,
                      const struct ospf_packet *packet)
{
    struct ospf_lsa lsa;
    for (struct cursor in = ospf_read_update(packet); ospf_take_lsa(&in, 2, &lsa);) {
        struct ospf_key key = ospf_key_of(packet->area_id, &lsa.header);
        struct entry *entry = ospf_database_find(&network->database, key);
        if (!ospf_is_played(key.type))
            continue;
        const char *flaw = !ospf_lsa_checksum_ok(&lsa) ? "its checksum is wrong"
                           : !ospf_floods_on(network->role, interface, &key)
                               ? "that area does not take its type"
                           : key.origin != network->role->id && !entry
                               ? "nobody originated it in that area"
                               : ospf2_lsa_fault(key.type, ospf_lsa_body(&lsa));
        if (flaw)
            stage_fault(network->stage, "It sent LSA %s of type %u on %s, but %s.",
                        ipv4_text(key.id).text, key.type, role_interface_name(interface).text,
                        flaw);
        else if (key.origin == network->role->id)
            hear_own_lsa(network, interface, &lsa, entry);
        else
            hear_reflooded_lsa(network, interface, &lsa, entry);
    }
}

void ospf_acknowledge(struct ospf_network *network, uint32_t neighbour,
                      const struct ospf_packet *packet)
{
    g_autoptr(GByteArray) ack = ospf_begin(network, neighbour, OSPF_ACK);
    struct ospf_lsa lsa;
    for (struct cursor in = ospf_read_update(packet); ospf_take_lsa(&in, 2, &lsa);)
        put_bytes(ack, lsa.bytes, OSPF_LSA_HEADER_SIZE);
    ospf_send(network, neighbour, ack, false);
}

static bool can_bring(const struct ospf_network *network, uint32_t neighbour,
                      const struct entry *entry)
{
    return neighbour != NOT_IN_ROLE && network->adjacencies[neighbour].state == ADJACENCY_FULL &&
           ospf_floods_on(network->role, interface_of(network, neighbour), &entry->key);
}

/* The recorded one; but on a LAN, what reaches the router comes from the designated router. */
static uint32_t choose_bringer(const struct ospf_network *network, const struct entry *entry)
{
    uint32_t chosen = entry->bringer;
    for (uint32_t i = 0; !can_bring(network, chosen, entry); i++) {
        if (i == network->role->neighbours->len)
            return NOT_IN_ROLE;
        chosen = i;
    }
    uint32_t interface = interface_of(network, chosen);
    uint32_t designated = role_find_neighbour(
        network->role, interface, address_from_ipv4(ospf_designated(network, interface)));
    return can_bring(network, designated, entry) ? designated : chosen;
}

/* Only a designated router floods back onto the link, and not what its backup sent. */
static bool must_flood_back(const struct ospf_network *network, uint32_t neighbour)
{
    const struct role_neighbour *sender = role_neighbour(network->role, neighbour);
    const struct ospf_hello *claim = &network->elections[sender->interface].claim;
    return claim->designated == role_interface(network->role, sender->interface)->link_data &&
           claim->backup != address_ipv4(sender->address) &&
           ospf_full_on(network, sender->interface) > 1;
}

static bool bring(struct ospf_network *network, struct entry *entry, struct batch *batch)
{
    bool first = entry->delivery == ENTRY_UNTOLD;
    if (first)
        entry->bringer = choose_bringer(network, entry);
    else if (entry->delivery != ENTRY_SENT ||
             network->stage->now < entry->sent_at + RETRANSMIT_INTERVAL)
        return false;
    if (entry->bringer == NOT_IN_ROLE)
        return false;

    if (batch->neighbour != entry->bringer || batch->flooded != first)
        send_batch(network, batch);
    batch->neighbour = entry->bringer;
    batch->flooded = first;
    add_to_batch(network, batch, entry);
    entry->delivery = ENTRY_SENT;
    excuse_parallel_links(network, entry);
    if (!first || !must_flood_back(network, entry->bringer))
        entry->owed[interface_of(network, entry->bringer)] = false;
    return true;
}

static uint32_t first_owed(const struct ospf_network *network, const struct entry *entry)
{
    for (uint32_t i = 0; i < network->role->interfaces->len; i++)
        if (entry->owed[i])
            return i;
    return NOT_IN_ROLE;
}

/* The recording's own refreshes are idle time, so the stand-ins make theirs. */
static void refresh(struct ospf_network *network)
{
    network->refresh_due = network->stage->now + RETRANSMIT_INTERVAL;
    for (size_t i = 0; i < network->database.entries->len; i++) {
        const struct entry *entry = network->database.entries->pdata[i];
        if (entry->key.origin != network->role->id && !ospf_is_flush(&entry->lsa) &&
            entry_header(entry, network->stage->now).age >= REFRESH_AGE)
            announce(network, entry->key.area,
                     renumbered(&entry->lsa, entry->lsa.header.sequence, 0), entry->bringer);
    }
}

void ospf_advance_flooding(struct ospf_network *network)
{
    if (network->stage->now >= network->refresh_due)
        refresh(network);
    struct batch batch = {NOT_IN_ROLE};
    size_t kept = 0;
    size_t sent = 0;
    for (size_t i = 0; i < network->open->len; i++) {
        struct entry *entry = network->open->pdata[i];
        sent += sent < MOST_AT_ONCE && bring(network, entry, &batch);
        entry->open = entry->delivery != ENTRY_HELD || first_owed(network, entry) != NOT_IN_ROLE;
        if (entry->open)
            network->open->pdata[kept++] = entry;
    }
    g_ptr_array_set_size(network->open, (int)kept);
    send_batch(network, &batch);
}

void ospf_object_to_flooding(const struct ospf_network *network, GPtrArray *objections)
{
    for (size_t i = 0; i < network->open->len; i++) {
        const struct entry *entry = network->open->pdata[i];
        uint32_t owed = first_owed(network, entry);
        if (entry->delivery == ENTRY_DESCRIBED || entry->delivery == ENTRY_SENT)
            add_sentence(objections, "It has not %s %s from %s.",
                         entry->delivery == ENTRY_SENT ? "acknowledged" : "asked for",
                         entry_name(entry).text,
                         role_neighbour_text(network->role, entry->bringer).text);
        else if (owed != NOT_IN_ROLE)
            add_sentence(objections, "It has not flooded %s on %s.", entry_name(entry).text,
                         role_interface_name(owed).text);
    }
}
