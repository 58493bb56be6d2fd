/* FRR's table is an object of prefixes; the kernel's is an array of routes. */
#include <jansson.h>

#include "analyzer/query/dump.h"
#include "wire/base/error.h"

static const char blank[] = " \t\n";

/* A prompt such as "[root@r1 ~]#" also starts with a bracket, but goes on differently. */
static bool starts_table(const char *text)
{
    if (*text != '{' && *text != '[')
        return false;
    char next = text[1 + strspn(text + 1, blank)];
    return *text == '{' ? next == '"' || next == '}' : next == '{' || next == ']';
}

const char *dump_find_json(const char *text)
{
    for (; *text; text = strchrnul(text, '\n')) {
        text += strspn(text, blank);
        if (starts_table(text))
            return text;
    }
    return NULL;
}

static const char *member(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* The numbers are the kernel's, which `ip` prints where it has no name for them. */
static bool find_source(const char *name, unsigned *protocols)
{
    enum {
        OSPF = 1U << PROTOCOL_OSPFV2 | 1U << PROTOCOL_OSPFV3,
        RIP = 1U << PROTOCOL_RIP | 1U << PROTOCOL_RIPNG,
        ISIS = 1U << PROTOCOL_ISIS,
    };
    static const struct {
        const char *name;
        unsigned protocols;
    } sources[] = {
        {"ospf", OSPF}, {"ospf6", OSPF},      {"188", OSPF},          {"rip", RIP},
        {"ripng", RIP}, {"189", RIP},         {"190", RIP},           {"isis", ISIS},
        {"187", ISIS},  {"kernel", 0},        {"bird", ANY_PROTOCOL}, {"zebra", ANY_PROTOCOL},
        {"bgp", 0},     {"12", ANY_PROTOCOL}, {"11", ANY_PROTOCOL},
    };
    *protocols = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++) {
        if (g_strcmp0(name, sources[i].name) == 0) {
            *protocols = sources[i].protocols;
            return true;
        }
    }
    return false;
}

static bool add_gateway(struct dump_route *route, const json_t *value, GError **error)
{
    struct address address;
    if (!value)
        return true;
    if (!json_is_string(value) || !address_parse(json_string_value(value), &address))
        return fail(error, "a next hop of %s is not an address", prefix_text(route->prefix).text);
    g_array_append_val(route->gateways, address);
    return true;
}

static bool read_frr_route(struct dump *dump, struct prefix prefix, const json_t *entry,
                           GError **error)
{
    const json_t *hops = json_object_get(entry, "nexthops");
    if (!member(entry, "protocol") || !json_is_array(hops))
        return fail(error, "the route to %s has no \"protocol\" or no \"nexthops\"",
                    prefix_text(prefix).text);
    unsigned protocols;
    find_source(member(entry, "protocol"), &protocols);
    struct dump_route *route = dump_add(dump, prefix, protocols);
    const json_t *metric = json_object_get(entry, "metric");
    if (json_is_integer(metric) && json_integer_value(metric) >= 0)
        route->cost = json_integer_value(metric);
    for (size_t i = 0; i < json_array_size(hops); i++)
        if (!add_gateway(route, json_object_get(json_array_get(hops, i), "ip"), error))
            return false;
    return true;
}

static bool read_frr(struct dump *dump, json_t *table, GError **error)
{
    for (void *at = json_object_iter(table); at; at = json_object_iter_next(table, at)) {
        const char *key = json_object_iter_key(at);
        const json_t *entries = json_object_iter_value(at);
        struct prefix prefix;
        if (!prefix_parse(key, &prefix) || !json_is_array(entries))
            return fail(error,
                        "\"%s\" is not a prefix with a list of routes, as 'show ip route json' "
                        "gives for one VRF",
                        key);
        for (size_t i = 0; i < json_array_size(entries); i++)
            if (!read_frr_route(dump, prefix, json_array_get(entries, i), error))
                return false;
    }
    return true;
}

static const json_t *kernel_gateway(const json_t *hop)
{
    const json_t *gateway = json_object_get(hop, "gateway");
    return gateway ? gateway : json_object_get(json_object_get(hop, "via"), "host");
}

static bool read_kernel_route(struct dump *dump, const json_t *entry, GError **error)
{
    const char *destination = member(entry, "dst");
    if (g_strcmp0(destination, "default") == 0)
        destination = member(entry, "pref") ? "::/0" : "0.0.0.0/0"; /* Only IPv6 has "pref". */
    struct prefix prefix;
    if (!destination || !prefix_parse(destination, &prefix))
        return fail(error, "a route has no prefix as its \"dst\", as 'ip -j route' gives");
    if (member(entry, "table") && strcmp(member(entry, "table"), "main") != 0)
        return true;

    unsigned protocols;
    bool known = find_source(member(entry, "protocol"), &protocols);
    struct dump_route *route = dump_add(dump, prefix, protocols);
    route->source_unknown = !known;
    const json_t *hops = json_object_get(entry, "nexthops");
    for (size_t i = 0; i < json_array_size(hops); i++)
        if (!add_gateway(route, kernel_gateway(json_array_get(hops, i)), error))
            return false;
    return add_gateway(route, kernel_gateway(entry), error);
}

static bool read_kernel(struct dump *dump, const json_t *table, GError **error)
{
    for (size_t i = 0; i < json_array_size(table); i++)
        if (!read_kernel_route(dump, json_array_get(table, i), error))
            return false;
    return true;
}

static int line_of(const char *text, const char *place)
{
    int line = 1;
    for (; text < place; text++)
        line += *text == '\n';
    return line;
}

/* One paste may hold several tables, as for IPv4 and IPv6. */
bool dump_parse_json(struct dump *dump, const char *text, GError **error)
{
    const char *end = strchr(text, '\0');
    for (const char *at = dump_find_json(text); at;) {
        json_error_t fault;
        json_t *table = json_loadb(at, end - at, JSON_DISABLE_EOF_CHECK, &fault);
        if (!table)
            return fail(error, "%s:%d: the JSON is broken or cut short: %s", dump->name,
                        line_of(text, at) + MAX(fault.line, 1) - 1, fault.text);
        bool read =
            json_is_array(table) ? read_kernel(dump, table, error) : read_frr(dump, table, error);
        json_decref(table);
        if (!read) {
            g_prefix_error(error, "%s: in the table that starts on line %d, ", dump->name,
                           line_of(text, at));
            return false;
        }
        at = dump_find_json(at + fault.position);
    }
    return true;
}
