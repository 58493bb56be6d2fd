/*
 * oscillation: link costs keep rising and falling, and routes swing back and forth with them, as
 * when costs follow load. Routes are looked at only for routers whose own costs are restless.
 */
#include "analyzer/check.h"
#include "wire/base/keyset.h"
#include "wire/base/text.h"

/* Changes further apart than this have nothing to do with each other. */
#define LONGEST_SWING (600 * SECOND)
/* Routes are read once costs have been still for this long, or have not been for so long. */
#define SETTLE_TIME (500 * MILLISECOND)
#define LONGEST_WAIT (5 * SECOND)

enum {
    LEAST_REVERSALS = 2, /* Of a link's cost. */
    LEAST_RESTLESS_LINKS = 2,
    LEAST_SWINGS = 4, /* Returns of a route to next hops that it had lately. */
    RECENT_HOPS = 3,
    MAX_TRACKED = 200000,      /* Links, and routes. Further ones are not followed. */
    MAX_ROUTES_READ = 3000000, /* In all; then the findings stay as they are. */
    MOST_NAMED = 4,
};

struct link_trend {
    bool rising;
    uint32_t reversals;
    nanos_t last;
};

struct route_key {
    const char *name;
    router_index router;
    struct prefix prefix;
    uint8_t unused[2];
};

struct route_trend {
    uint64_t hops[RECENT_HOPS];  /* Digests: the present set of next hops, then earlier ones. */
    router_index hop, other_hop; /* One of the present set, and one of the set before. */
    uint32_t swings;
    nanos_t first, last;
    struct frame_ref frames[2]; /* The cost changes behind the first and the last swing. */
};

struct oscillation {
    struct keyset link_keys, route_keys;
    GArray *links, *routes;
    struct keyset restless_links; /* Pairs of routers, the lesser first. */
    struct keyset watched;        /* router_index */

    nanos_t unread_since; /* NEVER while the routes have been read since the last change. */
    struct event last_change;
    uint64_t routes_read;
    uint64_t seed[2];
    struct route_table table;
};

static void *tracked(struct keyset *keys, GArray *values, const void *key)
{
    uint32_t number = keys->count < MAX_TRACKED ? keyset_add(keys, key) : keyset_find(keys, key);
    if (number == KEY_ABSENT)
        return NULL;
    g_array_set_size(values, keys->count);
    return values->data + (size_t)number * g_array_get_element_size(values);
}

static void hear_event(void *context, struct model *model G_GNUC_UNUSED, const struct event *event)
{
    struct oscillation *check = context;
    if (event->kind != EVENT_LINK_COST)
        return;
    router_index ends[] = {event->router, event->peer.router};
    struct link_trend *link = tracked(&check->link_keys, check->links, ends);
    if (!link)
        return;
    bool rising = event->new_cost > event->old_cost;
    bool related = link->last && event->time < link->last + LONGEST_SWING;
    *link = (struct link_trend){rising, related ? link->reversals + (rising != link->rising) : 0,
                                event->time};
    if (link->reversals < LEAST_REVERSALS)
        return;

    /* Links that were restless long ago have come to rest. */
    if (event->time > check->last_change.time + LONGEST_SWING) {
        keyset_clear(&check->restless_links);
        keyset_clear(&check->watched);
    }
    keyset_add(&check->restless_links,
               (router_index[]){MIN(ends[0], ends[1]), MAX(ends[0], ends[1])});
    keyset_add(&check->watched, &event->router);
    check->unread_since = MIN(check->unread_since, event->time);
    check->last_change = *event;
}

static void follow_route(struct oscillation *check, router_index router, const struct route *route)
{
    struct route_key key = {route->to.name, router, route->to.prefix};
    struct route_trend *trend = tracked(&check->route_keys, check->routes, &key);
    uint64_t digest = 0;
    for (size_t i = 0; i < route->hop_count; i++)
        digest += hash_bytes(check->seed, &route_hop(&check->table, route, i)->router,
                             sizeof(router_index));
    if (!trend || digest == trend->hops[0])
        return;

    bool returned = false;
    for (size_t i = RECENT_HOPS - 1; i > 0; i--) {
        returned |= trend->hops[i] == digest;
        trend->hops[i] = trend->hops[i - 1];
    }
    trend->hops[0] = digest;
    trend->other_hop = trend->hop;
    trend->hop = route_hop(&check->table, route, 0)->router;
    if (!returned)
        return;
    nanos_t time = check->last_change.time;
    if (trend->swings < LEAST_SWINGS && time > trend->last + LONGEST_SWING) {
        trend->swings = 0;
        trend->first = time;
        trend->frames[0] = check->last_change.frame;
    }
    trend->swings++;
    trend->last = time;
    trend->frames[1] = check->last_change.frame;
}

static void hear_packet(void *context, struct model *model,
                        const struct packet *packet G_GNUC_UNUSED)
{
    struct oscillation *check = context;
    if (check->unread_since == NEVER || (model->now < check->last_change.time + SETTLE_TIME &&
                                         model->now < check->unread_since + LONGEST_WAIT))
        return;
    check->unread_since = NEVER;
    if (check->restless_links.count < LEAST_RESTLESS_LINKS)
        return;
    for (uint32_t i = 0; i < check->watched.count && check->routes_read < MAX_ROUTES_READ; i++) {
        router_index router = *(const router_index *)keyset_key(&check->watched, i);
        model_routes(model, router, NULL, &check->table);
        check->routes_read += check->table.routes->len + model->routers->len;
        for (size_t j = 0; j < check->table.routes->len; j++)
            if (route_at(&check->table, j)->hop_count > 0)
                follow_route(check, router, route_at(&check->table, j));
    }
}

static void *start(struct model *model)
{
    struct oscillation *check = g_new0(struct oscillation, 1);
    keyset_init(&check->link_keys, sizeof(router_index[2]));
    keyset_init(&check->restless_links, sizeof(router_index[2]));
    keyset_init(&check->route_keys, sizeof(struct route_key));
    keyset_init(&check->watched, sizeof(router_index));
    check->links = g_array_new(FALSE, TRUE, sizeof(struct link_trend));
    check->routes = g_array_new(FALSE, TRUE, sizeof(struct route_trend));
    check->unread_since = NEVER;
    hash_seed(check->seed);
    route_table_init(&check->table);
    model_observe(model,
                  &(struct observer){.context = check, .event = hear_event, .packet = hear_packet});
    return check;
}

static void stop(void *state)
{
    struct oscillation *check = state;
    keyset_release(&check->link_keys);
    keyset_release(&check->restless_links);
    keyset_release(&check->route_keys);
    keyset_release(&check->watched);
    g_array_unref(check->links);
    g_array_unref(check->routes);
    route_table_release(&check->table);
    g_free(check);
}

static nanos_t mean_swing(const struct route_trend *trend)
{
    return (trend->last - trend->first) / (trend->swings - 1);
}

static const char *hop_label(const struct model *model, router_index hop)
{
    return hop == NO_ROUTER ? "an unknown router" : router_label(model, hop);
}

static void describe(const struct model *model, const struct route_key *key,
                     const struct route_trend *trend, GString *out)
{
    struct destination to = {key->name, key->prefix};
    g_string_append_printf(out, "%s%s's route to %s swung %u times, about every %.3g s",
                           out->len ? "\n" : "", router_label(model, key->router),
                           destination_text(&to).text, trend->swings,
                           nanos_seconds(mean_swing(trend)));
    if (trend->hop != trend->other_hop)
        g_string_append_printf(out, ", last from %s to %s", hop_label(model, trend->other_hop),
                               hop_label(model, trend->hop));
    g_string_append_c(out, '.');
}

static void report(void *state, struct model *model)
{
    struct oscillation *check = state;
    struct finding *finding = NULL;
    g_autoptr(GString) examples = g_string_new(NULL);
    size_t count = 0;
    nanos_t last = 0;
    bool goes_on = false;
    for (uint32_t i = 0; i < check->routes->len; i++) {
        const struct route_trend *trend = &g_array_index(check->routes, struct route_trend, i);
        const struct route_key *key = keyset_key(&check->route_keys, i);
        if (trend->swings < LEAST_SWINGS)
            continue;
        if (!finding)
            finding = finding_new(model, "oscillation", SEVERITY_NOTE);
        finding_add_router(finding, key->router);
        finding_add_destination(finding, (struct destination){key->name, key->prefix});
        frame_list_add(&finding->frames, trend->frames[0]);
        frame_list_add(&finding->frames, trend->frames[1]);
        finding->start = MIN(finding->start, trend->first);
        last = MAX(last, trend->last);
        goes_on |= model->now < trend->last + 2 * mean_swing(trend) + LONGEST_WAIT;
        if (count++ < MOST_NAMED)
            describe(model, key, trend, examples);
    }
    if (!finding)
        return;

    /* One router that chases its own load disturbs nobody else. */
    size_t routers = finding->routers->len;
    if (routers > 1)
        finding->severity = goes_on ? SEVERITY_ERROR : SEVERITY_WARNING;
    finding->end = goes_on ? NEVER : last;
    finding_say(finding, "the routes of %zu router%s swing back and forth as link costs change",
                routers, plural(routers));
    finding_say(finding, "%s", examples->str);
    if (count > MOST_NAMED)
        finding_say(finding, "So did %zu more.", count - MOST_NAMED);
    finding_advise(finding, "Costs that follow load feed back into the routes. Randomise when "
                            "routers measure, smooth the measurements, or use fixed costs.");
}

const struct check oscillation_check = {
    .models = MODEL_LINK_STATE | MODEL_VECTOR,
    .stage = CHECK_CAUSES,
    .start = start,
    .report = report,
    .stop = stop,
};
