#include "analyzer/evidence/survey.h"

#include "analyzer/evidence/origin.h"
#include "analyzer/linkstate/state.h"

struct part *survey_part(const struct survey *survey, router_index router)
{
    uint32_t label = linkstate_part(survey->state, survey->area, router);
    uint32_t number = keyset_find(&survey->numbers, &label);
    return number == KEY_ABSENT ? NULL : &g_array_index(survey->parts, struct part, number);
}

static void count_router(struct survey *survey, router_index router, const struct lsa_content *head)
{
    uint32_t label = linkstate_part(survey->state, survey->area, router);
    if (keyset_add(&survey->numbers, &label) == survey->parts->len)
        g_array_set_size(survey->parts, survey->parts->len + 1);
    struct part *part = survey_part(survey, router);
    g_array_append_val(survey->routers, router);
    g_hash_table_insert(survey->heads, GUINT_TO_POINTER(router), (gpointer)head);
    part->routers++;
    nanos_t since = MIN(linkstate_last_change(survey->state),
                        linkstate_model(survey->state)->now - SETTLING_TIME);
    part->is_heard |= origin_is_heard(survey->state, router, survey->area, since);
    part->reaches_backbone |=
        !survey->area->backbone && (head->flags & (NODE_BORDER | NODE_ATTACHED));
}

/* A router that has stopped stays in the part of any neighbour that had nobody left to tell. */
static void leave_out_stopped(struct survey *survey)
{
    size_t kept = 0;
    for (size_t i = 0; i < survey->routers->len; i++) {
        router_index router = g_array_index(survey->routers, router_index, i);
        struct part *part = survey_part(survey, router);
        if (part->is_heard && speaker_of(survey->state, router)->down)
            part->routers--;
        else
            g_array_index(survey->routers, router_index, kept++) = router;
    }
    g_array_set_size(survey->routers, kept);
}

static void find_rejoining(struct survey *survey)
{
    const GPtrArray *ports = linkstate_ports(survey->state);
    for (size_t i = 0; i < ports->len; i++) {
        const struct port *port = ports->pdata[i];
        struct part *own =
            port->area == survey->area && port->alive ? survey_part(survey, port->router) : NULL;
        for (size_t j = 0; own && j < port->hello.neighbour_count; j++)
            own->is_rejoining |= survey_part(survey, port->hello.neighbours[j]) != own;
    }
}

void survey_init(struct survey *survey, struct linkstate *state, const struct area *area)
{
    *survey = (struct survey){state, area, g_array_new(FALSE, FALSE, sizeof(router_index)),
                              .heads = g_hash_table_new(NULL, NULL),
                              .parts = g_array_new(FALSE, TRUE, sizeof(struct part))};
    keyset_init(&survey->numbers, sizeof(uint32_t));
    for (size_t i = 0; i < area->lsas->len; i++) {
        const struct lsa *lsa = area->lsas->pdata[i];
        const struct lsa_content *content = origin_content(state, lsa);
        if (content && (content->flags & NODE_PRESENT))
            count_router(survey, lsa->origin, content);
    }
    leave_out_stopped(survey);
    find_rejoining(survey);
}

void survey_release(struct survey *survey)
{
    g_array_unref(survey->routers);
    g_hash_table_unref(survey->heads);
    g_array_unref(survey->parts);
    g_free(survey->joined_to);
    keyset_release(&survey->numbers);
}

bool survey_may_link(const struct survey *survey, router_index a, router_index b)
{
    const struct linkstate_rules *rules = survey->state->rules;
    const struct lsa_content *first = g_hash_table_lookup(survey->heads, GUINT_TO_POINTER(a));
    const struct lsa_content *second = g_hash_table_lookup(survey->heads, GUINT_TO_POINTER(b));
    return first && second && (!rules->may_link || rules->may_link(survey->area, first, second));
}

static router_index root_of(router_index *joined_to, router_index router)
{
    while (joined_to[router] != router)
        router = joined_to[router] = joined_to[joined_to[router]];
    return router;
}

static void join_within(const struct survey *survey, const struct area *area)
{
    g_autoptr(GHashTable) first_of_part = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < area->lsas->len; i++) {
        router_index router = ((const struct lsa *)area->lsas->pdata[i])->origin;
        gpointer part = GUINT_TO_POINTER(linkstate_part(survey->state, area, router)), first;
        if (g_hash_table_lookup_extended(first_of_part, part, NULL, &first))
            survey->joined_to[root_of(survey->joined_to, router)] =
                root_of(survey->joined_to, GPOINTER_TO_UINT(first));
        else
            g_hash_table_insert(first_of_part, part, GUINT_TO_POINTER(router));
    }
}

bool survey_joins_anyhow(struct survey *survey, router_index a, router_index b)
{
    if (!survey->joined_to) {
        size_t count = linkstate_model(survey->state)->routers->len;
        survey->joined_to = g_new(router_index, count);
        for (router_index router = 0; router < count; router++)
            survey->joined_to[router] = router;
        const GPtrArray *areas = linkstate_areas(survey->state);
        for (size_t i = 0; i < areas->len; i++)
            if (((const struct area *)areas->pdata[i])->kind != AREA_WHOLE_DOMAIN)
                join_within(survey, areas->pdata[i]);
    }
    return root_of(survey->joined_to, a) == root_of(survey->joined_to, b);
}
