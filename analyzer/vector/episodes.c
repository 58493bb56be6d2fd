#include "analyzer/vector/episodes.h"

#include "analyzer/vector/timers.h"

/* A new cause starts a new episode once routes have been still for this long. */
#define LULL (5 * SECOND)

enum {
    MAX_EPISODES = 100000, /* Further changes lengthen the last one. */
};

/* The greater, the better it explains what follows. */
static int cause_rank(enum event_kind kind)
{
    switch (kind) {
    case EVENT_OTHER:
    case EVENT_ADVERTISED:
        return 0;
    case EVENT_ROUTE_TIMEOUT:
        return 1;
    case EVENT_PREFIX_ADDED:
    case EVENT_PREFIX_WITHDRAWN:
        return 2;
    case EVENT_ROUTER_UP:
    case EVENT_ROUTER_DOWN:
    case EVENT_REBOOT:
        return 4;
    default:
        return 3;
    }
}

static struct episode *last_episode(const struct vector *vector)
{
    GArray *episodes = vector->model.episodes;
    return episodes->len ? &g_array_index(episodes, struct episode, episodes->len - 1) : NULL;
}

/* Recovery may have to wait for a neighbour's next round. */
static nanos_t longest_pause(const struct vector *vector, const struct station *station)
{
    return station->speakers->len ? speaker_longest_gap(vector, station->speakers->pdata[0]) : LULL;
}

/* The two ends of a link notice its failure at different times. */
static bool same_failure(const struct model *model, const struct event *a, const struct event *b)
{
    if (a->kind != EVENT_LINK_DOWN || b->kind != EVENT_LINK_DOWN)
        return false;
    router_index ends[] = {model_resolve(model, a->router), model_resolve(model, a->peer.router)};
    return (ends[0] == b->router && ends[1] == b->peer.router) ||
           (ends[0] == b->peer.router && ends[1] == b->router);
}

static void note_change(struct vector *vector, const struct station *station,
                        const struct event *otherwise)
{
    nanos_t now = vector->model.now;
    nanos_t pause = now - vector->last_change;
    vector->last_change = now;
    if (!vector->model.settings->judge)
        return;
    struct episode *last = last_episode(vector);
    if (last)
        last->end = now - pause;
    bool has_cause = vector->cause.time >= now - LULL && vector->cause.time > now - pause;
    bool own_cause =
        has_cause && !(last && same_failure(&vector->model, &last->cause, &vector->cause));
    bool is_new = pause > LULL && (own_cause || pause > longest_pause(vector, station));
    if (last && (!is_new || vector->model.episodes->len == MAX_EPISODES)) {
        last->end = now;
        return;
    }
    struct episode episode = {now, now, has_cause ? vector->cause : *otherwise};
    episode.start = episode.cause.time;
    g_array_append_val(vector->model.episodes, episode);
}

/* A failure is often recognised only after its first effects. */
static void note_cause(struct vector *vector, const struct station *station,
                       const struct event *event)
{
    struct episode *last = last_episode(vector);
    int rank = cause_rank(event->kind);
    bool failure = event->kind == EVENT_LINK_DOWN || event->kind == EVENT_ROUTER_DOWN;
    nanos_t delay = failure && event->frame.number == 0 ? longest_pause(vector, station) : 0;
    if (last && rank > cause_rank(last->cause.kind) &&
        event->time - last->start <= delay + REACTION_TIME)
        last->cause = *event;
    if (event->time - vector->cause.time > REACTION_TIME || rank > cause_rank(vector->cause.kind))
        vector->cause = *event;
}

void vector_emit(struct vector *vector, const struct station *station, struct event event)
{
    event.router = station->router;
    event.time = vector->model.now;
    event.frame = vector->frame;
    if (!vector->discovering && event.kind == EVENT_ADVERTISED)
        note_change(vector, station, &event);
    else if (!vector->discovering)
        note_cause(vector, station, &event);
    if (vector->model.wants_events)
        model_emit_event(&vector->model, &event);
}

void vector_emit_link(struct vector *vector, const struct column *column, struct event event)
{
    router_index peer = column->sender->station->router;
    event.peer = (struct vertex){peer, model_router(&vector->model, peer)->id};
    vector_emit(vector, column->receiver->station, event);
}

void vector_route_changed(struct vector *vector, const struct station *station, destination_id to)
{
    if (!vector->discovering && vector->last_change != vector->model.now)
        note_change(vector, station,
                    &(struct event){.kind = EVENT_OTHER,
                                    .router = station->router,
                                    .time = vector->model.now,
                                    .frame = vector->frame,
                                    .detail = "a route changed"});
    if (vector->model.wants_changes)
        model_emit_change(&vector->model, station->router, vector_destination(vector, to));
}

void episodes_review(struct vector *vector, bool open)
{
    struct episode *last = last_episode(vector);
    if (last)
        last->end = open ? NEVER : vector->last_change;
}

bool speaker_is_being_discovered(const struct vector *vector, const struct speaker *speaker)
{
    return !speaker->station->starting && speaker->rounds == 0 &&
           vector->model.now - vector->first_heard <= 2 * speaker_longest_gap(vector, speaker);
}
