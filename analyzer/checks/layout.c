/* Notes on what may be meant, and is often a slip: asymmetric costs, and a prefix with two origins.
 */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/origin.h"
#include "wire/base/keyset.h"

enum {
    MAX_EXAMPLES = 5,
    MAX_ROUTERS_NAMED = 20,
    MAX_EDGES_COMPARED = 256,
};

/* The cheapest edge from a router to another vertex. */
struct way_key {
    node_index from, to;
};

struct way {
    const struct lsa *lsa;
    uint32_t cost;
};

/* The first router to announce a destination as its own. */
struct claim {
    const struct lsa *lsa;
    const struct lsa_content *content;
    bool is_reported;
};

struct layout {
    struct linkstate *state;
    struct keyset way_keys;
    GArray *ways;
    GArray *claims; /* By destination. */
    struct finding *asymmetry, *two_origins;
    size_t asymmetric_links, shared_prefixes;
    size_t searches; /* Among the findings, for one that keeps two origins apart. */
};

static void add_ways(struct layout *layout, const struct lsa *lsa,
                     const struct lsa_content *content)
{
    for (size_t i = 0; i < content->edge_count; i++) {
        const struct edge *edge = &content->edges[i];
        if (edge->kind != EDGE_LINK)
            continue;
        struct way way = {lsa, edge->cost};
        uint32_t number = keyset_add(&layout->way_keys, &(struct way_key){content->node, edge->to});
        if (number == layout->ways->len)
            g_array_append_val(layout->ways, way);
        else if (way.cost < g_array_index(layout->ways, struct way, number).cost)
            g_array_index(layout->ways, struct way, number) = way;
    }
}

/* `way` may be NULL. */
static bool find_way(const struct layout *layout, node_index from, node_index to, struct way *way)
{
    uint32_t number = keyset_find(&layout->way_keys, &(struct way_key){from, to});
    if (number != KEY_ABSENT && way)
        *way = g_array_index(layout->ways, struct way, number);
    return number != KEY_ABSENT;
}

/* Returns whether there is room to show it. The headline is put in front once the count is known.
 */
static bool add_case(struct layout *layout, struct finding **note, const char *kind, size_t *count,
                     const struct lsa *a, const struct lsa *b)
{
    if (!*note)
        *note = finding_new(linkstate_model(layout->state), kind, SEVERITY_NOTE);
    if ((*note)->routers->len < MAX_ROUTERS_NAMED) {
        finding_add_router(*note, a->origin);
        finding_add_router(*note, b->origin);
        frame_list_add(&(*note)->frames, a->newest->frame);
        frame_list_add(&(*note)->frames, b->newest->frame);
    }
    return (*count)++ < MAX_EXAMPLES;
}

static void note_asymmetry(struct layout *layout, const struct way *out, const struct way *back)
{
    const struct model *model = linkstate_model(layout->state);
    if (add_case(layout, &layout->asymmetry, "asymmetric-cost", &layout->asymmetric_links, out->lsa,
                 back->lsa))
        finding_say(layout->asymmetry, "%s to %s costs %u, and the way back %u",
                    router_label(model, out->lsa->origin), router_label(model, back->lsa->origin),
                    out->cost, back->cost);
}

/* `lans` has the first router's way to each LAN; or NULL, once another was found to differ. */
static void compare_on_lan(struct layout *layout, GHashTable *lans, node_index lan,
                           const struct way *way)
{
    gpointer first;
    if (!g_hash_table_lookup_extended(lans, GUINT_TO_POINTER(lan), NULL, &first)) {
        g_hash_table_insert(lans, GUINT_TO_POINTER(lan), (gpointer)way);
    } else if (first && ((const struct way *)first)->cost != way->cost) {
        note_asymmetry(layout, first, way);
        g_hash_table_insert(lans, GUINT_TO_POINTER(lan), NULL);
    }
}

static void compare_ways(struct layout *layout)
{
    g_autoptr(GHashTable) lans = g_hash_table_new(NULL, NULL);
    for (uint32_t i = 0; i < layout->ways->len; i++) {
        const struct way_key *key = keyset_key(&layout->way_keys, i);
        const struct way *way = &g_array_index(layout->ways, struct way, i);
        struct way back;
        if (linkstate_node_router(key->to) == NO_ROUTER)
            compare_on_lan(layout, lans, key->to, way);
        else if (key->from < key->to && find_way(layout, key->to, key->from, &back) &&
                 back.cost != way->cost)
            note_asymmetry(layout, way, &back);
    }
}

/* Both ends of a link announce its subnet, whether or not they are adjacent on it. */
static bool is_on_link(const struct layout *layout, router_index router, struct prefix prefix)
{
    const struct model *model = linkstate_model(layout->state);
    const GArray *addresses = model_router(model, router)->addresses;
    for (size_t i = 0; addresses && i < MIN(addresses->len, MAX_EDGES_COMPARED); i++)
        if (prefix_contains(prefix, g_array_index(addresses, struct address, i)))
            return true;
    return false;
}

static bool are_neighbours(const struct layout *layout, node_index a, node_index b,
                           const struct lsa_content *edges_of_a)
{
    if (find_way(layout, a, b, NULL) || find_way(layout, b, a, NULL))
        return true;
    for (size_t i = 0; i < MIN(edges_of_a->edge_count, MAX_EDGES_COMPARED); i++)
        if (linkstate_node_router(edges_of_a->edges[i].to) == NO_ROUTER &&
            find_way(layout, b, edges_of_a->edges[i].to, NULL))
            return true;
    return false;
}

static bool is_link_subnet(struct layout *layout, const struct claim *claim, const struct lsa *lsa,
                           const struct lsa_content *content, const struct reach *reach)
{
    struct prefix prefix = reach->to.prefix;
    if (reach->kind != ROUTE_INTERNAL || prefix.length == address_bits(prefix.address))
        return false;
    return are_neighbours(layout, content->node, claim->content->node, content) ||
           is_on_link(layout, lsa->origin, prefix) ||
           (layout->searches++ < MAX_CAUSES &&
            cause_between(linkstate_model(layout->state), lsa->origin, claim->lsa->origin));
}

static void add_claims(struct layout *layout, const struct lsa *lsa,
                       const struct lsa_content *content)
{
    const struct model *model = linkstate_model(layout->state);
    for (size_t i = 0; i < content->reach_count; i++) {
        const struct reach *reach = &content->reaches[i];
        /* A translated NSSA external has a forwarding address, as has its original. */
        if ((reach->flags & (REACH_PASSED_ON | REACH_UNREACHABLE)) ||
            reach->to.prefix.length == 0 || reach->forward.family != FAMILY_NONE)
            continue;
        if (reach->number >= layout->claims->len)
            g_array_set_size(layout->claims, reach->number + 1);
        struct claim *claim = &g_array_index(layout->claims, struct claim, reach->number);
        if (!claim->lsa)
            *claim = (struct claim){lsa, content, false};
        if (claim->lsa->origin == lsa->origin || claim->is_reported ||
            is_link_subnet(layout, claim, lsa, content, reach))
            continue;
        claim->is_reported = true;
        if (add_case(layout, &layout->two_origins, "duplicate-prefix", &layout->shared_prefixes,
                     claim->lsa, lsa)) {
            finding_add_destination(layout->two_origins, reach->to);
            finding_say(layout->two_origins, "%s comes from %s and from %s",
                        destination_text(&reach->to).text, router_label(model, claim->lsa->origin),
                        router_label(model, lsa->origin));
        }
    }
}

static void visit_origins(struct layout *layout, void (*visit)(struct layout *, const struct lsa *,
                                                               const struct lsa_content *))
{
    const GPtrArray *areas = linkstate_areas(layout->state);
    for (size_t i = 0; i < areas->len; i++) {
        const GPtrArray *lsas = ((const struct area *)areas->pdata[i])->lsas;
        for (size_t j = 0; j < lsas->len; j++) {
            const struct lsa_content *content = origin_content(layout->state, lsas->pdata[j]);
            if (content)
                visit(layout, lsas->pdata[j], content);
        }
    }
}

static void finish_note(struct finding *note, size_t count, const char *one, const char *many,
                        const char *advice)
{
    if (!note)
        return;
    g_autofree char *headline = g_strdup_printf("%zu %s\n", count, count == 1 ? one : many);
    g_string_prepend(note->message, headline);
    if (count > MAX_EXAMPLES)
        finding_say(note, "and %zu more", count - MAX_EXAMPLES);
    finding_advise(note, "%s", advice);
}

static void report(void *unused G_GNUC_UNUSED, struct model *model)
{
    struct layout layout = {
        .state = linkstate_of(model),
        .ways = g_array_new(FALSE, FALSE, sizeof(struct way)),
        .claims = g_array_new(FALSE, TRUE, sizeof(struct claim)),
    };
    keyset_init(&layout.way_keys, sizeof(struct way_key));
    visit_origins(&layout, add_ways);
    compare_ways(&layout);
    visit_origins(&layout, add_claims);
    finish_note(layout.asymmetry, layout.asymmetric_links, "link costs more one way than the other",
                "links cost more one way than the other",
                "Traffic may come back by another path. If that is not meant, set the same cost, "
                "or the same reference bandwidth, at both ends.");
    finish_note(layout.two_origins, layout.shared_prefixes, "prefix has two origins",
                "prefixes have two origins",
                "Each router sends to the nearer one. Unless that is meant, as for anycast or a "
                "second exit, an address is used twice.");
    keyset_release(&layout.way_keys);
    g_array_unref(layout.ways);
    g_array_unref(layout.claims);
}

const struct check layout_check = {MODEL_LINK_STATE, CHECK_EFFECTS, NULL, report, NULL};
