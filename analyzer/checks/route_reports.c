/*
 * wrong-route: an LSDV router reports a table that is not what follows from what it holds, by
 * Dijkstra on its LSDB or by Bellman-Ford on its distance table.
 *
 * A report that differs is only a suspicion, since the capture may show a change earlier or later
 * than the router met it. It is proof once the router's state has stood still around it.
 */
#include "analyzer/check.h"
#include "analyzer/linkstate/lsdv.h"
#include "analyzer/lsdv/mismatch.h"
#include "analyzer/vector/profile.h"
#include "wire/base/text.h"
#include "wire/lsdv/reader.h"

/* A router has this long to bring its routes up to date. */
#define COMPUTE_TIME (500 * MILLISECOND)
/* A change that it already knew of shows in the capture within this long. */
#define SHOW_TIME (20 * SECOND)
/* At the capture's end there is no waiting, and stillness on either side must do. */
#define STILL_TIME (2 * SECOND)

enum {
    PERIODS_OF_PATIENCE = 3,
    MAX_PENDING_REPORT_BYTES = 64 << 20, /* Of reports that lack a part. Others are not judged. */
};

struct reporter {
    nanos_t changed_at;

    /* The report being put together. Parts out of order spoil it. */
    uint32_t serial, boot_id, next_part;
    nanos_t started_at;
    struct frame_list *frames;
    struct route_table table;

    struct mismatch *suspected, *proven;
    nanos_t first_wrong;
    nanos_t mended_at; /* When a right report followed the proven one; or NEVER. */
};

struct reports {
    struct lsdv_reader *reader;
    GArray *reporters;   /* By router_index. */
    GHashTable *indexes; /* From an interned name to its router_index. */
    size_t indexed;
    size_t pending_bytes;
    nanos_t all_changed_at;
    struct route_table expected;
    GArray *hops;
};

static struct reporter *reporter_of(struct reports *check, router_index router)
{
    if (router >= check->reporters->len)
        g_array_set_size(check->reporters, router + 1);
    return &g_array_index(check->reporters, struct reporter, router);
}

static router_index router_named(struct reports *check, struct model *model, const char *name)
{
    for (; check->indexed < model->routers->len; check->indexed++)
        g_hash_table_insert(check->indexes, (char *)model_router(model, check->indexed)->id,
                            GUINT_TO_POINTER(check->indexed + 1));
    void *found = g_hash_table_lookup(check->indexes, model_intern(model, name));
    return found ? GPOINTER_TO_UINT(found) - 1 : NO_ROUTER;
}

static nanos_t last_change(const struct reports *check, const struct reporter *reporter)
{
    return MAX(reporter->changed_at, check->all_changed_at);
}

static void confirm_suspicion(struct reporter *reporter)
{
    if (reporter->proven)
        mismatch_free(reporter->proven);
    else
        reporter->first_wrong = reporter->suspected->time;
    reporter->proven = g_steal_pointer(&reporter->suspected);
    reporter->mended_at = NEVER;
}

/* Whether the router's LSDB has stood still since it gave a wrong report, and for this long. */
static bool has_stood(const struct reports *check, const struct model *model,
                      const struct reporter *reporter, nanos_t time)
{
    return model->ops->kind == MODEL_LINK_STATE && reporter->suspected &&
           check->all_changed_at < reporter->suspected->time &&
           model->now >= reporter->suspected->time + time;
}

static void hear_change(void *context, struct model *model, router_index router,
                        const struct destination *to G_GNUC_UNUSED)
{
    struct reports *check = context;
    if (router == NO_ROUTER) {
        check->all_changed_at = model->now;
        return;
    }
    struct reporter *reporter = reporter_of(check, router);
    if (has_stood(check, model, reporter, SHOW_TIME))
        confirm_suspicion(reporter);
    g_clear_pointer(&reporter->suspected, mismatch_free);
    reporter->changed_at = model->now;
}

/* A router without a neighbour cannot show the LSP in which it says so. */
static bool has_neighbour(const struct linkstate *state, router_index router)
{
    const struct port *port = linkstate_router_ports(state, router);
    while (port && !lsdv_adjacent_port(state, port))
        port = port->next_of_router;
    return port != NULL;
}

static bool lsdb_was_seen(struct model *model, router_index router)
{
    struct linkstate *state = linkstate_of(model);
    g_autoptr(GArray) lsdb = g_array_new(FALSE, FALSE, sizeof(struct lsdb_entry));
    model->ops->lsdb(model, router, lsdb);
    for (size_t i = 0; i < lsdb->len; i++)
        if (g_array_index(lsdb, struct lsdb_entry, i).evidence != EVIDENCE_SEEN)
            return false;
    return has_neighbour(state, router) &&
           linkstate_complete(state, linkstate_areas(state)->pdata[0]);
}

/* A route over a link that is not captured rests on a vector that is not known. */
static bool next_hops_were_heard(struct model *model, router_index router,
                                 const struct route_table *reported)
{
    g_autoptr(GArray) cells = g_array_new(FALSE, FALSE, sizeof(struct distance_cell));
    g_autoptr(GHashTable) heard = g_hash_table_new(NULL, NULL);
    model->ops->distances(model, router, cells);
    for (size_t i = 0; i < cells->len; i++)
        g_hash_table_add(
            heard, GUINT_TO_POINTER(g_array_index(cells, struct distance_cell, i).via.router));
    for (size_t i = 0; i < reported->hops->len; i++)
        if (!g_hash_table_contains(
                heard, GUINT_TO_POINTER(g_array_index(reported->hops, struct next_hop, i).router)))
            return false;
    return true;
}

/* Whether the capture shows all that the router's routes rest on. */
static bool state_is_known(struct model *model, router_index router,
                           const struct route_table *reported)
{
    if (model->ops->kind == MODEL_VECTOR)
        return next_hops_were_heard(model, router, reported);
    return model->ops->standing(model, router) == STANDING_CURRENT && lsdb_was_seen(model, router);
}

/* Updates are not acknowledged: one that the router or the tap lost is made good by later ones. */
static nanos_t patience(struct model *model, router_index router)
{
    if (model->ops->kind == MODEL_LINK_STATE)
        return SHOW_TIME;
    struct vector_profile profile;
    vector_profile_init(&profile, model, router);
    nanos_t period = profile.period;
    vector_profile_release(&profile);
    return PERIODS_OF_PATIENCE * period;
}

static void judge(struct reports *check, struct model *model, router_index router)
{
    struct reporter *reporter = reporter_of(check, router);
    if (reporter->started_at < last_change(check, reporter) + COMPUTE_TIME ||
        !model_lists(model, router))
        return;
    model_routes(model, router, NULL, &check->expected);
    route_table_sort(&reporter->table);
    struct mismatch *mismatch = mismatch_find(model, &reporter->table, &check->expected);
    if (!mismatch)
        reporter->mended_at = MIN(reporter->mended_at, model->now);
    else if (!state_is_known(model, router, &reporter->table))
        g_clear_pointer(&mismatch, mismatch_free);

    /* A router that mends its table unprompted had only been slow. */
    if (!mismatch || (reporter->suspected && reporter->suspected->time < check->all_changed_at))
        g_clear_pointer(&reporter->suspected, mismatch_free);
    if (!mismatch)
        return;
    if (reporter->suspected && model->now < reporter->suspected->time + patience(model, router)) {
        mismatch_free(mismatch);
        return;
    }
    if (reporter->suspected)
        confirm_suspicion(reporter);
    mismatch->time = model->now;
    mismatch->frames = *reporter->frames;
    reporter->suspected = mismatch;
}

static size_t table_bytes(const struct route_table *table)
{
    return table->routes->len * sizeof(struct route) + table->hops->len * sizeof(struct next_hop) +
           sizeof(struct frame_list);
}

static void drop_parts(struct reports *check, struct reporter *reporter)
{
    if (!reporter->frames)
        return;
    check->pending_bytes -= table_bytes(&reporter->table);
    route_table_release(&reporter->table);
    g_clear_pointer(&reporter->frames, g_free);
}

static void add_routes(struct reports *check, struct model *model, const Lsdv__Report *report,
                       struct route_table *table)
{
    for (size_t i = 0; i < report->n_routes; i++) {
        const Lsdv__Route *route = report->routes[i];
        struct destination to = {0};
        if (route->prefix)
            to.prefix = lsdv_prefix_value(route->prefix);
        else
            to.name = model_intern(model, route->destination);
        g_array_set_size(check->hops, route->n_next_hops + 1);
        struct next_hop *hops = (struct next_hop *)check->hops->data;
        for (size_t hop = 0; hop < route->n_next_hops; hop++)
            hops[hop] = (struct next_hop){router_named(check, model, route->next_hops[hop])};
        route_table_add(table, to, route->cost, ROUTE_INTERNAL, hops, route->n_next_hops);
    }
}

static void hear_part(struct reports *check, struct model *model, router_index router,
                      const Lsdv__Packet *message, struct frame_ref frame)
{
    const Lsdv__Report *report = message->report;
    struct reporter *reporter = reporter_of(check, router);
    bool same_boot = reporter->next_part > 0 && reporter->boot_id == message->boot_id;
    int order = same_boot ? lsdv_sequence_compare(report->serial, reporter->serial) : 1;
    if (order > 0 && report->part == 0) {
        drop_parts(check, reporter);
        reporter->serial = report->serial;
        reporter->boot_id = message->boot_id;
        reporter->started_at = model->now;
        reporter->frames = g_new0(struct frame_list, 1);
        route_table_init(&reporter->table);
    } else if (order == 0 && reporter->frames && report->part == reporter->next_part) {
        check->pending_bytes -= table_bytes(&reporter->table);
    } else {
        return;
    }

    reporter->next_part = report->part + 1;
    frame_list_add(reporter->frames, frame);
    add_routes(check, model, report, &reporter->table);
    check->pending_bytes += table_bytes(&reporter->table);
    if (reporter->next_part == report->parts)
        judge(check, model, router);
    if (reporter->next_part == report->parts || check->pending_bytes > MAX_PENDING_REPORT_BYTES)
        drop_parts(check, reporter);
}

static void hear_packet(void *context, struct model *model, const struct packet *packet)
{
    struct reports *check = context;
    if (!lsdv_may_hold(packet->bytes, packet->length, LSDV__PACKET__BODY_REPORT))
        return;
    const char *reason;
    const Lsdv__Packet *message =
        lsdv_reader_read(check->reader, packet->bytes, packet->length, &reason);
    if (!message || message->body_case != LSDV__PACKET__BODY_REPORT)
        return;
    router_index router = router_named(check, model, message->sender);
    if (router != NO_ROUTER)
        hear_part(check, model, router, message, packet->frame);
}

static void *start(struct model *model)
{
    if (model->protocol != PROTOCOL_LSDV)
        return NULL;
    struct reports *check = g_new0(struct reports, 1);
    check->reader = lsdv_reader_new();
    check->reporters = g_array_new(FALSE, TRUE, sizeof(struct reporter));
    check->indexes = g_hash_table_new(NULL, NULL);
    check->hops = g_array_new(FALSE, FALSE, sizeof(struct next_hop));
    route_table_init(&check->expected);
    model_observe(
        model, &(struct observer){.context = check, .changed = hear_change, .packet = hear_packet});
    return check;
}

static void stop(void *state)
{
    struct reports *check = state;
    if (!check)
        return;
    for (router_index router = 0; router < check->reporters->len; router++) {
        struct reporter *reporter = reporter_of(check, router);
        drop_parts(check, reporter);
        g_clear_pointer(&reporter->suspected, mismatch_free);
        g_clear_pointer(&reporter->proven, mismatch_free);
    }
    lsdv_reader_free(check->reader);
    g_array_unref(check->reporters);
    g_hash_table_unref(check->indexes);
    g_array_unref(check->hops);
    route_table_release(&check->expected);
    g_free(check);
}

static void accuse(struct model *model, router_index router, const struct mismatch *mismatch,
                   nanos_t since, nanos_t mended_at)
{
    struct finding *finding =
        finding_new(model, "wrong-route", mended_at == NEVER ? SEVERITY_ERROR : SEVERITY_WARNING);
    finding_add_router(finding, router);
    for (size_t i = 0; i < mismatch->destinations->len; i++)
        finding_add_destination(finding,
                                g_array_index(mismatch->destinations, struct destination, i));
    finding->start = since;
    finding->end = mended_at;
    finding->frames = mismatch->frames;
    finding_say(finding, "%s has %zu wrong route%s of %zu in its report at %s",
                router_label(model, router), mismatch->count, plural(mismatch->count),
                mismatch->compared, model_time_text(model, mismatch->time).text);
    finding_say(finding, "%s", mismatch->lines->str);
    finding_advise(finding,
                   "It did not use what it was sent, or it computes routes wrongly. Compare its "
                   "work with 'routecap explain --router %s'.",
                   model_router(model, router)->id);
}

static void report(void *state, struct model *model)
{
    struct reports *check = state;
    for (router_index router = 0; check && router < check->reporters->len; router++) {
        const struct reporter *reporter = reporter_of(check, router);
        const struct mismatch *suspected = reporter->suspected;
        if (has_stood(check, model, reporter, 0) &&
            model->now > last_change(check, reporter) + STILL_TIME)
            accuse(model, router, suspected,
                   reporter->proven ? reporter->first_wrong : suspected->time, NEVER);
        else if (reporter->proven)
            accuse(model, router, reporter->proven, reporter->first_wrong, reporter->mended_at);
    }
}

const struct check route_reports_check = {
    .models = MODEL_LINK_STATE | MODEL_VECTOR,
    .stage = CHECK_CAUSES,
    .start = start,
    .report = report,
    .stop = stop,
};
