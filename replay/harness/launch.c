#include "replay/harness/launch.h"

#include "wire/base/error.h"

static const struct daemon {
    const char *name;
    bool speaks_lsdv; /* And nothing else. The others speak OSPFv2, RIP and RIPng. */
    bool (*launch)(const struct role *role, GString *command, GString *configuration,
                   GError **error);
} daemons[] = {
    {"frr", false, frr_launch},
    {"bird", false, bird_launch},
    {"reference", true, reference_launch},
};

static const struct daemon *find_daemon(const char *name, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(daemons); i++)
        if (g_ascii_strcasecmp(daemons[i].name, name) == 0)
            return &daemons[i];
    error_set(error, "--with takes frr, bird or reference, not '%s'. Start others with --run.",
              name);
    return NULL;
}

bool launch_knows(const char *daemon, GError **error)
{
    return find_daemon(daemon, error) != NULL;
}

bool launch_put_program(GString *command, const char *name, const char *package, GError **error)
{
    static const char *const folders[] = {"/usr/sbin", "/usr/local/sbin", "/usr/lib/frr",
                                          "/usr/libexec/frr"};
    g_autofree char *path = g_find_program_in_path(name);
    for (size_t i = 0; !path && i < G_N_ELEMENTS(folders); i++) {
        g_autofree char *candidate = g_build_filename(folders[i], name, NULL);
        path = g_find_program_in_path(candidate);
    }
    if (!path)
        return fail(error, "cannot find %s. Install the package %s, or put it on PATH.", name,
                    package);
    g_autofree char *quoted = g_shell_quote(path);
    g_string_append(command, quoted);
    return true;
}

char *launch_secret(const struct role_authentication *authentication)
{
    if (authentication->kind == ROLE_DIGEST)
        return g_strndup((const char *)authentication->key->secret, authentication->key->length);
    return authentication->kind == ROLE_PASSWORD ? g_strdup(authentication->password) : NULL;
}

unsigned launch_seconds(nanos_t duration)
{
    return MAX(1, (duration + SECOND / 2) / SECOND);
}

/* A password comes from the capture, and must not be able to add statements to a configuration. */
static bool secrets_are_plain(const struct role *role, GError **error)
{
    for (size_t i = 0; i < role->interfaces->len; i++) {
        g_autofree char *secret = launch_secret(&role_interface(role, i)->authentication);
        for (const char *c = secret; c && *c; c++)
            if (!g_ascii_isgraph(*c) || strchr("\"\\", *c))
                return fail(error,
                            "the password or key of %s has a space, a quote or another character "
                            "that --with cannot configure. Use --run.",
                            role_interface_name(i).text);
    }
    return true;
}

G_GNUC_PRINTF(4, 5)
static void set(struct launch *launch, const char *scope, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *value = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *mixed = g_strconcat("ROUTECAP_", scope, *scope ? "_" : "", name, NULL);
    g_autofree char *variable = g_ascii_strup(mixed, -1);
    launch->environment = g_environ_setenv(launch->environment, variable, value, TRUE);
}

static void export_interface(struct launch *launch, const struct role *role, size_t number)
{
    const struct role_interface *interface = role_interface(role, number);
    struct label name = role_interface_name(number);
    set(launch, name.text, "ADDRESS", "%s/%u", address_text(interface->address).text,
        interface->subnet.length);
    set(launch, name.text, "COST", "%u", interface->cost);
    if (interface->hello) {
        set(launch, name.text, "HELLO", "%g", nanos_seconds(interface->hello));
        set(launch, name.text, "DEAD", "%g", nanos_seconds(interface->dead));
    }
    if (interface->authentication.kind == ROLE_DIGEST)
        set(launch, name.text, "KEY_ID", "%u", interface->authentication.key->id);
    if (role->protocol == PROTOCOL_OSPFV2) {
        set(launch, name.text, "AREA", "%s", ipv4_text(interface->area).text);
        set(launch, name.text, "TYPE", "%s", network_type_name(interface->type));
        set(launch, name.text, "PRIORITY", "%u", interface->priority);
    }
}

static void export_role(struct launch *launch, const struct role *role)
{
    g_autoptr(GString) interfaces = g_string_new(NULL);
    for (size_t i = 0; i < role->interfaces->len; i++) {
        g_string_append_printf(interfaces, "%s%s", i ? " " : "", role_interface_name(i).text);
        export_interface(launch, role, i);
    }
    g_autoptr(GString) loopbacks = g_string_new(NULL);
    for (size_t i = 0; i < role->loopbacks->len; i++)
        g_string_append_printf(loopbacks, "%s%s", i ? " " : "",
                               prefix_text(role_loopback(role, i)->prefix).text);

    set(launch, "", "PROTOCOL", "%s", protocol_name(role->protocol));
    set(launch, "", "ROUTER_ID", "%s", role->name.text);
    set(launch, "", "INTERFACES", "%s", interfaces->str);
    set(launch, "", "LOOPBACKS", "%s", loopbacks->str);
    if (role->protocol == PROTOCOL_LSDV)
        set(launch, "", "MODE", "%s", role->kind == MODEL_VECTOR ? "dv" : "ls");
    if (role->kind == MODEL_VECTOR) {
        set(launch, "", "UPDATE", "%g", nanos_seconds(role->period));
        set(launch, "", "TIMEOUT", "%g", nanos_seconds(role->timeout));
        set(launch, "", "HORIZON", "%s", role_horizon_name(role));
        set(launch, "", "INFINITY", "%u", role->infinity);
    }
}

static bool configure(struct launch *launch, const struct role *role, const char *name,
                      GError **error)
{
    const struct daemon *daemon = find_daemon(name, error);
    if (!daemon)
        return false;
    if (daemon->speaks_lsdv != (role->protocol == PROTOCOL_LSDV))
        return fail(error, "--with %s cannot speak %s, the capture's protocol. Use --with %s.",
                    daemon->name, protocol_name(role->protocol),
                    daemon->speaks_lsdv ? "frr or --with bird" : "reference");

    GString *command = g_string_new(NULL);
    GString *configuration = g_string_new(NULL);
    bool written =
        secrets_are_plain(role, error) && daemon->launch(role, command, configuration, error);
    launch->command = g_string_free(command, FALSE);
    launch->configuration = g_string_free(configuration, FALSE);
    return written;
}

bool launch_init(struct launch *launch, const struct role *role, const char *command,
                 const char *daemon, GError **error)
{
    *launch = (struct launch){.command = g_strdup(command), .environment = g_get_environ()};
    export_role(launch, role);
    /* The router is root in there, and daemons lie where only root's PATH leads. */
    const char *path = g_environ_getenv(launch->environment, "PATH");
    g_autofree char *longer = g_strconcat(path ? path : "/usr/bin:/bin", ":/usr/sbin:/sbin", NULL);
    launch->environment = g_environ_setenv(launch->environment, "PATH", longer, TRUE);

    if (command || configure(launch, role, daemon, error))
        return true;
    launch_release(launch);
    return false;
}

void launch_release(struct launch *launch)
{
    g_free(launch->command);
    g_strfreev(launch->environment);
    g_free(launch->configuration);
}
