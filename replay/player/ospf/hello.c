/*
 * The hello protocol, and a rigged election. The recorded LSAs name the designated router, so the
 * same router must win again whatever the priorities and whoever starts first. The stand-ins set
 * their priorities to that end until the router under test has come to the recorded result.
 */
#include "replay/player/ospf/network.h"

static bool is_there(const struct ospf_network *network, uint32_t interface, uint32_t address)
{
    uint32_t neighbour = role_find_neighbour(network->role, interface, address_from_ipv4(address));
    return address == role_interface(network->role, interface)->link_data ||
           (neighbour != NOT_IN_ROLE && stage_on(network->stage, neighbour));
}

uint32_t ospf_designated(const struct ospf_network *network, uint32_t interface)
{
    const struct election *election = &network->elections[interface];
    return is_there(network, interface, election->designated) ? election->designated
                                                              : election->claim.designated;
}

/* The router keeps the office of backup if it takes it: no LSA depends on who has that. */
static uint32_t backup_on(const struct ospf_network *network, uint32_t interface)
{
    const struct election *election = &network->elections[interface];
    uint32_t router = role_interface(network->role, interface)->link_data;
    uint32_t backup = election->claim.backup;
    if (backup != router && is_there(network, interface, election->backup))
        backup = election->backup;
    return backup == ospf_designated(network, interface) ? 0 : backup;
}

static void vote(const struct ospf_network *network, const struct role_neighbour *voter,
                 struct ospf_hello *hello)
{
    const struct ospf_hello *claim = &network->elections[voter->interface].claim;
    uint32_t router = role_interface(network->role, voter->interface)->link_data;
    uint32_t self = address_ipv4(voter->address);
    hello->designated = ospf_designated(network, voter->interface);
    hello->backup = backup_on(network, voter->interface);

    if (hello->designated == router && claim->designated != router) {
        /* Nobody else can win. A claim to be the backup spares the router its wait timer. */
        hello->priority = 0;
        hello->backup = self;
    } else if (hello->designated == self) {
        hello->priority =
            claim->designated == self || !claim->designated ? MAX(hello->priority, 1) : UINT8_MAX;
        if (hello->backup == router && claim->backup != router)
            hello->backup = 0; /* This, too, ends the wait. */
    } else if (hello->backup == router && claim->backup != router) {
        hello->priority = 0;
    }
}

void ospf_put_own_hello(const struct ospf_network *network, uint32_t neighbour, GByteArray *out)
{
    const struct role *role = network->role;
    const struct role_neighbour *sender = role_neighbour(role, neighbour);
    const struct role_interface *interface = role_interface(role, sender->interface);
    bool numbered = prefix_contains(interface->subnet, interface->address);
    struct ospf_hello hello = {
        .mask = numbered ? ipv4_mask(interface->subnet.length) : 0,
        .options = ospf_options(role, sender->interface),
        .priority = sender->priority,
        .hello_interval = interface->hello / SECOND,
        .dead_interval = interface->dead / SECOND,
    };
    if (interface->type == NETWORK_BROADCAST)
        vote(network, sender, &hello);
    ospf_put_hello(out, &hello);
    if (network->adjacencies[neighbour].state >= ADJACENCY_INIT)
        put_u32(out, role->id);
    for (uint32_t i = 0; interface->type == NETWORK_BROADCAST && i < role->neighbours->len; i++)
        if (i != neighbour && role_neighbour(role, i)->interface == sender->interface &&
            stage_on(network->stage, i))
            put_u32(out, role_neighbour(role, i)->id);
}

bool ospf_should_be_adjacent(const struct ospf_network *network, uint32_t neighbour)
{
    const struct role_neighbour *self = role_neighbour(network->role, neighbour);
    const struct role_interface *interface = role_interface(network->role, self->interface);
    uint32_t designated = ospf_designated(network, self->interface);
    uint32_t backup = network->elections[self->interface].claim.backup;
    uint32_t own = address_ipv4(self->address);
    return interface->type != NETWORK_BROADCAST || designated == own || backup == own ||
           designated == interface->link_data || backup == interface->link_data;
}

/* A hello goes out when it is due, and at once when it has something new to say. */
static void send_hello(struct ospf_network *network, uint32_t neighbour)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    const struct role_interface *interface =
        role_interface(network->role, role_neighbour(network->role, neighbour)->interface);
    g_autoptr(GByteArray) hello = ospf_begin(network, neighbour, OSPF_HELLO);
    ospf_put_own_hello(network, neighbour, hello);
    if (network->stage->now < adjacency->hello_due && hello->len == adjacency->last_hello->len &&
        memcmp(hello->data, adjacency->last_hello->data, hello->len) == 0)
        return;
    ospf_send(network, neighbour, hello, true);
    adjacency->hello_due = network->stage->now + interface->hello;
    g_byte_array_unref(adjacency->last_hello);
    adjacency->last_hello = g_steal_pointer(&hello);
}

void ospf_advance_hello(struct ospf_network *network, uint32_t neighbour)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    if (adjacency->state > ADJACENCY_DOWN && network->stage->now >= adjacency->dead_at)
        ospf_set_state(network, neighbour, ADJACENCY_DOWN);
    send_hello(network, neighbour);
    if (adjacency->state == ADJACENCY_TWO_WAY && ospf_should_be_adjacent(network, neighbour))
        ospf_set_state(network, neighbour, ADJACENCY_EXSTART);
}

/* Section 10.5. */
static bool agrees(struct ospf_network *network, uint32_t number, const struct ospf_hello *hello)
{
    struct stage *stage = network->stage;
    const struct role_interface *interface = role_interface(network->role, number);
    if (hello->hello_interval != interface->hello / SECOND ||
        hello->dead_interval != interface->dead / SECOND)
        return stage_refuse(stage, number,
                            "its hello and dead intervals are %u and %u s, not %g and %g s",
                            hello->hello_interval, hello->dead_interval,
                            nanos_seconds(interface->hello), nanos_seconds(interface->dead));
    if (interface->type == NETWORK_BROADCAST && hello->mask != ipv4_mask(interface->subnet.length))
        return stage_refuse(stage, number, "its mask is %s, not /%u", ipv4_text(hello->mask).text,
                            interface->subnet.length);
    uint8_t wanted = ospf_options(network->role, number);
    if ((hello->options & (OSPF_OPTION_EXTERNAL | OSPF_OPTION_NSSA)) != wanted)
        return stage_refuse(stage, number, "it does not take area %s for %s",
                            ipv4_text(interface->area).text,
                            wanted == OSPF_OPTION_EXTERNAL ? "a normal area"
                            : wanted                       ? "an NSSA"
                                                           : "a stub area");
    stage_accept(stage, number);
    return true;
}

static void hear_as(struct ospf_network *network, uint32_t neighbour,
                    const struct ospf_hello *hello)
{
    struct adjacency *adjacency = &network->adjacencies[neighbour];
    bool listed = false;
    for (struct cursor in = hello->neighbours; in.left > 0;)
        listed |= take_u32(&in) == role_neighbour(network->role, neighbour)->id;

    adjacency->dead_at = network->stage->now + hello->dead_interval * SECOND;
    if (adjacency->state == ADJACENCY_DOWN)
        stage_wait(network->stage, 2 * hello->hello_interval * SECOND);
    if (!listed)
        ospf_set_state(network, neighbour, ADJACENCY_INIT);
    else if (adjacency->state < ADJACENCY_TWO_WAY || !ospf_should_be_adjacent(network, neighbour))
        ospf_set_state(network, neighbour, ADJACENCY_TWO_WAY);
}

void ospf_hear_hello(struct ospf_network *network, uint32_t interface,
                     const struct ospf_packet *packet)
{
    struct ospf_hello hello = ospf_read_hello(packet);
    if (!agrees(network, interface, &hello))
        return;
    network->elections[interface].claim = hello;
    network->elections[interface].claim.neighbours = (struct cursor){0};
    for (uint32_t i = 0; i < network->role->neighbours->len; i++)
        if (role_neighbour(network->role, i)->interface == interface && stage_on(network->stage, i))
            hear_as(network, i, &hello);
}
