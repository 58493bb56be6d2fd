/*
 * Holds the summaries and external routes that the router originates against its expected routes,
 * which give their costs, and against the recorded router's, which say which there must be.
 * Implementations differ in what more they may originate, so that is checked for its cost alone.
 */
#include "replay/harness/judge.h"
#include "replay/player/ospf/network.h"
#include "wire/base/keyset.h"

/* What one of these LSAs is about. Its link-state ID may have any host bits (appendix E). */
struct topic {
    uint32_t area, type, address, length;
};

struct topics {
    struct keyset keys;
    GPtrArray *entries; /* The LSA that stands for each; NULL if it was flushed. */
};

struct audit {
    const struct ospf_network *network;
    const struct role *role;
    const struct route_table *routes;
    struct topics actual, recorded;
    /* Its costs and neighbours are the recorded router's, so its LSAs must be too. */
    bool as_recorded;
    GPtrArray *problems;
};

static bool is_default(const struct entry *entry)
{
    return entry->key.type != OSPF2_ASBR_SUMMARY_LSA && ospf_lsa_prefix(&entry->lsa).length == 0;
}

static struct topic topic_of(const struct entry *entry)
{
    struct prefix prefix = entry->key.type == OSPF2_ASBR_SUMMARY_LSA
                               ? ospf_prefix(entry->key.id, UINT32_MAX)
                               : ospf_lsa_prefix(&entry->lsa);
    /* An NSSA's default route comes as either type (RFC 3101, section 2.7). */
    bool nssa_default = entry->key.type == OSPF2_NSSA_LSA && is_default(entry);
    return (struct topic){entry->key.area, nssa_default ? OSPF2_SUMMARY_LSA : entry->key.type,
                          address_ipv4(prefix.address), prefix.length};
}

static void topics_init(struct topics *topics, const struct ospf_database *database,
                        uint32_t origin)
{
    keyset_init(&topics->keys, sizeof(struct topic));
    topics->entries = g_ptr_array_new();
    for (size_t i = 0; i < database->entries->len; i++) {
        struct entry *entry = database->entries->pdata[i];
        if (entry->key.origin != origin || entry->key.type < OSPF2_SUMMARY_LSA)
            continue;
        struct topic topic = topic_of(entry);
        uint32_t number = keyset_add(&topics->keys, &topic);
        g_ptr_array_set_size(topics->entries, (int)topics->keys.count);
        if (!ospf_is_flush(&entry->lsa))
            topics->entries->pdata[number] = entry;
    }
}

static void topics_release(struct topics *topics)
{
    keyset_release(&topics->keys);
    g_ptr_array_unref(topics->entries);
}

static const struct entry *counterpart(const struct topics *topics, const struct entry *entry)
{
    struct topic topic = topic_of(entry);
    uint32_t number = keyset_find(&topics->keys, &topic);
    return number == KEY_ABSENT ? NULL : topics->entries->pdata[number];
}

static bool is_heard(const struct audit *audit, const struct entry *entry)
{
    for (uint32_t i = 0; i < audit->role->interfaces->len; i++)
        if (ospf_floods_on(audit->role, i, &entry->key) && ospf_full_on(audit->network, i))
            return true;
    return false;
}

static uint32_t metric_of(const struct entry *entry)
{
    struct cursor body = ospf_lsa_body(&entry->lsa);
    return entry->key.type >= OSPF2_EXTERNAL_LSA ? ospf2_read_external_lsa(body).metric
                                                 : ospf2_read_summary_lsa(body).metric;
}

static const struct route *route_for(const struct audit *audit, const struct entry *entry)
{
    return route_table_find(audit->routes,
                            &(struct destination){.prefix = ospf_lsa_prefix(&entry->lsa)});
}

static const struct role_range *range_over(const struct role *role, struct prefix prefix)
{
    for (size_t i = 0; i < role->ranges->len; i++)
        if (prefix_covers(g_array_index(role->ranges, struct role_range, i).prefix, prefix))
            return &g_array_index(role->ranges, struct role_range, i);
    return NULL;
}

static const struct role_external *external_for(const struct role *role, const struct entry *entry)
{
    for (size_t i = 0; entry->key.type >= OSPF2_EXTERNAL_LSA && i < role->externals->len; i++) {
        const struct role_external *route =
            &g_array_index(role->externals, struct role_external, i);
        if (prefix_equal(route->prefix, ospf_lsa_prefix(&entry->lsa)))
            return route;
    }
    return NULL;
}

static bool is_within_an_area(const struct route *route)
{
    return route->kind == ROUTE_INTERNAL || route->kind == ROUTE_CONNECTED;
}

/* RFC 2328 takes the highest cost of a range's networks, and RFC 1583 the lowest. */
static bool is_cost_of_a_part(const struct audit *audit, struct prefix range, cost_t cost)
{
    for (size_t i = 0; i < audit->routes->routes->len; i++) {
        const struct route *route = route_at(audit->routes, i);
        if (is_within_an_area(route) && prefix_covers(range, route->to.prefix) &&
            (cost == COST_INFINITE || route->cost == cost))
            return true;
    }
    return false;
}

G_GNUC_PRINTF(3, 4)
static void complain(const struct audit *audit, const struct entry *entry, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *what = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    bool in_area = entry->key.type != OSPF2_EXTERNAL_LSA;
    add_sentence(audit->problems, "Its %s%s%s %s.", entry_name(entry).text,
                 in_area ? " in area " : "", in_area ? ipv4_text(entry->key.area).text : "", what);
}

static void audit_summary(const struct audit *audit, const struct entry *entry)
{
    const struct entry *recorded = counterpart(&audit->recorded, entry);
    struct prefix prefix = ospf_lsa_prefix(&entry->lsa);
    const struct role_range *range = range_over(audit->role, prefix);
    const struct route *route = route_for(audit, entry);
    uint32_t metric = metric_of(entry);
    if (range && prefix_equal(range->prefix, prefix)) {
        if (!is_cost_of_a_part(audit, prefix, metric) &&
            !(recorded && metric_of(recorded) == metric))
            complain(audit, entry, "has the cost %u, which is that of no network in it", metric);
    } else if (range && !recorded && route && is_within_an_area(route) &&
               range->area != entry->key.area) {
        complain(audit, entry, "should be hidden by the range %s", prefix_text(range->prefix).text);
    } else if (!route) {
        /* Its own networks in an area without neighbours are unknown to the analyzer. */
        if (!stage_is_connected(audit->network->stage, prefix) && metric < OSPF_INFINITY)
            complain(audit, entry, "is for a network that it cannot reach");
    } else if (route->cost != metric) {
        complain(audit, entry, "has the cost %u, not %s", metric, cost_text(route->cost).text);
    }
}

static bool is_like(const struct entry *entry, uint32_t metric, bool type_2)
{
    return metric_of(entry) == metric &&
           ospf2_read_external_lsa(ospf_lsa_body(&entry->lsa)).type_2 == type_2;
}

static bool is_like_entry(const struct entry *entry, const struct entry *other)
{
    return is_like(entry, metric_of(other),
                   ospf2_read_external_lsa(ospf_lsa_body(&other->lsa)).type_2);
}

static bool is_faithful_translation(const struct audit *audit, const struct entry *entry)
{
    const GPtrArray *entries = audit->network->database.entries;
    for (size_t i = 0; entry->key.type == OSPF2_EXTERNAL_LSA && i < entries->len; i++) {
        const struct entry *source = entries->pdata[i];
        if (source->key.type == OSPF2_NSSA_LSA && source->key.origin != audit->role->id &&
            !ospf_is_flush(&source->lsa) && is_like_entry(entry, source) &&
            prefix_equal(ospf_lsa_prefix(&source->lsa), ospf_lsa_prefix(&entry->lsa)))
            return true;
    }
    return false;
}

static void audit_external(const struct audit *audit, const struct entry *entry)
{
    const struct entry *recorded = counterpart(&audit->recorded, entry);
    const struct role_external *own = external_for(audit->role, entry);
    if ((recorded && is_like_entry(entry, recorded)) ||
        (own && is_like(entry, own->metric, own->type_2)) || is_faithful_translation(audit, entry))
        return;
    if (own || recorded)
        complain(audit, entry, "has another metric or type than the recorded %u",
                 own ? own->metric : metric_of(recorded));
    else if (!audit->role->costs_unknown && !route_for(audit, entry))
        complain(audit, entry, "is for a network that it cannot reach");
}

static void audit_present(const struct audit *audit, const struct entry *entry)
{
    const struct entry *recorded = counterpart(&audit->recorded, entry);
    if (entry->key.type == OSPF2_ASBR_SUMMARY_LSA) {
        if (recorded && audit->as_recorded && metric_of(entry) != metric_of(recorded))
            complain(audit, entry, "has the cost %u, not %u", metric_of(entry),
                     metric_of(recorded));
    } else if (is_default(entry) && entry->key.type != OSPF2_EXTERNAL_LSA) {
        return; /* Its cost is a setting, whose default differs between implementations. */
    } else if (entry->key.type == OSPF2_SUMMARY_LSA) {
        audit_summary(audit, entry);
    } else {
        audit_external(audit, entry);
    }
}

/* The capture may not show the area that a recorded summary came from. */
static bool is_owed(const struct audit *audit, const struct entry *recorded)
{
    /* A border router may keep its own external routes out of an NSSA (RFC 3101, section 2.4). */
    if (external_for(audit->role, recorded))
        return recorded->key.type == OSPF2_EXTERNAL_LSA || audit->role->areas->len < 2;
    if (audit->role->areas->len < 2 || !audit->as_recorded || metric_of(recorded) >= OSPF_INFINITY)
        return false;
    if (recorded->key.type == OSPF2_ASBR_SUMMARY_LSA || is_default(recorded))
        return recorded->key.type != OSPF2_EXTERNAL_LSA;
    return route_for(audit, recorded) ||
           is_cost_of_a_part(audit, ospf_lsa_prefix(&recorded->lsa), COST_INFINITE);
}

static bool is_as_recorded(const struct stage *stage)
{
    const struct ospf_network *network = stage->state;
    for (size_t i = 0; i < stage->role->interfaces->len; i++)
        if (stage->links[i].recorded_cost != role_interface(stage->role, i)->cost)
            return false;
    for (size_t i = 0; i < stage->role->areas->len; i++)
        if (!ospf_full_in(network, g_array_index(stage->role->areas, struct role_area, i).id))
            return false;
    return !stage->role->costs_unknown;
}

void audit_ospf_prefixes(const struct stage *stage, const struct route_table *routes,
                         GPtrArray *problems)
{
    const struct ospf_network *network = stage->state;
    struct audit audit = {network, stage->role, routes, .as_recorded = is_as_recorded(stage),
                          .problems = problems};
    topics_init(&audit.actual, &network->database, stage->role->id);
    topics_init(&audit.recorded, &network->recorded, stage->role->id);

    for (size_t i = 0; i < audit.actual.entries->len; i++) {
        const struct entry *entry = audit.actual.entries->pdata[i];
        if (entry && is_heard(&audit, entry))
            audit_present(&audit, entry);
    }
    for (size_t i = 0; i < audit.recorded.entries->len; i++) {
        const struct entry *entry = audit.recorded.entries->pdata[i];
        if (entry && is_heard(&audit, entry) && !counterpart(&audit.actual, entry) &&
            is_owed(&audit, entry))
            complain(&audit, entry, "is missing");
    }
    topics_release(&audit.actual);
    topics_release(&audit.recorded);
}
