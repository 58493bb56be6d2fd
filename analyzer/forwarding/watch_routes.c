/* Walks from each route that changes, as soon as the model has settled. */
#include "analyzer/forwarding/watch.h"
#include "analyzer/vector/answers.h"

/* Anything shorter is the time that a router takes to answer a packet. */
#define LEAST_LOOP (10 * MILLISECOND)
#define BRIEF_LOOP SECOND
#define LEAST_DEAD_END (5 * SECOND)

enum {
    MOST_CREDIT = 2000000,
    CREDIT_PER_PACKET = 10,
    /* Until something is lost, costs only fall, and a loop needs a faulty router. */
    KEPT_FOR_BAD_NEWS = MOST_CREDIT / 10 * 9,
};

struct change {
    router_index router;
    struct destination to;
};

struct route_watch {
    struct watch watch;
    GArray *changes;
    bool all_changed;
    bool bad_news;
    struct event link_down; /* The latest. */
    GArray *neighbours;     /* Scratch: router_index. */
};

static void note_event(void *context, struct model *model, const struct event *event)
{
    struct route_watch *self = context;
    self->bad_news |= event_new_cost(event) > event_old_cost(event) ||
                      event->kind == EVENT_ROUTER_DOWN || event->kind == EVENT_REBOOT;
    if (event->kind == EVENT_LINK_DOWN)
        self->link_down = *event;
    const struct event *down = &self->link_down;
    if (event->kind == EVENT_ROUTE_TIMEOUT && down->time == event->time &&
        down->router == event->router && down->peer.router == event->peer.router)
        troubles_add_silence(self->watch.troubles, event, model->frame);
}

static void note_change(void *context, struct model *model, router_index router,
                        const struct destination *to)
{
    struct route_watch *self = context;
    (void)model;
    if (!to)
        self->all_changed = true;
    else if (self->bad_news || self->watch.credit > KEPT_FOR_BAD_NEWS ||
             troubles_open_for(self->watch.troubles, to))
        g_array_append_vals(self->changes, &(struct change){router, *to}, 1);
}

/* A router that has lost its route is a dead end for those neighbours that still forward to it. */
static void list_starts(struct route_watch *self, const struct change *change)
{
    g_array_set_size(self->neighbours, 0);
    g_array_append_val(self->neighbours, change->router);
    vector_stranded(self->watch.model, change->router, &change->to, self->neighbours);
}

static bool is_covering(const struct destination *to)
{
    return !to->name && to->prefix.length < address_bits(to->prefix.address);
}

static void examine_changes(void *context, struct model *model)
{
    struct route_watch *self = context;
    struct watch *watch = &self->watch;
    if (self->bad_news)
        watch_earn(watch, CREDIT_PER_PACKET, MOST_CREDIT);
    if (watch->credit <= 0 && self->changes->len > 0) {
        watch_skip(watch, model->now);
        troubles_close_all(watch->troubles, model->now);
    }
    /* A shorter prefix may be what carries a destination that is in trouble. */
    bool reopen = self->all_changed;
    for (size_t i = 0; i < self->changes->len && watch->credit > 0; i++) {
        const struct change *change = &g_array_index(self->changes, struct change, i);
        list_starts(self, change);
        watch->credit -= (int64_t)troubles_examine(watch->troubles, &change->to,
                                                   (router_index *)self->neighbours->data,
                                                   self->neighbours->len, model->now, model->frame);
        reopen |= is_covering(&change->to);
    }
    if (reopen && watch->credit > 0)
        watch->credit -= (int64_t)troubles_examine_open(watch->troubles, model->now, model->frame);
    g_array_set_size(self->changes, 0);
    self->all_changed = false;
}

static void catch_up(struct watch *watch)
{
    watch->blind = vector_of(watch->model)->links_confused;
    troubles_examine_open(watch->troubles, watch->model->now, watch->model->frame);
}

static void free_watch(struct watch *watch)
{
    struct route_watch *self = (struct route_watch *)watch;
    g_array_unref(self->changes);
    g_array_unref(self->neighbours);
    g_free(self);
}

struct watch *watch_routes(struct model *model)
{
    struct route_watch *self = g_new(struct route_watch, 1);
    struct trouble_rules rules = {.least_loop = LEAST_LOOP, .least_dead_end = LEAST_DEAD_END};
    *self = (struct route_watch){
        .watch = {model, troubles_new(model, &rules), MOST_CREDIT, .brief = BRIEF_LOOP,
                  .catch_up = catch_up, .free = free_watch},
        .changes = g_array_new(FALSE, FALSE, sizeof(struct change)),
        .neighbours = g_array_new(FALSE, FALSE, sizeof(router_index)),
        .link_down.time = NEVER,
    };
    model_observe(model, &(struct observer){.context = self,
                                            .event = note_event,
                                            .changed = note_change,
                                            .settled = examine_changes});
    return &self->watch;
}
