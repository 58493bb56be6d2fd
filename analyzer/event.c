#include "analyzer/event.h"

#include "analyzer/model.h"

const char *event_kind_name(enum event_kind kind)
{
    static const char *const names[] = {
        [EVENT_ROUTER_UP] = "router-up",
        [EVENT_ROUTER_DOWN] = "router-down",
        [EVENT_REBOOT] = "reboot",
        [EVENT_ADJACENCY_UP] = "adjacency-up",
        [EVENT_ADJACENCY_DOWN] = "adjacency-down",
        [EVENT_LINK_UP] = "link-up",
        [EVENT_LINK_DOWN] = "link-down",
        [EVENT_LINK_COST] = "link-cost",
        [EVENT_PREFIX_ADDED] = "prefix-added",
        [EVENT_PREFIX_WITHDRAWN] = "prefix-withdrawn",
        [EVENT_PREFIX_COST] = "prefix-cost",
        [EVENT_ADVERTISED] = "advertised",
        [EVENT_ROUTE_TIMEOUT] = "route-timeout",
        [EVENT_OTHER] = "other",
    };
    return names[kind];
}

bool event_has_peer(const struct event *event)
{
    return (event->kind >= EVENT_ADJACENCY_UP && event->kind <= EVENT_LINK_COST) ||
           event->kind == EVENT_ROUTE_TIMEOUT;
}

bool event_has_destination(const struct event *event)
{
    return event->kind >= EVENT_PREFIX_ADDED && event->kind <= EVENT_ROUTE_TIMEOUT;
}

cost_t event_old_cost(const struct event *event)
{
    bool has = event->kind >= EVENT_LINK_DOWN && event->kind <= EVENT_ROUTE_TIMEOUT &&
               event->kind != EVENT_PREFIX_ADDED;
    return has ? event->old_cost : COST_INFINITE;
}

cost_t event_new_cost(const struct event *event)
{
    bool has = event->kind >= EVENT_LINK_UP && event->kind <= EVENT_ADVERTISED &&
               event->kind != EVENT_LINK_DOWN && event->kind != EVENT_PREFIX_WITHDRAWN;
    return has ? event->new_cost : COST_INFINITE;
}

static void describe_change(const struct model *model, const struct event *event, GString *out)
{
    const char *router = router_label(model, event->router);
    const char *peer = event_has_peer(event) ? vertex_label(model, event->peer) : "";
    struct label to = destination_text(&event->to);
    struct label old = cost_text(event->old_cost);
    struct label new = cost_text(event->new_cost);

    switch (event->kind) {
    case EVENT_ROUTER_UP:
        g_string_append_printf(out, "router %s up", router);
        break;
    case EVENT_ROUTER_DOWN:
        g_string_append_printf(out, "router %s down", router);
        break;
    case EVENT_REBOOT:
        g_string_append_printf(out, "router %s restarted", router);
        break;
    case EVENT_ADJACENCY_UP:
        g_string_append_printf(out, "adjacency %s - %s up", router, peer);
        break;
    case EVENT_ADJACENCY_DOWN:
        g_string_append_printf(out, "adjacency %s - %s down", router, peer);
        break;
    case EVENT_LINK_UP:
        g_string_append_printf(out, "link %s - %s up, cost %s", router, peer, new.text);
        break;
    case EVENT_LINK_DOWN:
        g_string_append_printf(out, "link %s - %s down", router, peer);
        break;
    case EVENT_LINK_COST:
        g_string_append_printf(out, "%s: cost to %s: %s → %s", router, peer, old.text, new.text);
        break;
    case EVENT_PREFIX_ADDED:
        g_string_append_printf(out, "%s announces %s, cost %s", router, to.text, new.text);
        break;
    case EVENT_PREFIX_WITHDRAWN:
        g_string_append_printf(out, "%s withdraws %s", router, to.text);
        break;
    case EVENT_PREFIX_COST:
        g_string_append_printf(out, "%s: cost of %s: %s → %s", router, to.text, old.text, new.text);
        break;
    case EVENT_ADVERTISED:
        g_string_append_printf(out, "%s advertises %s: %s → %s", router, to.text, old.text,
                               new.text);
        break;
    case EVENT_ROUTE_TIMEOUT:
        g_string_append_printf(out, "%s: route to %s via %s timed out", router, to.text, peer);
        break;
    case EVENT_OTHER:
        g_string_append_printf(out, "%s: %s", router, event->detail);
        break;
    }
}

void event_describe(const struct model *model, const struct event *event, GString *out)
{
    describe_change(model, event, out);
    if (event->detail && event->kind != EVENT_OTHER)
        g_string_append_printf(out, " (%s)", event->detail);
}
