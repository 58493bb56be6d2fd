/*
 * Sets up FRR in a role. Its daemons start with no configuration, and vtysh hands each its share of
 * one file, as FRR's own service does.
 */
#include "replay/harness/launch.h"
#include "wire/base/error.h"
#include "wire/digest.h"

#define put g_string_append_printf

static void put_ospf_interface(GString *out, const struct role *role, size_t number)
{
    const struct role_interface *interface = role_interface(role, number);
    put(out, "interface %s\n ip ospf network %s\n ip ospf cost %u\n ip ospf priority %u\n",
        role_interface_name(number).text, network_type_name(interface->type), interface->cost,
        interface->priority);
    put(out, " ip ospf hello-interval %u\n ip ospf dead-interval %u\n",
        launch_seconds(interface->hello), launch_seconds(interface->dead));

    const struct role_authentication *authentication = &interface->authentication;
    g_autofree char *secret = launch_secret(authentication);
    if (authentication->kind == ROLE_PASSWORD)
        put(out, " ip ospf authentication\n ip ospf authentication-key %s\n", secret);
    if (authentication->kind == ROLE_DIGEST)
        put(out, " ip ospf authentication message-digest\n ip ospf message-digest-key %u md5 %s\n",
            authentication->key->id, secret);
    put(out, "exit\n");
}

static void put_external(GString *out, const struct role_external *route, size_t number)
{
    struct label prefix = prefix_text(route->prefix);
    put(out, "ip route %s blackhole\nip prefix-list external%zu seq 5 permit %s\n", prefix.text,
        number, prefix.text);
    put(out, "route-map externals permit %zu\n match ip address prefix-list external%zu\n", number,
        number);
    put(out, " set metric %u\n set metric-type type-%d\n", route->metric, route->type_2 ? 2 : 1);
    if (route->tag)
        put(out, " set tag %u\n", route->tag);
    put(out, "exit\n");
}

static void put_areas(GString *out, const struct role *role)
{
    for (size_t i = 0; i < role->areas->len; i++) {
        const struct role_area *area = &g_array_index(role->areas, struct role_area, i);
        struct label id = ipv4_text(area->id);
        if (area->kind == ROLE_NORMAL)
            continue;
        put(out, " area %s %s%s\n", id.text, area->kind == ROLE_STUB ? "stub" : "nssa",
            area->no_summaries ? " no-summary" : "");
        if (area->default_cost)
            put(out, " area %s default-cost %u\n", id.text, area->default_cost);
    }
    for (size_t i = 0; i < role->ranges->len; i++) {
        const struct role_range *range = &g_array_index(role->ranges, struct role_range, i);
        put(out, " area %s range %s\n", ipv4_text(range->area).text,
            prefix_text(range->prefix).text);
    }
}

static void put_network(GString *out, struct prefix prefix, uint32_t area)
{
    put(out, " network %s area %s\n", prefix_text(prefix).text, ipv4_text(area).text);
}

static void put_ospf(GString *out, const struct role *role)
{
    const struct role_external *externals = (const void *)role->externals->data;
    for (size_t i = 0; i < role->externals->len; i++)
        put_external(out, &externals[i], i + 1);
    for (size_t i = 0; i < role->interfaces->len; i++)
        put_ospf_interface(out, role, i);

    put(out, "router ospf\n ospf router-id %s\n", ipv4_text(role->id).text);
    put_areas(out, role);
    for (size_t i = 0; i < role->interfaces->len; i++)
        put_network(out, role_interface(role, i)->subnet, role_interface(role, i)->area);
    for (size_t i = 0; i < role->loopbacks->len; i++)
        put_network(out, role_loopback(role, i)->prefix, role_loopback(role, i)->area);
    if (role->externals->len)
        put(out, " redistribute static route-map externals\n");
    for (size_t i = 0; i < role->externals->len; i++)
        if (externals[i].prefix.length == 0)
            put(out, " default-information originate always metric %u metric-type %d\n",
                externals[i].metric, externals[i].type_2 ? 2 : 1);
    put(out, "exit\n");
}

static void put_rip_interface(GString *out, const struct role *role, size_t number)
{
    const struct role_interface *interface = role_interface(role, number);
    const struct role_authentication *authentication = &interface->authentication;
    struct label name = role_interface_name(number);
    g_autofree char *secret = launch_secret(authentication);
    if (authentication->kind == ROLE_DIGEST)
        put(out, "key chain %s\n key %u\n  key-string %s\n exit\nexit\n", name.text,
            authentication->key->id, secret);

    put(out, "interface %s\n %s%s split-horizon%s\n", name.text,
        role->horizon == HORIZON_NONE ? "no " : "",
        role->protocol == PROTOCOL_RIP ? "ip rip" : "ipv6 ripng",
        role->horizon == HORIZON_POISON ? " poisoned-reverse" : "");
    if (role->protocol == PROTOCOL_RIP && interface->version == 1)
        put(out, " ip rip send version 1\n ip rip receive version 1\n");
    if (authentication->kind == ROLE_PASSWORD)
        put(out, " ip rip authentication mode text\n ip rip authentication string %s\n", secret);
    if (authentication->kind == ROLE_DIGEST)
        put(out,
            " ip rip authentication mode md5 auth-length rfc\n"
            " ip rip authentication key-chain %s\n",
            name.text);
    put(out, "exit\n");
}

static void put_rip(GString *out, const struct role *role)
{
    for (size_t i = 0; i < role->interfaces->len; i++)
        put_rip_interface(out, role, i);
    unsigned least = role->protocol == PROTOCOL_RIP ? 5 : 1; /* ripd takes no shorter timer. */
    unsigned timeout = MAX(launch_seconds(role->timeout), least);
    put(out, "%saccess-list everything permit any\n",
        role->protocol == PROTOCOL_RIP ? "" : "ipv6 ");
    put(out, "router %s\n timers basic %u %u %u\n redistribute connected\n",
        protocol_name(role->protocol), MAX(launch_seconds(role->period), least), timeout, timeout);
    for (size_t i = 0; i < role->interfaces->len; i++) {
        put(out, " network %s\n", role_interface_name(i).text);
        /* An offset takes the place of the interface's cost of 1. */
        if (role_interface(role, i)->cost > 1)
            put(out, " offset-list everything in %u %s\n", role_interface(role, i)->cost,
                role_interface_name(i).text);
    }
    put(out, "exit\n");
}

static bool put_daemon(GString *command, const char *name, GError **error)
{
    if (!launch_put_program(command, name, "frr", error))
        return false;
    put(command, " -d -u root -g root -P 0 -f /dev/null --log file:" LAUNCH_FOLDER "/log && ");
    return true;
}

bool frr_launch(const struct role *role, GString *command, GString *configuration, GError **error)
{
    for (size_t i = 0; i < role->interfaces->len; i++) {
        const struct role_authentication *authentication = &role_interface(role, i)->authentication;
        if (authentication->kind == ROLE_DIGEST && authentication->digest_length != DIGEST_MD5_SIZE)
            return fail(error, "--with frr knows MD5 digests only, and the capture has HMAC-SHA. "
                               "Use --with bird, or leave out the key.");
    }
    bool ospf = role->protocol == PROTOCOL_OSPFV2;
    (ospf ? put_ospf : put_rip)(configuration, role);

    g_autofree char *daemon = g_strconcat(ospf ? "ospf" : protocol_name(role->protocol), "d", NULL);
    put(command, "cd " LAUNCH_FOLDER " && : > vtysh.conf && ");
    if (!put_daemon(command, "zebra", error) ||
        (role->externals->len && !put_daemon(command, "staticd", error)) ||
        !put_daemon(command, daemon, error) || !launch_put_program(command, "vtysh", "frr", error))
        return false;
    put(command,
        " --config_dir . -f " LAUNCH_CONFIGURATION
        " && exec tail -n +1 -f log --pid \"$(cat /var/run/frr/%s.pid)\"",
        daemon);
    return true;
}
