#include "replay/router/link_state.h"

static void free_lsp(void *data)
{
    struct stored_lsp *lsp = data;
    g_free(lsp->arcs);
    g_free(lsp);
}

static void start(struct node *node)
{
    struct link_state *state = node->state = g_new(struct link_state, 1);
    *state = (struct link_state){
        .by_origin = g_ptr_array_new(),
        .lsps = g_ptr_array_new_with_free_func(free_lsp),
        .expiry_due = NEVER,
        .queues = flooding_queues_new(node->link_count),
        .originate_due = NEVER,
        .refresh_due = NEVER,
        .originated_at = NEVER,
    };
    origination_request(node);
}

static void stop(struct node *node)
{
    struct link_state *state = node->state;
    flooding_queues_free(state->queues, node->link_count);
    g_ptr_array_unref(state->by_origin);
    g_ptr_array_unref(state->lsps);
    g_free(state);
}

static void run(struct node *node)
{
    origination_run(node);
    database_age(node);
    flooding_run(node);
}

static void link_up(struct node *node, size_t link)
{
    flooding_link_up(node, link);
    origination_request(node);
}

static void link_down(struct node *node, size_t link)
{
    flooding_link_down(node, link);
    origination_request(node);
}

static void cost_changed(struct node *node, size_t link G_GNUC_UNUSED)
{
    origination_request(node);
}

const struct node_mode node_link_state = {
    .start = start,
    .stop = stop,
    .run = run,
    .link_up = link_up,
    .link_down = link_down,
    .cost_changed = cost_changed,
    .hear = flooding_hear,
    .routes = dijkstra_routes,
};
