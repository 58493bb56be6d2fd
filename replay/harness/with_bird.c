/* Sets up BIRD 2 in a role. */
#include "replay/harness/launch.h"
#include "wire/digest.h"

#define put g_string_append_printf

enum {
    SHA1_LENGTH = 20,
};

static void put_authentication(GString *out, const struct role_authentication *authentication,
                               const char *cleartext)
{
    g_autofree char *secret = launch_secret(authentication);
    if (authentication->kind == ROLE_PASSWORD)
        put(out, " authentication %s; password \"%s\";", cleartext, secret);
    if (authentication->kind != ROLE_DIGEST)
        return;
    put(out, " authentication cryptographic; password \"%s\" { id %u; algorithm ", secret,
        authentication->key->id);
    unsigned length = authentication->digest_length;
    if (length == DIGEST_MD5_SIZE)
        put(out, "keyed md5; };");
    else
        put(out, "hmac sha%u; };", length == SHA1_LENGTH ? 1 : length * 8);
}

static void put_ospf_interface(GString *out, const struct role *role, size_t number)
{
    static const char *const types[] = {
        [NETWORK_POINT_TO_POINT] = "ptp",
        [NETWORK_BROADCAST] = "broadcast",
        [NETWORK_POINT_TO_MULTIPOINT] = "ptmp",
    };
    const struct role_interface *interface = role_interface(role, number);
    unsigned dead = launch_seconds(interface->dead);
    put(out, "    interface \"%s\" { type %s; cost %u; priority %u; hello %u; dead %u; wait %u;",
        role_interface_name(number).text, types[interface->type], interface->cost,
        interface->priority, launch_seconds(interface->hello), dead, dead);
    put_authentication(out, &interface->authentication, "simple");
    if (interface->type == NETWORK_POINT_TO_MULTIPOINT) {
        put(out, " neighbors {");
        for (size_t i = 0; i < role->neighbours->len; i++)
            if (role_neighbour(role, i)->interface == number)
                put(out, " %s;", address_text(role_neighbour(role, i)->address).text);
        put(out, " };");
    }
    put(out, " };\n");
}

static void put_area(GString *out, const struct role *role, const struct role_area *area)
{
    put(out, "  area %s {\n", ipv4_text(area->id).text);
    if (area->kind != ROLE_NORMAL)
        put(out, "    %s; summary %s; default cost %u;\n",
            area->kind == ROLE_STUB ? "stub" : "nssa", area->no_summaries ? "no" : "yes",
            MAX(area->default_cost, 1));
    if (area->kind == ROLE_NSSA && area->default_cost && !area->no_summaries)
        put(out, "    default nssa;\n");
    for (size_t i = 0; i < role->ranges->len; i++) {
        const struct role_range *range = &g_array_index(role->ranges, struct role_range, i);
        if (range->area == area->id)
            put(out, "    networks { %s; };\n", prefix_text(range->prefix).text);
    }
    for (size_t i = 0; i < role->loopbacks->len; i++) {
        const struct role_loopback *loopback = role_loopback(role, i);
        if (loopback->area == area->id)
            put(out, "    interface \"lo\" %s { stub; cost %u; };\n",
                prefix_text(loopback->prefix).text, MAX(loopback->cost, 1));
    }
    for (size_t i = 0; i < role->interfaces->len; i++)
        if (role_interface(role, i)->area == area->id)
            put_ospf_interface(out, role, i);
    put(out, "  };\n");
}

static void put_ospf(GString *out, const struct role *role)
{
    put(out, "protocol static {\n  ipv4;\n");
    for (size_t i = 0; i < role->externals->len; i++) {
        const struct role_external *route =
            &g_array_index(role->externals, struct role_external, i);
        put(out, "  route %s blackhole { ospf_metric%d = %u; ospf_tag = %u; };\n",
            prefix_text(route->prefix).text, route->type_2 ? 2 : 1, route->metric, route->tag);
    }
    /* BIRD calls itself a boundary router as soon as it has an export filter. */
    put(out, "}\nprotocol ospf v2 {\n  ipv4 { export %s; };\n",
        role->externals->len ? "where source = RTS_STATIC" : "none");
    for (size_t i = 0; i < role->areas->len; i++)
        put_area(out, role, &g_array_index(role->areas, struct role_area, i));
    put(out, "}\n");
}

static void put_rip(GString *out, const struct role *role, const char *family)
{
    put(out, "protocol direct { %s; }\n", family);
    put(out, "protocol rip %s{\n  %s { export all; };\n",
        role->protocol == PROTOCOL_RIPNG ? "ng " : "", family);
    for (size_t i = 0; i < role->interfaces->len; i++) {
        const struct role_interface *interface = role_interface(role, i);
        put(out, "  interface \"%s\" { metric %u; update time %u; timeout time %u;",
            role_interface_name(i).text, interface->cost, launch_seconds(role->period),
            launch_seconds(role->timeout));
        put(out, " split horizon %s; poison reverse %s;",
            role->horizon == HORIZON_NONE ? "no" : "yes",
            role->horizon == HORIZON_POISON ? "yes" : "no");
        if (role->protocol == PROTOCOL_RIP && interface->version == 1)
            put(out, " version 1; mode broadcast; check zero no;"); /* 2.0's check refuses all. */
        put_authentication(out, &interface->authentication, "plaintext");
        put(out, " };\n");
    }
    put(out, "}\n");
}

bool bird_launch(const struct role *role, GString *command, GString *configuration, GError **error)
{
    const char *family = role->protocol == PROTOCOL_RIPNG ? "ipv6" : "ipv4";
    put(configuration,
        "log stderr all;\nrouter id %s;\nprotocol device {}\n"
        "protocol kernel { %s { export where source != RTS_DEVICE; }; merge paths; }\n",
        ipv4_text(role->id).text, family);
    if (role->protocol == PROTOCOL_OSPFV2)
        put_ospf(configuration, role);
    else
        put_rip(configuration, role, family);

    put(command, "exec ");
    if (!launch_put_program(command, "bird", "bird2", error))
        return false;
    put(command, " -f -c " LAUNCH_CONFIGURATION " -s " LAUNCH_FOLDER "/bird.ctl");
    return true;
}
