/* RIP and RIPng stand-ins: they send the recorded vectors, answer requests, and ask in turn. */
#include "replay/player/vector/rip.h"
#include "replay/player/vector/vectors.h"
#include "wire/rip/digest.h"

/* Asking shows the router's whole vector without a wait for its next periodic update. */
#define REQUEST_PERIOD SECOND

struct rip_network {
    struct vectors vectors;
    nanos_t request_due;
    uint32_t sequence;
};

static void start(struct stage *stage)
{
    struct rip_network *network = stage->state = g_new0(struct rip_network, 1);
    vectors_init(&network->vectors, stage);
}

static void stop(struct stage *stage)
{
    struct rip_network *network = stage->state;
    vectors_release(&network->vectors);
    g_free(network);
}

static bool play(struct stage *stage, const struct cue *cue)
{
    struct rip_network *network = stage->state;
    vectors_play(&network->vectors, cue);
    if (cue->kind == CUE_NEIGHBOUR && !cue->up && !vectors_hasten(&network->vectors))
        stage_wait(stage, stage->role->timeout);
    return true;
}

static const struct role_interface *interface_of(const struct stage *stage, uint32_t neighbour)
{
    return role_interface(stage->role, role_neighbour(stage->role, neighbour)->interface);
}

static struct address everyone(const struct stage *stage, const struct role_interface *interface)
{
    if (stage->role->protocol == PROTOCOL_RIPNG || interface->version > 1)
        return rip_group(stage->role->protocol);
    return address_from_ipv4(UINT32_MAX);
}

static struct rip_message message_from(struct stage *stage, uint32_t neighbour, uint8_t command)
{
    struct rip_network *network = stage->state;
    const struct role_interface *interface = interface_of(stage, neighbour);
    const struct role_authentication *authentication = &interface->authentication;
    struct rip_message message = {stage->role->protocol, command, interface->version};
    message.wants_whole_table = command == RIP_REQUEST;
    network->sequence = MAX(network->sequence + 1, stage->now / SECOND);
    if (authentication->kind == ROLE_PASSWORD)
        message.authentication = (struct rip_authentication){
            RIP_AUTHENTICATION_PASSWORD, (const uint8_t *)authentication->password,
            ROLE_PASSWORD_SIZE};
    else if (authentication->kind == ROLE_DIGEST)
        message.authentication = (struct rip_authentication){
            .type = RIP_AUTHENTICATION_DIGEST,
            .length = authentication->digest_length,
            .key_id = authentication->key->id,
            .stated_length = authentication->digest_length,
            .sequence = network->sequence,
        };
    return message;
}

static GArray *entries_of(const GArray *distances)
{
    GArray *entries = g_array_new(FALSE, FALSE, sizeof(struct rip_entry));
    for (size_t i = 0; i < distances->len; i++) {
        const struct distance *distance = &g_array_index(distances, struct distance, i);
        struct rip_entry entry = {distance->to.prefix, .next_hop = distance->next_hop,
                                  .metric = distance->cost};
        g_array_append_val(entries, entry);
    }
    return entries;
}

static size_t send_message(struct stage *stage, uint32_t neighbour, struct address to,
                           uint8_t command, const struct rip_entry *entries, size_t count)
{
    const struct role_authentication *authentication =
        &interface_of(stage, neighbour)->authentication;
    struct rip_message message = message_from(stage, neighbour, command);
    g_autoptr(GByteArray) packet = g_byte_array_new();
    size_t written = rip_write(&message, entries, count, packet);
    if (authentication->kind == ROLE_DIGEST)
        rip_sign(packet, authentication->key, authentication->digest_length);
    stage_send(stage, neighbour, to, packet->data, packet->len);
    return written;
}

static void send_distances(struct stage *stage, uint32_t neighbour, struct address to,
                           const GArray *distances)
{
    g_autoptr(GArray) array = entries_of(distances);
    struct rip_entry *entries = (void *)array->data;
    for (size_t i = 0; !stage->speaking[neighbour] && i < array->len; i++)
        entries[i].metric = RIP_INFINITY;
    for (size_t sent = 0; sent < array->len;)
        sent += send_message(stage, neighbour, to, RIP_RESPONSE, entries + sent, array->len - sent);
}

static void advance(struct stage *stage)
{
    struct rip_network *network = stage->state;
    const struct role *role = stage->role;
    for (uint32_t i = 0; i < role->neighbours->len; i++) {
        bool withdraws = vectors_hasten(&network->vectors) &&
                         stage->links[role_neighbour(role, i)->interface].up;
        if (!stage_on(stage, i) && !withdraws)
            continue;
        g_autoptr(GArray) distances = g_array_new(FALSE, FALSE, sizeof(struct distance));
        vectors_take_update(&network->vectors, i, distances);
        send_distances(stage, i, everyone(stage, interface_of(stage, i)), distances);
    }

    if (stage->now < network->request_due)
        return;
    network->request_due = stage->now + REQUEST_PERIOD;
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (stage_first_on(stage, i) != NOT_IN_ROLE)
            send_message(stage, stage_first_on(stage, i), everyone(stage, role_interface(role, i)),
                         RIP_REQUEST, NULL, 0);
}

static bool is_authentic(struct stage *stage, uint32_t interface, const struct packet *packet,
                         const struct rip_message *message)
{
    const struct role_authentication *wanted =
        &role_interface(stage->role, interface)->authentication;
    const struct rip_authentication *given = &message->authentication;
    unsigned kind = given->type == RIP_AUTHENTICATION_NONE       ? ROLE_OPEN
                    : given->type == RIP_AUTHENTICATION_PASSWORD ? ROLE_PASSWORD
                                                                 : ROLE_DIGEST;
    if (!stage_expects(stage, interface, kind))
        return false;
    if (kind == ROLE_PASSWORD &&
        strncmp((const char *)given->data, wanted->password, given->length) != 0)
        return stage_refuse(stage, interface, "the password is not the recorded one");
    struct keyring ring = {(struct key *)wanted->key, 1};
    if (kind == ROLE_DIGEST && rip_check_digest(packet, message, &ring, NULL) != DIGEST_RIGHT)
        return stage_refuse(stage, interface, "the digest was not made with --key %u",
                            wanted->key->id);
    stage_accept(stage, interface);
    return true;
}

/* RFC 2453, section 3.9.1: the whole table, or the metric of each entry that is asked for. */
static void answer(struct stage *stage, uint32_t neighbour, struct address asker,
                   struct rip_message request)
{
    const struct vectors *vectors = stage->vectors;
    g_autoptr(GArray) distances = g_array_new(FALSE, FALSE, sizeof(struct distance));
    if (request.wants_whole_table)
        vectors_list(vectors, neighbour, distances);
    struct rip_entry entry;
    while (rip_next_entry(&request, &entry)) {
        struct distance unknown = {{.prefix = entry.prefix}, RIP_INFINITY};
        const struct distance *known = g_tree_lookup(vectors->told[neighbour].distances, &unknown);
        g_array_append_vals(distances, known ? known : &unknown, 1);
    }
    send_distances(stage, neighbour, asker, distances);
}

static void hear(struct stage *stage, uint32_t interface, const struct packet *packet)
{
    struct rip_network *network = stage->state;
    const struct role_interface *link = role_interface(stage->role, interface);
    struct rip_message message;
    const char *flaw = rip_read(packet, &message);
    if (flaw) {
        stage_fault(stage, "It sent a bad packet on %s: %s.", role_interface_name(interface).text,
                    flaw);
    } else if (message.command == RIP_REQUEST) {
        for (uint32_t i = 0; i < stage->role->neighbours->len; i++)
            if (role_neighbour(stage->role, i)->interface == interface && stage_on(stage, i))
                answer(stage, i, link->address, message);
    } else if (is_authentic(stage, interface, packet, &message)) {
        struct rip_entry entry;
        while (rip_take_entry(&message, link, &entry))
            vectors_hear(&network->vectors, interface, (struct destination){.prefix = entry.prefix},
                         entry.metric);
    }
}

/* A RIP router owes its neighbours nothing but right metrics, which are for a judge. */
static void object(const struct stage *stage, GPtrArray *objections)
{
    (void)stage;
    (void)objections;
}

/* Always in the newest version, whose masks leave nothing to guess. */
static void recite_distances(const struct stage *stage, struct analysis *analysis,
                             uint32_t interface, uint32_t neighbour, const GArray *distances)
{
    enum protocol protocol = stage->role->protocol;
    struct rip_message message = {protocol, RIP_RESPONSE, protocol == PROTOCOL_RIP ? 2 : 1};
    g_autoptr(GArray) entries = entries_of(distances);
    g_autoptr(GByteArray) packet = g_byte_array_new();
    size_t told = 0;
    do {
        const struct rip_entry *rest =
            entries->len ? (struct rip_entry *)entries->data + told : NULL;
        told += rip_write(&message, rest, entries->len - told, packet);
        stage_recite(stage, analysis, interface, neighbour, rip_group(protocol), packet->data,
                     packet->len);
    } while (told < entries->len);
}

static void add_connected(const struct stage *stage, struct prefix prefix, GArray *distances)
{
    if (prefix.address.family != FAMILY_NONE && !address_is_link_local(prefix.address) &&
        stage_is_connected(stage, prefix))
        g_array_append_val(distances, ((struct distance){{.prefix = prefix}, 1}));
}

static void recite(const struct stage *stage, struct analysis *analysis)
{
    const struct role *role = stage->role;
    g_autoptr(GArray) distances = g_array_new(FALSE, FALSE, sizeof(struct distance));
    for (size_t i = 0; i < role->interfaces->len; i++) {
        add_connected(stage, role_interface(role, i)->subnet, distances);
        add_connected(stage, role_interface(role, i)->global, distances);
    }
    for (size_t i = 0; i < role->loopbacks->len; i++)
        add_connected(stage, role_loopback(role, i)->prefix, distances);
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (stage->links[i].up)
            recite_distances(stage, analysis, i, NOT_IN_ROLE, distances);

    for (uint32_t i = 0; i < role->neighbours->len; i++) {
        g_array_set_size(distances, 0);
        vectors_list(stage->vectors, i, distances);
        if (stage_on(stage, i))
            recite_distances(stage, analysis, role_neighbour(role, i)->interface, i, distances);
    }
}

const struct troupe rip_troupe = {
    rip_draft, start, stop, play, hear, advance, object, recite,
};
