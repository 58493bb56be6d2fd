/* The rules of IS-IS, and what an LSP adds to the graph. */
#include "analyzer/linkstate/isis.h"

#define DEFAULT_HOLDING_TIME (30 * SECOND)

/* ISO 10589, section 7.3.16. Two live LSPs that differ in checksum alone are put in some order. */
static int compare(struct lsa_version a, struct lsa_version b)
{
    if (a.sequence != b.sequence)
        return a.sequence > b.sequence ? 1 : -1;
    if (a.flushed || b.flushed)
        return a.flushed - b.flushed;
    return a.checksum - b.checksum;
}

static const char *fault(const struct lsa_key *key G_GNUC_UNUSED, const uint8_t *body,
                         size_t length)
{
    return isis_check_tlvs(cursor_over(body, length));
}

static node_index node_of(struct linkstate *state, isis_node_t node)
{
    isis_system_t system = isis_node_system(node);
    uint8_t pseudonode = isis_node_pseudonode(node);
    return pseudonode ? linkstate_lan_node(state, system, pseudonode)
                      : linkstate_router_node(state, system);
}

/* Those of a router's fragment 0. */
static unsigned router_flags(uint8_t lsp_flags, struct cursor tlvs, uint8_t level)
{
    bool level_1 = level == ISIS_LEVEL_1;
    unsigned flags = (lsp_flags & ISIS_LSP_OVERLOAD ? NODE_NO_TRANSIT : 0) |
                     (level_1 && (lsp_flags & ISIS_LSP_ATTACHED) ? NODE_ATTACHED : 0);
    struct isis_walk walk = isis_walk_over(tlvs);
    for (struct isis_topology topology; isis_next_topology(&walk, &topology);)
        if (topology.id == ISIS_TOPOLOGY_IPV6)
            flags |= (topology.overload ? NODE_SECOND_NO_TRANSIT : 0) |
                     (level_1 && topology.attached ? NODE_SECOND_ATTACHED : 0);
    return flags;
}

static bool is_computed(uint16_t topology)
{
    return topology == ISIS_TOPOLOGY_STANDARD || topology == ISIS_TOPOLOGY_IPV6;
}

/* For each neighbour, its wide metrics come first, and the least of them. */
static int compare_neighbours(const void *left, const void *right)
{
    const struct isis_neighbour *a = left, *b = right;
    if (a->topology != b->topology)
        return a->topology - b->topology;
    if (a->node != b->node)
        return a->node > b->node ? 1 : -1;
    return a->wide != b->wide ? b->wide - a->wide : (int)a->metric - (int)b->metric;
}

static struct address optional_ipv4(uint32_t value)
{
    return value ? address_from_ipv4(value) : (struct address){0};
}

/*
 * A router that is changing over to wide metrics lists each link twice, and the wide one counts.
 * Parallel links of one cost have nothing to tell them apart, so they are numbered.
 */
static void add_links(struct linkstate *state, struct cursor tlvs, bool is_lan,
                      struct content_builder *out)
{
    g_autoptr(GArray) neighbours = g_array_new(false, false, sizeof(struct isis_neighbour));
    struct isis_walk walk = isis_walk_over(tlvs);
    for (struct isis_neighbour neighbour; isis_next_neighbour(&walk, &neighbour);)
        if (is_computed(neighbour.topology))
            g_array_append_val(neighbours, neighbour);
    g_array_sort(neighbours, compare_neighbours);

    const struct isis_neighbour *last = NULL;
    uint32_t number = 0;
    for (size_t i = 0; i < neighbours->len; i++) {
        const struct isis_neighbour *next = &g_array_index(neighbours, struct isis_neighbour, i);
        bool parallel = last && last->topology == next->topology && last->node == next->node;
        if (parallel && last->wide != next->wide)
            continue;
        number = parallel && last->metric == next->metric ? number + 1 : 0;
        last = next;
        if (next->metric <= ISIS_MAX_LINK_METRIC)
            content_add_edge(out, &(struct edge){.to = node_of(state, next->node),
                                                 .cost = is_lan ? 0 : next->metric,
                                                 .local_id = number,
                                                 .local = optional_ipv4(next->local_ipv4),
                                                 .remote = optional_ipv4(next->remote_ipv4),
                                                 .topology = next->topology});
    }
}

static struct reach reach_of(const struct isis_prefix *prefix, uint8_t level)
{
    /* At level 2 the up/down bit is ignored (RFC 5302, section 3.3). */
    bool passed_down = level == ISIS_LEVEL_1 && prefix->down;
    struct reach reach = {
        .to.prefix = prefix->prefix,
        .cost = prefix->metric,
        .kind = prefix->external ? ROUTE_EXTERNAL_1 : ROUTE_INTERNAL,
        .rank = level == ISIS_LEVEL_1 ? ISIS_RANK_LEVEL_1 : ISIS_RANK_LEVEL_2,
        .topology = prefix->topology,
    };
    if (passed_down) {
        reach.kind = ROUTE_INTER_AREA;
        reach.rank = ISIS_RANK_PASSED_DOWN;
        reach.flags |= REACH_PASSED_ON;
    }
    if (prefix->external && prefix->external_metric) {
        reach.kind = ROUTE_EXTERNAL_2;
        reach.rank += ISIS_RANK_EXTERNAL_METRIC;
    }
    if (prefix->metric > ISIS_MAX_PATH_METRIC || address_is_link_local(prefix->prefix.address))
        reach.flags |= REACH_UNREACHABLE;
    return reach;
}

/* For each prefix, the entry that counts comes first: a wide one, and the cheapest. */
static int compare_prefixes(const void *left, const void *right)
{
    const struct isis_prefix *a = left, *b = right;
    int order = a->topology != b->topology ? a->topology - b->topology
                                           : prefix_compare(a->prefix, b->prefix);
    if (order != 0)
        return order;
    if (a->wide != b->wide)
        return b->wide - a->wide;
    return (a->metric > b->metric) - (a->metric < b->metric);
}

static void add_prefixes(struct cursor tlvs, uint8_t level, struct content_builder *out)
{
    g_autoptr(GArray) prefixes = g_array_new(false, false, sizeof(struct isis_prefix));
    struct isis_walk walk = isis_walk_over(tlvs);
    for (struct isis_prefix prefix; isis_next_prefix(&walk, &prefix);)
        if (is_computed(prefix.topology))
            g_array_append_val(prefixes, prefix);
    g_array_sort(prefixes, compare_prefixes);

    for (size_t i = 0; i < prefixes->len; i++) {
        const struct isis_prefix *next = &g_array_index(prefixes, struct isis_prefix, i);
        if (i > 0 && next[-1].topology == next->topology &&
            prefix_equal(next[-1].prefix, next->prefix))
            continue;
        struct reach reach = reach_of(next, level);
        content_add_reach(out, &reach);
    }
}

static void decode(struct linkstate *state, const struct lsa *lsa, uint32_t options,
                   const uint8_t *body, size_t length, struct content_builder *out)
{
    const struct area *level = g_ptr_array_index(linkstate_areas(state), lsa->key.area);
    isis_lsp_id_t id = isis_key_id(&lsa->key);
    bool is_lan = isis_node_pseudonode(isis_lsp_node(id)) != 0;
    struct cursor tlvs = cursor_over(body, length);

    unsigned flags = 0;
    if (isis_lsp_fragment(id) == 0)
        flags = NODE_PRESENT | (is_lan ? 0 : router_flags(options, tlvs, level->number));
    content_set_node(out, node_of(state, isis_lsp_node(id)), flags);
    add_links(state, tlvs, is_lan, out);
    if (!is_lan)
        add_prefixes(tlvs, level->number, out);
}

/*
 * Between areas, FRR lists a level 2 neighbour at level 1 as well, though it never routes by that.
 * A pseudonode has no area addresses.
 */
static bool may_link(const struct area *level, const struct lsa_content *a,
                     const struct lsa_content *b)
{
    return level->number == ISIS_LEVEL_2 ||
           !isis_areas_are_apart(isis_content_tlvs(a), isis_content_tlvs(b));
}

static struct label lan_text(router_id system, uint32_t pseudonode)
{
    return isis_node_text(isis_node_of(system, pseudonode));
}

static struct label id_text(struct linkstate *state G_GNUC_UNUSED, const struct lsa_key *key)
{
    return isis_lsp_id_text(isis_key_id(key));
}

static const char *type_name(uint16_t type G_GNUC_UNUSED)
{
    return "LSP";
}

const struct linkstate_rules isis_rules = {
    .start = isis_start,
    .stop = isis_stop,
    .hear = isis_hear,
    .remarks = isis_remarks,
    .compare = compare,
    .first_sequence = 1,
    .dead_interval = DEFAULT_HOLDING_TIME,
    .fault = fault,
    .decode = decode,
    .may_link = may_link,
    .routes = isis_routes,
    .hop_address = isis_hop_address,
    .router_text = isis_system_text,
    .lan_text = lan_text,
    .id_text = id_text,
    .type_name = type_name,
    .id_names_origin = true,
};
