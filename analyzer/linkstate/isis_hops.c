/*
 * The address of a next hop. An LSP names a neighbour and a metric, but not the link; a hello gives
 * the addresses on a link, but not its metric. Where links are parallel the two are matched by the
 * link's subnet, which routers advertise at the link's metric.
 */
#include "analyzer/linkstate/isis.h"

/* What a router's newest LSP fragments say of one of its ports, and of the node beyond it. */
struct link_facts {
    cost_t subnet_cost; /* COST_INFINITE if the port's subnet is not known. */
    unsigned subnet_length;
    bool other_costs; /* It has a link to the same node at another cost than the hop's. */
};

static void note_subnet(struct link_facts *facts, const struct port *port,
                        const struct reach *reach)
{
    struct prefix prefix = reach->to.prefix;
    if (reach->kind != ROUTE_INTERNAL || prefix.length <= facts->subnet_length)
        return;
    for (size_t i = 0; i < MAX_HELLO_ADDRESSES; i++)
        if (prefix_contains(prefix, port->hello.addresses[i]) &&
            prefix.length < address_bits(prefix.address)) {
            facts->subnet_cost = reach->cost;
            facts->subnet_length = prefix.length;
        }
}

static struct link_facts read_facts(struct linkstate *state, const struct first_hop *hop,
                                    const struct port *own)
{
    struct link_facts facts = {.subnet_cost = COST_INFINITE};
    struct lsa_key key = {linkstate_router_id(state, hop->router), .area = hop->area->index};
    for (const struct lsa *lsp; key.id <= UINT8_MAX && (lsp = linkstate_find_lsa(state, &key));
         key.id++) {
        const struct lsa_content *content = linkstate_content(state, lsp->newest);
        for (size_t i = 0; content && i < content->reach_count; i++)
            if (content->reaches[i].topology == hop->out->topology)
                note_subnet(&facts, own, &content->reaches[i]);
        for (size_t i = 0; content && i < content->edge_count; i++) {
            const struct edge *edge = &content->edges[i];
            facts.other_costs |= edge->to == hop->out->to && edge->topology == hop->out->topology &&
                                 edge->cost != hop->out->cost;
        }
    }
    return facts;
}

static bool has_hop_cost(struct linkstate *state, const struct first_hop *hop,
                         const struct port *own)
{
    struct link_facts facts = read_facts(state, hop, own);
    return !facts.other_costs || facts.subnet_cost == hop->out->cost;
}

/* How well a link suits a hop: a router's LSP may go on listing a link that has failed. */
enum fit {
    FIT_NONE,
    FIT_BEFORE,
    FIT_NOW,
};

static const struct port *port_on_link(struct linkstate *state, const struct first_hop *hop,
                                       uint32_t link)
{
    const struct port *port = linkstate_router_ports(state, hop->router);
    for (size_t i = 0; port && i < ISIS_MAX_PORTS_SEARCHED; i++, port = port->next_of_router)
        if (port->link == link && port->area == hop->area && port->has_hello)
            return port;
    return NULL;
}

static enum fit fit_of(struct linkstate *state, const struct first_hop *hop, const struct port *far)
{
    bool on_lan = far->hello.network_type == NETWORK_BROADCAST;
    if (far->area != hop->area || !far->has_hello || on_lan != (hop->lan != NO_NODE))
        return FIT_NONE;
    const struct port *own = port_on_link(state, hop, far->link);
    if (!own)
        return FIT_NONE;
    bool adjacent = own->alive && far->alive && port_lists(own, far->router);
    if (!on_lan && !has_hop_cost(state, hop, own))
        return FIT_NONE;
    if (!on_lan)
        return adjacent ? FIT_NOW : FIT_BEFORE;
    if (g_str_equal(isis_node_text(far->hello.designated).text,
                    linkstate_vertex(state, hop->lan).name))
        return FIT_NOW;
    /* Hellos name a new designated router before LSPs do. */
    return adjacent ? FIT_BEFORE : FIT_NONE;
}

/* IPv6 next hops are link-local (RFC 5308, section 3). */
static struct address address_on(const struct port *port, enum family family)
{
    for (size_t i = 0; i < MAX_HELLO_ADDRESSES; i++) {
        struct address address = port->hello.addresses[i];
        if (address.family == family && (family == FAMILY_IPV4 || address_is_link_local(address)))
            return address;
    }
    return (struct address){0};
}

struct address isis_hop_address(struct linkstate *state, const struct first_hop *hop,
                                enum family family)
{
    struct address listed = hop->lan == NO_NODE ? hop->out->remote : hop->back->local;
    if (listed.family == family)
        return listed;
    uint32_t to_skip = hop->out->local_id;
    for (enum fit fit = FIT_NOW; fit > FIT_NONE; fit--) {
        const struct port *far = linkstate_router_ports(state, hop->neighbour);
        for (size_t i = 0; far && i < ISIS_MAX_PORTS_SEARCHED; i++, far = far->next_of_router)
            if (fit_of(state, hop, far) == fit && to_skip-- == 0)
                return address_on(far, family);
    }
    return (struct address){0};
}
