/* `routecap replay --as`: stand-in neighbours for a device that takes a recorded router's place. */
#include <unistd.h>

#include "analyzer/report/json.h"
#include "analyzer/report/table.h"
#include "cli/replay/request.h"
#include "replay/inject/neighbours.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

struct progress {
    const struct script *script;
    struct json *json; /* NULL for text. */
    size_t steps_met;
};

static bool refuse_interfaces(const struct role *role, const char *problem, GError **error)
{
    g_autoptr(GString) addresses = g_string_new(NULL);
    for (size_t i = 0; i < role->interfaces->len; i++)
        g_string_append_printf(addresses, "%s%s", i > 0 ? ", " : "",
                               address_text(role_interface(role, i)->address).text);
    return fail(error,
                "%s.\nGive one --interface for each of %s's addresses, in this order or as "
                "ADDRESS=IF: %s.",
                problem, role->name.text, addresses->str);
}

static bool assign(const struct role *role, GPtrArray *names, const char *text, GError **error)
{
    const char *equals = strrchr(text, '=');
    const char *name = equals ? equals + 1 : text;
    guint place = NOT_IN_ROLE;
    if (equals) {
        g_autofree char *link = g_strndup(text, equals - text);
        struct address address;
        if (address_parse(link, &address))
            place = role_find_interface(role, address);
    } else if (!g_ptr_array_find(names, NULL, &place)) {
        return refuse_interfaces(role, "there are too many interfaces", error);
    }

    bool repeated = false;
    for (size_t i = 0; i < names->len; i++)
        repeated |= g_strcmp0(names->pdata[i], name) == 0;
    if (place == NOT_IN_ROLE || !*name || repeated || names->pdata[place]) {
        g_autofree char *problem = g_strdup_printf(
            "--interface %s %s", text,
            place == NOT_IN_ROLE || !*name ? "does not fit the router" : "repeats an earlier one");
        return refuse_interfaces(role, problem, error);
    }
    names->pdata[place] = (char *)name;
    return true;
}

/* Those that name their address go first; the others take the places that are left. */
static bool assign_all(const struct role *role, char *const *texts, GPtrArray *names,
                       GError **error)
{
    g_ptr_array_set_size(names, (int)role->interfaces->len);
    if (!texts)
        return true;
    for (char *const *text = texts; *text; text++)
        if (strchr(*text, '=') && !assign(role, names, *text, error))
            return false;
    for (char *const *text = texts; *text; text++)
        if (!strchr(*text, '=') && !assign(role, names, *text, error))
            return false;
    return !g_ptr_array_find(names, NULL, NULL) ||
           refuse_interfaces(role, "there are too few interfaces", error);
}

static bool is_ospf(const struct role *role)
{
    return role->protocol == PROTOCOL_OSPFV2 || role->protocol == PROTOCOL_OSPFV3;
}

static void describe_settings(const struct role *role, const struct role_interface *interface,
                              GString *out)
{
    g_string_printf(out, "cost %u, MTU %u", interface->cost, interface->mtu);
    if (interface->hello > 0)
        g_string_append_printf(out, ", hello %g s, dead %g s", nanos_seconds(interface->hello),
                               nanos_seconds(interface->dead));
    if (is_ospf(role))
        g_string_append_printf(out, ", area %s, %s", ipv4_text(interface->area).text,
                               network_type_name(interface->type));
    if (is_ospf(role) && interface->type == NETWORK_BROADCAST)
        g_string_append_printf(out, ", priority %u", interface->priority);
    if (interface->authentication.kind == ROLE_PASSWORD)
        g_string_append(out, ", the recorded password");
    else if (interface->authentication.kind == ROLE_DIGEST)
        g_string_append_printf(out, ", key %u", interface->authentication.key_id);
}

/* The settings that belong to no one interface. */
static void print_policy(const struct role *role)
{
    if (role->kind == MODEL_VECTOR)
        printf("  updates every %g s, timeout %g s, horizon %s\n", nanos_seconds(role->period),
               nanos_seconds(role->timeout), role_horizon_name(role));
    for (size_t i = 0; i < role->areas->len; i++) {
        const struct role_area *area = &g_array_index(role->areas, struct role_area, i);
        if (area->kind != ROLE_NORMAL)
            printf("  area %s is %s%s\n", ipv4_text(area->id).text,
                   area->kind == ROLE_STUB ? "a stub" : "an NSSA",
                   area->no_summaries ? ", without summaries" : "");
    }
    for (size_t i = 0; i < role->ranges->len; i++) {
        const struct role_range *range = &g_array_index(role->ranges, struct role_range, i);
        printf("  area %s has the range %s\n", ipv4_text(range->area).text,
               prefix_text(range->prefix).text);
    }
    for (size_t i = 0; i < role->externals->len; i++) {
        const struct role_external *external =
            &g_array_index(role->externals, struct role_external, i);
        printf("  redistribute %s, type %d, metric %u\n", prefix_text(external->prefix).text,
               external->type_2 ? 2 : 1, external->metric);
    }
}

static void print_role(const struct role *role, const GPtrArray *names)
{
    printf("Set the device up as %s router %s:\n", protocol_name(role->protocol), role->name.text);
    struct table table;
    table_init(&table);
    table_left_column(&table, "port"); /* As the player's sentences call it. */
    table_left_column(&table, "faces");
    table_left_column(&table, "address");
    table_left_column(&table, "settings");
    g_autoptr(GString) settings = g_string_new(NULL);
    for (size_t i = 0; i < role->interfaces->len; i++) {
        const struct role_interface *interface = role_interface(role, i);
        describe_settings(role, interface, settings);
        table_cell(&table, "%s", role_interface_name(i).text);
        table_cell(&table, "%s", names->pdata[i] ? (const char *)names->pdata[i] : "-");
        table_cell(&table, "%s/%u", address_text(interface->address).text,
                   interface->subnet.length);
        table_cell(&table, "%s", settings->str);
    }
    for (size_t i = 0; i < role->loopbacks->len; i++) {
        table_cell(&table, "lo");
        table_cell(&table, "-");
        table_cell(&table, "%s", prefix_text(role_loopback(role, i)->prefix).text);
        g_string_printf(settings, "cost %u", role_loopback(role, i)->cost);
        if (is_ospf(role))
            g_string_append_printf(settings, ", area %s",
                                   ipv4_text(role_loopback(role, i)->area).text);
        table_cell(&table, "%s", settings->str);
    }
    table_finish(&table, stdout);
    print_policy(role);
    putchar('\n');
    fflush(stdout);
}

static void put_role(struct json *json, const struct role *role, const GPtrArray *names)
{
    json_put_string(json, "router", role->name.text);
    json_put_string(json, "protocol", protocol_name(role->protocol));
    json_open_array(json, "links");
    for (size_t i = 0; i < role->interfaces->len; i++) {
        json_open_object(json, NULL);
        json_put_address(json, "address", role_interface(role, i)->address);
        json_put_string(json, "interface", names->pdata[i]);
        json_close_object(json);
    }
    json_close_array(json);
}

/* In a dry run `took` is NEVER and there are no objections. */
static void tell_step(void *context, size_t number, nanos_t took, const GPtrArray *objections)
{
    struct progress *progress = context;
    const char *title = script_step(progress->script, number)->title;
    progress->steps_met += objections->len == 0;
    if (progress->json) {
        json_open_object(progress->json, NULL);
        json_put_string(progress->json, "title", title);
        json_put_time(progress->json, "seconds", took);
        json_put_strings(progress->json, "objections", objections);
        json_close_object(progress->json);
        return;
    }
    printf("step %zu of %u", number + 1, progress->script->steps->len);
    if (took != NEVER)
        printf("  %-6s %6.1f s", objections->len == 0 ? "played" : "FAILED", nanos_seconds(took));
    printf("  %s\n", title);
    for (size_t i = 0; i < objections->len; i++)
        printf("    %s\n", (const char *)objections->pdata[i]);
    fflush(stdout);
}

static void tell_hint(void *context G_GNUC_UNUSED, const char *sentence)
{
    command_notice("%s", sentence);
}

static bool rehearse(struct progress *progress)
{
    g_autoptr(GPtrArray) none = g_ptr_array_new();
    for (size_t i = 0; i < progress->script->steps->len; i++)
        tell_step(progress, i, NEVER, none);
    return true;
}

static bool play(const struct replay_request *request, const GArray *ports,
                 struct progress *progress, GError **error)
{
    struct neighbour_play settings = {
        .script = progress->script,
        .ports = ports,
        .speed = request->pace.speed,
        .patience = request->timeout,
        .linger = request->linger,
        .stop_fd = replay_catch_stop(error),
        .context = progress,
        .step_ended = tell_step,
        .hint = tell_hint,
    };
    if (settings.stop_fd < 0)
        return false;
    bool played = inject_neighbours(&settings, error);
    close(settings.stop_fd);
    return played;
}

static enum status perform(const struct replay_request *request, const struct script *script,
                           GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    g_autoptr(GArray) ports = NULL;
    if (!assign_all(&script->role, request->interfaces, names, error) ||
        (!request->dry_run && !(ports = bench_ports_open(names, PORT_CONVERSES, error))))
        return STATUS_USAGE;

    struct json json = {stdout};
    struct progress progress = {script, request->json ? &json : NULL};
    if (request->json) {
        json_open_document(&json);
        json_put_bool(&json, "sent", !request->dry_run);
        put_role(&json, &script->role, names);
        json_open_array(&json, "steps");
    } else {
        print_role(&script->role, names);
    }
    bool played = request->dry_run ? rehearse(&progress) : play(request, ports, &progress, error);
    size_t steps = script->steps->len;
    if (request->json) {
        json_close_array(&json);
        json_close_object(&json);
    } else if (!request->dry_run) {
        printf("\nPlayed %zu of %zu step%s.\n", progress.steps_met, steps, plural(steps));
    }
    if (!played)
        return STATUS_USAGE;
    return progress.steps_met == steps ? STATUS_OK : STATUS_FAULT;
}

enum status replay_neighbours(const struct replay_request *request, GError **error)
{
    struct source_settings captures = {.files = request->files,
                                       .clock_offsets = request->reading.clock_offsets};
    struct script *script =
        script_read(&captures, &request->reading.settings, request->router, error);
    if (!script)
        return STATUS_USAGE;
    for (size_t i = 0; i < script->notes->len; i++)
        command_notice("%s", (const char *)script->notes->pdata[i]);
    enum status status = perform(request, script, error);
    script_free(script);
    return status;
}
