/*
 * Each side's state is turned into sorted facts, which are then merged. Routes are taken a router
 * at a time, so that two tables are in memory and not two networks' worth.
 */
#include "analyzer/query/diff.h"

struct fact {
    const char *router, *router_label;
    const char *subject, *subject_label;
    const char *identity; /* What must be equal for it to be the same. */
    const char *text;
    cost_t cost;
};

/* One protocol's model on one side. */
struct side {
    struct model *model; /* NULL if that side lacks the protocol. */
    GArray *facts;
    GStringChunk *texts;
    GHashTable *wanted; /* The routers asked for; NULL for all. */
};

struct comparing {
    const struct diff_request *request;
    enum protocol protocol;
    struct side sides[2];
    size_t count;
};

static const char *keep(struct side *side, const char *text)
{
    return g_string_chunk_insert(side->texts, text);
}

static bool is_wanted(const struct side *side, router_index router)
{
    return router != NO_ROUTER &&
           (!side->wanted || g_hash_table_contains(side->wanted, GUINT_TO_POINTER(model_resolve(
                                                                     side->model, router))));
}

static bool is_present(const struct side *side, router_index router)
{
    return model_lists(side->model, router) && is_wanted(side, router) &&
           side->model->ops->standing(side->model, router) != STANDING_DOWN;
}

static void add_fact(struct side *side, router_index router, struct fact fact)
{
    fact.router = model_router(side->model, router)->id;
    fact.router_label = router_label(side->model, router);
    fact.subject_label = fact.subject_label ? fact.subject_label : fact.subject;
    fact.identity = fact.identity ? fact.identity : fact.text;
    g_array_append_val(side->facts, fact);
}

static void gather_routers(struct side *side)
{
    for (router_index router = 0; router < side->model->routers->len; router++)
        if (is_present(side, router))
            add_fact(side, router, (struct fact){.text = "up", .cost = COST_INFINITE});
}

static const char *cost_in_area(struct side *side, cost_t cost, const char *area, const char *more)
{
    g_autofree char *text = g_strdup_printf("cost %s%s%s%s", cost_text(cost).text,
                                            area ? " in area " : "", area ? area : "", more);
    return keep(side, text);
}

static void gather_links(struct side *side, const struct topology *topology)
{
    for (size_t i = 0; i < topology->links->len; i++) {
        const struct topology_link *link = &g_array_index(topology->links, struct topology_link, i);
        if (link->from.router == NO_ROUTER || !link->two_way ||
            !(is_wanted(side, link->from.router) || is_wanted(side, link->to.router)))
            continue;
        add_fact(side, link->from.router,
                 (struct fact){.subject = vertex_id(side->model, link->to),
                               .subject_label = vertex_label(side->model, link->to),
                               .text = cost_in_area(side, link->cost, link->area, ""),
                               .cost = link->cost});
    }
}

static void gather_prefixes(struct side *side, const struct topology *topology)
{
    for (size_t i = 0; i < topology->prefixes->len; i++) {
        const struct topology_prefix *own =
            &g_array_index(topology->prefixes, struct topology_prefix, i);
        if (own->to.name || !is_wanted(side, own->router))
            continue;
        add_fact(side, own->router,
                 (struct fact){.subject = keep(side, destination_text(&own->to).text),
                               .text = cost_in_area(side, own->cost, own->area,
                                                    own->external ? ", external" : ""),
                               .cost = own->cost});
    }
}

static int by_text(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Leaves out the next hops' addresses, which one capture may show and the other not. */
static const char *route_identity(struct side *side, const struct route_table *table,
                                  const struct route *route)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new();
    for (size_t i = 0; i < route->hop_count; i++) {
        const struct next_hop *hop = route_hop(table, route, i);
        const char *id = hop->router == NO_ROUTER ? keep(side, address_text(hop->address).text)
                                                  : model_router(side->model, hop->router)->id;
        g_ptr_array_add(words, (void *)id);
    }
    g_ptr_array_sort(words, by_text);
    g_ptr_array_add(words, (void *)route_kind_name(route->kind));
    g_ptr_array_add(words, NULL);
    g_autofree char *identity = g_strjoinv(" ", (char **)words->pdata);
    return keep(side, identity);
}

static void gather_routes(struct side *side, router_index router)
{
    struct route_table table;
    route_table_init(&table);
    model_routes(side->model, router, NULL, &table);
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; i < table.routes->len; i++) {
        const struct route *route = route_at(&table, i);
        route_describe(side->model, &table, route, g_string_truncate(text, 0));
        add_fact(side, router,
                 (struct fact){.subject = keep(side, destination_text(&route->to).text),
                               .identity = route_identity(side, &table, route),
                               .text = keep(side, text->str),
                               .cost = route->cost});
    }
    route_table_release(&table);
}

static int by_key(const struct fact *a, const struct fact *b)
{
    int order = strverscmp(a->router, b->router);
    return order || !a->subject ? order : strverscmp(a->subject, b->subject);
}

static int by_key_and_value(const void *left, const void *right)
{
    const struct fact *a = left;
    const struct fact *b = right;
    int order = by_key(a, b);
    if (order == 0)
        order = (a->cost > b->cost) - (a->cost < b->cost);
    return order ? order : strcmp(a->identity, b->identity);
}

/* Sorts the facts, and removes those that both sides have. Parallel links count one by one. */
static void cancel_equal(GArray *before, GArray *after)
{
    g_array_sort(before, by_key_and_value);
    g_array_sort(after, by_key_and_value);
    struct fact *old = (struct fact *)before->data;
    struct fact *new = (struct fact *)after->data;
    size_t old_kept = 0;
    size_t new_kept = 0;
    for (size_t i = 0, j = 0; i < before->len || j < after->len;) {
        int order = i == before->len  ? 1
                    : j == after->len ? -1
                                      : by_key_and_value(&old[i], &new[j]);
        if (order < 0)
            old[old_kept++] = old[i];
        else if (order > 0)
            new[new_kept++] = new[j];
        i += order <= 0;
        j += order >= 0;
    }
    g_array_set_size(before, old_kept);
    g_array_set_size(after, new_kept);
}

/* `order` is below 0 for a fact that is only old, and above 0 for one that is only new. */
static void tell(struct comparing *comparing, enum difference_kind kind, int order, size_t old,
                 size_t new)
{
    struct difference difference = {kind, comparing->protocol};
    for (int side = 0; side < 2; side++) {
        difference.sides[side].cost = COST_INFINITE;
        if (side == 0 ? order > 0 : order < 0)
            continue;
        const struct fact *fact =
            &g_array_index(comparing->sides[side].facts, struct fact, side == 0 ? old : new);
        difference.router = fact->router;
        difference.router_label = fact->router_label;
        difference.subject = fact->subject;
        difference.subject_label = fact->subject_label;
        difference.sides[side].text = fact->text;
        difference.sides[side].cost = fact->cost;
    }
    comparing->request->found(comparing->request->context, &difference);
    comparing->count++;
}

/* Tells the differences between the gathered facts, and forgets those. */
static void merge_facts(struct comparing *comparing, enum difference_kind kind)
{
    GArray *before = comparing->sides[0].facts;
    GArray *after = comparing->sides[1].facts;
    cancel_equal(before, after);
    const struct fact *old = (const struct fact *)before->data;
    const struct fact *new = (const struct fact *)after->data;
    for (size_t i = 0, j = 0; i < before->len || j < after->len;) {
        int order = i == before->len ? 1 : j == after->len ? -1 : by_key(&old[i], &new[j]);
        tell(comparing, kind, order, i, j);
        i += order <= 0;
        j += order >= 0;
    }
    for (int i = 0; i < 2; i++) {
        g_array_set_size(comparing->sides[i].facts, 0);
        g_string_chunk_clear(comparing->sides[i].texts);
    }
}

/* A router that only one side has is one difference, not one for each of its routes. */
static void compare_routes(struct comparing *comparing)
{
    struct side *sides = comparing->sides;
    if (!sides[0].model || !sides[1].model)
        return;
    g_autoptr(GArray) before = model_listed_routers(sides[0].model);
    g_autoptr(GArray) after = model_listed_routers(sides[1].model);
    for (size_t i = 0, j = 0; i < before->len && j < after->len;) {
        router_index old = g_array_index(before, router_index, i);
        router_index new = g_array_index(after, router_index, j);
        int order = strverscmp(model_router(sides[0].model, old)->id,
                               model_router(sides[1].model, new)->id);
        if (order == 0 && is_present(&sides[0], old) && is_present(&sides[1], new)) {
            gather_routes(&sides[0], old);
            gather_routes(&sides[1], new);
            merge_facts(comparing, DIFFERENCE_ROUTE);
        }
        i += order <= 0;
        j += order >= 0;
    }
}

static void gather(struct side *side, enum difference_kind kind)
{
    if (kind == DIFFERENCE_ROUTER) {
        gather_routers(side);
        return;
    }
    struct topology topology;
    topology_init(&topology);
    side->model->ops->topology(side->model, &topology);
    (kind == DIFFERENCE_LINK ? gather_links : gather_prefixes)(side, &topology);
    topology_release(&topology);
}

static void side_init(struct side *side, struct model *model, char *const *routers)
{
    enum {
        CHUNK_SIZE = 1 << 16
    };
    *side = (struct side){
        .model = model,
        .facts = g_array_new(FALSE, FALSE, sizeof(struct fact)),
        .texts = g_string_chunk_new(CHUNK_SIZE),
        .wanted = routers ? g_hash_table_new(NULL, NULL) : NULL,
    };
    for (; model && routers && *routers; routers++)
        g_hash_table_add(side->wanted, GUINT_TO_POINTER(model_find_router(model, *routers)));
}

static void side_release(struct side *side)
{
    g_array_unref(side->facts);
    g_string_chunk_free(side->texts);
    g_clear_pointer(&side->wanted, g_hash_table_unref);
}

static size_t compare_models(const struct diff_request *request, enum difference_kind kind,
                             enum protocol protocol, bool vector)
{
    struct comparing comparing = {request, protocol};
    for (int i = 0; i < 2; i++) {
        struct side *side = &comparing.sides[i];
        side_init(side, request->sides[i]->by_protocol[protocol][vector], request->routers);
        if (side->model && kind != DIFFERENCE_ROUTE)
            gather(side, kind);
    }
    if (kind == DIFFERENCE_ROUTE)
        compare_routes(&comparing);
    else
        merge_facts(&comparing, kind);
    side_release(&comparing.sides[0]);
    side_release(&comparing.sides[1]);
    return comparing.count;
}

size_t diff_analyses(const struct diff_request *request)
{
    size_t count = 0;
    for (enum difference_kind kind = 0; kind < DIFFERENCE_KINDS; kind++)
        for (enum protocol protocol = 0; protocol < PROTOCOL_COUNT; protocol++)
            count += compare_models(request, kind, protocol, false) +
                     compare_models(request, kind, protocol, true);
    return count;
}
