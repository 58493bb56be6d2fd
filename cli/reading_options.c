#include "cli/reading_options.h"

#include "analyzer/names.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

void reading_options_init(struct reading_options *options)
{
    const GOptionArg one = G_OPTION_ARG_FILENAME;
    const GOptionArg many = G_OPTION_ARG_FILENAME_ARRAY;
    *options = (struct reading_options){{
        {"protocol", 0, 0, many, &options->protocols,
         "Read only ospfv2, ospfv3, isis, rip, ripng or lsdv", "NAME"},
        {"names", 0, 0, many, &options->name_files, "Name routers from a hosts-style file", "FILE"},
        {"key", 0, 0, many, &options->keys, "An OSPF or RIP authentication key", "ID:SECRET"},
        {"key-file", 0, 0, many, &options->key_files, "Such keys, one a line", "FILE"},
        {"clock-offset", 0, 0, many, &options->clock_offsets,
         "Add this to the file's times; else it is estimated", "FILE=SECONDS"},
        {"same-router", 0, 0, many, &options->same_routers,
         "RIP: these addresses, and no others, are one router", "A,B,..."},
        {"link-cost", 0, 0, many, &options->link_costs,
         "RIP: what that interface adds to the metrics it hears", "ADDRESS=COST"},
        {"update-period", 0, 0, one, &options->update_period, "RIP: the time between full updates",
         "SECONDS"},
        {"route-timeout", 0, 0, one, &options->route_timeout,
         "RIP: how long a route lasts without an update", "SECONDS"},
    }};
}

void reading_options_release(struct reading_options *options)
{
    for (const GOptionEntry *entry = options->entries; entry->long_name; entry++) {
        if (entry->arg == G_OPTION_ARG_FILENAME_ARRAY)
            g_strfreev(*(char ***)entry->arg_data);
        else
            g_free(*(char **)entry->arg_data);
    }
    struct analysis_settings *settings = &options->settings;
    keyring_release(&settings->keys);
    host_names_free((struct host_names *)settings->names);
    g_clear_pointer(&settings->vector.routers, g_ptr_array_unref);
    g_clear_pointer(&settings->vector.link_costs, g_array_unref);
}

static bool add_protocol(struct analysis_settings *settings, const char *name, GError **error)
{
    enum protocol protocol;
    if (protocol_parse(name, &protocol)) {
        settings->protocols |= 1U << protocol;
        return true;
    }
    g_autoptr(GString) known = g_string_new(NULL);
    for (protocol = 0; protocol < PROTOCOL_COUNT; protocol++)
        g_string_append_printf(known, "%s%s", protocol > 0 ? ", " : "", protocol_name(protocol));
    return fail(error, "--protocol: '%s' is not one of %s", name, known->str);
}

static bool add_names(struct analysis_settings *settings, const char *path, GError **error)
{
    if (!settings->names)
        settings->names = host_names_new();
    return host_names_read((struct host_names *)settings->names, path, error);
}

static bool add_key(struct analysis_settings *settings, const char *text, GError **error)
{
    if (keyring_add(&settings->keys, text, error))
        return true;
    g_prefix_error(error, "--key: ");
    return false;
}

static bool add_key_file(struct analysis_settings *settings, const char *path, GError **error)
{
    return keyring_read(&settings->keys, path, error);
}

static bool is_in_a_group(const GPtrArray *groups, struct address address)
{
    for (size_t i = 0; i < groups->len; i++) {
        const GArray *group = groups->pdata[i];
        for (size_t j = 0; j < group->len; j++)
            if (address_equal(address, g_array_index(group, struct address, j)))
                return true;
    }
    return false;
}

static bool add_same_router(struct analysis_settings *settings, const char *text, GError **error)
{
    GPtrArray **groups = &settings->vector.routers;
    if (!*groups)
        *groups = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    GArray *group = g_array_new(FALSE, FALSE, sizeof(struct address));
    g_ptr_array_add(*groups, group);

    g_auto(GStrv) words = g_strsplit(text, ",", -1);
    for (char **word = words; *word; word++) {
        struct address address;
        if (!address_parse(g_strstrip(*word), &address))
            return fail(error, "--same-router: '%s' is not an address", *word);
        if (is_in_a_group(*groups, address))
            return fail(error, "--same-router: %s is given twice", *word);
        g_array_append_val(group, address);
    }
    return group->len > 0 || fail(error, "--same-router needs addresses");
}

static bool add_link_cost(struct analysis_settings *settings, const char *text, GError **error)
{
    enum {
        HIGHEST_RIP_COST = 15
    };
    g_auto(GStrv) parts = g_strsplit(text, "=", 2);
    struct link_cost_setting setting;
    guint64 cost;
    if (g_strv_length(parts) != 2 || !address_parse(parts[0], &setting.address) ||
        !g_ascii_string_to_unsigned(parts[1], 10, 1, HIGHEST_RIP_COST, &cost, NULL))
        return fail(error, "--link-cost: '%s' is not ADDRESS=COST with a cost from 1 to %d", text,
                    HIGHEST_RIP_COST);
    setting.cost = cost;
    if (!settings->vector.link_costs)
        settings->vector.link_costs = g_array_new(FALSE, FALSE, sizeof setting);
    g_array_append_val(settings->vector.link_costs, setting);
    return true;
}

static bool read_timer(const char *option, const char *text, nanos_t *timer, GError **error)
{
    enum {
        LONGEST_SECONDS = 86400
    };
    if (!text ||
        (nanos_parse(text, timer) && *timer >= MILLISECOND && *timer <= LONGEST_SECONDS * SECOND))
        return true;
    return fail(error, "%s: '%s' is not a number of seconds from 0.001 to %d", option, text,
                LONGEST_SECONDS);
}

bool reading_options_apply(struct reading_options *options, GError **error)
{
    const struct {
        char **values;
        bool (*add)(struct analysis_settings *settings, const char *value, GError **error);
    } lists[] = {
        {options->protocols, add_protocol},
        {options->name_files, add_names},
        {options->keys, add_key},
        {options->key_files, add_key_file},
        {options->same_routers, add_same_router},
        {options->link_costs, add_link_cost},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        for (char **value = lists[i].values; value && *value; value++)
            if (!lists[i].add(&options->settings, *value, error))
                return false;

    struct vector_settings *vector = &options->settings.vector;
    return read_timer("--update-period", options->update_period, &vector->update_period, error) &&
           read_timer("--route-timeout", options->route_timeout, &vector->timeout, error);
}

char **reading_options_inputs(const struct reading_options *options, char *const *captures)
{
    char *const *lists[] = {captures, options->name_files, options->key_files};
    g_autoptr(GStrvBuilder) inputs = g_strv_builder_new();
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        for (char *const *path = lists[i]; path && *path; path++)
            g_strv_builder_add(inputs, *path);
    return g_strv_builder_end(inputs);
}
