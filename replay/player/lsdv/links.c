#include "replay/player/lsdv/links.h"

#include "wire/base/text.h"

#define REPORT_REQUEST_PERIOD (500 * MILLISECOND)

enum {
    NAME_CHUNK_SIZE = 1024,
    MAX_REPORTED_ROUTES = 1000000,
};

void lsdv_links_init(struct lsdv_links *links, struct stage *stage)
{
    *links = (struct lsdv_links){
        .stage = stage,
        .reader = lsdv_reader_new(),
        .links = g_new0(struct lsdv_link, stage->role->interfaces->len),
        .names = g_string_chunk_new(NAME_CHUNK_SIZE),
        .report = destination_tree_new(),
        .next_report = destination_tree_new(),
    };
    stage->lsdv = links;
}

void lsdv_links_release(struct lsdv_links *links)
{
    lsdv_reader_free(links->reader);
    g_free(links->links);
    g_string_chunk_free(links->names);
    g_tree_unref(links->report);
    g_tree_unref(links->next_report);
}

static const char *keep_name(GStringChunk *names, const char *name)
{
    g_autofree char *inert = text_inert(name, strlen(name));
    return g_string_chunk_insert_const(names, inert);
}

struct destination lsdv_destination(GStringChunk *names, const char *name,
                                    const Lsdv__Prefix *prefix)
{
    if (prefix)
        return (struct destination){.prefix = lsdv_prefix_value(prefix)};
    return (struct destination){.name = keep_name(names, name)};
}

static struct address group_of(const struct role *role)
{
    struct address group;
    address_parse(role_interface(role, 0)->address.family == FAMILY_IPV6 ? LSDV_GROUP_IPV6
                                                                         : LSDV_GROUP_IPV4,
                  &group);
    return group;
}

/* Returns the packet's length; 0 if the format does not allow it. */
static size_t encode(const struct lsdv_links *links, uint32_t number, bool from_router,
                     Lsdv__Packet__BodyCase kind, void *body, uint8_t bytes[LSDV_MAX_LENGTH])
{
    const struct role *role = links->stage->role;
    const struct lsdv_link *link = &links->links[number];
    char *router = (char *)role->name.text;
    char *neighbour = role_neighbour(role, number)->name.text;
    Lsdv__Packet packet = LSDV__PACKET__INIT;
    packet.sender = from_router ? router : neighbour;
    if (link->heard)
        packet.receiver = from_router ? neighbour : router;
    packet.boot_id = from_router ? link->router_boot_id : link->boot_id;
    packet.body_case = kind;
    packet.hello = body; /* The bodies are a union of pointers. */
    size_t length;
    enum lsdv_mode mode = role->kind == MODEL_VECTOR ? LSDV_DISTANCE_VECTOR : LSDV_LINK_STATE;
    return lsdv_encode(mode, &packet, bytes, LSDV_MAX_LENGTH, &length) == LSDV_OK ? length : 0;
}

void lsdv_send(const struct lsdv_links *links, uint32_t link, Lsdv__Packet__BodyCase kind,
               void *body)
{
    uint8_t bytes[LSDV_MAX_LENGTH];
    size_t length = encode(links, link, false, kind, body, bytes);
    if (length)
        stage_send(links->stage, link, group_of(links->stage->role), bytes, length);
}

void lsdv_recite(const struct lsdv_links *links, struct analysis *analysis, uint32_t link,
                 bool from_router, Lsdv__Packet__BodyCase kind, void *body)
{
    uint8_t bytes[LSDV_MAX_LENGTH];
    size_t length = encode(links, link, from_router, kind, body, bytes);
    if (length)
        stage_recite(links->stage, analysis, link, from_router ? NOT_IN_ROLE : link,
                     group_of(links->stage->role), bytes, length);
}

static Lsdv__Hello hello_on(const struct lsdv_links *links, uint32_t link, uint32_t cost)
{
    const struct role_interface *interface = role_interface(links->stage->role, link);
    Lsdv__Hello hello = LSDV__HELLO__INIT;
    hello.hello_interval_ms = interface->hello / MILLISECOND;
    hello.dead_interval_ms = interface->dead / MILLISECOND;
    hello.cost = MAX(cost, 1);
    return hello;
}

static void send_hello(struct lsdv_links *links, uint32_t link)
{
    const struct role *role = links->stage->role;
    Lsdv__Hello hello = hello_on(links, link, role_neighbour(role, link)->cost);
    lsdv_send(links, link, LSDV__PACKET__BODY_HELLO, &hello);
    links->links[link].hello_due = links->stage->now + role_interface(role, link)->hello;
}

static void set_state(struct lsdv_links *links, uint32_t number, bool heard, bool up)
{
    struct lsdv_link *link = &links->links[number];
    links->stage->version += up != link->up;
    link->just_up = up && (link->just_up || !link->up);
    link->heard = heard;
    link->up = up;
}

void lsdv_links_play(struct lsdv_links *links, const struct cue *cue)
{
    if (cue->kind != CUE_NEIGHBOUR)
        return;
    const struct role_interface *interface = role_interface(links->stage->role, cue->index);
    set_state(links, cue->index, false, false);
    links->links[cue->index].hello_due = 0;
    links->links[cue->index].boot_id += cue->up;
    stage_wait(links->stage, cue->up ? interface->hello : interface->dead);
}

static void hear_hello(struct lsdv_links *links, uint32_t number, const Lsdv__Packet *packet)
{
    struct lsdv_link *link = &links->links[number];
    if (link->heard && packet->boot_id != link->router_boot_id)
        set_state(links, number, false, false);
    bool up = strcmp(packet->receiver, role_neighbour(links->stage->role, number)->name.text) == 0;
    bool news = !link->heard || up != link->up;
    links->stage->version += link->router_cost != packet->hello->cost;
    link->router_boot_id = packet->boot_id;
    link->router_cost = packet->hello->cost;
    link->dead_at = links->stage->now + packet->hello->dead_interval_ms * MILLISECOND;
    set_state(links, number, true, up);
    if (news)
        send_hello(links, number);
}

static void hear_report(struct lsdv_links *links, const Lsdv__Report *report)
{
    if (report->part == 0) {
        g_tree_remove_all(links->next_report);
        links->next_serial = report->serial;
        links->next_part = 0;
    }
    if (report->serial != links->next_serial || report->part != links->next_part ||
        g_tree_nnodes(links->next_report) > MAX_REPORTED_ROUTES)
        return;
    for (size_t i = 0; i < report->n_routes; i++) {
        const Lsdv__Route *given = report->routes[i];
        struct destination to = lsdv_destination(links->names, given->destination, given->prefix);
        g_tree_remove(links->next_report, &to);
        struct reported_route *route = destination_tree_ensure(
            links->next_report, &to, sizeof *route + given->n_next_hops * sizeof *route->hops);
        route->cost = given->cost;
        for (; route->hop_count < given->n_next_hops; route->hop_count++)
            route->hops[route->hop_count] =
                keep_name(links->names, given->next_hops[route->hop_count]);
    }
    if (++links->next_part < report->parts)
        return;
    g_tree_unref(links->report);
    links->report = links->next_report;
    links->next_report = destination_tree_new();
    links->reported_at = links->stage->now;
}

static const Lsdv__Packet *accept_packet(struct lsdv_links *links, uint32_t link,
                                         const struct packet *packet)
{
    struct stage *stage = links->stage;
    const char *flaw;
    const Lsdv__Packet *read =
        lsdv_reader_read(links->reader, packet->bytes, packet->length, &flaw);
    struct lsdv_header header;
    lsdv_read_header(packet->bytes, packet->length, &header);
    if (!read)
        stage_fault(stage, "It sent a bad packet on %s: %s.", role_interface_name(link).text, flaw);
    else if ((header.mode == LSDV_DISTANCE_VECTOR) != (stage->role->kind == MODEL_VECTOR))
        stage_refuse(stage, link, "they are of the other mode");
    else if (strcmp(keep_name(links->names, read->sender), stage->role->name.text) != 0)
        stage_refuse(stage, link, "its name is %s, not %s", keep_name(links->names, read->sender),
                     stage->role->name.text);
    else
        stage_accept(stage, link);
    return stage->links[link].refusal ? NULL : read;
}

const Lsdv__Packet *lsdv_links_hear(struct lsdv_links *links, uint32_t link,
                                    const struct packet *packet)
{
    const Lsdv__Packet *read = accept_packet(links, link, packet);
    if (!read || !stage_on(links->stage, link))
        return NULL;
    if (read->body_case == LSDV__PACKET__BODY_HELLO)
        hear_hello(links, link, read);
    else if (read->body_case == LSDV__PACKET__BODY_REPORT)
        hear_report(links, read->report);
    else if (links->links[link].up && read->body_case == LSDV__PACKET__BODY_ECHO)
        lsdv_send(links, link, LSDV__PACKET__BODY_ECHO_REPLY, read->echo);
    else if (links->links[link].up)
        return read;
    return NULL;
}

void lsdv_links_advance(struct lsdv_links *links)
{
    const struct stage *stage = links->stage;
    uint32_t first_up = NOT_IN_ROLE;
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++) {
        if (links->links[i].heard && stage->now >= links->links[i].dead_at)
            set_state(links, i, false, false);
        if (stage_on(stage, i) && stage->now >= links->links[i].hello_due)
            send_hello(links, i);
        if (links->links[i].up)
            first_up = MIN(first_up, i);
    }
    if (first_up == NOT_IN_ROLE) {
        /* Cut off, the router can tell nobody its routes. */
        g_tree_remove_all(links->report);
        links->reported_at = 0;
    } else if (stage->now >= links->report_request_due) {
        links->report_request_due = stage->now + REPORT_REQUEST_PERIOD;
        lsdv_send(links, first_up, LSDV__PACKET__BODY_REPORT_REQUEST,
                  &(Lsdv__Request)LSDV__REQUEST__INIT);
    }
}

void lsdv_links_object(const struct lsdv_links *links, GPtrArray *objections)
{
    const struct role *role = links->stage->role;
    bool any_up = false;
    for (uint32_t i = 0; i < role->interfaces->len; i++) {
        const struct lsdv_link *link = &links->links[i];
        any_up |= link->up;
        if (stage_on(links->stage, i) && !link->up)
            add_sentence(
                objections, "Its link to %s is not up: %s.", role_neighbour_text(role, i).text,
                link->heard ? "its hellos do not name that neighbour" : "no hello was accepted");
    }
    if (any_up && !links->reported_at)
        add_sentence(objections, "It has sent no route report, so its routes are unknown.");
}

void lsdv_links_recite(const struct lsdv_links *links, struct analysis *analysis)
{
    const struct role *role = links->stage->role;
    for (uint32_t i = 0; i < role->interfaces->len; i++) {
        if (!links->links[i].up)
            continue;
        Lsdv__Hello theirs = hello_on(links, i, role_neighbour(role, i)->cost);
        Lsdv__Hello ours = hello_on(links, i, links->links[i].router_cost);
        lsdv_recite(links, analysis, i, false, LSDV__PACKET__BODY_HELLO, &theirs);
        lsdv_recite(links, analysis, i, true, LSDV__PACKET__BODY_HELLO, &ours);
    }
}
