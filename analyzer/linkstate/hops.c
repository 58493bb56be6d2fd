#include "analyzer/linkstate/hops.h"

#include <stdlib.h>

#include "analyzer/linkstate/state.h"

enum {
    FAMILIES = 3, /* Names, IPv4 and IPv6. */
};

struct hop {
    struct first_hop first;
    struct address address; /* If set, all that is known. */
};

struct run {
    uint32_t first, count;
};

struct set {
    struct run members;
    struct run resolved[FAMILIES]; /* In the route table; empty until needed. */
};

void hops_init(struct hops *hops, struct linkstate *state)
{
    *hops = (struct hops){
        .state = state,
        .hops = g_array_new(FALSE, FALSE, sizeof(struct hop)),
        .sets = g_array_new(FALSE, TRUE, sizeof(struct set)),
        .members = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
    };
    g_array_set_size(hops->sets, NO_HOPS + 1);
}

void hops_release(struct hops *hops)
{
    g_array_unref(hops->hops);
    g_array_unref(hops->sets);
    g_array_unref(hops->members);
}

static struct set *set_at(const struct hops *hops, hop_set set)
{
    return &g_array_index(hops->sets, struct set, set);
}

static hop_set add_set(struct hops *hops, const uint32_t *members, uint32_t count)
{
    struct set set = {.members = {hops->members->len, count}};
    g_array_append_vals(hops->members, members, count);
    g_array_append_val(hops->sets, set);
    return hops->sets->len - 1;
}

static hop_set add_hop(struct hops *hops, struct hop hop)
{
    uint32_t number = hops->hops->len;
    g_array_append_val(hops->hops, hop);
    return add_set(hops, &number, 1);
}

hop_set hops_add(struct hops *hops, const struct first_hop *hop)
{
    return add_hop(hops, (struct hop){.first = *hop});
}

hop_set hops_add_address(struct hops *hops, struct address address)
{
    return add_hop(hops, (struct hop){.address = address});
}

hop_set hops_join(struct hops *hops, hop_set a, hop_set b)
{
    if (a == b || a == NO_HOPS || b == NO_HOPS)
        return a == NO_HOPS ? b : a;
    const uint32_t *members = &g_array_index(hops->members, uint32_t, 0);
    const uint32_t *left = members + set_at(hops, a)->members.first;
    const uint32_t *right = members + set_at(hops, b)->members.first;
    const uint32_t *left_end = left + set_at(hops, a)->members.count;
    const uint32_t *right_end = right + set_at(hops, b)->members.count;

    uint32_t joined[MAX_EQUAL_COST_HOPS];
    uint32_t count = 0;
    bool only_left = true;
    bool only_right = true;
    while (count < MAX_EQUAL_COST_HOPS && (left < left_end || right < right_end)) {
        bool from_left = right == right_end || (left < left_end && *left <= *right);
        bool from_right = left == left_end || (right < right_end && *right <= *left);
        joined[count++] = from_left ? *left : *right;
        left += from_left;
        right += from_right;
        only_left &= from_left;
        only_right &= from_right;
    }
    return only_left ? a : only_right ? b : add_set(hops, joined, count);
}

static bool suits(struct address address, enum family family)
{
    return address.family != FAMILY_NONE && (family == FAMILY_NONE || address.family == family);
}

static struct address hello_address(const struct port *port, enum family family)
{
    for (size_t i = 0; i < MAX_HELLO_ADDRESSES; i++)
        if (suits(port->hello.addresses[i], family))
            return port->hello.addresses[i];
    return suits(port->address, family) ? port->address : (struct address){0};
}

/* Adds the neighbour's addresses on the captured links that may be the hop's. */
static bool add_heard_addresses(const struct linkstate *state, const struct first_hop *hop,
                                enum family family, bool alive, GArray *out)
{
    enum network_type other = hop->lan == NO_NODE ? NETWORK_BROADCAST : NETWORK_POINT_TO_POINT;
    size_t before = out->len;
    for (const struct port *port = linkstate_router_ports(state, hop->neighbour); port;
         port = port->next_of_router) {
        struct next_hop next = {hop->neighbour, hello_address(port, family)};
        if (port->alive == alive && port->area == hop->area && port->hello.network_type != other &&
            port_lists(port, hop->router) && next.address.family != FAMILY_NONE)
            g_array_append_val(out, next);
    }
    return out->len > before;
}

/* A forwarding address may be another router's interface. */
static router_index owner_of(struct linkstate *state, struct address address)
{
    for (size_t i = 0; i < state->ports->len; i++) {
        const struct port *port = state->ports->pdata[i];
        if (address_equal(port->address, address))
            return port->router;
    }
    for (size_t i = 0; i < state->lsas->len; i++) {
        const struct lsa *lsa = state->lsas->pdata[i];
        const struct lsa_content *content = linkstate_content(state, lsa->newest);
        for (size_t j = 0; content && j < content->edge_count; j++)
            if (address_equal(content->edges[j].local, address))
                return lsa->origin;
    }
    return NO_ROUTER;
}

static void add_next_hops(struct linkstate *state, const struct hop *hop, enum family family,
                          GArray *out)
{
    const struct first_hop *first = &hop->first;
    struct next_hop next = {first->neighbour, hop->address};
    if (hop->address.family != FAMILY_NONE)
        next.router = owner_of(state, hop->address);
    else if (state->rules->hop_address)
        next.address = state->rules->hop_address(state, first, family);

    if (next.address.family == FAMILY_NONE) {
        if (first->lan == NO_NODE && suits(first->out->remote, family))
            next.address = first->out->remote;
        else if (suits(first->back->local, family))
            next.address = first->back->local;
        else if (!state->rules->hop_address &&
                 (add_heard_addresses(state, first, family, true, out) ||
                  add_heard_addresses(state, first, family, false, out)))
            return;
    }
    g_array_append_val(out, next);
}

static int by_address(const void *left, const void *right)
{
    const struct next_hop *a = left;
    const struct next_hop *b = right;
    int order = address_compare(a->address, b->address);
    return order ? order : (a->router > b->router) - (a->router < b->router);
}

static struct run resolve(struct hops *hops, struct run members, enum family family, GArray *out)
{
    struct run run = {out->len, 0};
    for (uint32_t i = 0; i < members.count; i++) {
        uint32_t hop = g_array_index(hops->members, uint32_t, members.first + i);
        add_next_hops(hops->state, &g_array_index(hops->hops, struct hop, hop), family, out);
    }
    struct next_hop *next = &g_array_index(out, struct next_hop, run.first);
    size_t count = out->len - run.first;
    qsort(next, count, sizeof *next, by_address);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || by_address(&next[i], &next[run.count - 1]) != 0)
            next[run.count++] = next[i];
    g_array_set_size(out, run.first + run.count);
    return run;
}

void hops_resolve(struct hops *hops, hop_set set, struct route_table *table, struct route *route)
{
    enum family family = route->to.name ? FAMILY_NONE : route->to.prefix.address.family;
    struct run *run = &set_at(hops, set)->resolved[(family > FAMILY_NONE) + (family > FAMILY_IPV4)];
    if (run->count == 0 && set != NO_HOPS)
        *run = resolve(hops, set_at(hops, set)->members, family, table->hops);
    route->first_hop = run->first;
    route->hop_count = run->count;
}
