/* Holds the router's own router-LSAs and network-LSAs against its links as they are played. */
#include "replay/harness/judge.h"
#include "replay/player/ospf/network.h"

/* A link that the router-LSA should have, or may have. */
struct wanted {
    enum ospf_link_type type;
    struct prefix what; /* The stub network; or the link's ID, as a host. */
    uint32_t interface; /* NOT_IN_ROLE for a loopback. */
    uint32_t loopback_cost;
    /* Of the links with one number here, at least one must be there. 0 if this may be missing. */
    unsigned need;
};

struct audit {
    const struct ospf_network *network;
    uint32_t area;
    GArray *wanted;
    unsigned needs;
    GPtrArray *problems;
};

static struct prefix host(uint32_t address)
{
    return ospf_prefix(address, UINT32_MAX);
}

static void want(struct audit *audit, enum ospf_link_type type, struct prefix what,
                 uint32_t interface, unsigned need)
{
    g_array_append_val(audit->wanted, ((struct wanted){type, what, interface, 0, need}));
}

/* RFC 2328, section 12.4.1.2. */
static void want_lan(struct audit *audit, uint32_t number)
{
    if (ospf_full_on(audit->network, number))
        want(audit, OSPF_LINK_TRANSIT, host(ospf_designated(audit->network, number)), number,
             ++audit->needs);
    else
        want(audit, OSPF_LINK_STUB, role_interface(audit->network->role, number)->subnet, number,
             ++audit->needs);
}

/* Sections 12.4.1.1 and 12.4.1.4. The subnet may be given as the neighbour's address instead. */
static void want_point_to_point(struct audit *audit, uint32_t number)
{
    const struct role *role = audit->network->role;
    const struct role_interface *interface = role_interface(role, number);
    bool has_subnet = interface->type == NETWORK_POINT_TO_POINT &&
                      prefix_contains(interface->subnet, interface->address);
    unsigned stub = has_subnet ? ++audit->needs : 0;
    want(audit, OSPF_LINK_STUB, interface->subnet, number, stub);
    want(audit, OSPF_LINK_STUB, host(address_ipv4(interface->address)), NOT_IN_ROLE, 0);
    for (size_t i = 0; i < role->neighbours->len; i++) {
        const struct role_neighbour *neighbour = role_neighbour(role, i);
        if (neighbour->interface != number)
            continue;
        want(audit, OSPF_LINK_STUB, host(address_ipv4(neighbour->address)), number, stub);
        if (audit->network->adjacencies[i].state == ADJACENCY_FULL)
            want(audit, OSPF_LINK_POINT_TO_POINT, host(neighbour->id), number, ++audit->needs);
    }
}

/* Section 12.4.1 has a loopback advertised as a host, whatever its mask. */
static void want_loopback(struct audit *audit, const struct role_loopback *loopback)
{
    struct wanted wanted = {OSPF_LINK_STUB, loopback->prefix, NOT_IN_ROLE, loopback->cost,
                            ++audit->needs};
    g_array_append_val(audit->wanted, wanted);
    wanted.what = host(address_ipv4(role_host_address(loopback->prefix)));
    g_array_append_val(audit->wanted, wanted);
}

static void want_links(struct audit *audit)
{
    const struct stage *stage = audit->network->stage;
    const struct role *role = stage->role;
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (role_interface(role, i)->area == audit->area && stage->links[i].up)
            (role_interface(role, i)->type == NETWORK_BROADCAST ? want_lan
                                                                : want_point_to_point)(audit, i);
    for (size_t i = 0; i < role->loopbacks->len; i++)
        if (role_loopback(role, i)->area == audit->area && stage->loopbacks_present[i])
            want_loopback(audit, role_loopback(role, i));
}

static struct label link_text(enum ospf_link_type type, struct prefix what)
{
    if (type == OSPF_LINK_STUB)
        return prefix_text(what);
    struct label label;
    g_snprintf(label.text, sizeof label.text, "a link to %s%s",
               type == OSPF_LINK_TRANSIT ? "the LAN of " : "", address_text(what.address).text);
    return label;
}

/* Parallel links differ only in their data, which an unnumbered link is free to choose. */
static bool matches(const struct audit *audit, const struct wanted *wanted,
                    const struct ospf2_link *link, struct prefix what)
{
    if (wanted->type != link->type || !prefix_equal(wanted->what, what))
        return false;
    return link->type == OSPF_LINK_STUB || is_interface_index(link->data) ||
           link->data ==
               address_ipv4(role_interface(audit->network->role, wanted->interface)->address);
}

static uint32_t cost_of(const struct audit *audit, const struct wanted *wanted)
{
    return wanted->interface == NOT_IN_ROLE
               ? wanted->loopback_cost
               : role_interface(audit->network->role, wanted->interface)->cost;
}

/* Implementations disagree on whether a loopback costs 0 or 1, and some cannot be told. */
static bool allows_cost(const struct audit *audit, const struct wanted *wanted, uint16_t cost)
{
    return wanted->interface == NOT_IN_ROLE
               ? cost == wanted->loopback_cost || cost <= 1
               : stage_allows_cost(audit->network->stage, wanted->interface, cost);
}

static void audit_link(const struct audit *audit, const struct ospf2_link *link, bool *met)
{
    struct prefix what =
        link->type == OSPF_LINK_STUB ? ospf_prefix(link->id, link->data) : host(link->id);
    const struct wanted *match = NULL;
    bool right_cost = false;
    for (size_t i = 0; i < audit->wanted->len; i++) {
        const struct wanted *wanted = &g_array_index(audit->wanted, struct wanted, i);
        if (matches(audit, wanted, link, what)) {
            met[wanted->need] = true;
            match = wanted;
            right_cost |= allows_cost(audit, wanted, link->metric);
        }
    }
    struct label text = link_text(link->type, what);
    if (match && !right_cost)
        add_sentence(audit->problems, "It advertises %s at cost %u, not %u.", text.text,
                     link->metric, cost_of(audit, match));
    if (!match && (link->type != OSPF_LINK_STUB || !audit->network->role->prefixes_unknown))
        add_sentence(audit->problems, "It advertises %s in area %s, and should not.", text.text,
                     ipv4_text(audit->area).text);
}

static void audit_router_lsa(const struct ospf_network *network, uint32_t area, GPtrArray *problems)
{
    const struct entry *entry =
        ospf_database_find(&network->database, ospf_router_key(area, network->role->id));
    if (!entry || ospf_is_flush(&entry->lsa)) {
        add_sentence(problems, "It has no router-LSA in area %s.", ipv4_text(area).text);
        return;
    }
    g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(struct wanted));
    struct audit audit = {network, area, all, 0, problems};
    want_links(&audit);

    bool *met = g_new0(bool, audit.needs + 1);
    met[0] = true;
    struct ospf2_link link;
    FOR_EACH_LINK (link, &entry->lsa)
        audit_link(&audit, &link, met);
    for (size_t i = 0; i < all->len; i++) {
        const struct wanted *wanted = &g_array_index(all, struct wanted, i);
        if (!met[wanted->need])
            add_sentence(problems, "It does not advertise %s in area %s.",
                         link_text(wanted->type, wanted->what).text, ipv4_text(area).text);
        met[wanted->need] = true;
    }
    g_free(met);
}

static bool lists_the_adjacent(const struct ospf_network *network, uint32_t interface,
                               const struct ospf_lsa *lsa)
{
    size_t listed = 0;
    size_t right = 0;
    for (struct cursor in = ospf2_read_network_lsa(ospf_lsa_body(lsa)).routers; in.left > 0;
         listed++) {
        uint32_t router = take_u32(&in);
        right += router == network->role->id;
        for (size_t i = 0; i < network->role->neighbours->len; i++)
            right += role_neighbour(network->role, i)->interface == interface &&
                     role_neighbour(network->role, i)->id == router &&
                     network->adjacencies[i].state == ADJACENCY_FULL;
    }
    return right == listed && listed == ospf_full_on(network, interface) + 1;
}

/* Section 12.4.2. */
static void audit_network_lsa(const struct ospf_network *network, uint32_t number,
                              GPtrArray *problems)
{
    const struct role_interface *interface = role_interface(network->role, number);
    struct ospf_key key = {interface->area, OSPF2_NETWORK_LSA, interface->link_data,
                           network->role->id};
    const struct entry *entry = ospf_database_find(&network->database, key);
    bool has = entry && !ospf_is_flush(&entry->lsa);
    bool should = ospf_designated(network, number) == key.id && ospf_full_on(network, number);
    struct label subnet = prefix_text(interface->subnet);
    if (has != should)
        add_sentence(problems, "It has %s the network-LSA of %s.",
                     should ? "not originated" : "not flushed", subnet.text);
    else if (has && (!lists_the_adjacent(network, number, &entry->lsa) ||
                     !prefix_equal(ospf_lsa_prefix(&entry->lsa), interface->subnet)))
        add_sentence(problems, "Its network-LSA of %s has the wrong mask or routers.", subnet.text);
}

/* In an area where it has no neighbour, nobody hears its LSAs. */
void audit_ospf_links(const struct stage *stage, GPtrArray *problems)
{
    const struct ospf_network *network = stage->state;
    const struct role *role = stage->role;
    for (size_t i = 0; i < role->areas->len; i++) {
        uint32_t area = g_array_index(role->areas, struct role_area, i).id;
        if (ospf_full_in(network, area))
            audit_router_lsa(network, area, problems);
    }
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (role_interface(role, i)->type == NETWORK_BROADCAST &&
            ospf_full_in(network, role_interface(role, i)->area))
            audit_network_lsa(network, i, problems);
}
