#include "replay/harness/outcome.h"

static void clear_wrong_route(void *pointer)
{
    struct wrong_route *wrong = pointer;
    g_clear_pointer(&wrong->expected.hops, g_ptr_array_unref);
    g_clear_pointer(&wrong->actual.hops, g_ptr_array_unref);
}

void judgement_init(struct judgement *judgement)
{
    *judgement = (struct judgement){
        .wrong_routes = g_array_new(FALSE, FALSE, sizeof(struct wrong_route)),
        .problems = g_ptr_array_new_with_free_func(g_free),
    };
    g_array_set_clear_func(judgement->wrong_routes, clear_wrong_route);
}

void judgement_release(struct judgement *judgement)
{
    g_array_unref(judgement->wrong_routes);
    g_ptr_array_unref(judgement->problems);
}

bool judgement_is_right(const struct judgement *judgement)
{
    return judgement->wrong_routes->len == 0 && judgement->problems->len == 0;
}

char *plain_route_text(const struct plain_route *route, bool expected)
{
    if (!route->hops)
        return g_strdup("no route");
    GString *text = g_string_new(route->hops->len ? "via " : "local");
    for (size_t i = 0; i < route->hops->len; i++)
        g_string_append_printf(text, "%s%s",
                               i == 0     ? ""
                               : expected ? " or "
                                          : " and ",
                               (const char *)route->hops->pdata[i]);
    if (route->cost != COST_INFINITE)
        g_string_append_printf(text, ", cost %s", cost_text(route->cost).text);
    return g_string_free(text, FALSE);
}

const char *result_name(enum result result)
{
    static const char *const names[] = {
        [RESULT_PASS] = "pass",
        [RESULT_FAIL] = "fail",
        [RESULT_SKIPPED] = "skipped",
    };
    return names[result];
}

static void clear_step(void *step)
{
    judgement_release(&((struct step_outcome *)step)->judgement);
}

void outcome_init(struct outcome *outcome)
{
    *outcome = (struct outcome){.steps = g_array_new(FALSE, FALSE, sizeof(struct step_outcome))};
    g_array_set_clear_func(outcome->steps, clear_step);
}

void outcome_release(struct outcome *outcome)
{
    g_array_unref(outcome->steps);
    g_strfreev(outcome->log);
}
