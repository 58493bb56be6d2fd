/* What OSPFv3's LSAs add to the graph (RFC 5340, section 4.8). The rest is shared with OSPFv2. */
#include "analyzer/linkstate/ospf.h"
#include "wire/ospf/lsa.h"
#include "wire/ospf/lsa3.h"

/* The LSA that is being decoded. */
struct decoding {
    struct linkstate *state;
    const struct lsa_key *key;
    struct cursor body;
    enum family family;
    struct content_builder *out;
};

static void set_origin_node(const struct decoding *lsa, unsigned flags)
{
    content_set_node(lsa->out, linkstate_router_node(lsa->state, lsa->key->origin), flags);
}

static unsigned router_flags(const struct ospf3_router_lsa *router, enum family family)
{
    /* The V6 bit is ignored in other address families (RFC 5838, section 2.2). */
    bool forwards = (router->options & OSPF3_OPTION_R) &&
                    (family != FAMILY_IPV6 || (router->options & OSPF3_OPTION_V6));
    return ospf_node_flags(router->flags) | (forwards ? 0 : NODE_NO_TRANSIT);
}

static void add_link(const struct decoding *lsa, const struct ospf3_router_link *link)
{
    struct edge edge = {
        .cost = link->metric,
        .local_id = link->interface,
        .remote_id = link->neighbour_interface,
        .kind = link->type == OSPF_LINK_VIRTUAL ? EDGE_VIRTUAL : EDGE_LINK,
    };
    if (link->type == OSPF_LINK_TRANSIT)
        edge.to = linkstate_lan_node(lsa->state, link->neighbour, link->neighbour_interface);
    else if (link->type == OSPF_LINK_POINT_TO_POINT || link->type == OSPF_LINK_VIRTUAL)
        edge.to = linkstate_router_node(lsa->state, link->neighbour);
    else
        return;
    content_add_edge(lsa->out, &edge);
}

static void decode_router(const struct decoding *lsa)
{
    struct ospf3_router_lsa router;
    if (!ospf3_read_router_lsa(lsa->body, &router))
        return;
    set_origin_node(lsa, router_flags(&router, lsa->family));
    for (struct ospf3_router_link link; ospf3_next_router_link(&router.links, &link);)
        add_link(lsa, &link);
}

static void decode_network(const struct decoding *lsa)
{
    struct cursor routers;
    if (!ospf3_read_network_lsa(lsa->body, &routers))
        return;
    content_set_node(lsa->out, linkstate_lan_node(lsa->state, lsa->key->origin, lsa->key->id),
                     NODE_PRESENT);
    while (routers.left > 0) {
        struct edge edge = {.to = linkstate_router_node(lsa->state, take_u32(&routers))};
        content_add_edge(lsa->out, &edge);
    }
}

static struct reach reach_of(const struct ospf3_prefix *prefix, uint32_t metric,
                             enum route_kind kind)
{
    bool unreachable = metric == OSPF_INFINITY || (prefix->options & OSPF3_PREFIX_NO_UNICAST) ||
                       address_is_link_local(prefix->prefix.address);
    return (struct reach){
        .to.prefix = prefix->prefix,
        .cost = metric,
        .kind = kind,
        .flags = unreachable ? REACH_UNREACHABLE : 0,
    };
}

static void decode_intra_area_prefixes(const struct decoding *lsa)
{
    struct ospf3_intra_area_prefix_lsa list;
    if (!ospf3_read_intra_area_prefix_lsa(lsa->body, lsa->family, &list) ||
        list.referenced_router != lsa->key->origin)
        return;
    if (list.referenced_type == OSPF3_ROUTER_LSA)
        set_origin_node(lsa, 0);
    else if (list.referenced_type == OSPF3_NETWORK_LSA)
        content_set_node(lsa->out,
                         linkstate_lan_node(lsa->state, lsa->key->origin, list.referenced_id), 0);
    else
        return;
    for (struct ospf3_prefix prefix; ospf3_next_prefix(&list.prefixes, &prefix);) {
        struct reach reach = reach_of(&prefix, prefix.metric, ROUTE_INTERNAL);
        content_add_reach(lsa->out, &reach);
    }
}

static void decode_inter_area_prefix(const struct decoding *lsa)
{
    struct ospf3_inter_area_prefix_lsa summary;
    if (!ospf3_read_inter_area_prefix_lsa(lsa->body, lsa->family, &summary))
        return;
    struct reach reach = reach_of(&summary.prefix, summary.metric, ROUTE_INTER_AREA);
    reach.flags |= REACH_PASSED_ON;
    set_origin_node(lsa, 0);
    content_add_reach(lsa->out, &reach);
}

static void decode_inter_area_router(const struct decoding *lsa)
{
    struct ospf3_inter_area_router_lsa summary;
    if (!ospf3_read_inter_area_router_lsa(lsa->body, &summary) || summary.metric == OSPF_INFINITY)
        return;
    struct edge edge = {
        .to = linkstate_router_node(lsa->state, summary.router),
        .cost = summary.metric,
        .kind = EDGE_SUMMARY,
    };
    set_origin_node(lsa, 0);
    content_add_edge(lsa->out, &edge);
}

static void decode_external(const struct decoding *lsa)
{
    struct ospf3_external_lsa external;
    if (!ospf3_read_external_lsa(lsa->body, lsa->family, &external))
        return;
    struct reach reach = reach_of(&external.prefix, external.metric,
                                  external.type_2 ? ROUTE_EXTERNAL_2 : ROUTE_EXTERNAL_1);
    reach.forward = external.forwarding;
    if (lsa->key->type == OSPF3_NSSA_LSA)
        reach.flags |=
            REACH_NSSA | (external.prefix.options & OSPF3_PREFIX_PROPAGATE ? REACH_PROPAGATE : 0);
    set_origin_node(lsa, 0);
    content_add_reach(lsa->out, &reach);
}

static const struct lsa_kind {
    uint16_t type;
    const char *name;
    void (*decode)(const struct decoding *lsa); /* NULL if it adds nothing to the graph. */
} lsa_kinds[] = {
    {OSPF3_ROUTER_LSA, "router", decode_router},
    {OSPF3_NETWORK_LSA, "network", decode_network},
    {OSPF3_INTER_AREA_PREFIX_LSA, "inter-area-prefix", decode_inter_area_prefix},
    {OSPF3_INTER_AREA_ROUTER_LSA, "inter-area-router", decode_inter_area_router},
    {OSPF3_EXTERNAL_LSA, "external", decode_external},
    {OSPF3_NSSA_LSA, "NSSA", decode_external},
    {OSPF3_LINK_LSA, "link", NULL},
    {OSPF3_INTRA_AREA_PREFIX_LSA, "intra-area-prefix", decode_intra_area_prefixes},
};

static const struct lsa_kind *kind_of(uint16_t type)
{
    static const struct lsa_kind other = {.name = "other"};
    for (size_t i = 0; i < G_N_ELEMENTS(lsa_kinds); i++)
        if (lsa_kinds[i].type == type)
            return &lsa_kinds[i];
    return &other;
}

static const char *type_name(uint16_t type)
{
    return kind_of(type)->name;
}

static void decode(struct linkstate *state, const struct lsa *lsa, uint32_t options G_GNUC_UNUSED,
                   const uint8_t *body, size_t length, struct content_builder *out)
{
    const struct lsa_kind *kind = kind_of(lsa->key.type);
    const struct area *area = g_ptr_array_index(linkstate_areas(state), lsa->key.area);
    if (kind->decode)
        kind->decode(&(struct decoding){state, &lsa->key, cursor_over(body, length),
                                        ospf3_area_family(area), out});
}

static const char *fault(const struct lsa_key *key, const uint8_t *body, size_t length)
{
    return ospf3_lsa_body_ok(key->type, cursor_over(body, length), FAMILY_IPV6)
               ? NULL
               : "an LSA's body does not fit its type";
}

static struct address address_in_link_lsa(struct linkstate *state, const struct first_hop *hop,
                                          uint32_t interface, enum family family)
{
    struct lsa_key key = {linkstate_router_id(state, hop->neighbour), interface, OSPF3_LINK_LSA,
                          hop->area->index};
    const struct lsa *lsa = linkstate_find_lsa(state, &key);
    const struct lsa_content *content = lsa ? linkstate_content(state, lsa->newest) : NULL;
    struct ospf3_link_lsa link;
    if (content && ospf3_read_link_lsa(cursor_over(content->body, content->length), family, &link))
        return link.address;
    return (struct address){0};
}

/* Section 4.8.2. A capture that starts late has the neighbour's hellos, but not its link-LSA. */
static struct address hop_address(struct linkstate *state, const struct first_hop *hop,
                                  enum family family)
{
    uint32_t interface = hop->lan == NO_NODE ? hop->out->remote_id : hop->back->local_id;
    struct address address = address_in_link_lsa(state, hop, interface, family);
    for (const struct port *port = linkstate_router_ports(state, hop->neighbour);
         port && address.family == FAMILY_NONE; port = port->next_of_router)
        if (port->area == hop->area && port->has_hello && port->hello.interface_id == interface &&
            port->address.family == family)
            address = port->address;
    return address;
}

/* The designated router, and its interface. */
static struct label lan_text(router_id id, uint32_t interface)
{
    struct label label;
    g_snprintf(label.text, sizeof label.text, "%s[%u]", ipv4_text(id).text, interface);
    return label;
}

const struct linkstate_rules ospf3_rules = {
    .hear = ospf_hear,
    .compare = ospf_compare,
    .first_sequence = OSPF_INITIAL_SEQUENCE,
    .dead_interval = OSPF_DEFAULT_DEAD_INTERVAL,
    .fault = fault,
    .decode = decode,
    .routes = ospf_routes,
    .hop_address = hop_address,
    .router_text = ospf_router_text,
    .lan_text = lan_text,
    .id_text = ospf_id_text,
    .type_name = type_name,
    .type_suffix = "-LSA",
};
