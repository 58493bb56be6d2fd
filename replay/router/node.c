/* What both modes do alike: finding neighbours, measuring links, and timing the reports. */
#include "replay/router/core.h"
#include "wire/base/error.h"

#define REPORT_DELAY SECOND

enum {
    MAX_UDP_PAYLOAD = 65507,
    COST_TOLERANCE = 5, /* A measured cost stands until it is off by more than a fifth. */
};

bool node_stubs_add(GArray *stubs, struct node_stub stub, GError **error)
{
    if (stubs->len == NODE_MAX_STUBS)
        return fail(error, "a router may have at most %d prefixes", NODE_MAX_STUBS);
    for (size_t i = 0; i < stubs->len; i++)
        if (prefix_equal(g_array_index(stubs, struct node_stub, i).prefix, stub.prefix))
            return fail(error, "the router has %s already", prefix_text(stub.prefix).text);
    g_array_append_val(stubs, stub);
    return true;
}

static destination_id destination_id_of(struct node *node, const struct node_destination *key)
{
    if (node->destinations.count >= NODE_MAX_DESTINATIONS)
        return keyset_find(&node->destinations, key);
    return keyset_add(&node->destinations, key);
}

destination_id node_name_id(struct node *node, const char *name)
{
    struct node_destination key = {0};
    memcpy(key.name, name, strnlen(name, LSDV_MAX_NAME));
    return destination_id_of(node, &key);
}

destination_id node_prefix_id(struct node *node, struct prefix prefix)
{
    return destination_id_of(node, &(struct node_destination){.prefix = prefix});
}

struct node *node_new(const struct node_config *config, nanos_t now)
{
    const struct node_settings *settings = config->settings;
    struct node *node = g_new(struct node, 1);
    *node = (struct node){
        .settings = *settings,
        .mode = settings->mode == LSDV_LINK_STATE ? &node_link_state : &node_distance_vector,
        .links = g_new(struct node_link, config->link_count),
        .link_count = config->link_count,
        .stubs = g_memdup2(config->stubs, config->stub_count * sizeof *config->stubs),
        .stub_count = config->stub_count,
        .now = now,
        .deadline = now,
        .hello_due = now,
        .measure_due = settings->delay_is_cost ? now : NEVER,
        .report_due = NEVER,
        .random = g_rand_new_with_seed(config->seed),
        .reader = lsdv_reader_new(),
        .send = config->send,
        .context = config->context,
    };
    g_strlcpy(node->name, config->name, sizeof node->name);
    node->boot_id = g_rand_int(node->random);
    for (size_t i = 0; i < node->link_count; i++)
        node->links[i] =
            (struct node_link){.cost = config->link_costs[i], .dead_at = NEVER, .echo_sent = NEVER};
    keyset_init(&node->destinations, sizeof(struct node_destination));
    node_name_id(node, node->name);
    node->mode->start(node);
    node_note_change(node);
    return node;
}

void node_free(struct node *node)
{
    if (!node)
        return;
    node->mode->stop(node);
    keyset_release(&node->destinations);
    lsdv_reader_free(node->reader);
    g_rand_free(node->random);
    g_free(node->links);
    g_free(node->stubs);
    g_free(node);
}

void node_note_change(struct node *node)
{
    node->changed_at = node->now;
    if (node_timer(node, TIMER_REPORT) != NEVER)
        node_schedule(node, &node->report_due, node->now + REPORT_DELAY);
}

void node_send(struct node *node, size_t link, Lsdv__Packet__BodyCase kind, void *body)
{
    Lsdv__Packet packet = LSDV__PACKET__INIT;
    packet.sender = node->name;
    if (node->links[link].dead_at != NEVER)
        packet.receiver = node->links[link].neighbour;
    packet.boot_id = node->boot_id;
    packet.body_case = kind;
    packet.hello = body; /* The bodies are a union of pointers. */

    /* Only another's LSP can be too long, if it filled a datagram to the last bytes. */
    uint8_t bytes[MAX_UDP_PAYLOAD];
    size_t length;
    if (lsdv_encode(node->settings.mode, &packet, bytes, sizeof bytes, &length) == LSDV_OK)
        node->send(node->context, link, bytes, length);
}

size_t items_that_fit(void *const *items, size_t count)
{
    size_t used = 0;
    for (size_t i = 0; i < count; i++) {
        used += ITEM_OVERHEAD + protobuf_c_message_get_packed_size(items[i]);
        if (used > PACKET_ROOM)
            return MAX(i, 1);
    }
    return count;
}

static void send_hello(struct node *node, size_t link)
{
    Lsdv__Hello hello = LSDV__HELLO__INIT;
    hello.hello_interval_ms = node_timer(node, TIMER_HELLO) / MILLISECOND;
    hello.dead_interval_ms = node_timer(node, TIMER_DEAD) / MILLISECOND;
    hello.cost = node->links[link].cost;
    node_send(node, link, LSDV__PACKET__BODY_HELLO, &hello);
}

static void send_echo(struct node *node, size_t link)
{
    Lsdv__Echo echo = LSDV__ECHO__INIT;
    echo.token = node->links[link].echo_sent = node->now;
    node_send(node, link, LSDV__PACKET__BODY_ECHO, &echo);
}

static void take_down(struct node *node, size_t link)
{
    if (!node->links[link].up)
        return;
    node->links[link].up = false;
    node->links[link].measured = false;
    node->mode->link_down(node, link);
    node_note_change(node);
}

static void bring_up(struct node *node, size_t link)
{
    node->links[link].up = true;
    if (node->settings.delay_is_cost)
        send_echo(node, link);
    node->mode->link_up(node, link);
    node_note_change(node);
}

static const char *hear_hello(struct node *node, size_t number, const Lsdv__Packet *packet)
{
    struct node_link *link = &node->links[number];
    bool heard_before = link->dead_at != NEVER;
    if (heard_before && strcmp(link->neighbour, packet->sender) != 0)
        return "a second neighbour is on the link, and LSDV links are point to point";

    bool is_new = !heard_before || link->boot_id != packet->boot_id;
    bool hears_us = strcmp(packet->receiver, node->name) == 0;
    if (is_new || !hears_us)
        take_down(node, number);
    g_strlcpy(link->neighbour, packet->sender, sizeof link->neighbour);
    link->boot_id = packet->boot_id;
    link->dead_at = node->now + packet->hello->dead_interval_ms * MILLISECOND;
    node_wake(node, link->dead_at);

    /* The hello goes first, so that the neighbour is up by the time that the rest arrives. */
    bool comes_up = hears_us && !link->up;
    if (is_new || comes_up)
        send_hello(node, number);
    if (comes_up)
        bring_up(node, number);
    return NULL;
}

static void hear_echo_reply(struct node *node, size_t number, const Lsdv__Echo *reply)
{
    struct node_link *link = &node->links[number];
    if (link->echo_sent == NEVER || reply->token != (uint64_t)link->echo_sent)
        return;
    nanos_t delay = (node->now - link->echo_sent) / 2;
    int64_t cost = CLAMP((delay + MILLISECOND / 2) / MILLISECOND, 1, UINT32_MAX);
    link->echo_sent = NEVER;
    if (!link->measured || ABS(cost - link->cost) * COST_TOLERANCE > link->cost)
        node_set_cost(node, node->now, number, cost);
    link->measured = true;
}

static bool from_neighbour(const struct node *node, size_t number, const Lsdv__Packet *packet)
{
    const struct node_link *link = &node->links[number];
    return link->up && link->boot_id == packet->boot_id &&
           strcmp(link->neighbour, packet->sender) == 0 &&
           strcmp(node->name, packet->receiver) == 0;
}

const char *node_receive(struct node *node, nanos_t now, size_t link, const uint8_t *bytes,
                         size_t length)
{
    node->now = now;
    const char *reason;
    const Lsdv__Packet *packet = lsdv_reader_read(node->reader, bytes, length, &reason);
    if (!packet)
        return reason;
    struct lsdv_header header;
    lsdv_read_header(bytes, length, &header);
    if (header.mode != node->settings.mode)
        return "the sender runs the other mode: one has link state, the other distance vector";
    if (strcmp(packet->sender, node->name) == 0)
        return "the sender has this router's own name";
    if (packet->body_case == LSDV__PACKET__BODY_HELLO)
        return hear_hello(node, link, packet);
    if (!from_neighbour(node, link, packet))
        return NULL;

    if (packet->body_case == LSDV__PACKET__BODY_ECHO) {
        Lsdv__Echo reply = LSDV__ECHO__INIT;
        reply.token = packet->echo->token;
        node_send(node, link, LSDV__PACKET__BODY_ECHO_REPLY, &reply);
    } else if (packet->body_case == LSDV__PACKET__BODY_ECHO_REPLY) {
        hear_echo_reply(node, link, packet->echo_reply);
    } else if (packet->body_case == LSDV__PACKET__BODY_REPORT_REQUEST) {
        report_send(node, link);
    } else {
        node->mode->hear(node, link, packet);
    }
    return NULL;
}

void node_set_cost(struct node *node, nanos_t now, size_t link, uint32_t cost)
{
    node->now = now;
    if (node->links[link].cost == cost)
        return;
    node->links[link].cost = cost;
    if (!node->links[link].up)
        return;
    send_hello(node, link);
    node->mode->cost_changed(node, link);
    node_note_change(node);
}

static void run_links(struct node *node)
{
    bool greet = node->hello_due <= node->now;
    bool measure = node->measure_due <= node->now;
    for (size_t i = 0; i < node->link_count; i++) {
        if (node->links[i].dead_at <= node->now) {
            take_down(node, i);
            node->links[i].dead_at = NEVER;
        }
        node_wake(node, node->links[i].dead_at);
        if (greet)
            send_hello(node, i);
        if (measure && node->links[i].up)
            send_echo(node, i);
    }
    if (greet)
        node->hello_due = node->now + node_timer(node, TIMER_HELLO);
    if (measure)
        node->measure_due =
            node->now + node_settings_period(&node->settings, TIMER_MEASURE, node->random);
    node_wake(node, MIN(node->hello_due, node->measure_due));
}

/* The links take turns, so that a capture of any one of them has reports in the end. */
static void run_reports(struct node *node)
{
    if (node->report_due <= node->now && node->link_count > 0) {
        for (size_t tried = 0; tried < node->link_count; tried++) {
            node->report_link = (node->report_link + 1) % node->link_count;
            if (node->links[node->report_link].up)
                break;
        }
        report_send(node, node->report_link);
    }
    if (node->report_due <= node->now)
        node->report_due = node->now + node_timer(node, TIMER_REPORT);
    node_wake(node, node->report_due);
}

void node_run(struct node *node, nanos_t now)
{
    node->now = now;
    node->deadline = NEVER;
    run_links(node);
    node->mode->run(node);
    run_reports(node);
}

nanos_t node_deadline(const struct node *node)
{
    return node->deadline;
}

const char *node_neighbour(const struct node *node, size_t link)
{
    return node->links[link].up ? node->links[link].neighbour : NULL;
}

void node_routes(const struct node *node, node_route_visitor *visit, void *context)
{
    node->mode->routes(node, visit, context);
}

nanos_t node_changed_at(const struct node *node)
{
    return node->changed_at;
}
