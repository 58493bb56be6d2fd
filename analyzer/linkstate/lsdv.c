/* LSDV's link-state mode, in the model's terms. docs/wire-format.md. */
#include "analyzer/linkstate/lsdv.h"

#include "analyzer/linkstate/rules.h"
#include "wire/base/keyset.h"
#include "wire/lsdv/reader.h"

#define DEFAULT_DEAD_INTERVAL (10 * SECOND)
/* Packets from before a reboot may still be under way for this long. */
#define STRAGGLE_TIME (10 * SECOND)

enum {
    MAX_LSDV_LINKS = 500000,
    OLDER_THAN_CAPTURE = 60, /* Seconds. */
};

struct name_key {
    char text[LSDV_MAX_NAME + 1];
};

struct named_router {
    router_id id;
    bool heard;
    uint32_t boot_id, former_boot_id;
    nanos_t rebooted_at;
};

struct link_key {
    uint32_t captured_link;
    struct link_end_key {
        struct address address;
        uint8_t port[2];
    } ends[2]; /* The lesser first; or zero, for the captured link as a whole. */
    uint8_t unused[2];
};

struct lsdv {
    struct lsdv_reader *reader;
    struct area *area;
    struct keyset names;
    GArray *routers; /* struct named_router, as numbered in `names`. */
    struct keyset links;
    GByteArray *body;
};

/* One packet, with its sender. */
struct hearing {
    struct linkstate *state;
    struct lsdv *own;
    const struct packet *packet;
    struct port *port;
    router_id sender;
};

static void *start(struct linkstate *state)
{
    struct lsdv *own = g_new(struct lsdv, 1);
    *own = (struct lsdv){
        .reader = lsdv_reader_new(),
        .area = linkstate_add_area(state, 0, NULL),
        .routers = g_array_new(FALSE, FALSE, sizeof(struct named_router)),
        .body = g_byte_array_new(),
    };
    keyset_init(&own->names, sizeof(struct name_key));
    keyset_init(&own->links, sizeof(struct link_key));
    return own;
}

static void stop(void *data)
{
    struct lsdv *own = data;
    lsdv_reader_free(own->reader);
    keyset_release(&own->names);
    keyset_release(&own->links);
    g_array_unref(own->routers);
    g_byte_array_unref(own->body);
    g_free(own);
}

/* Valid until the next call. */
static struct named_router *router_named(struct linkstate *state, const char *name)
{
    struct lsdv *own = linkstate_rules_state(state);
    struct name_key key = {0};
    memcpy(key.text, name, strnlen(name, LSDV_MAX_NAME));
    uint32_t number = keyset_add(&own->names, &key);
    if (number == own->routers->len) {
        struct named_router router = {.id = linkstate_named_id(state, name)};
        g_array_append_val(own->routers, router);
    }
    return &g_array_index(own->routers, struct named_router, number);
}

/*
 * An LSDV link joins two routers. Where they use a multicast group, that is a captured link; but
 * unicast lets many share one, as on loopback, and there each pair of sockets is a link.
 */
static uint32_t link_of(struct linkstate *state, const struct packet *packet)
{
    struct lsdv *own = linkstate_rules_state(state);
    struct link_key key = {.captured_link = packet->link};
    if (!address_is_multicast(packet->destination) &&
        keyset_find(&own->links, &key) == KEY_ABSENT) {
        struct link_end_key from = {packet->source,
                                    {packet->source_port >> 8, packet->source_port}};
        struct link_end_key to = {packet->destination,
                                  {packet->destination_port >> 8, packet->destination_port}};
        bool forward = memcmp(&from, &to, sizeof from) < 0;
        key.ends[0] = forward ? from : to;
        key.ends[1] = forward ? to : from;
    }
    if (own->links.count == MAX_LSDV_LINKS)
        model_refuse(linkstate_model(state), "LSDV links", MAX_LSDV_LINKS);
    return keyset_add(&own->links, &key);
}

const struct port *lsdv_adjacent_port(const struct linkstate *state, const struct port *port)
{
    const struct port *other = linkstate_addressee(state, port, &(struct packet){0});
    bool adjacent = other && port->alive && other->alive && port_lists(port, other->router) &&
                    port_lists(other, port->router);
    return adjacent ? other : NULL;
}

static void hear_hello(const struct hearing *hearing, const Lsdv__Packet *message)
{
    router_index neighbour = NO_ROUTER;
    if (message->receiver[0])
        neighbour =
            linkstate_router(hearing->state, router_named(hearing->state, message->receiver)->id);
    /* The timers are each sender's own, and the two ends need not agree on them. */
    struct hello hello = {
        .interval = message->hello->hello_interval_ms * MILLISECOND,
        .dead_interval = message->hello->dead_interval_ms * MILLISECOND,
        .network_type = NETWORK_POINT_TO_POINT,
        .addresses = {hearing->packet->source},
        .neighbours = &neighbour,
        .neighbour_count = neighbour != NO_ROUTER,
    };
    linkstate_hear_hello(hearing->state, hearing->port, hearing->packet, &hello);
}

/* LSDV sends no age. An instance is taken to be new when it first shows, unless that is absurd. */
static uint32_t guess_age(const struct hearing *hearing, enum mention_kind kind,
                          const struct lsa_record *record)
{
    nanos_t now = hearing->packet->time;
    if (record->key.origin == hearing->sender) {
        const struct lsa *lsa = linkstate_find_lsa(hearing->state, &record->key);
        bool overtaken = lsa && lsa->newest->version.checksum == record->version.checksum &&
                         lsdv_rules.compare(record->version, lsa->newest->version) < 0;
        return overtaken ? (now - lsa->newest->born) / SECOND + 1 : 0;
    }
    /* Had it been made during the capture, it would have been flooded before it was described. */
    if (kind == MENTION_DESCRIBED)
        return (now - linkstate_model(hearing->state)->start) / SECOND + OLDER_THAN_CAPTURE;
    return 0;
}

static struct lsa_record record_of(const struct hearing *hearing, const char *origin,
                                   uint32_t fragment, uint32_t sequence, uint32_t boot_id)
{
    return (struct lsa_record){
        .key = {router_named(hearing->state, origin)->id, fragment, 0, hearing->own->area->index},
        .version = {.sequence = sequence, .checksum = boot_id},
        .lifetime = NEVER,
    };
}

static void mention(const struct hearing *hearing, enum mention_kind kind,
                    struct lsa_record *record)
{
    record->age = guess_age(hearing, kind, record);
    linkstate_hear_lsa(hearing->state, hearing->port, hearing->packet, kind, record);
}

/* The stored body is the LSP without what a refresh or a hop changes. */
static void hear_lsp(const struct hearing *hearing, const Lsdv__Lsp *lsp)
{
    Lsdv__Lsp content = LSDV__LSP__INIT;
    content.links = lsp->links;
    content.n_links = lsp->n_links;
    content.stubs = lsp->stubs;
    content.n_stubs = lsp->n_stubs;
    GByteArray *body = hearing->own->body;
    g_byte_array_set_size(body, lsdv__lsp__get_packed_size(&content) + 1);

    struct lsa_record record =
        record_of(hearing, lsp->origin, lsp->fragment, lsp->sequence, lsp->boot_id);
    record.lifetime = lsp->ttl * SECOND;
    record.body = body->data;
    record.body_length = lsdv__lsp__pack(&content, body->data);
    mention(hearing, MENTION_SENT, &record);
}

static void hear_instances(const struct hearing *hearing, enum mention_kind kind,
                           Lsdv__Instance *const *instances, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const Lsdv__Instance *instance = instances[i];
        struct lsa_record record = record_of(hearing, instance->origin, instance->fragment,
                                             instance->sequence, instance->boot_id);
        mention(hearing, kind, &record);
    }
}

static void hear_body(const struct hearing *hearing, const Lsdv__Packet *message)
{
    switch (message->body_case) {
    case LSDV__PACKET__BODY_HELLO:
        hear_hello(hearing, message);
        break;
    case LSDV__PACKET__BODY_FLOOD:
        linkstate_hear_update(hearing->state, hearing->port, hearing->packet, AUDIENCE_NEIGHBOURS);
        for (size_t i = 0; i < message->flood->n_lsps; i++)
            hear_lsp(hearing, message->flood->lsps[i]);
        break;
    case LSDV__PACKET__BODY_ACK:
        hear_instances(hearing, MENTION_ACKNOWLEDGED, message->ack->instances,
                       message->ack->n_instances);
        break;
    case LSDV__PACKET__BODY_SUMMARY:
        hear_instances(hearing, MENTION_DESCRIBED, message->summary->instances,
                       message->summary->n_instances);
        hearing->own->area->described |= !message->summary->more;
        break;
    default:
        break;
    }
}

static void hear(struct linkstate *state, const struct packet *captured)
{
    struct lsdv *own = linkstate_rules_state(state);
    const char *reason;
    const Lsdv__Packet *message =
        lsdv_reader_read(own->reader, captured->bytes, captured->length, &reason);
    if (!message) {
        model_malformed(linkstate_model(state), captured, reason);
        return;
    }

    struct named_router *sender = router_named(state, message->sender);
    bool rebooted = sender->heard && sender->boot_id != message->boot_id;
    if (rebooted && message->boot_id == sender->former_boot_id &&
        captured->time < sender->rebooted_at + STRAGGLE_TIME)
        return;
    if (rebooted) {
        sender->former_boot_id = sender->boot_id;
        sender->rebooted_at = captured->time;
    }
    sender->heard = true;
    sender->boot_id = message->boot_id;

    struct packet packet = *captured;
    packet.link = link_of(state, captured);
    packet.link_mixed &= address_is_multicast(packet.destination);
    struct hearing hearing = {state, own, &packet, NULL, sender->id};
    hearing.port = linkstate_hear_from(state, &packet, hearing.sender, own->area);
    if (rebooted)
        linkstate_hear_reboot(state, hearing.port->router, &packet);
    hear_body(&hearing, message);
}

static int compare(struct lsa_version a, struct lsa_version b)
{
    int order = lsdv_sequence_compare(a.sequence, b.sequence);
    return order ? order : (a.checksum > b.checksum) - (a.checksum < b.checksum);
}

static void decode(struct linkstate *state, const struct lsa *lsa, uint32_t options G_GNUC_UNUSED,
                   const uint8_t *body, size_t length, struct content_builder *out)
{
    Lsdv__Lsp *lsp = lsdv__lsp__unpack(NULL, length, body);
    bool first = lsa->key.id == 0;
    content_set_node(out, linkstate_router_node(state, lsa->key.origin), first ? NODE_PRESENT : 0);
    if (first) {
        struct destination itself = {model_router(linkstate_model(state), lsa->origin)->id};
        content_add_reach(out, &(struct reach){.to = itself, .kind = ROUTE_INTERNAL});
    }
    for (size_t i = 0; i < lsp->n_links; i++) {
        router_id neighbour = router_named(state, lsp->links[i]->neighbour)->id;
        content_add_edge(out, &(struct edge){.to = linkstate_router_node(state, neighbour),
                                             .cost = lsp->links[i]->cost});
    }
    for (size_t i = 0; i < lsp->n_stubs; i++)
        content_add_reach(out,
                          &(struct reach){.to.prefix = lsdv_prefix_value(lsp->stubs[i]->prefix),
                                          .cost = lsp->stubs[i]->cost,
                                          .kind = ROUTE_INTERNAL});
    lsdv__lsp__free_unpacked(lsp, NULL);
}

/* "X", and for later fragments "X/1". */
static struct label id_text(struct linkstate *state, const struct lsa_key *key)
{
    const char *name =
        model_router(linkstate_model(state), linkstate_find_router(state, key->origin))->id;
    struct label label;
    if (key->id == 0)
        g_strlcpy(label.text, name, sizeof label.text);
    else
        g_snprintf(label.text, sizeof label.text, "%s/%u", name, key->id);
    /* A name with escapes may have been cut inside a character. */
    const char *end;
    g_utf8_validate(label.text, -1, &end);
    label.text[end - label.text] = '\0';
    return label;
}

static const char *type_name(uint16_t type G_GNUC_UNUSED)
{
    return "LSP";
}

const struct linkstate_rules lsdv_rules = {
    .start = start,
    .stop = stop,
    .hear = hear,
    .compare = compare,
    .first_sequence = 0,
    .dead_interval = DEFAULT_DEAD_INTERVAL,
    .decode = decode,
    .id_text = id_text,
    .type_name = type_name,
    .id_names_origin = true,
};
