/* The router's own LSP: made after each change and on a timer, and split into fragments. */
#include "replay/router/link_state.h"

#define MIN_ORIGINATION_INTERVAL SECOND

/* The most bytes that each takes in a packet. */
enum {
    LSP_FIELDS_SIZE = 90,
    STUB_SIZE = 31,
    LINK_SIZE_BESIDES_NAME = 10,
};

struct fragment_writer {
    struct node *node;
    bool refresh; /* Fragments that did not change are made anew too. */
    uint32_t number;
    size_t used;
    GArray *arcs;
};

void origination_request(struct node *node)
{
    struct link_state *state = node->state;
    nanos_t when = node->now + node_timer(node, TIMER_TRIGGER);
    if (state->originated_at != NEVER)
        when = MAX(when, state->originated_at + MIN_ORIGINATION_INTERVAL);
    node_schedule(node, &state->originate_due, when);
}

static void finish_fragment(struct fragment_writer *writer)
{
    struct node *node = writer->node;
    struct stored_lsp *lsp = database_find(node, NODE_SELF, writer->number);
    uint32_t sequence = lsp ? lsp->sequence + 1 : 0;
    lsp = database_place(node, NODE_SELF, writer->number);
    if (writer->refresh || !database_has_arcs(lsp, writer->arcs)) {
        database_install(node, lsp, sequence, node->boot_id,
                         node_timer(node, TIMER_LIFETIME) / SECOND, writer->arcs);
        flooding_spread(node, lsp);
    }
    g_array_set_size(writer->arcs, 0);
    writer->used = 0;
    writer->number++;
}

static void reserve(struct fragment_writer *writer, size_t size)
{
    if (writer->used + size > PACKET_ROOM - LSP_FIELDS_SIZE)
        finish_fragment(writer);
    writer->used += size;
}

static void add_arc(struct fragment_writer *writer, destination_id to, uint32_t cost)
{
    if (to != KEY_ABSENT)
        g_array_append_vals(writer->arcs, &(struct arc){to, cost}, 1);
}

static void originate(struct node *node, bool refresh)
{
    g_autoptr(GArray) arcs = g_array_new(FALSE, FALSE, sizeof(struct arc));
    struct fragment_writer writer = {.node = node, .refresh = refresh, .arcs = arcs};
    for (size_t i = 0; i < node->stub_count; i++) {
        reserve(&writer, STUB_SIZE);
        add_arc(&writer, node_prefix_id(node, node->stubs[i].prefix), node->stubs[i].cost);
    }
    /* A link that is down keeps its room, so that the others stay in their fragments. */
    for (size_t i = 0; i < node->link_count; i++) {
        const struct node_link *link = &node->links[i];
        reserve(&writer, LINK_SIZE_BESIDES_NAME + strlen(link->neighbour));
        if (link->up)
            add_arc(&writer, node_name_id(node, link->neighbour), link->cost);
    }
    finish_fragment(&writer);

    /* Fragments that are no longer needed, perhaps from before a reboot, are emptied. */
    uint32_t needed = writer.number;
    for (const struct stored_lsp *lsp = database_first_fragment(node, NODE_SELF); lsp;
         lsp = lsp->next_fragment) {
        writer.number = lsp->fragment;
        if (lsp->fragment >= needed)
            finish_fragment(&writer);
    }
}

void origination_run(struct node *node)
{
    struct link_state *state = node->state;
    if (MIN(state->originate_due, state->refresh_due) <= node->now) {
        bool refresh =
            state->overtaken || state->originated_at == NEVER || state->refresh_due <= node->now;
        originate(node, refresh);
        if (refresh)
            state->refresh_due =
                node->now + node_settings_period(&node->settings, TIMER_REFRESH, node->random);
        state->originate_due = NEVER;
        state->originated_at = node->now;
        state->overtaken = false;
    }
    node_wake(node, MIN(state->originate_due, state->refresh_due));
}
