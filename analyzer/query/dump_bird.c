/*
 * BIRD's `show route`. A route's line has its prefix (left out if that of the route before), its
 * protocol in brackets, and its preference and metrics in parentheses. Its next hops follow:
 *
 *     10.0.3.0/24   unicast [lab 06:21:39.391] * E2 (150/10/20) [10.255.0.3]
 *         via 10.0.6.2 on eth1
 */
#include "analyzer/query/dump.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

struct reader {
    struct dump *dump;
    GRegex *route_line;
    struct dump_route *route;
    bool awaits_hop;
    bool other_table;
};

static const char route_pattern[] =
    "^\\s*(?<prefix>[0-9a-f.:]+/\\d+)?\\s*"
    "(?<kind>unicast|multipath|blackhole|unreachable|prohibited|via \\S+ on \\S+|dev \\S+)\\s+"
    "\\[[^]]*\\][\\s*!]*(?<ospf>I|IA|E1|E2)?\\s*"
    "\\(\\d+(?:/(?<metric>\\d+|\\?))?(?:/(?<external>\\d+))?\\)(?<rest>.*)";

static bool add_gateway(struct reader *reader, const char *text, GError **error)
{
    struct address address;
    if (!text || !address_parse(text, &address))
        return fail(error, "'via' is not followed by an address");
    g_array_append_val(reader->route->gateways, address);
    return true;
}

/* "via ADDRESS ..." or "dev NAME". */
static bool read_hop(struct reader *reader, char **words, GError **error)
{
    bool via = g_ascii_strcasecmp(words[0], "via") == 0;
    if (!reader->route || (!via && g_ascii_strcasecmp(words[0], "dev") != 0))
        return true;
    reader->awaits_hop = false;
    return !via || add_gateway(reader, words[1], error);
}

/* A protocol's name is the user's own, so the kind of route shows only in its metrics. */
static void read_metrics(struct dump_route *route, const GMatchInfo *match)
{
    g_autofree char *ospf = g_match_info_fetch_named(match, "ospf");
    g_autofree char *metric = g_match_info_fetch_named(match, "metric");
    g_autofree char *external = g_match_info_fetch_named(match, "external");
    g_autofree char *rest = g_match_info_fetch_named(match, "rest");
    if (*ospf)
        route->protocols = 1U << PROTOCOL_OSPFV2 | 1U << PROTOCOL_OSPFV3;
    else if (*metric && !strchr(rest, '['))
        route->protocols = 1U << PROTOCOL_RIP | 1U << PROTOCOL_RIPNG;
    if (g_ascii_isdigit(*metric))
        route->cost = g_ascii_strtoull(*external ? external : metric, NULL, 10);
}

static bool hop_was_given(const struct reader *reader, GError **error)
{
    return !reader->awaits_hop ||
           fail(error, "the route to %s has no next hop; is the table cut short?",
                prefix_text(reader->route->prefix).text);
}

static bool read_route(struct reader *reader, const GMatchInfo *match, GError **error)
{
    g_autofree char *text = g_match_info_fetch_named(match, "prefix");
    struct prefix prefix;
    if (!hop_was_given(reader, error))
        return false;
    if (!*text && reader->route)
        prefix = reader->route->prefix;
    else if (!prefix_parse(text, &prefix))
        return fail(error, "the route's prefix is missing or wrong");

    reader->route = dump_add(reader->dump, prefix, 0);
    read_metrics(reader->route, match);
    g_autofree char *kind = g_match_info_fetch_named(match, "kind");
    g_auto(GStrv) words = text_words(kind);
    reader->awaits_hop =
        g_ascii_strcasecmp(kind, "unicast") == 0 || g_ascii_strcasecmp(kind, "multipath") == 0;
    return read_hop(reader, words, error);
}

static bool read_line(struct reader *reader, const char *line, GError **error)
{
    g_auto(GStrv) words = text_words(line);
    if (!words[0])
        return true;
    if (g_ascii_strcasecmp(words[0], "Table") == 0 && words[1])
        reader->other_table =
            reader->dump->routes->len > 0 && g_ascii_strncasecmp(words[1], "master", 6) != 0;
    if (reader->other_table)
        return true;

    g_autoptr(GMatchInfo) match = NULL;
    if (g_regex_match(reader->route_line, line, 0, &match))
        return read_route(reader, match, error);
    struct prefix prefix;
    if (strchr(words[0], '/') && prefix_parse(words[0], &prefix))
        return fail(error, "this is not a route as BIRD's 'show route' prints it. For FRR give "
                           "'show ip route json', and for the kernel 'ip -j route'");
    return read_hop(reader, words, error);
}

bool dump_parse_bird(struct dump *dump, const char *text, GError **error)
{
    g_autoptr(GRegex) route_line = g_regex_new(route_pattern, G_REGEX_CASELESS, 0, NULL);
    struct reader reader = {.dump = dump, .route_line = route_line};
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (size_t i = 0; lines[i]; i++) {
        if (!read_line(&reader, lines[i], error) ||
            (!lines[i + 1] && !hop_was_given(&reader, error))) {
            g_prefix_error(error, "%s:%zu: ", dump->name, i + 1);
            return false;
        }
    }
    return true;
}
