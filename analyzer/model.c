#include "analyzer/model.h"

#include <inttypes.h>

#include "analyzer/analysis.h"
#include "analyzer/names.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

enum {
    /* Far more than a router has interfaces; it keeps forged sources from filling memory. */
    MAX_ROUTER_ADDRESSES = 16384,
};

static int compare_strings(const void *a, const void *b, void *unused)
{
    (void)unused;
    return strcmp(a, b);
}

void model_init(struct model *model, const struct model_ops *ops, struct analysis *analysis,
                enum protocol protocol)
{
    *model = (struct model){
        .ops = ops,
        .protocol = protocol,
        .analysis = analysis,
        .settings = analysis->settings,
        .start = analysis->start,
        .now = analysis->now,
        .routers = g_array_new(FALSE, FALSE, sizeof(struct router)),
        .episodes = g_array_new(FALSE, FALSE, sizeof(struct episode)),
        .findings = g_ptr_array_new_with_free_func((GDestroyNotify)finding_free),
        .observers = g_array_new(FALSE, FALSE, sizeof(struct observer)),
        .strings = g_tree_new_full(compare_strings, NULL, g_free, NULL),
    };
}

void model_release(struct model *model)
{
    for (size_t i = 0; i < model->routers->len; i++)
        g_clear_pointer(&g_array_index(model->routers, struct router, i).addresses, g_array_unref);
    g_array_unref(model->routers);
    g_array_unref(model->episodes);
    g_ptr_array_unref(model->findings);
    g_array_unref(model->observers);
    g_tree_unref(model->strings);
}

const char *model_intern(struct model *model, const char *text)
{
    char *inert = text_inert(text, strlen(text));
    const char *known = g_tree_lookup(model->strings, inert);
    if (known) {
        g_free(inert);
        return known;
    }
    g_tree_insert(model->strings, inert, inert);
    return inert;
}

static void apply_user_name(struct model *model, router_index router, const char *id)
{
    const char *name = host_names_find(model->settings->names, id);
    struct router *named = model_router(model, router);
    if (name && !named->named_by_user) {
        named->name = model_intern(model, name);
        named->named_by_user = true;
    }
}

router_index model_add_router(struct model *model, const char *id)
{
    router_index index = model->routers->len;
    if (index == MAX_ROUTERS)
        model_refuse(model, "routers", MAX_ROUTERS);
    struct router router = {.id = model_intern(model, id), .merged_into = NO_ROUTER};
    g_array_append_val(model->routers, router);
    apply_user_name(model, index, id);
    return index;
}

/* Whether the address is among the sorted ones; `place` is where it is or belongs. */
static bool find_address(const GArray *addresses, struct address address, size_t *place)
{
    size_t low = 0;
    for (size_t high = addresses ? addresses->len : 0; low < high;) {
        *place = low + (high - low) / 2;
        int order = address_compare(address, g_array_index(addresses, struct address, *place));
        if (order == 0)
            return true;
        if (order < 0)
            high = *place;
        else
            low = *place + 1;
    }
    *place = low;
    return false;
}

bool router_has_address(const struct router *router, struct address address)
{
    size_t place;
    return find_address(router->addresses, address, &place);
}

void model_router_seen(struct model *model, router_index router, struct address address)
{
    struct router *seen = model_router(model, router);
    seen->evidence = EVIDENCE_SEEN;
    seen->mentioned_only = false;

    size_t place;
    if (address.family == FAMILY_NONE || find_address(seen->addresses, address, &place))
        return;
    if (!seen->addresses)
        seen->addresses = g_array_new(FALSE, FALSE, sizeof address);
    if (seen->addresses->len == MAX_ROUTER_ADDRESSES) {
        model_refuse(model, "addresses of one router", MAX_ROUTER_ADDRESSES);
        return;
    }
    g_array_insert_val(seen->addresses, place, address);
    if (model->settings->names)
        apply_user_name(model, router, address_text(address).text);
}

void model_name_router(struct model *model, router_index router, const char *name)
{
    struct router *named = model_router(model, router);
    if (!named->named_by_user && *name)
        named->name = model_intern(model, name);
}

bool model_lists(const struct model *model, router_index router)
{
    const struct router *listed = &g_array_index(model->routers, struct router, router);
    return listed->merged_into == NO_ROUTER && !listed->mentioned_only;
}

/* strverscmp() puts 10.0.0.9 before 10.0.0.10, and r9 before r10. */
static int by_id(const void *a, const void *b, void *model)
{
    return strverscmp(model_router(model, *(const router_index *)a)->id,
                      model_router(model, *(const router_index *)b)->id);
}

void model_sort_routers(const struct model *model, GArray *routers)
{
    g_array_sort_with_data(routers, by_id, (void *)model);
}

GArray *model_listed_routers(const struct model *model)
{
    GArray *listed = g_array_new(FALSE, FALSE, sizeof(router_index));
    for (router_index router = 0; router < model->routers->len; router++)
        if (model_lists(model, router))
            g_array_append_val(listed, router);
    model_sort_routers(model, listed);
    return listed;
}

router_index model_find_router(const struct model *model, const char *text)
{
    struct address address;
    bool is_address = address_parse(text, &address);
    router_index best = NO_ROUTER;
    int best_match = 0;
    for (router_index index = 0; index < model->routers->len; index++) {
        if (!model_lists(model, index))
            continue;
        const struct router *router = model_router(model, index);
        if (strcmp(router->id, text) == 0)
            return index;
        int match = 0;
        if (g_strcmp0(router->name, text) == 0)
            match = 2;
        else if (is_address && router_has_address(router, address))
            match = 1;
        if (match > best_match) {
            best = index;
            best_match = match;
        }
    }
    return best;
}

const char *router_label(const struct model *model, router_index router)
{
    if (router == NO_ROUTER)
        return "an unknown router";
    const struct router *labelled = model_router(model, router);
    return labelled->name ? labelled->name : labelled->id;
}

const char *vertex_label(const struct model *model, struct vertex vertex)
{
    if (vertex.router == NO_ROUTER && vertex.name)
        return vertex.name;
    return router_label(model, vertex.router);
}

const char *vertex_id(const struct model *model, struct vertex vertex)
{
    return vertex.router == NO_ROUTER ? vertex.name : model_router(model, vertex.router)->id;
}

void hop_describe(const struct model *model, const struct next_hop *hop, GString *out)
{
    struct label address = address_text(hop->address);
    const char *router = hop->router == NO_ROUTER ? "" : router_label(model, hop->router);
    if (*router && *address.text && strcmp(router, address.text) != 0)
        g_string_append_printf(out, "%s (%s)", router, address.text);
    else
        g_string_append(out, *router ? router : *address.text ? address.text : "unknown");
}

void route_describe(const struct model *model, const struct route_table *table,
                    const struct route *route, GString *out)
{
    if (!route) {
        g_string_append(out, "no route");
        return;
    }
    if (route->hop_count == 0)
        g_string_append_printf(out, "%s, ", route_kind_name(route->kind));
    g_string_append_printf(out, "cost %s", cost_text(route->cost).text);
    for (size_t i = 0; i < route->hop_count; i++) {
        g_string_append(out, i > 0 ? ", " : " via ");
        hop_describe(model, route_hop(table, route, i), out);
    }
}

struct label model_sequence_text(const struct model *model, uint32_t sequence)
{
    struct label label;
    g_snprintf(label.text, sizeof label.text,
               model->protocol == PROTOCOL_LSDV ? "%" PRIu32 : "0x%08" PRIx32, sequence);
    return label;
}

struct label model_time_text(const struct model *model, nanos_t time)
{
    struct label label;
    g_snprintf(label.text, sizeof label.text, "%+.1f s", nanos_seconds(time - model->start));
    return label;
}

void model_routes(struct model *model, router_index router, const GArray *what_if,
                  struct route_table *out)
{
    route_table_clear(out);
    if (what_if && what_if->len == 0)
        what_if = NULL;
    model->ops->routes(model, model_resolve(model, router), what_if, out);
    route_table_sort(out);
}

void model_observe(struct model *model, const struct observer *observer)
{
    g_array_append_vals(model->observers, observer, 1);
    model->wants_events |= observer->event != NULL;
    model->wants_records |= observer->record != NULL;
    model->wants_changes |= observer->changed || observer->settled;
}

/* Calls one function of each observer that has it. */
#define NOTIFY(model, function, ...)                                                               \
    for (size_t i = 0; i < (model)->observers->len; i++) {                                         \
        const struct observer *observer = &g_array_index((model)->observers, struct observer, i);  \
        if (observer->function)                                                                    \
            observer->function(observer->context, __VA_ARGS__);                                    \
    }

void model_emit_event(struct model *model, const struct event *event)
{
    model->unsettled = true;
    NOTIFY(model, event, model, event)
}

void model_emit_record(struct model *model, const struct record_meaning *record)
{
    NOTIFY(model, record, model, record)
}

void model_emit_change(struct model *model, router_index router, const struct destination *to)
{
    model->unsettled = true;
    NOTIFY(model, changed, model, router, to)
}

void model_settle(struct model *model)
{
    if (!model->unsettled)
        return;
    model->unsettled = false;
    NOTIFY(model, settled, model)
}

void model_hear(struct model *model, const struct packet *packet)
{
    model->packets++;
    model->frame = packet->frame;
    model->ops->hear(model, packet);
    model_settle(model);
    NOTIFY(model, packet, model, packet)
}

void model_malformed(struct model *model, const struct packet *packet, const char *reason)
{
    analysis_malformed(model->analysis, packet, reason);
}

void model_refuse(struct model *model, const char *what, uint64_t limit)
{
    if (!model->analysis->refusal)
        error_set(&model->analysis->refusal, "%s has more than %" PRIu64 " %s, which is the limit",
                  protocol_name(model->protocol), limit, what);
}
