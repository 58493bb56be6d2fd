/*
 * Reliable flooding. A new LSP is owed to every neighbour but the one that sent it, and is sent
 * again until that neighbour shows that it has it. A new neighbour is owed everything, less what
 * its summary lists: so a lost summary costs some traffic, and nothing else.
 */
#include "replay/router/link_state.h"

/* LSPs and acknowledgements wait this long for others that can share their packet. */
#define PACING (10 * MILLISECOND)

struct instance_id {
    destination_id origin;
    uint32_t fragment, sequence, boot_id;
};

struct flood_queue *flooding_queues_new(size_t link_count)
{
    struct flood_queue *queues = g_new(struct flood_queue, link_count);
    for (size_t i = 0; i < link_count; i++)
        queues[i] = (struct flood_queue){
            .owed = g_ptr_array_new(),
            .acks = g_array_new(FALSE, FALSE, sizeof(struct instance_id)),
            .due = NEVER,
        };
    return queues;
}

void flooding_queues_free(struct flood_queue *queues, size_t link_count)
{
    for (size_t i = 0; i < link_count; i++) {
        g_ptr_array_unref(queues[i].owed);
        g_array_unref(queues[i].acks);
    }
    g_free(queues);
}

static struct flood_queue *queue_of(const struct node *node, size_t link)
{
    const struct link_state *state = node->state;
    return &state->queues[link];
}

static void owe(struct node *node, size_t link, struct stored_lsp *lsp, nanos_t when)
{
    struct flood_queue *queue = queue_of(node, link);
    struct debt *debt = &lsp->debts[link];
    if (!debt->listed)
        g_ptr_array_add(queue->owed, lsp);
    debt->listed = true;
    debt->due = MIN(debt->due, when);
    node_schedule(node, &queue->due, when + PACING);
}

void flooding_spread(struct node *node, struct stored_lsp *lsp)
{
    for (size_t link = 0; link < node->link_count; link++)
        if (node->links[link].up)
            owe(node, link, lsp, node->now);
}

/* Sends the instances as a summary, which is sent even if empty, or as acknowledgements. */
static void send_instances(struct node *node, size_t link, Lsdv__Packet__BodyCase kind,
                           const GArray *instances)
{
    size_t count = instances->len;
    g_autofree Lsdv__Instance *messages = g_new(Lsdv__Instance, count + 1);
    g_autofree Lsdv__Instance **list = g_new(Lsdv__Instance *, count + 1);
    for (size_t i = 0; i < count; i++) {
        const struct instance_id *instance = &g_array_index(instances, struct instance_id, i);
        list[i] = &messages[i];
        lsdv__instance__init(list[i]);
        list[i]->origin = node_destination(node, instance->origin)->name;
        list[i]->fragment = instance->fragment;
        list[i]->sequence = instance->sequence;
        list[i]->boot_id = instance->boot_id;
    }

    size_t done = 0;
    do {
        Lsdv__Ack ack = LSDV__ACK__INIT;
        Lsdv__Summary summary = LSDV__SUMMARY__INIT;
        ack.instances = summary.instances = list + done;
        ack.n_instances = summary.n_instances = items_that_fit((void **)list + done, count - done);
        done += ack.n_instances;
        summary.more = done < count;
        node_send(node, link, kind, kind == LSDV__PACKET__BODY_ACK ? (void *)&ack : &summary);
    } while (done < count);
}

void flooding_link_up(struct node *node, size_t link)
{
    const struct link_state *state = node->state;
    g_autoptr(GArray) held = g_array_new(FALSE, FALSE, sizeof(struct instance_id));
    for (size_t i = 0; i < state->lsps->len; i++) {
        struct stored_lsp *lsp = state->lsps->pdata[i];
        if (!lsp->held)
            continue;
        struct instance_id instance = {lsp->origin, lsp->fragment, lsp->sequence, lsp->boot_id};
        g_array_append_val(held, instance);
        owe(node, link, lsp, node->now + node_timer(node, TIMER_RETRANSMIT));
    }
    send_instances(node, link, LSDV__PACKET__BODY_SUMMARY, held);
}

void flooding_link_down(struct node *node, size_t link)
{
    struct flood_queue *queue = queue_of(node, link);
    for (size_t i = 0; i < queue->owed->len; i++) {
        struct stored_lsp *lsp = queue->owed->pdata[i];
        lsp->debts[link] = (struct debt){.due = NEVER};
    }
    g_ptr_array_set_size(queue->owed, 0);
    g_array_set_size(queue->acks, 0);
    queue->due = NEVER;
}

static void accept_lsp(struct node *node, struct stored_lsp *lsp, const Lsdv__Lsp *message)
{
    g_autoptr(GArray) arcs =
        g_array_sized_new(FALSE, FALSE, sizeof(struct arc), message->n_stubs + message->n_links);
    for (size_t i = 0; i < message->n_stubs; i++) {
        const Lsdv__Stub *stub = message->stubs[i];
        struct arc arc = {node_prefix_id(node, lsdv_prefix_value(stub->prefix)), stub->cost};
        if (arc.to != KEY_ABSENT)
            g_array_append_val(arcs, arc);
    }
    for (size_t i = 0; i < message->n_links; i++) {
        const Lsdv__Link *link = message->links[i];
        struct arc arc = {node_name_id(node, link->neighbour), link->cost};
        if (arc.to != KEY_ABSENT)
            g_array_append_val(arcs, arc);
    }
    database_install(node, lsp, message->sequence, message->boot_id, message->ttl, arcs);
    flooding_spread(node, lsp);

    if (lsp->origin == NODE_SELF) {
        struct link_state *state = node->state;
        state->overtaken = true;
        origination_request(node);
    }
}

static void hear_lsp(struct node *node, size_t link, const Lsdv__Lsp *message)
{
    destination_id origin = node_name_id(node, message->origin);
    if (origin == KEY_ABSENT)
        return;
    struct stored_lsp *lsp = database_place(node, origin, message->fragment);
    int order = database_compare(lsp, message->sequence, message->boot_id);
    if (order > 0)
        accept_lsp(node, lsp, message);
    if (order >= 0)
        lsp->debts[link].due = NEVER;
    else
        owe(node, link, lsp, node->now);

    struct flood_queue *queue = queue_of(node, link);
    struct instance_id ack = {origin, message->fragment, message->sequence, message->boot_id};
    g_array_append_val(queue->acks, ack);
    node_schedule(node, &queue->due, node->now + PACING);
}

/* The neighbour has these instances, so the same ones need not be sent. */
static void hear_instances(struct node *node, size_t link, Lsdv__Instance *const *instances,
                           size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const Lsdv__Instance *instance = instances[i];
        struct stored_lsp *lsp =
            database_find(node, node_name_id(node, instance->origin), instance->fragment);
        if (lsp && database_compare(lsp, instance->sequence, instance->boot_id) == 0)
            lsp->debts[link].due = NEVER;
    }
}

/* The rest is sent once both ends have put the new link into their own LSPs. */
static void hear_last_summary(struct node *node, size_t link)
{
    const GPtrArray *owed = queue_of(node, link)->owed;
    for (size_t i = 0; i < owed->len; i++) {
        struct stored_lsp *lsp = owed->pdata[i];
        if (lsp->debts[link].due != NEVER)
            owe(node, link, lsp, node->now + 2 * node_timer(node, TIMER_TRIGGER));
    }
}

void flooding_hear(struct node *node, size_t link, const Lsdv__Packet *packet)
{
    if (packet->body_case == LSDV__PACKET__BODY_FLOOD) {
        for (size_t i = 0; i < packet->flood->n_lsps; i++)
            hear_lsp(node, link, packet->flood->lsps[i]);
    } else if (packet->body_case == LSDV__PACKET__BODY_ACK) {
        hear_instances(node, link, packet->ack->instances, packet->ack->n_instances);
    } else if (packet->body_case == LSDV__PACKET__BODY_SUMMARY) {
        hear_instances(node, link, packet->summary->instances, packet->summary->n_instances);
        if (!packet->summary->more)
            hear_last_summary(node, link);
    }
}

/* Each hop takes a second off, so that no copy can circle for ever. */
static int64_t ttl_to_send(const struct node *node, const struct stored_lsp *lsp)
{
    if (!lsp->held)
        return 0;
    int64_t seconds_left = (lsp->expires - node->now + SECOND - 1) / SECOND;
    return lsp->origin == NODE_SELF ? seconds_left : seconds_left - 1;
}

/* An arc as a message of either kind. */
union arc_message {
    Lsdv__Link link;
    struct {
        Lsdv__Stub stub;
        Lsdv__Prefix prefix;
    };
};

/* One allocation: the message, its arcs, and the two lists that point to them. */
static Lsdv__Lsp *lsp_message_new(const struct node *node, const struct stored_lsp *lsp)
{
    size_t count = lsp->arc_count;
    Lsdv__Lsp *message =
        g_malloc(sizeof *message + count * (sizeof(union arc_message) + 2 * sizeof(void *)));
    union arc_message *arcs = (union arc_message *)(message + 1);
    lsdv__lsp__init(message);
    message->origin = node_destination(node, lsp->origin)->name;
    message->fragment = lsp->fragment;
    message->sequence = lsp->sequence;
    message->boot_id = lsp->boot_id;
    message->ttl = ttl_to_send(node, lsp);
    message->links = (Lsdv__Link **)(arcs + count);
    message->stubs = (Lsdv__Stub **)(message->links + count);

    for (size_t i = 0; i < count; i++) {
        struct node_destination *to = node_destination(node, lsp->arcs[i].to);
        if (to->name[0]) {
            lsdv__link__init(&arcs[i].link);
            arcs[i].link.neighbour = to->name;
            arcs[i].link.cost = lsp->arcs[i].cost;
            message->links[message->n_links++] = &arcs[i].link;
        } else {
            lsdv__stub__init(&arcs[i].stub);
            arcs[i].prefix = lsdv_prefix_message(&to->prefix);
            arcs[i].stub.prefix = &arcs[i].prefix;
            arcs[i].stub.cost = lsp->arcs[i].cost;
            message->stubs[message->n_stubs++] = &arcs[i].stub;
        }
    }
    return message;
}

static void send_due_lsps(struct node *node, size_t link)
{
    struct flood_queue *queue = queue_of(node, link);
    g_autoptr(GPtrArray) messages = g_ptr_array_new_with_free_func(g_free);
    size_t kept = 0;
    queue->due = NEVER;
    for (size_t i = 0; i < queue->owed->len; i++) {
        struct stored_lsp *lsp = queue->owed->pdata[i];
        struct debt *debt = &lsp->debts[link];
        if (debt->due == NEVER || ttl_to_send(node, lsp) <= 0) {
            *debt = (struct debt){.due = NEVER};
            continue;
        }
        if (debt->due <= node->now) {
            g_ptr_array_add(messages, lsp_message_new(node, lsp));
            debt->due = node->now + node_timer(node, TIMER_RETRANSMIT);
        }
        queue->due = MIN(queue->due, debt->due);
        queue->owed->pdata[kept++] = lsp;
    }
    g_ptr_array_set_size(queue->owed, kept);

    Lsdv__Flood flood = LSDV__FLOOD__INIT;
    for (size_t done = 0; done < messages->len; done += flood.n_lsps) {
        flood.lsps = (Lsdv__Lsp **)messages->pdata + done;
        flood.n_lsps = items_that_fit(messages->pdata + done, messages->len - done);
        node_send(node, link, LSDV__PACKET__BODY_FLOOD, &flood);
    }
}

void flooding_run(struct node *node)
{
    for (size_t link = 0; link < node->link_count; link++) {
        struct flood_queue *queue = queue_of(node, link);
        if (queue->due <= node->now) {
            if (queue->acks->len > 0)
                send_instances(node, link, LSDV__PACKET__BODY_ACK, queue->acks);
            g_array_set_size(queue->acks, 0);
            send_due_lsps(node, link);
        }
        node_wake(node, queue->due);
    }
}
