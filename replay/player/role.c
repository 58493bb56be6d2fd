#include "replay/player/role.h"

void role_init(struct role *role)
{
    *role = (struct role){
        .interfaces = g_array_new(FALSE, TRUE, sizeof(struct role_interface)),
        .neighbours = g_array_new(FALSE, TRUE, sizeof(struct role_neighbour)),
        .loopbacks = g_array_new(FALSE, TRUE, sizeof(struct role_loopback)),
        .areas = g_array_new(FALSE, TRUE, sizeof(struct role_area)),
        .ranges = g_array_new(FALSE, TRUE, sizeof(struct role_range)),
        .externals = g_array_new(FALSE, TRUE, sizeof(struct role_external)),
    };
}

void role_release(struct role *role)
{
    g_array_unref(role->interfaces);
    g_array_unref(role->neighbours);
    g_array_unref(role->loopbacks);
    g_array_unref(role->areas);
    g_array_unref(role->ranges);
    g_array_unref(role->externals);
}

uint32_t role_find_interface(const struct role *role, struct address address)
{
    for (uint32_t i = 0; i < role->interfaces->len; i++)
        if (address_equal(role_interface(role, i)->address, address))
            return i;
    return NOT_IN_ROLE;
}

uint32_t role_find_neighbour(const struct role *role, uint32_t interface, struct address address)
{
    for (uint32_t i = 0; i < role->neighbours->len; i++) {
        const struct role_neighbour *neighbour = role_neighbour(role, i);
        if (neighbour->interface == interface && address_equal(neighbour->address, address))
            return i;
    }
    return NOT_IN_ROLE;
}

uint32_t role_find_loopback(const struct role *role, struct prefix prefix)
{
    for (uint32_t i = 0; i < role->loopbacks->len; i++)
        if (prefix_equal(role_loopback(role, i)->prefix, prefix))
            return i;
    return NOT_IN_ROLE;
}

uint32_t role_find_link(const struct role *role, struct prefix prefix)
{
    for (uint32_t i = 0; i < role->interfaces->len; i++) {
        const struct role_interface *interface = role_interface(role, i);
        if (prefix_equal(interface->subnet, prefix) || prefix_equal(interface->global, prefix))
            return i;
    }
    return NOT_IN_ROLE;
}

struct role_area *role_find_area(const struct role *role, uint32_t id)
{
    for (size_t i = 0; i < role->areas->len; i++)
        if (g_array_index(role->areas, struct role_area, i).id == id)
            return &g_array_index(role->areas, struct role_area, i);
    return NULL;
}

static int by_address(const void *a, const void *b)
{
    const struct role_interface *left = a;
    const struct role_interface *right = b;
    return address_compare(left->address, right->address);
}

void role_sort_interfaces(struct role *role)
{
    g_array_sort(role->interfaces, by_address);
}

struct address role_host_address(struct prefix prefix)
{
    struct address address = prefix.address;
    unsigned bits = address_bits(address);
    if (prefix.length < bits)
        address.bytes[bits / 8 - 1] |= 1;
    return address;
}

struct label role_interface_name(size_t interface)
{
    struct label name;
    g_snprintf(name.text, sizeof name.text, "eth%zu", interface);
    return name;
}

struct label role_neighbour_text(const struct role *role, size_t neighbour)
{
    const struct role_neighbour *found = role_neighbour(role, neighbour);
    struct label label;
    g_snprintf(label.text, sizeof label.text, "%s on %s", found->name.text,
               role_interface_name(found->interface).text);
    return label;
}

const char *network_type_name(enum network_type type)
{
    static const char *const names[] = {
        [NETWORK_POINT_TO_POINT] = "point-to-point",
        [NETWORK_BROADCAST] = "broadcast",
        [NETWORK_POINT_TO_MULTIPOINT] = "point-to-multipoint",
    };
    return names[type];
}

const char *role_horizon_name(const struct role *role)
{
    static const char *const names[] = {
        [HORIZON_UNKNOWN] = "split",
        [HORIZON_NONE] = "none",
        [HORIZON_SPLIT] = "split",
        [HORIZON_POISON] = "poison",
    };
    return names[role->horizon];
}
