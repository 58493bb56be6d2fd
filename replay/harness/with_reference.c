/* Starts this program's own LSDV router in a role. */
#include "replay/harness/launch.h"

static void put_timer(GString *command, const char *name, nanos_t duration)
{
    g_string_append_printf(command, " --timer %s=%.3f", name, nanos_seconds(duration));
}

bool reference_launch(const struct role *role, GString *command, GString *configuration,
                      GError **error)
{
    (void)configuration;
    g_autofree char *self = g_file_read_link("/proc/self/exe", error);
    if (!self)
        return false;
    g_autofree char *program = g_shell_quote(self);
    g_autofree char *name = g_shell_quote(role->name.text);
    g_string_append_printf(command, "exec %s router --name=%s --protocol %s", program, name,
                           role->kind == MODEL_VECTOR ? "dv" : "ls");

    for (size_t i = 0; i < role->interfaces->len; i++)
        g_string_append_printf(command, " --interface %s,%u", role_interface_name(i).text,
                               role_interface(role, i)->cost);
    for (size_t i = 0; i < role->loopbacks->len; i++)
        g_string_append_printf(command, " --prefix %s,%u",
                               prefix_text(role_loopback(role, i)->prefix).text,
                               role_loopback(role, i)->cost);

    const struct role_interface *first = role_interface(role, 0);
    if (first->address.family == FAMILY_IPV6)
        g_string_append(command, " --ipv6");
    put_timer(command, "hello", first->hello);
    put_timer(command, "dead", first->dead);
    if (role->kind == MODEL_VECTOR) {
        put_timer(command, "update", role->period);
        put_timer(command, "timeout", role->timeout);
        g_string_append_printf(command, " --horizon %s --infinity %u", role_horizon_name(role),
                               role->infinity);
    }
    return true;
}
