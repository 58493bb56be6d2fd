/*
 * Routers with equal LSDBs cannot loop among themselves, since each hop lowers the cost. So only
 * states in which LSDBs differ are examined, only around the routers that are behind, and only
 * where a hop does not lower the cost.
 */
#include "analyzer/forwarding/watch.h"
#include "analyzer/linkstate/linkstate.h"

/* No router runs SPF and rewrites its forwarding table in less. */
#define LEAST_PAUSE (5 * MILLISECOND)
/* A router is seen to hold an LSA when it acknowledges it, maybe only its retransmission. */
#define BRIEF_LAG (10 * SECOND)

enum {
    MOST_CREDIT = 300000,
    CREDIT_PER_PACKET = 1,
    /* Links that come up can make micro-loops too, but most come up while a network starts. */
    KEPT_FOR_BAD_NEWS = MOST_CREDIT / 10 * 9,
    FINAL_CREDIT = 2000000,
    TABLES_WORTH_EXAMINING = 64,
};

struct cached_table {
    struct route_table table;
    uint64_t computed; /* The watch's `changes` at that time; 0 if never. */
    uint64_t changed;  /* Likewise, for the last change in the router's own LSDB; 0 if none. */
    uint64_t examined; /* The last examination that took it in. */
    bool behind;
};

struct database_watch {
    struct watch watch;
    GPtrArray *tables; /* By router; NULL until needed. */
    GArray *watched;   /* The routers that have LSDBs of their own. */
    GArray *involved;  /* In this examination: the routers behind, and their next hops. */
    uint64_t changes, inferred_changed, examinations;
    bool bad_news; /* Since the LSDBs last agreed. */
    bool starved;  /* The credit ran out during this examination. */
    struct frame_ref frame;
};

static struct cached_table *cache_of(struct database_watch *self, router_index router)
{
    if (router >= self->tables->len)
        g_ptr_array_set_size(self->tables, (int)router + 1);
    if (!self->tables->pdata[router]) {
        struct cached_table *cache = g_new0(struct cached_table, 1);
        route_table_init(&cache->table);
        self->tables->pdata[router] = cache;
    }
    return self->tables->pdata[router];
}

static void cache_free(void *data)
{
    if (data)
        route_table_release(&((struct cached_table *)data)->table);
    g_free(data);
}

static const struct route_table *table_of(void *context, router_index router)
{
    struct database_watch *self = context;
    struct model *model = self->watch.model;
    struct cached_table *cache = cache_of(self, router);
    /* A watched router's LSDB may still be inferred in another of its areas. */
    if (cache->computed > MAX(cache->changed, self->inferred_changed))
        return &cache->table;
    self->starved |= self->watch.credit <= 0;
    if (self->starved || !model_lists(model, router))
        return NULL;
    model_routes(model, router, NULL, &cache->table);
    cache->computed = ++self->changes;
    self->watch.credit -= cache->table.routes->len + model->routers->len;
    return &cache->table;
}

static bool is_behind(struct database_watch *self, router_index router)
{
    const struct cached_table *cache = cache_of(self, router);
    return cache->examined == self->examinations && cache->behind;
}

/* The other way round, the destination has been withdrawn. */
static bool is_dead_end(void *context, router_index from, router_index to)
{
    return is_behind(context, to) && !is_behind(context, from);
}

static void involve(struct database_watch *self, router_index router, bool behind)
{
    struct cached_table *cache = cache_of(self, router);
    if (cache->examined == self->examinations)
        return;
    cache->examined = self->examinations;
    cache->behind = behind;
    g_array_append_val(self->involved, router);
}

static void find_involved(struct database_watch *self)
{
    struct model *model = self->watch.model;
    self->examinations++;
    g_array_set_size(self->involved, 0);
    self->watch.credit -= self->watched->len;
    for (size_t i = 0; i < self->watched->len; i++) {
        router_index router = g_array_index(self->watched, router_index, i);
        if (model->ops->standing(model, router) == STANDING_BEHIND)
            involve(self, router, true);
    }
    for (size_t i = 0, behind = self->involved->len; i < behind; i++) {
        const struct route_table *table =
            table_of(self, g_array_index(self->involved, router_index, i));
        for (size_t j = 0; table && j < table->hops->len; j++) {
            router_index next = g_array_index(table->hops, struct next_hop, j).router;
            if (next != NO_ROUTER)
                involve(self, next, false);
        }
    }
}

static bool is_suspicious(struct database_watch *self, router_index router,
                          const struct route_table *table, const struct route *route)
{
    for (size_t i = 0; i < route->hop_count; i++) {
        router_index next = route_hop(table, route, i)->router;
        if (next == NO_ROUTER || (!is_behind(self, router) && !is_behind(self, next)))
            continue;
        const struct route_table *onward = table_of(self, next);
        const struct route *theirs = onward ? route_table_find(onward, &route->to) : NULL;
        if (onward && (!theirs || (theirs->hop_count > 0 &&
                                   (theirs->cost >= route->cost || theirs->kind != route->kind))))
            return true;
    }
    return false;
}

static void examine_router(struct database_watch *self, router_index router, nanos_t since)
{
    const struct route_table *table = table_of(self, router);
    for (size_t i = 0; table && i < table->routes->len && !self->starved; i++) {
        const struct route *route = route_at(table, i);
        self->watch.credit--;
        if (is_suspicious(self, router, table, route))
            self->watch.credit -= (int64_t)troubles_examine(self->watch.troubles, &route->to,
                                                            &router, 1, since, self->frame);
    }
}

static void examine(struct database_watch *self, nanos_t since)
{
    self->starved = false;
    find_involved(self);
    self->watch.credit -= (int64_t)troubles_examine_open(self->watch.troubles, since, self->frame);
    for (size_t i = 0; i < self->involved->len && !self->starved; i++)
        examine_router(self, g_array_index(self->involved, router_index, i), since);
    if (self->starved)
        watch_skip(&self->watch, since);
}

/* An examination that cannot afford some dozens of tables would find little. */
static int64_t least_credit(const struct watch *watch)
{
    return (int64_t)watch->model->routers->len * TABLES_WORTH_EXAMINING;
}

static void note_pause(void *context, nanos_t since, nanos_t until, bool differing)
{
    struct database_watch *self = context;
    struct watch *watch = &self->watch;
    (void)until;
    int64_t least = least_credit(watch);
    if (self->bad_news)
        watch_earn(watch, CREDIT_PER_PACKET, MOST_CREDIT);
    else if (!troubles_any_open(watch->troubles))
        least = MAX(least, KEPT_FOR_BAD_NEWS);
    if (differing && watch->credit > least) {
        examine(self, since);
        return;
    }
    if (differing && self->bad_news)
        watch_skip(watch, since);
    self->bad_news &= differing;
    troubles_close_all(watch->troubles, since);
}

static void note_event(void *context, struct model *model, const struct event *event)
{
    struct database_watch *self = context;
    (void)model;
    self->bad_news |= event->kind == EVENT_LINK_DOWN || event->kind == EVENT_LINK_COST ||
                      event->kind == EVENT_PREFIX_WITHDRAWN || event->kind == EVENT_PREFIX_COST;
}

static void note_change(void *context, struct model *model, router_index router,
                        const struct destination *to)
{
    struct database_watch *self = context;
    (void)to;
    self->frame = model->frame;
    if (router == NO_ROUTER) {
        self->inferred_changed = ++self->changes;
        return;
    }
    struct cached_table *cache = cache_of(self, router);
    if (cache->changed == 0)
        g_array_append_val(self->watched, router);
    cache->changed = ++self->changes;
}

/* A state that has lasted to the end matters most, so it has a credit of its own. */
static void catch_up(struct watch *watch)
{
    struct database_watch *self = (struct database_watch *)watch;
    nanos_t since = linkstate_last_change(linkstate_of(watch->model));
    if (watch->model->now - since < BRIEF_LAG && watch->credit <= least_credit(watch))
        return;
    int64_t credit = watch->credit;
    watch->credit = FINAL_CREDIT;
    examine(self, since);
    watch->credit = credit;
}

static void free_watch(struct watch *watch)
{
    struct database_watch *self = (struct database_watch *)watch;
    g_ptr_array_unref(self->tables);
    g_array_unref(self->watched);
    g_array_unref(self->involved);
    g_free(self);
}

struct watch *watch_databases(struct model *model)
{
    struct database_watch *self = g_new(struct database_watch, 1);
    struct trouble_rules rules = {self, table_of, is_dead_end, LEAST_PAUSE, BRIEF_LAG};
    *self = (struct database_watch){
        .watch = {model, troubles_new(model, &rules), MOST_CREDIT, .brief = BRIEF_LAG,
                  .catch_up = catch_up, .free = free_watch},
        .tables = g_ptr_array_new_with_free_func(cache_free),
        .watched = g_array_new(FALSE, FALSE, sizeof(router_index)),
        .involved = g_array_new(FALSE, FALSE, sizeof(router_index)),
    };
    model_observe(model,
                  &(struct observer){.context = self, .event = note_event, .changed = note_change});
    linkstate_observe(linkstate_of(model),
                      &(struct linkstate_observer){
                          .context = self, .paused = note_pause, .least_pause = LEAST_PAUSE});
    return &self->watch;
}
