/* Holds an LSDV router's costs, and its own LSP, against its links as they are played. */
#include "replay/harness/judge.h"
#include "replay/player/lsdv/links.h"
#include "wire/base/text.h"

/* With parallel links, one entry for the cheapest will do. */
static void audit_listed_link(const struct stage *stage, const Lsdv__Link *listed, bool *met,
                              GPtrArray *problems)
{
    uint32_t link = NOT_IN_ROLE;
    bool right_cost = false;
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++) {
        if (stage->lsdv->links[i].up &&
            strcmp(role_neighbour(stage->role, i)->name.text, listed->neighbour) == 0) {
            link = i;
            met[i] = true;
            right_cost |= stage_allows_cost(stage, i, listed->cost);
        }
    }
    g_autofree char *name = text_inert(listed->neighbour, strlen(listed->neighbour));
    if (link == NOT_IN_ROLE)
        add_sentence(problems, "Its LSP lists a link to %s, which is not up.", name);
    else if (!right_cost)
        add_sentence(problems, "Its LSP lists %s at cost %u, not %u.", name, listed->cost,
                     role_interface(stage->role, link)->cost);
}

static void audit_stub(const struct role *role, const Lsdv__Stub *stub, bool *met,
                       GPtrArray *problems)
{
    struct prefix prefix = lsdv_prefix_value(stub->prefix);
    uint32_t loopback = role_find_loopback(role, prefix);
    if (loopback == NOT_IN_ROLE) {
        add_sentence(problems, "Its LSP lists %s, which is not its own.", prefix_text(prefix).text);
        return;
    }
    met[loopback] = true;
    if (stub->cost != role_loopback(role, loopback)->cost)
        add_sentence(problems, "Its LSP lists %s at cost %u, not %u.", prefix_text(prefix).text,
                     stub->cost, role_loopback(role, loopback)->cost);
}

static void audit_lsps(const struct stage *stage, GPtrArray *problems)
{
    const struct role *role = stage->role;
    g_autofree bool *links = g_new0(bool, role->interfaces->len);
    g_autofree bool *loopbacks = g_new0(bool, role->loopbacks->len);
    for (size_t i = 0; i <= LSDV_MAX_FRAGMENT; i++) {
        const Lsdv__Lsp *lsp = stage->lsdv->own_lsps[i];
        for (size_t j = 0; lsp && j < lsp->n_links; j++)
            audit_listed_link(stage, lsp->links[j], links, problems);
        for (size_t j = 0; lsp && j < lsp->n_stubs; j++)
            audit_stub(role, lsp->stubs[j], loopbacks, problems);
    }
    for (size_t i = 0; i < role->interfaces->len; i++)
        if (stage->lsdv->links[i].up && !links[i])
            add_sentence(problems, "Its LSP does not list %s.", role_neighbour_text(role, i).text);
    for (size_t i = 0; i < role->loopbacks->len; i++)
        if (!loopbacks[i])
            add_sentence(problems, "Its LSP does not list %s.",
                         prefix_text(role_loopback(role, i)->prefix).text);
}

void audit_lsdv(const struct stage *stage, GPtrArray *problems)
{
    bool any_up = false;
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++) {
        const struct lsdv_link *link = &stage->lsdv->links[i];
        any_up |= link->up;
        if (link->up && !stage_allows_cost(stage, i, link->router_cost))
            add_sentence(problems, "Its cost on %s is %u, not %u.", role_interface_name(i).text,
                         link->router_cost, role_interface(stage->role, i)->cost);
    }
    if (any_up && stage->role->kind == MODEL_LINK_STATE)
        audit_lsps(stage, problems);
}
