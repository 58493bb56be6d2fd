#include "replay/harness/expectation.h"

void expectation_init(struct expectation *expectation, const struct role *role)
{
    *expectation = (struct expectation){0};
    route_table_init(&expectation->routes);

    /* RIP does not carry these, and here there is no need to infer them. */
    struct vector_settings *vector = &expectation->settings.vector;
    GArray *addresses = g_array_new(FALSE, FALSE, sizeof(struct address));
    vector->routers = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    vector->link_costs = g_array_new(FALSE, FALSE, sizeof(struct link_cost_setting));
    g_ptr_array_add(vector->routers, addresses);
    for (size_t i = 0; i < role->interfaces->len; i++) {
        const struct role_interface *interface = role_interface(role, i);
        struct link_cost_setting cost = {interface->address, interface->cost};
        g_array_append_val(addresses, interface->address);
        if (role->protocol != PROTOCOL_LSDV)
            g_array_append_val(vector->link_costs, cost);
    }
}

void expectation_release(struct expectation *expectation)
{
    analysis_free(expectation->analysis);
    route_table_release(&expectation->routes);
    g_ptr_array_unref(expectation->settings.vector.routers);
    g_array_unref(expectation->settings.vector.link_costs);
}

/* A RIP router's ID is its lowest address, which may be on a link that is down. */
static router_index find_router(const struct model *model, const struct role *role)
{
    router_index router = model_find_router(model, role->name.text);
    for (size_t i = 0; router == NO_ROUTER && i < role->interfaces->len; i++)
        router = model_find_router(model, address_text(role_interface(role, i)->address).text);
    return router;
}

void expectation_update(struct expectation *expectation, const struct player *player)
{
    const struct stage *stage = player_stage(player);
    if (expectation->analysis && expectation->version == stage->version)
        return;
    expectation->version = stage->version;
    route_table_clear(&expectation->routes);
    analysis_free(expectation->analysis);

    struct analysis *analysis = expectation->analysis = analysis_new(&expectation->settings);
    player_recite(player, analysis);
    analysis_review(analysis);
    expectation->model = analysis->models->len > 0 ? analysis->models->pdata[0] : NULL;
    router_index router =
        expectation->model ? find_router(expectation->model, stage->role) : NO_ROUTER;
    if (router != NO_ROUTER)
        model_routes(expectation->model, router, NULL, &expectation->routes);
}
