#include <stdio.h>

#include "cli/command.h"
#include "replay/daemon/daemon.h"
#include "replay/router/words.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

enum {
    DEFAULT_LINK_COST = 1,
};

static const char *const setting_names[] = {"protocol", "horizon", "infinity", "jitter", "metric"};

struct options {
    char *name, *listen, *control, *duration;
    char *settings[G_N_ELEMENTS(setting_names)];
    char **peers, **interfaces, **prefixes, **timers;
    gboolean ipv6;
};

static void options_release(struct options *options)
{
    g_free(options->name);
    g_free(options->listen);
    g_free(options->control);
    g_free(options->duration);
    for (size_t i = 0; i < G_N_ELEMENTS(options->settings); i++)
        g_free(options->settings[i]);
    g_strfreev(options->peers);
    g_strfreev(options->interfaces);
    g_strfreev(options->prefixes);
    g_strfreev(options->timers);
}

static bool read_options(const struct command *command, char **argv, struct options *options,
                         GError **error)
{
    const GOptionEntry entries[] = {
        {"name", 0, 0, G_OPTION_ARG_FILENAME, &options->name, "The router's name", "NAME"},
        {"protocol", 0, 0, G_OPTION_ARG_FILENAME, &options->settings[0],
         "Link state (the default) or distance vector", "ls|dv"},
        {"listen", 0, 0, G_OPTION_ARG_FILENAME, &options->listen,
         "Where to hear peers (default 127.0.0.1:5280)", "[ADDRESS:]PORT"},
        {"peer", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->peers,
         "A link to the router that listens there; may be repeated", "[ADDRESS:]PORT[,COST]"},
        {"interface", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->interfaces,
         "A link to the one router on this interface; may be repeated", "NAME[,COST]"},
        {"ipv6", 0, 0, G_OPTION_ARG_NONE, &options->ipv6, "Use ::1, and IPv6 on interfaces"},
        {"prefix", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->prefixes,
         "A prefix to advertise; may be repeated", "PREFIX[,COST]"},
        {"horizon", 0, 0, G_OPTION_ARG_FILENAME, &options->settings[1],
         "none, split or poison (the default)", "RULE"},
        {"infinity", 0, 0, G_OPTION_ARG_FILENAME, &options->settings[2],
         "The cost that means unreachable (default 4294967295)", "COST"},
        {"jitter", 0, 0, G_OPTION_ARG_FILENAME, &options->settings[3],
         "How much periods vary (default 25%)", "SHARE"},
        {"metric", 0, 0, G_OPTION_ARG_FILENAME, &options->settings[4],
         "With delay, a link costs its measured milliseconds", "fixed|delay"},
        {"timer", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->timers,
         "Such as hello=0.5; docs/scenarios.md lists them", "NAME=SECONDS"},
        {"control", 0, 0, G_OPTION_ARG_FILENAME, &options->control,
         "Obey lines such as 'cost eth0 60' written to this FIFO", "FIFO"},
        {"duration", 0, 0, G_OPTION_ARG_FILENAME, &options->duration,
         "Stop after this long (default: at Ctrl-C)", "SECONDS"},
        {NULL},
    };
    g_auto(GStrv) rest =
        command_parse(command, argv, (const GOptionEntry *[]){entries, NULL}, error);
    if (rest && rest[0])
        return fail(error, "router takes options only, not '%s'. See 'routecap router --help'.",
                    rest[0]);
    return rest != NULL;
}

static bool read_settings(const struct options *options, struct node_settings *settings,
                          GError **error)
{
    *settings = node_settings_default();
    for (size_t i = 0; i < G_N_ELEMENTS(setting_names); i++)
        if (options->settings[i] &&
            !node_settings_set(settings, setting_names[i], options->settings[i], error))
            return false;
    for (char **timer = options->timers; timer && *timer; timer++) {
        g_auto(GStrv) parts = g_strsplit(*timer, "=", 2);
        if (g_strv_length(parts) != 2)
            return fail(error, "--timer takes NAME=SECONDS, such as hello=0.5, not '%s'", *timer);
        if (!node_settings_set_timer(settings, parts[0], parts[1], error))
            return false;
    }
    return node_settings_complete(settings, error);
}

/* Cuts ",COST" off the text, if it is there. */
static bool take_cost(char *text, uint32_t least, uint32_t *cost, GError **error)
{
    char *comma = strchr(text, ',');
    if (!comma)
        return true;
    *comma = '\0';
    return word_number(comma + 1, "a cost", least, cost, error);
}

static bool read_stubs(char **prefixes, GArray *stubs, GError **error)
{
    for (; prefixes && *prefixes; prefixes++) {
        struct node_stub stub = {0};
        if (!take_cost(*prefixes, 0, &stub.cost, error) ||
            !word_prefix(*prefixes, &stub.prefix, error) || !node_stubs_add(stubs, stub, error))
            return false;
    }
    return true;
}

static struct address known_address(const char *text)
{
    struct address address;
    address_parse(text, &address);
    return address;
}

static bool is_loopback(struct address address)
{
    return prefix_contains(prefix_of(known_address("127.0.0.0"), 8), address) ||
           address_equal(address, known_address("::1"));
}

static bool check_peer(const struct daemon_link *link, struct endpoint local, GError **error)
{
    if (endpoint_equal(link->to, local))
        return fail(error, "--peer %s is where this router listens. Give each its own --listen.",
                    link->name);
    if (link->to.address.family != local.address.family ||
        (is_loopback(local.address) && !is_loopback(link->to.address)))
        return fail(error,
                    "--peer %s cannot be reached from %s. Give --listen an address that can.",
                    link->name, endpoint_text(local).text);
    return true;
}

static bool add_link(GArray *links, struct daemon_link link, GError **error)
{
    if (links->len == NODE_MAX_LINKS)
        return fail(error, "a router may have at most %d links", NODE_MAX_LINKS);
    for (size_t i = 0; i < links->len; i++) {
        const struct daemon_link *other = &g_array_index(links, struct daemon_link, i);
        if (link.is_interface != other->is_interface)
            return fail(error, "give --peer or --interface, not both: they would share one port");
        if (link.is_interface ? strcmp(link.name, other->name) == 0
                              : endpoint_equal(link.to, other->to))
            return fail(error, "the link %s is given twice", link.name);
    }
    g_array_append_val(links, link);
    return true;
}

static bool read_links(const struct options *options, struct endpoint *local, GArray *links,
                       GError **error)
{
    *local = (struct endpoint){known_address(options->ipv6 ? "::1" : "127.0.0.1"), LSDV_PORT};
    struct endpoint default_peer = *local;
    if (options->listen && !endpoint_parse(options->listen, local, error))
        return false;
    for (char **peer = options->peers; peer && *peer; peer++) {
        struct daemon_link link = {*peer, false, default_peer, DEFAULT_LINK_COST};
        if (!take_cost(*peer, 1, &link.cost, error) || !endpoint_parse(*peer, &link.to, error) ||
            !check_peer(&link, *local, error) || !add_link(links, link, error))
            return false;
    }
    struct endpoint group = {known_address(options->ipv6 ? LSDV_GROUP_IPV6 : LSDV_GROUP_IPV4),
                             local->port};
    for (char **name = options->interfaces; name && *name; name++) {
        struct daemon_link link = {*name, true, group, DEFAULT_LINK_COST};
        if (!take_cost(*name, 1, &link.cost, error) || !add_link(links, link, error))
            return false;
    }
    return links->len > 0 ||
           fail(error, "router needs a --peer or an --interface. See 'routecap router --help'.");
}

static void add_route_line(void *lines, const struct node_route *route)
{
    const char *name = route->to->name;
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "  %-20s %10" G_GUINT64_FORMAT "  %s",
                    name[0] ? name : prefix_text(route->to->prefix).text, route->cost,
                    route->hop_count > 0 ? "via" : "here");
    for (size_t i = 0; i < route->hop_count; i++)
        g_string_append_printf(line, " %s", route->next_hops[i]);
    g_ptr_array_add(lines, text_inert(line->str, line->len));
}

static int by_text(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static void print_routes(void *context, const struct node *node, nanos_t since_start)
{
    GString *last_printed = context;
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    node_routes(node, add_route_line, lines);
    g_ptr_array_sort(lines, by_text);
    g_ptr_array_add(lines, NULL);
    g_autofree char *table = g_strjoinv("\n", (char **)lines->pdata);
    if (strcmp(table, last_printed->str) == 0)
        return;
    g_string_assign(last_printed, table);
    printf("Routes at +%.1f s\n%s\n", nanos_seconds(since_start), table);
    fflush(stdout);
}

static bool serve(const struct options *options, GError **error)
{
    g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(struct daemon_link));
    g_autoptr(GArray) stubs = g_array_new(FALSE, FALSE, sizeof(struct node_stub));
    g_autoptr(GString) last_printed = g_string_new(NULL);
    struct daemon_config config = {
        .name = options->name,
        .links = links,
        .stubs = stubs,
        .control = options->control,
        .duration = NEVER,
        .notice = command_notice,
        .settled = print_routes,
        .context = last_printed,
    };
    if (!options->name)
        return fail(error, "router needs --name NAME. See 'routecap router --help'.");
    if (options->duration && !word_seconds(options->duration, "--duration", MILLISECOND,
                                           INT32_MAX * SECOND, &config.duration, error))
        return false;
    return word_name(options->name, error) && read_settings(options, &config.settings, error) &&
           read_links(options, &config.local, links, error) &&
           read_stubs(options->prefixes, stubs, error) && daemon_run(&config, error);
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    struct options options = {0};
    bool served = read_options(command, argv, &options, error) && serve(&options, error);
    options_release(&options);
    return served ? STATUS_OK : STATUS_USAGE;
}

const struct command router_command = {
    .name = "router",
    .rank = 101,
    .summary = "Run the LSDV reference router on UDP sockets",
    .arguments = "--name NAME",
    .description =
        "It stays on loopback unless --listen or --interface says otherwise. It prints its\n"
        "routes when they change, and installs none in the kernel. A link costs 1, and a\n"
        "prefix 0, unless a cost is given.",
    .examples = "routecap router --name A --listen 5281 --peer 5282,4\n"
                "routecap router --name B --listen 5282 --peer 5281,4 --prefix 192.0.2.0/24\n"
                "routecap router --name C --protocol dv --interface eth0 --interface eth1,10\n",
    .run = run,
};
