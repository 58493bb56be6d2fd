/*
 * An episode starts with a change to an LSA, and goes on while related changes follow and while
 * routers take them in.
 */
#include "analyzer/linkstate/state.h"

/* MinLSInterval can hold a consequence back for five seconds. */
#define EPISODE_GAP (5500 * MILLISECOND)
/* An unrelated change starts an episode of its own as soon as flooding has stopped. */
#define UNRELATED_GAP (500 * MILLISECOND)

/* How well an event explains those around it. */
static int weight(const struct event *event)
{
    switch (event->kind) {
    case EVENT_REBOOT:
        return 5;
    case EVENT_ROUTER_DOWN:
    case EVENT_ROUTER_UP:
        return 4;
    case EVENT_LINK_DOWN:
    case EVENT_LINK_UP:
    case EVENT_LINK_COST:
        return 3;
    case EVENT_OTHER:
        return 0;
    default:
        return event->detail ? 1 : 2;
    }
}

static nanos_t *last_end(const struct linkstate *state)
{
    GArray *ends = state->episode_ends;
    return ends->len > 0 ? &g_array_index(ends, nanos_t, ends->len - 1) : NULL;
}

static struct episode *last_episode(const struct linkstate *state)
{
    GArray *episodes = state->model.episodes;
    return episodes->len > 0 ? &g_array_index(episodes, struct episode, episodes->len - 1) : NULL;
}

/* An episode's own `end` is NEVER while a review finds it open, so the true one is kept beside. */
static void lengthen(struct linkstate *state, nanos_t *end, nanos_t time)
{
    size_t index = end - &g_array_index(state->episode_ends, nanos_t, 0);
    *end = g_array_index(state->model.episodes, struct episode, index).end = MAX(*end, time);
}

void episodes_offer_cause(struct linkstate *state, const struct event *event)
{
    struct episode *last = last_episode(state);
    if (last && event->time <= last->start + EPISODE_GAP && weight(event) > weight(&last->cause))
        last->cause = *event;
}

static bool is_between_routers(const struct event *event)
{
    return event->kind >= EVENT_LINK_UP && event->kind <= EVENT_LINK_COST &&
           event->peer.router != NO_ROUTER && !event->detail;
}

/* A new cost follows from nothing but the other end's; a link's fate, from that of either end. */
static bool is_unrelated(const struct event *event, const struct event *cause)
{
    if (event->kind == EVENT_LINK_COST && !event->detail)
        return !is_between_routers(cause) || event->router != cause->peer.router ||
               event->peer.router != cause->router;
    if (!is_between_routers(event) || !is_between_routers(cause) || cause->kind == EVENT_LINK_UP)
        return false;
    return event->router != cause->router && event->router != cause->peer.router &&
           event->peer.router != cause->router && event->peer.router != cause->peer.router;
}

void episodes_join(struct linkstate *state, const struct event *event)
{
    nanos_t *end = last_end(state);
    nanos_t gap =
        end && is_unrelated(event, &last_episode(state)->cause) ? UNRELATED_GAP : EPISODE_GAP;
    bool full = state->episode_ends->len == MAX_EPISODES;
    if (end && (event->time <= *end + gap || full)) {
        state->episodes_merged |= event->time > *end + gap;
        lengthen(state, end, event->time);
        episodes_offer_cause(state, event);
        return;
    }
    struct episode episode = {event->time, event->time, *event};
    if (state->last_omen.time + EPISODE_GAP >= event->time &&
        (!end || state->last_omen.time > *end))
        episode.cause = state->last_omen;
    g_array_append_val(state->model.episodes, episode);
    g_array_append_val(state->episode_ends, episode.end);
}

void episodes_extend(struct linkstate *state, const struct lsa_instance *instance, nanos_t since,
                     nanos_t when)
{
    nanos_t *end = last_end(state);
    if (!end)
        return;
    /* A router that joins later takes an old change in as part of another episode. */
    nanos_t *own = instance->episode
                       ? &g_array_index(state->episode_ends, nanos_t, instance->episode - 1)
                       : end;
    if (since <= *own + EPISODE_GAP)
        lengthen(state, own, when);
    else if (since <= *end + EPISODE_GAP)
        lengthen(state, end, when);
}
