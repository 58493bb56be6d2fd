#include "replay/player/lsdv/casting.h"

#define DEFAULT_HELLO (2 * SECOND)
#define DEFAULT_DEAD (10 * SECOND)
#define DEFAULT_PERIOD (15 * SECOND)
#define DEFAULT_TIMEOUT (90 * SECOND)

enum {
    IPV4_SUBNET_LENGTH = 24,
    IPV6_SUBNET_LENGTH = 64,
    IPV4_LOOPBACK_NETWORK = 127,
};

static struct recorded_link *link_at(const struct lsdv_casting *casting, size_t i)
{
    return &g_array_index(casting->links, struct recorded_link, i);
}

const Lsdv__Packet *lsdv_recorded(const struct lsdv_casting *casting, size_t number)
{
    const struct packet *packet = recording_packet(casting->recording, number);
    struct lsdv_header header;
    const char *flaw;
    if (lsdv_read_header(packet->bytes, packet->length, &header) != LSDV_OK ||
        (header.mode == LSDV_DISTANCE_VECTOR) != (casting->script->role.kind == MODEL_VECTOR))
        return NULL;
    return lsdv_reader_read(casting->reader, packet->bytes, packet->length, &flaw);
}

/* NULL unless the packet is between our router and a neighbour. */
static const char *far_end(const struct lsdv_casting *casting, const Lsdv__Packet *packet)
{
    const char *router = casting->script->role.name.text;
    if (strcmp(packet->sender, router) == 0)
        return *packet->receiver ? packet->receiver : NULL;
    return strcmp(packet->receiver, router) == 0 ? packet->sender : NULL;
}

uint32_t lsdv_link_crossed(const struct lsdv_casting *casting, size_t number,
                           const Lsdv__Packet *packet)
{
    const char *name = far_end(casting, packet);
    for (uint32_t i = 0; name && i < casting->links->len; i++)
        if (link_at(casting, i)->link == recording_packet(casting->recording, number)->link &&
            strcmp(link_at(casting, i)->neighbour.name.text, name) == 0)
            return i;
    return NOT_IN_ROLE;
}

static uint32_t add_link(struct lsdv_casting *casting, uint32_t captured, const char *neighbour)
{
    struct recorded_link link = {
        .link = captured,
        .interface = {.mtu = ETHERNET_MTU, .cost = 1, .hello = DEFAULT_HELLO, .dead = DEFAULT_DEAD},
        .neighbour.cost = 1,
    };
    g_strlcpy(link.neighbour.name.text, neighbour, sizeof link.neighbour.name.text);
    g_array_append_val(casting->links, link);
    return casting->links->len - 1;
}

static void take_hello(struct lsdv_casting *casting, size_t number, const Lsdv__Packet *read)
{
    const struct packet *packet = recording_packet(casting->recording, number);
    const char *name = far_end(casting, read);
    if (!name)
        return;
    uint32_t crossed = lsdv_link_crossed(casting, number, read);
    struct recorded_link *link =
        link_at(casting, crossed == NOT_IN_ROLE ? add_link(casting, packet->link, name) : crossed);
    if (name == read->sender) {
        link->neighbour.address = packet->source;
        link->neighbour.cost = read->hello->cost;
    } else {
        link->interface.address = packet->source;
        link->interface.hello = read->hello->hello_interval_ms * MILLISECOND;
        link->interface.dead = read->hello->dead_interval_ms * MILLISECOND;
    }
}

static void add_loopback(struct role *role, struct prefix prefix, uint32_t cost)
{
    if (draft_within_limits(role, NULL) && role_find_loopback(role, prefix) == NOT_IN_ROLE)
        g_array_append_val(role->loopbacks, ((struct role_loopback){prefix, cost}));
}

static void take_own_lsp(struct lsdv_casting *casting, const Lsdv__Lsp *lsp)
{
    for (size_t i = 0; i < lsp->n_stubs; i++)
        add_loopback(&casting->script->role, lsdv_prefix_value(lsp->stubs[i]->prefix),
                     lsp->stubs[i]->cost);
    for (size_t i = 0; i < lsp->n_links && casting->links->len <= MAX_ROLE_INTERFACES; i++) {
        bool known = false;
        for (size_t j = 0; j < casting->links->len; j++)
            known |=
                strcmp(link_at(casting, j)->neighbour.name.text, lsp->links[i]->neighbour) == 0;
        if (!known)
            add_link(casting, UNCAPTURED, lsp->links[i]->neighbour);
    }
}

static void take_own_update(struct lsdv_casting *casting, const Lsdv__Update *update)
{
    struct script *script = casting->script;
    script->role.period = update->period_ms * MILLISECOND;
    script->role.timeout = update->timeout_ms * MILLISECOND;
    script->role.infinity = update->infinity;
    script->role.horizon = update->horizon == LSDV__HORIZON__HORIZON_POISON  ? HORIZON_POISON
                           : update->horizon == LSDV__HORIZON__HORIZON_SPLIT ? HORIZON_SPLIT
                                                                             : HORIZON_NONE;
    for (size_t i = 0; i < update->n_entries; i++) {
        const Lsdv__Entry *entry = update->entries[i];
        struct destination to = lsdv_destination(script->names, entry->destination, entry->prefix);
        if (entry->cost < update->infinity)
            destination_tree_ensure(script->passed_on, &to, sizeof to);
    }
}

static void take_own_prefixes(struct lsdv_casting *casting)
{
    const struct recording *recording = casting->recording;
    struct route_table table;
    route_table_init(&table);
    model_routes(recording->model, recording->router, NULL, &table);
    for (size_t i = 0; i < table.routes->len; i++) {
        const struct route *route = route_at(&table, i);
        if (!route->to.name && route->hop_count == 0)
            add_loopback(&casting->script->role, route->to.prefix, route->cost);
    }
    route_table_release(&table);
}

static void take_packets(struct lsdv_casting *casting)
{
    const char *router = casting->script->role.name.text;
    size_t count = casting->recording->packets->len;
    for (size_t i = 0; i < count && casting->links->len <= MAX_ROLE_INTERFACES; i++) {
        const Lsdv__Packet *read = lsdv_recorded(casting, i);
        if (read && read->body_case == LSDV__PACKET__BODY_HELLO)
            take_hello(casting, i, read);
        if (read && read->body_case == LSDV__PACKET__BODY_UPDATE &&
            strcmp(read->sender, router) == 0)
            take_own_update(casting, read->update);
    }
    for (size_t i = 0; casting->script->role.kind == MODEL_LINK_STATE && i < count; i++) {
        const Lsdv__Packet *read = lsdv_recorded(casting, i);
        for (size_t j = 0;
             read && read->body_case == LSDV__PACKET__BODY_FLOOD && j < read->flood->n_lsps; j++)
            if (strcmp(read->flood->lsps[j]->origin, router) == 0)
                take_own_lsp(casting, read->flood->lsps[j]);
    }
}

static struct prefix subnet_of(struct address address)
{
    return prefix_of(address,
                     address.family == FAMILY_IPV6 ? IPV6_SUBNET_LENGTH : IPV4_SUBNET_LENGTH);
}

/* Routers that met on the loopback interface have no addresses that an Ethernet could take. */
static bool has_usable_addresses(const struct lsdv_casting *casting, size_t number,
                                 enum family family)
{
    const struct recorded_link *link = link_at(casting, number);
    struct address own = link->interface.address;
    for (size_t i = 0; i < number; i++)
        if (address_equal(link_at(casting, i)->interface.address, own))
            return false;
    return own.family == family && !address_equal(own, link->neighbour.address) &&
           prefix_contains(subnet_of(own), link->neighbour.address) &&
           !(family == FAMILY_IPV4 && own.bytes[0] == IPV4_LOOPBACK_NETWORK);
}

/* From the benchmarking range, or a unique local one: they sort after the usual recorded ones. */
static struct address made_up_address(enum family family, uint8_t link, uint8_t host)
{
    if (family == FAMILY_IPV6)
        return (struct address){FAMILY_IPV6, {0xfd, 0xff, 0, link, [15] = host}};
    return (struct address){FAMILY_IPV4, {198, 18, link, host}};
}

static int by_address(const void *a, const void *b)
{
    const struct recorded_link *left = a;
    const struct recorded_link *right = b;
    return address_compare(left->interface.address, right->interface.address);
}

bool cast_lsdv(struct lsdv_casting *casting, GError **error)
{
    struct role *role = &casting->script->role;
    role->period = DEFAULT_PERIOD;
    role->timeout = DEFAULT_TIMEOUT;
    role->infinity = UINT32_MAX;
    take_packets(casting);
    if (role->kind == MODEL_VECTOR)
        take_own_prefixes(casting);

    bool ipv6 = casting->links->len && link_at(casting, 0)->interface.address.family == FAMILY_IPV6;
    enum family family = ipv6 ? FAMILY_IPV6 : FAMILY_IPV4;
    for (size_t i = 0; i < casting->links->len; i++) {
        struct recorded_link *link = link_at(casting, i);
        if (!has_usable_addresses(casting, i, family)) {
            link->interface.address = made_up_address(family, i, 1);
            link->neighbour.address = made_up_address(family, i, 2);
        }
        link->interface.subnet = subnet_of(link->interface.address);
    }
    g_array_sort(casting->links, by_address);
    for (uint32_t i = 0; i < casting->links->len; i++) {
        link_at(casting, i)->neighbour.interface = i;
        g_array_append_val(role->interfaces, link_at(casting, i)->interface);
        g_array_append_val(role->neighbours, link_at(casting, i)->neighbour);
    }
    return draft_within_limits(role, error);
}
