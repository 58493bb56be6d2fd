/* What OSPFv2's LSAs add to the graph. */
#include "analyzer/linkstate/ospf.h"

#include "wire/ospf/lsa.h"

static struct destination masked(uint32_t address, uint32_t mask)
{
    return (struct destination){.prefix =
                                    prefix_of(address_from_ipv4(address), ipv4_mask_length(mask))};
}

/* An unnumbered link has its interface's index where others have its address. */
static void set_near_end(struct edge *edge, uint32_t data)
{
    if (data >> 24 == 0)
        edge->local_id = data;
    else
        edge->local = address_from_ipv4(data);
}

static void decode_link(struct linkstate *state, const struct ospf2_link *link,
                        struct content_builder *out)
{
    struct edge edge = {.cost = link->metric};
    switch (link->type) {
    case OSPF_LINK_STUB:
        content_add_reach(
            out, &(struct reach){masked(link->id, link->data), link->metric, ROUTE_INTERNAL});
        return;
    case OSPF_LINK_TRANSIT:
        edge.to = linkstate_lan_node(state, link->id, 0);
        break;
    case OSPF_LINK_POINT_TO_POINT:
    case OSPF_LINK_VIRTUAL:
        edge.to = linkstate_router_node(state, link->id);
        edge.kind = link->type == OSPF_LINK_VIRTUAL ? EDGE_VIRTUAL : EDGE_LINK;
        break;
    default:
        return;
    }
    set_near_end(&edge, link->data);
    content_add_edge(out, &edge);
}

static void decode_router(struct linkstate *state, const struct lsa *lsa, struct cursor body,
                          struct content_builder *out)
{
    /* RFC 2328, section 12.1.4: it is looked up by an ID that is its router's. */
    if (lsa->key.id != lsa->key.origin)
        return;
    struct ospf2_router_lsa router = ospf2_read_router_lsa(body);
    content_set_node(out, linkstate_node_of(lsa->origin), ospf_node_flags(router.flags));
    for (struct ospf2_link link; ospf2_take_link(&router, &link);)
        decode_link(state, &link, out);
}

static void decode_network(struct linkstate *state, const struct lsa *lsa, struct cursor body,
                           struct content_builder *out)
{
    struct ospf2_network_lsa network = ospf2_read_network_lsa(body);
    content_set_node(out, linkstate_lan_node(state, lsa->key.id, 0), NODE_PRESENT);
    content_add_reach(out, &(struct reach){masked(lsa->key.id, network.mask), 0, ROUTE_INTERNAL});
    while (network.routers.left > 0)
        content_add_edge(
            out, &(struct edge){.to = linkstate_router_node(state, take_u32(&network.routers))});
}

static void decode_summary(struct linkstate *state, const struct lsa *lsa, struct cursor body,
                           struct content_builder *out)
{
    struct ospf2_summary_lsa summary = ospf2_read_summary_lsa(body);
    bool reachable = summary.metric != OSPF_INFINITY;
    content_set_node(out, linkstate_node_of(lsa->origin), 0);
    if (lsa->key.type == OSPF2_SUMMARY_LSA)
        content_add_reach(
            out,
            &(struct reach){masked(lsa->key.id, summary.mask), summary.metric, ROUTE_INTER_AREA,
                            .flags = REACH_PASSED_ON | (reachable ? 0 : REACH_UNREACHABLE)});
    else if (reachable)
        content_add_edge(out, &(struct edge){linkstate_router_node(state, lsa->key.id),
                                             summary.metric, .kind = EDGE_SUMMARY});
}

static void decode_external(const struct lsa *lsa, uint32_t options, struct cursor body,
                            struct content_builder *out)
{
    struct ospf2_external_lsa external = ospf2_read_external_lsa(body);
    struct reach reach = {
        .to = masked(lsa->key.id, external.mask),
        .cost = external.metric,
        .kind = external.type_2 ? ROUTE_EXTERNAL_2 : ROUTE_EXTERNAL_1,
        .flags = external.metric == OSPF_INFINITY ? REACH_UNREACHABLE : 0,
    };
    if (lsa->key.type == OSPF2_NSSA_LSA)
        reach.flags |= REACH_NSSA | (options & OSPF_OPTION_NSSA ? REACH_PROPAGATE : 0);
    if (external.forwarding_address != 0)
        reach.forward = address_from_ipv4(external.forwarding_address);
    content_set_node(out, linkstate_node_of(lsa->origin), 0);
    content_add_reach(out, &reach);
}

static void decode(struct linkstate *state, const struct lsa *lsa, uint32_t options,
                   const uint8_t *bytes, size_t length, struct content_builder *out)
{
    struct cursor body = cursor_over(bytes, length);
    switch (lsa->key.type) {
    case OSPF2_ROUTER_LSA:
        decode_router(state, lsa, body, out);
        break;
    case OSPF2_NETWORK_LSA:
        decode_network(state, lsa, body, out);
        break;
    case OSPF2_SUMMARY_LSA:
    case OSPF2_ASBR_SUMMARY_LSA:
        decode_summary(state, lsa, body, out);
        break;
    case OSPF2_EXTERNAL_LSA:
    case OSPF2_NSSA_LSA:
        decode_external(lsa, options, body, out);
        break;
    default:
        break;
    }
}

static const char *fault(const struct lsa_key *key, const uint8_t *body, size_t length)
{
    return ospf2_lsa_fault(key->type, cursor_over(body, length));
}

/* A LAN is known by its designated router's address on it. */
static struct label lan_text(router_id address, uint32_t number)
{
    (void)number;
    struct label label;
    g_snprintf(label.text, sizeof label.text, "LAN %s", ipv4_text(address).text);
    return label;
}

static const char *type_name(uint16_t type)
{
    static const char *const names[] = {
        [OSPF2_ROUTER_LSA] = "router",           [OSPF2_NETWORK_LSA] = "network",
        [OSPF2_SUMMARY_LSA] = "summary",         [OSPF2_ASBR_SUMMARY_LSA] = "ASBR-summary",
        [OSPF2_EXTERNAL_LSA] = "external",       [OSPF2_NSSA_LSA] = "NSSA",
        [OSPF2_LINK_OPAQUE_LSA] = "link-opaque", [OSPF2_AREA_OPAQUE_LSA] = "area-opaque",
        [OSPF2_AS_OPAQUE_LSA] = "AS-opaque",
    };
    return type < G_N_ELEMENTS(names) && names[type] ? names[type] : "unknown";
}

const struct linkstate_rules ospf2_rules = {
    .hear = ospf_hear,
    .compare = ospf_compare,
    .first_sequence = OSPF_INITIAL_SEQUENCE,
    .dead_interval = OSPF_DEFAULT_DEAD_INTERVAL,
    .fault = fault,
    .decode = decode,
    .routes = ospf_routes,
    .router_text = ospf_router_text,
    .lan_text = lan_text,
    .id_text = ospf_id_text,
    .type_name = type_name,
    .type_suffix = "-LSA",
};
