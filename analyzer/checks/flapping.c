/* A link, an adjacency or a prefix that keeps going away and coming back. */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/recurrence.h"
#include "wire/base/keyset.h"

enum {
    LEAST_FLAPS = 3,
    LEAST_PREFIX_FLAPS = 5, /* One failure or restart can take a prefix away twice. */
    FLAPS_FOR_ERROR = 5,    /* Fewer may be separate failures, of which the last stays. */
    MAX_WATCHED =
        200000, /* Beyond this many things that went away, further ones are not counted. */
};

#define LONGEST_PERIOD (600 * SECOND)
#define LEAST_SPAN (5 * SECOND) /* Routers change their minds quickly while they start. */

/* In the order in which they are reported, so that a prefix can be put down to a link. */
enum flapper {
    SUBJECT_ADJACENCY,
    SUBJECT_LINK,
    SUBJECT_PREFIX,
};

struct flap_key {
    const void *other; /* Stands for the peer, or for a destination's name. */
    router_index router;
    struct prefix prefix;
    uint16_t subject;
};

struct flap {
    struct event loss; /* The last. */
    enum flapper subject;
    bool is_down;
    nanos_t longest_down;
    struct recurrence losses;
};

struct flapping {
    struct keyset keys;
    GPtrArray *flaps;
    GArray *last_gain; /* nanos_t, by router: when a link of it last came up. */
};

static bool is_flapping(const struct flap *flap)
{
    uint32_t least = flap->subject == SUBJECT_PREFIX ? LEAST_PREFIX_FLAPS : LEAST_FLAPS;
    return flap->losses.count >= least && flap->losses.last - flap->losses.first >= LEAST_SPAN;
}

static struct flap_key key_of(const struct event *event, enum flapper subject)
{
    if (subject == SUBJECT_PREFIX)
        return (struct flap_key){event->to.name, event->router, event->to.prefix, subject};
    /* Either end may be the one that shows a change of their adjacency. */
    if (subject == SUBJECT_ADJACENCY)
        return (struct flap_key){GUINT_TO_POINTER(MAX(event->router, event->peer.router)),
                                 MIN(event->router, event->peer.router), .subject = subject};
    return (struct flap_key){event->peer.name, event->router, .subject = subject};
}

static nanos_t last_gain(const struct flapping *all, router_index router)
{
    return router < all->last_gain->len ? g_array_index(all->last_gain, nanos_t, router) : 0;
}

static void hear_gain(struct flapping *all, const struct event *event)
{
    if (event->router >= all->last_gain->len)
        g_array_set_size(all->last_gain, event->router + 1);
    g_array_index(all->last_gain, nanos_t, event->router) = event->time;
}

static void hear_return(struct flapping *all, const struct event *event, enum flapper subject)
{
    struct flap_key key = key_of(event, subject);
    uint32_t number = keyset_find(&all->keys, &key);
    struct flap *flap = number == KEY_ABSENT ? NULL : all->flaps->pdata[number];
    if (!flap || !flap->is_down)
        return;
    flap->is_down = false;
    /* A loss that a timer showed has no frame. */
    if (flap->loss.frame.number == 0)
        frame_list_add(&flap->losses.frames, event->frame);
    flap->longest_down = MAX(flap->longest_down, event->time - flap->loss.time);
}

static void hear_loss(struct flapping *all, const struct event *event, enum flapper subject)
{
    struct flap_key key = key_of(event, subject);
    uint32_t number = all->keys.count < MAX_WATCHED ? keyset_add(&all->keys, &key)
                                                    : keyset_find(&all->keys, &key);
    if (number == KEY_ABSENT)
        return;
    if (number == all->flaps->len)
        g_ptr_array_add(all->flaps, g_new0(struct flap, 1));
    struct flap *flap = all->flaps->pdata[number];
    if (flap->is_down)
        return;
    flap->is_down = true;
    bool is_apart = event->time - flap->losses.last > LONGEST_PERIOD;
    if (is_apart && !is_flapping(flap))
        flap->losses = (struct recurrence){0};
    nanos_t period = flap->losses.longest_gap;
    recurrence_add(&flap->losses, event->time, event->frame);
    if (is_apart)
        flap->losses.longest_gap = period;
    flap->loss = *event;
    flap->subject = subject;
}

static void on_event(void *context, struct model *model G_GNUC_UNUSED, const struct event *event)
{
    switch (event->kind) {
    case EVENT_ADJACENCY_DOWN:
        hear_loss(context, event, SUBJECT_ADJACENCY);
        break;
    case EVENT_ADJACENCY_UP:
        hear_return(context, event, SUBJECT_ADJACENCY);
        break;
    case EVENT_LINK_DOWN:
        hear_loss(context, event, SUBJECT_LINK);
        break;
    case EVENT_LINK_UP:
        hear_gain(context, event);
        hear_return(context, event, SUBJECT_LINK);
        break;
    case EVENT_PREFIX_WITHDRAWN:
        /* When a router joins a LAN, the LAN's LSA takes the subnet over. */
        if (event->time - last_gain(context, event->router) > SECOND)
            hear_loss(context, event, SUBJECT_PREFIX);
        break;
    case EVENT_PREFIX_ADDED:
        hear_return(context, event, SUBJECT_PREFIX);
        break;
    default:
        break;
    }
}

static void say_headline(struct finding *finding, const struct flap *flap)
{
    const struct model *model = finding->model;
    const struct recurrence *losses = &flap->losses;
    const char *router = router_label(model, flap->loss.router);
    if (flap->subject == SUBJECT_PREFIX) {
        finding_say(finding, "%s withdrew %s %u times", router,
                    destination_text(&flap->loss.to).text, losses->count);
        finding_advise(finding, "Look at the interface or the source of routes behind it.");
    } else {
        finding_say(finding, "the link %s - %s went down %u times", router,
                    vertex_label(model, flap->loss.peer), losses->count);
        finding_advise(finding,
                       "Look at the link's carrier and error counters, and for hellos that "
                       "are lost to congestion or a busy processor.");
    }
    finding_say(finding, "That is once in %.1f s on average.",
                nanos_seconds(losses->last - losses->first) / (losses->count - 1));
}

/* Once it is down for longer than it ever was, it has failed, and the network routes around it. */
static bool still_flaps(const struct flapping *all, const struct flap *flap, nanos_t now)
{
    /* A LAN may come back under another name, and its subnet in another LSA. */
    bool is_down = flap->is_down && last_gain(all, flap->loss.router) < flap->loss.time;
    return is_down && flap->losses.count >= FLAPS_FOR_ERROR &&
           now - flap->loss.time <= flap->longest_down && recurrence_goes_on(&flap->losses, now);
}

/* `by_vertex` gives the finding about a router or LAN: flaps that meet in one have one cause. */
static void report_flap(const struct flapping *all, struct model *model, const struct flap *flap,
                        GHashTable *by_vertex)
{
    const struct event *loss = &flap->loss;
    const char *own = model_router(model, loss->router)->id;
    const char *peer = flap->subject == SUBJECT_PREFIX ? own : loss->peer.name;
    struct finding *finding = g_hash_table_lookup(by_vertex, own);
    if (!finding)
        finding = g_hash_table_lookup(by_vertex, peer);
    /* A summary comes and goes with what lies behind it. */
    if (!finding && flap->subject == SUBJECT_PREFIX && loss->detail)
        finding = cause_of_kind(model, "flapping", NO_ROUTER);
    if (!finding) {
        finding = finding_new(model, "flapping", SEVERITY_WARNING);
        say_headline(finding, flap);
    }
    if (flap->subject == SUBJECT_PREFIX)
        finding_add_destination(finding, loss->to);
    else
        finding_add_router(finding, loss->peer.router);
    if (flap->subject != SUBJECT_PREFIX || finding->routers->len == 0) {
        finding_add_router(finding, loss->router);
        g_hash_table_insert(by_vertex, (gpointer)own, finding);
        g_hash_table_insert(by_vertex, (gpointer)peer, finding);
    }
    recurrence_report(&flap->losses, still_flaps(all, flap, model->now), finding);
}

static struct finding *find_cause(const struct model *model, const struct finding *finding)
{
    const router_index *routers = (const router_index *)finding->routers->data;
    for (size_t i = 0; i < MIN(finding->routers->len, 2); i++) {
        struct finding *twins = cause_of_kind(model, "duplicate-router-id", routers[i]);
        if (twins)
            return twins;
    }
    return finding->routers->len > 1 ? cause_between(model, routers[0], routers[1]) : NULL;
}

static void report(void *state, struct model *model)
{
    const struct flapping *all = state;
    size_t first = model->findings->len;
    g_autoptr(GHashTable) by_vertex = g_hash_table_new(NULL, NULL);
    for (enum flapper subject = SUBJECT_ADJACENCY; subject <= SUBJECT_PREFIX; subject++)
        for (size_t i = 0; i < all->flaps->len && model->findings->len - first < MAX_CAUSES; i++) {
            const struct flap *flap = all->flaps->pdata[i];
            if (flap->subject == subject && is_flapping(flap))
                report_flap(all, model, flap, by_vertex);
        }
    for (size_t i = model->findings->len; i-- > first;)
        cause_absorb(model, find_cause(model, model->findings->pdata[i]),
                     model->findings->pdata[i]);
}

static void *start(struct model *model)
{
    struct flapping *all = g_new(struct flapping, 1);
    keyset_init(&all->keys, sizeof(struct flap_key));
    all->flaps = g_ptr_array_new_with_free_func(g_free);
    all->last_gain = g_array_new(FALSE, TRUE, sizeof(nanos_t));
    model_observe(model, &(struct observer){.context = all, .event = on_event});
    return all;
}

static void stop(void *state)
{
    struct flapping *all = state;
    keyset_release(&all->keys);
    g_ptr_array_unref(all->flaps);
    g_array_unref(all->last_gain);
    g_free(all);
}

const struct check flapping_check = {MODEL_LINK_STATE, CHECK_EFFECTS, start, report, stop};
