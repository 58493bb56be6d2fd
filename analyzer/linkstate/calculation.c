#include "analyzer/linkstate/state.h"
#include "analyzer/linkstate/tree.h"

struct calculation_state {
    struct hops hops;
    GArray *offers;
    GArray *places;         /* By destination: in `offers`, counted from 1; or 0. */
    GPtrArray *other_trees; /* Of topologies other than 0. */
    GArray *domain_lsas;
    GTree *address_hops;
};

static void free_tree(void *tree)
{
    tree_release(tree);
    g_free(tree);
}

static int by_address(const void *a, const void *b, void *unused)
{
    (void)unused;
    return address_compare(*(const struct address *)a, *(const struct address *)b);
}

static void grow_trees(struct calculation *calculation)
{
    const struct linkstate *state = calculation->state;
    const struct member *members = speaker_of(state, calculation->router)->members;
    size_t count = 0;
    for (const struct member *member = members; member; member = member->next)
        count++;
    calculation->trees = g_new(struct tree, count);
    for (int backbones = 0; backbones <= 1; backbones++) {
        for (const struct member *member = members; member; member = member->next) {
            if (member->area->backbone != backbones)
                continue;
            tree_grow(&calculation->trees[calculation->tree_count], calculation,
                      &calculation->own->hops, member->area, 0);
            calculation->tree_count++;
        }
    }
}

struct calculation *calculation_begin(struct linkstate *state, router_index router,
                                      const GArray *what_if)
{
    struct calculation_state *own = g_new(struct calculation_state, 1);
    *own = (struct calculation_state){
        .offers = g_array_sized_new(FALSE, FALSE, sizeof(struct offer), state->destinations.count),
        .places = g_array_new(FALSE, TRUE, sizeof(uint32_t)),
        .other_trees = g_ptr_array_new_with_free_func(free_tree),
        .domain_lsas = g_array_new(FALSE, FALSE, sizeof(struct held_lsa)),
    };
    hops_init(&own->hops, state);

    struct calculation *calculation = g_new(struct calculation, 1);
    *calculation = (struct calculation){
        .state = state,
        .router = router,
        .root = linkstate_node_of(router),
        .what_if = what_if,
        .own = own,
    };
    grow_trees(calculation);
    return calculation;
}

void calculation_free(struct calculation *calculation)
{
    struct calculation_state *own = calculation->own;
    for (size_t i = 0; i < calculation->tree_count; i++)
        tree_release(&calculation->trees[i]);
    hops_release(&own->hops);
    g_array_unref(own->offers);
    g_array_unref(own->places);
    g_ptr_array_unref(own->other_trees);
    g_array_unref(own->domain_lsas);
    g_clear_pointer(&own->address_hops, g_tree_unref);
    g_free(own);
    g_free(calculation->trees);
    g_free(calculation);
}

const struct tree *calculation_topology_tree(struct calculation *calculation,
                                             const struct area *area, uint8_t topology)
{
    struct tree *tree = g_new(struct tree, 1);
    tree_grow(tree, calculation, &calculation->own->hops, area, topology);
    g_ptr_array_add(calculation->own->other_trees, tree);
    return tree;
}

const struct held_lsa *calculation_domain_lsas(struct calculation *calculation,
                                               const struct area *domain, size_t *count)
{
    GArray *lsas = g_array_set_size(calculation->own->domain_lsas, 0);
    if (linkstate_in_area(calculation->state, calculation->router, domain))
        area_held_lsas(calculation->state, domain,
                       calculation->what_if ? NO_ROUTER : calculation->router, lsas);
    *count = lsas->len;
    return (const struct held_lsa *)lsas->data;
}

hop_set calculation_join_hops(struct calculation *calculation, hop_set a, hop_set b)
{
    return hops_join(&calculation->own->hops, a, b);
}

hop_set calculation_hop_to(struct calculation *calculation, struct address address)
{
    struct calculation_state *own = calculation->own;
    if (!own->address_hops)
        own->address_hops = g_tree_new_full(by_address, NULL, g_free, NULL);
    hop_set set = GPOINTER_TO_UINT(g_tree_lookup(own->address_hops, &address));
    if (set == NO_HOPS) {
        set = hops_add_address(&own->hops, address);
        g_tree_insert(own->address_hops, g_memdup2(&address, sizeof address),
                      GUINT_TO_POINTER(set));
    }
    return set;
}

uint32_t calculation_destination(struct calculation *calculation, struct destination to)
{
    return directory_add_destination(calculation->state, to);
}

GArray *calculation_offers(struct calculation *calculation)
{
    return calculation->own->offers;
}

struct offer *calculation_best(struct calculation *calculation, uint32_t destination)
{
    struct calculation_state *own = calculation->own;
    uint32_t place =
        destination < own->places->len ? g_array_index(own->places, uint32_t, destination) : 0;
    return place ? &g_array_index(own->offers, struct offer, place - 1) : NULL;
}

/* Negative if `a` wins. */
static int offer_compare(const struct offer *a, const struct offer *b)
{
    if (a->rank != b->rank)
        return a->rank - b->rank;
    if (a->cost != b->cost)
        return a->cost < b->cost ? -1 : 1;
    return (a->tie_break > b->tie_break) - (a->tie_break < b->tie_break);
}

void calculation_offer(struct calculation *calculation, const struct offer *offer)
{
    struct calculation_state *own = calculation->own;
    struct offer *best = calculation_best(calculation, offer->destination);
    if (!best) {
        if (offer->destination >= own->places->len)
            g_array_set_size(own->places, calculation->state->destinations.count);
        g_array_append_vals(own->offers, offer, 1);
        g_array_index(own->places, uint32_t, offer->destination) = own->offers->len;
        return;
    }
    int order = offer_compare(offer, best);
    if (order < 0 || (order == 0 && offer->kind < best->kind && offer->kind <= ROUTE_DISCARD))
        *best = *offer;
    else if (order == 0 && best->kind > ROUTE_DISCARD)
        best->hops = hops_join(&own->hops, best->hops, offer->hops);
}

void calculation_connect(struct calculation *calculation, const struct offer *offer)
{
    struct offer *best = calculation_best(calculation, offer->destination);
    if (!best)
        calculation_offer(calculation, offer);
    else if (best->kind != ROUTE_CONNECTED || offer->cost < best->cost)
        *best = *offer;
}

/*
 * Offers each reach of each node of the tree, with its own rank and kind, at the path's cost plus
 * its own. The router's own are ROUTE_CONNECTED and beat all others; those that it only passes on
 * are left out.
 */
static void offer_reaches(struct calculation *calculation, const struct tree *tree)
{
    for (size_t i = 0; i < tree->lsa_count; i++) {
        const struct lsa_content *content = tree->lsas[i].content;
        struct path path = tree_path(tree, content->node);
        for (size_t j = 0; path.cost != COST_INFINITE && j < content->reach_count; j++) {
            const struct reach *reach = &content->reaches[j];
            if (reach->topology != tree->topology || reach->flags & REACH_UNREACHABLE ||
                (path.connected && reach->flags & REACH_PASSED_ON))
                continue;
            struct offer offer = {
                .destination = reach->number,
                .rank = path.connected ? 0 : reach->rank,
                .cost = path.cost + reach->cost,
                .kind = path.connected ? ROUTE_CONNECTED : reach->kind,
                .hops = path.connected ? NO_HOPS : path.hops,
                .area = tree->area,
            };
            const struct offer *best = calculation_best(calculation, reach->number);
            if (path.connected)
                calculation_connect(calculation, &offer);
            else if (!best || best->kind != ROUTE_CONNECTED)
                calculation_offer(calculation, &offer);
        }
    }
}

void calculation_run(struct calculation *calculation)
{
    const struct linkstate_rules *rules = calculation->state->rules;
    if (rules->routes)
        rules->routes(calculation);
    for (size_t i = 0; !rules->routes && i < calculation->tree_count; i++)
        offer_reaches(calculation, &calculation->trees[i]);
}

const struct offer *calculation_match(struct calculation *calculation, struct address address,
                                      uint8_t rank)
{
    for (int length = (int)address_bits(address); length >= 0; length--) {
        struct destination to = {.prefix = prefix_of(address, length)};
        const struct offer *best =
            calculation_best(calculation, directory_find_destination(calculation->state, to));
        if (best && best->rank <= rank)
            return best;
    }
    return NULL;
}

void calculation_table(struct calculation *calculation, struct route_table *out)
{
    const GArray *order = directory_sorted_destinations(calculation->state);
    size_t count = out->routes->len;
    g_array_set_size(out->routes, count + calculation->own->offers->len);
    for (size_t i = 0; i < order->len; i++) {
        const struct offer *best = calculation_best(calculation, g_array_index(order, uint32_t, i));
        if (!best)
            continue;
        struct route *route = &g_array_index(out->routes, struct route, count++);
        route->to = linkstate_destination(calculation->state, best->destination);
        route->cost = best->cost;
        route->kind = best->kind;
        hops_resolve(&calculation->own->hops, best->hops, out, route);
    }
}
