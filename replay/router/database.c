/* The newest instance of each LSP, kept until its time to live runs out. */
#include "replay/router/link_state.h"

struct stored_lsp *database_first_fragment(const struct node *node, destination_id origin)
{
    const struct link_state *state = node->state;
    return origin < state->by_origin->len ? state->by_origin->pdata[origin] : NULL;
}

struct stored_lsp *database_find(const struct node *node, destination_id origin, uint32_t fragment)
{
    struct stored_lsp *lsp = database_first_fragment(node, origin);
    while (lsp && lsp->fragment != fragment)
        lsp = lsp->next_fragment;
    return lsp;
}

struct stored_lsp *database_place(struct node *node, destination_id origin, uint32_t fragment)
{
    struct link_state *state = node->state;
    struct stored_lsp *lsp = database_find(node, origin, fragment);
    if (lsp)
        return lsp;

    lsp = g_malloc0(sizeof *lsp + node->link_count * sizeof *lsp->debts);
    lsp->origin = origin;
    lsp->fragment = fragment;
    lsp->next_fragment = database_first_fragment(node, origin);
    for (size_t link = 0; link < node->link_count; link++)
        lsp->debts[link].due = NEVER;
    if (origin >= state->by_origin->len)
        g_ptr_array_set_size(state->by_origin, origin + 1);
    state->by_origin->pdata[origin] = lsp;
    g_ptr_array_add(state->lsps, lsp);
    return lsp;
}

int database_compare(const struct stored_lsp *lsp, uint32_t sequence, uint32_t boot_id)
{
    if (!lsp->held)
        return 1;
    int order = lsdv_sequence_compare(sequence, lsp->sequence);
    return order ? order : (boot_id > lsp->boot_id) - (boot_id < lsp->boot_id);
}

bool database_has_arcs(const struct stored_lsp *lsp, const GArray *arcs)
{
    return lsp->held && lsp->arc_count == arcs->len &&
           (arcs->len == 0 || memcmp(lsp->arcs, arcs->data, arcs->len * sizeof *lsp->arcs) == 0);
}

void database_install(struct node *node, struct stored_lsp *lsp, uint32_t sequence,
                      uint32_t boot_id, uint32_t ttl, const GArray *arcs)
{
    struct link_state *state = node->state;
    if (!database_has_arcs(lsp, arcs)) {
        g_free(lsp->arcs);
        lsp->arcs = g_memdup2(arcs->data, arcs->len * sizeof *lsp->arcs);
        lsp->arc_count = arcs->len;
        node_note_change(node);
    }
    lsp->held = true;
    lsp->sequence = sequence;
    lsp->boot_id = boot_id;
    lsp->expires = node->now + ttl * SECOND;
    node_schedule(node, &state->expiry_due, lsp->expires);
}

void database_age(struct node *node)
{
    struct link_state *state = node->state;
    if (state->expiry_due <= node->now) {
        state->expiry_due = NEVER;
        for (size_t i = 0; i < state->lsps->len; i++) {
            struct stored_lsp *lsp = state->lsps->pdata[i];
            if (lsp->held && lsp->expires <= node->now) {
                lsp->held = false;
                lsp->arc_count = 0;
                node_note_change(node);
            } else if (lsp->held) {
                state->expiry_due = MIN(state->expiry_due, lsp->expires);
            }
        }
    }
    node_wake(node, state->expiry_due);
}
