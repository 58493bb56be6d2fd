/* An LSA that is originated again and again, about as fast as routers allow themselves. */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/recurrence.h"
#include "analyzer/linkstate/linkstate.h"

enum {
    LEAST_INSTANCES = 10,
    FLOOD_OF_INSTANCES = 100, /* So many are a storm however briefly they come. */
    MOST_REFRESHES = 5,       /* In one lifetime. */
    MAX_STORMS = 100000,
};

#define LONGEST_GAP (8 * SECOND) /* OSPF's MinLSInterval is 5 s. */
#define LEAST_SPAN (20 * SECOND)

/* An LSA's instances that came in quick succession. Every LSA has one, so it is small. */
struct run {
    nanos_t first, last;
    uint32_t count;
    uint32_t storm; /* Its place among the storms, from 1; or 0. */
    bool changed;   /* One of them, after the first, differs from the one before. */
};

struct storm {
    const struct lsa *lsa;
    struct recurrence instances;
    bool changes;
};

struct storms {
    GArray *runs;   /* By LSA. */
    GArray *storms; /* struct storm */
};

static bool is_storm(const struct run *run)
{
    return run->count >= FLOOD_OF_INSTANCES ||
           (run->count >= LEAST_INSTANCES && run->last - run->first >= LEAST_SPAN);
}

/* As a router starts, each new neighbour makes its LSA longer. */
static bool has_grown(const struct renewal *renewal)
{
    const struct lsa_content *before = renewal->previous->content,
                             *now = renewal->instance->content;
    return before && now && now->length > before->length;
}

/* With a short lifetime, frequent refreshes are the router's duty. */
static bool is_due(const struct renewal *renewal)
{
    const struct lsa_instance *previous = renewal->previous;
    return !renewal->changed && previous->expires != NEVER &&
           renewal->packet->time - previous->born >=
               (previous->expires - previous->born) / MOST_REFRESHES;
}

static void add_to_storm(struct storms *all, struct run *run, const struct renewal *renewal)
{
    if (!run->storm && all->storms->len < MAX_STORMS) {
        struct storm storm = {renewal->instance->lsa, {run->count - 1, run->first}};
        storm.instances.longest_gap = (run->last - run->first) / (run->count - 1);
        g_array_append_val(all->storms, storm);
        run->storm = all->storms->len;
    }
    if (!run->storm)
        return;
    struct storm *storm = &g_array_index(all->storms, struct storm, run->storm - 1);
    if (run->last - storm->instances.last > LONGEST_GAP)
        storm->instances.last = run->last;
    recurrence_add(&storm->instances, run->last, renewal->packet->frame);
    storm->changes |= run->changed;
}

static void on_renewal(void *context, const struct renewal *renewal)
{
    struct storms *all = context;
    if (!renewal->packet || !renewal->previous || renewal->previous == renewal->instance ||
        is_due(renewal))
        return;
    uint32_t number = renewal->instance->lsa->number;
    if (number >= all->runs->len)
        g_array_set_size(all->runs, number + 1);
    struct run *run = &g_array_index(all->runs, struct run, number);
    nanos_t now = renewal->packet->time;
    if (run->count == 0 || now - run->last > LONGEST_GAP)
        *run = (struct run){now, now, 0, run->storm};
    run->last = now;
    run->changed |= run->count > 0 && renewal->changed;
    run->count += run->count == 0 || !has_grown(renewal);
    if (is_storm(run))
        add_to_storm(all, run, renewal);
}

static struct finding *open_finding(struct model *model, const struct storm *storm)
{
    struct finding *finding = finding_new(model, "lsa-storm", SEVERITY_WARNING);
    const struct recurrence *instances = &storm->instances;
    finding_add_router(finding, storm->lsa->origin);
    finding_say(finding, "%s originated %s at least %u times in %.0f s",
                router_label(model, storm->lsa->origin),
                linkstate_lsa_name(linkstate_of(model), storm->lsa).text, instances->count,
                nanos_seconds(instances->last - instances->first));
    if (storm->changes) {
        finding_say(finding, "Its content changes, so every router computes its routes again.");
        finding_advise(finding, "`routecap events` shows what changes. Look for an unstable "
                                "interface, cost or redistributed route.");
    } else {
        finding_say(finding, "Its content stays the same.");
        finding_advise(finding, "Check the router's refresh timer, and whether another router "
                                "flushes or overwrites its LSAs.");
    }
    return finding;
}

static void report(void *state, struct model *model)
{
    const struct storms *all = state;
    size_t first = model->findings->len;
    g_autoptr(GHashTable) by_origin = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < all->storms->len && model->findings->len - first < MAX_CAUSES; i++) {
        const struct storm *storm = &g_array_index(all->storms, struct storm, i);
        gpointer origin = GUINT_TO_POINTER(storm->lsa->origin);
        if (!g_hash_table_contains(by_origin, origin))
            g_hash_table_insert(by_origin, origin, open_finding(model, storm));
        recurrence_report(&storm->instances, recurrence_goes_on(&storm->instances, model->now),
                          g_hash_table_lookup(by_origin, origin));
    }
    for (size_t i = model->findings->len; i-- > first;) {
        struct finding *finding = model->findings->pdata[i];
        router_index origin = g_array_index(finding->routers, router_index, 0);
        struct finding *cause = cause_of_kind(model, "duplicate-router-id", NO_ROUTER);
        cause = cause ? cause : cause_of_kind(model, "flapping", origin);
        cause = cause ? cause : cause_of_kind(model, "oscillation", origin);
        if (cause && cause_coincides(cause, finding))
            finding_fold(model, finding, cause);
    }
}

static void *start(struct model *model)
{
    struct storms *all = g_new(struct storms, 1);
    *all = (struct storms){g_array_new(FALSE, TRUE, sizeof(struct run)),
                           g_array_new(FALSE, FALSE, sizeof(struct storm))};
    linkstate_observe(linkstate_of(model),
                      &(struct linkstate_observer){.context = all, .renewal = on_renewal});
    return all;
}

static void stop(void *state)
{
    struct storms *all = state;
    g_array_unref(all->runs);
    g_array_unref(all->storms);
    g_free(all);
}

const struct check lsa_storm_check = {MODEL_LINK_STATE, CHECK_EFFECTS, start, report, stop};
