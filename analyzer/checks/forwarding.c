/* routing-loop and black-hole: where packets go by each router's own table, through time. */
#include <inttypes.h>

#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/forwarding/watch.h"
#include "wire/base/text.h"

enum {
    MAX_LASTING_FINDINGS = 100,
    MAX_BRIEF_FINDINGS = 5,
    /* Longer than a route takes to time out, which ends a loop or black hole in a sound network. */
    PATIENCES_TO_ERROR = 3,
};

struct forwarding {
    struct watch *watch;
    size_t unlisted; /* As of the last report. */
};

static bool is_link_state(const struct model *model)
{
    return model->ops->kind == MODEL_LINK_STATE;
}

static void *start(struct model *model)
{
    struct forwarding *forwarding = g_new0(struct forwarding, 1);
    forwarding->watch = is_link_state(model) ? watch_databases(model) : watch_routes(model);
    return forwarding;
}

static void stop(void *state)
{
    struct forwarding *forwarding = state;
    troubles_free(forwarding->watch->troubles);
    forwarding->watch->free(forwarding->watch);
    g_free(forwarding);
}

static router_index member(const struct trouble_history *history, size_t i)
{
    return g_array_index(history->members, router_index, i);
}

static int compare_prefixes(const void *a, const void *b)
{
    return destination_compare(&((const struct topology_prefix *)a)->to,
                               &((const struct topology_prefix *)b)->to);
}

/* A destination that was withdrawn, or whose router has gone, is no black hole. */
static void keep_offered(struct model *model, GArray *destinations, struct topology *topology)
{
    size_t kept = 0;
    for (size_t i = 0; i < destinations->len; i++) {
        struct destination to = g_array_index(destinations, struct destination, i);
        router_index owner = to.name ? model_find_router(model, to.name) : NO_ROUTER;
        bool offered = owner != NO_ROUTER && model->ops->standing(model, owner) != STANDING_DOWN;
        if (!to.name)
            offered = g_array_binary_search(topology->prefixes, &(struct topology_prefix){.to = to},
                                            compare_prefixes, NULL);
        if (offered)
            g_array_index(destinations, struct destination, kept++) = to;
    }
    g_array_set_size(destinations, kept);
}

static bool names_destination(const struct finding *finding, const struct destination *to)
{
    for (size_t i = 0; i < finding->destinations->len; i++)
        if (destination_compare(&g_array_index(finding->destinations, struct destination, i), to) ==
            0)
            return true;
    return false;
}

/* What explains it: a member that is behind, or that counts to infinity meanwhile. Or NULL. */
static struct finding *find_cause(const struct model *model, const struct trouble_history *history)
{
    const char *kind = is_link_state(model) ? "lsdb-divergence" : "count-to-infinity";
    for (size_t i = 0; i < MIN(model->findings->len, MAX_CAUSES); i++) {
        struct finding *cause = model->findings->pdata[i];
        if (strcmp(cause->kind, kind) != 0 || cause->start > history->end ||
            cause->end < history->start || (history->open_since != NEVER && cause->end != NEVER) ||
            (!is_link_state(model) &&
             !names_destination(cause,
                                &g_array_index(history->destinations, struct destination, 0))))
            continue;
        for (size_t j = 0; j < history->members->len; j++)
            if (finding_names_router(cause, member(history, j)))
                return cause;
    }
    return NULL;
}

static enum severity severity_of(const struct watch *watch, const struct trouble_history *history,
                                 nanos_t patience)
{
    const struct model *model = watch->model;
    bool open = history->open_since != NEVER;
    const struct finding *cause = open ? find_cause(model, history) : NULL;
    if (open && ((cause && cause->severity == SEVERITY_ERROR) ||
                 (model->now - history->open_since) / PATIENCES_TO_ERROR > patience))
        return SEVERITY_ERROR;
    return history->longest > watch->brief ? SEVERITY_WARNING : SEVERITY_NOTE;
}

static struct label period_text(const struct model *model, const struct trouble_history *history)
{
    struct label label;
    struct label start = model_time_text(model, history->start);
    if (history->open_since != NEVER)
        g_snprintf(label.text, sizeof label.text, "since %s",
                   model_time_text(model, history->open_since).text);
    else if (history->end - history->start < SECOND)
        g_snprintf(label.text, sizeof label.text, "for %.0f ms at %s",
                   nanos_seconds(history->end - history->start) * 1000, start.text);
    else
        g_snprintf(label.text, sizeof label.text, "from %s to %s", start.text,
                   model_time_text(model, history->end).text);
    return label;
}

static void describe_loop(struct finding *finding, const struct trouble_history *history,
                          const char *destinations, const char *period)
{
    const struct model *model = finding->model;
    g_autoptr(GString) circle = g_string_new(NULL);
    for (size_t i = 0; i < history->members->len; i++)
        g_string_append_printf(circle, "%s → ", router_label(model, member(history, i)));
    g_string_append(circle, router_label(model, member(history, 0)));
    finding_say(finding, "%s %s %s", circle->str, history->open_since == NEVER ? "looped" : "loops",
                period);
    finding_say(finding, "It affects traffic for %s.", destinations);
    if (history->longest < history->end - history->start)
        finding_say(finding, "The longest unbroken spell was %.3f s.",
                    nanos_seconds(history->longest));
    if (finding->severity == SEVERITY_NOTE)
        return;
    finding_advise(finding, is_link_state(model)
                                ? "Find out why flooding was slow to reach one of these routers."
                                : "A router took a stale route back from a neighbour. Look for "
                                  "lost updates, and for split horizon turned off.");
}

static void describe_hole(struct finding *finding, const struct trouble_history *history,
                          const char *destinations, const char *period)
{
    const char *from = router_label(finding->model, member(history, 0));
    const char *to = router_label(finding->model, member(history, 1));
    if (history->kind == TROUBLE_SILENCE) {
        finding_say(finding, "%s forwarded to %s without hearing from it, %s", from, to, period);
        finding_say(finding, "From the failure to the timeout, traffic for %s was lost there.",
                    destinations);
        finding_advise(finding, "Shorter timers or BFD would notice such a failure sooner.");
        return;
    }
    bool open = history->open_since != NEVER;
    finding_say(finding, "%s %s traffic from %s %s", to, open ? "drops" : "dropped", from, period);
    finding_say(finding, "%s %s no route to %s, which another router still offers.", to,
                open ? "has" : "had", destinations);
    finding_advise(finding,
                   is_link_state(finding->model)
                       ? "Find out why flooding did not reach it."
                       : "Find out why its neighbour was not told that the route is gone.");
}

/* Each neighbour of a failed router, and both ends of a failed link, suffer from one failure. */
static struct finding *same_failure(const struct model *model,
                                    const struct trouble_history *history, size_t first)
{
    for (size_t i = first; history->kind == TROUBLE_SILENCE && i + 1 < model->findings->len; i++) {
        struct finding *known = model->findings->pdata[i];
        if (strcmp(known->kind, "black-hole") == 0 && known->end != NEVER &&
            known->start < history->end && history->start < known->end &&
            finding_names_router(known, member(history, 1)))
            return known;
    }
    return NULL;
}

static void merge_into(struct model *model, struct finding *known, struct finding *finding)
{
    for (size_t i = 0; i < finding->routers->len; i++)
        finding_add_router(known, g_array_index(finding->routers, router_index, i));
    for (size_t i = 0; i < finding->destinations->len; i++)
        finding_add_destination(known, g_array_index(finding->destinations, struct destination, i));
    frame_list_merge(&known->frames, &finding->frames);
    known->start = MIN(known->start, finding->start);
    known->end = MAX(known->end, finding->end);
    finding_say(known, "Likewise, %.*s.", (int)strcspn(finding->message->str, "\n"),
                finding->message->str);
    g_ptr_array_remove(model->findings, finding);
}

static void add_finding(struct model *model, const struct trouble_history *history,
                        enum severity severity, size_t first)
{
    bool loop = history->kind == TROUBLE_LOOP;
    struct finding *cause = history->kind == TROUBLE_SILENCE ? NULL : find_cause(model, history);
    struct finding *finding = finding_new(model, loop ? "routing-loop" : "black-hole", severity);
    finding->start = history->start;
    finding->end = history->open_since == NEVER ? history->end : NEVER;
    finding->frames = history->frames;
    for (size_t i = 0; i < history->members->len; i++)
        finding_add_router(finding, member(history, i));
    g_array_append_vals(finding->destinations, history->destinations->data,
                        history->destinations->len);

    g_autofree char *destinations = listing_destinations(finding);
    (loop ? describe_loop : describe_hole)(finding, history, destinations,
                                           period_text(model, history).text);
    if (is_link_state(model))
        finding_say(finding, "This is what their LSDBs imply: a capture does not show when a "
                             "router ran SPF.");
    struct finding *known = same_failure(model, history, first);
    if (known)
        merge_into(model, known, finding);
    else if (cause)
        finding_trace(finding, cause);
    else if (!loop)
        cause_absorb(model, cause_between(model, member(history, 0), member(history, 1)), finding);
}

static int gravest_first(const void *a, const void *b)
{
    const struct trouble_history *left = *(const struct trouble_history *const *)a;
    const struct trouble_history *right = *(const struct trouble_history *const *)b;
    if (left->open_since != right->open_since)
        return left->open_since < right->open_since ? -1 : 1;
    return (left->longest < right->longest) - (left->longest > right->longest);
}

/* Drops the black holes that are none: too short to tell from a lost update, or of no loss. */
static void sift_holes(struct model *model, GPtrArray *all, nanos_t patience)
{
    struct topology topology = {0};
    for (size_t i = all->len; i-- > 0;) {
        struct trouble_history *history = all->pdata[i];
        if (history->kind == TROUBLE_LOOP)
            continue;
        if (!topology.prefixes) {
            topology_init(&topology);
            model->ops->topology(model, &topology);
            g_array_sort(topology.prefixes, compare_prefixes);
        }
        bool short_lived = history->kind == TROUBLE_DEAD_END && patience != NEVER &&
                           history->longest < patience / 3 * 2;
        if (!short_lived)
            keep_offered(model, history->destinations, &topology);
        if (short_lived || history->destinations->len == 0)
            g_ptr_array_remove_index(all, i);
    }
    topology_release(&topology);
}

static void report(void *state, struct model *model)
{
    struct forwarding *forwarding = state;
    struct watch *watch = forwarding->watch;
    forwarding->unlisted = 0;
    watch->catch_up(watch);
    if (watch->blind)
        return;
    nanos_t patience = model->ops->patience ? model->ops->patience(model) : NEVER;
    g_autoptr(GPtrArray) all = troubles_history(watch->troubles);
    sift_holes(model, all, patience);
    g_ptr_array_sort(all, gravest_first);

    size_t brief = 0;
    size_t lasting = 0;
    size_t first = model->findings->len;
    for (size_t i = 0; i < all->len; i++) {
        enum severity severity = severity_of(watch, all->pdata[i], patience);
        if (severity == SEVERITY_NOTE ? brief++ < MAX_BRIEF_FINDINGS
                                      : lasting++ < MAX_LASTING_FINDINGS)
            add_finding(model, all->pdata[i], severity, first);
        else
            forwarding->unlisted++;
    }
}

static void remark(void *state, struct model *model, GPtrArray *remarks)
{
    const struct forwarding *forwarding = state;
    const struct watch *watch = forwarding->watch;
    if (forwarding->unlisted > 0)
        g_ptr_array_add(
            remarks, g_strdup_printf(
                         "%s%zu shorter loop%s not listed.",
                         troubles_overflowed(watch->troubles) ? "Over " : "", forwarding->unlisted,
                         forwarding->unlisted == 1 ? " or black hole is" : "s or black holes are"));
    if (watch->skipped > 0)
        g_ptr_array_add(remarks,
                        g_strdup_printf("To bound the work, %" PRIu64 " passing state%s from %s on "
                                        "went unchecked for loops and black holes.",
                                        watch->skipped, plural(watch->skipped),
                                        model_time_text(model, watch->first_skipped).text));
}

const struct check forwarding_check = {
    .models = MODEL_LINK_STATE | MODEL_VECTOR,
    .stage = CHECK_FORWARDING,
    .start = start,
    .report = report,
    .stop = stop,
    .remark = remark,
};
