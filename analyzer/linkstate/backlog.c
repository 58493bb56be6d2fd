#include "analyzer/linkstate/state.h"

/* By then a flood has crossed any network, retransmissions included. */
#define FLOOD_TIME (30 * SECOND)

enum {
    /* A tap can lose both an update and its acknowledgement, but hardly in this many floods. */
    TOO_MANY_UNSENT = 3,
    /* More say nothing new, and must not fill memory. */
    MAX_ARREARS = 100000,
};

const struct lateness *linkstate_lateness(const struct linkstate *state, router_index router)
{
    return speaker_of(state, router)->lateness;
}

static bool is_with_origin(struct linkstate *state, router_index router, const struct lsa *lsa)
{
    const struct area *area = area_of(state, lsa);
    return linkstate_part(state, area, router) == linkstate_part(state, area, lsa->origin);
}

static void add_lag(struct linkstate *state, const struct lag *lag, GArray *backlog)
{
    router_index router = lag->port->router;
    struct arrear arrear = {
        .router = router,
        .lsa = lag->lsa,
        .held = linkstate_held(state, router, lag->lsa, NULL),
        .since = lag->since,
        .sent = lag->sends > 0,
        .proven = lag_is_proven(lag),
    };
    /* Cut off from the origin, it may well go on describing an old instance. */
    if (!arrear.sent && !is_with_origin(state, router, lag->lsa))
        return;
    if (lag->frames)
        arrear.frames = *lag->frames;
    else
        frame_list_add(&arrear.frames, lag->first_frame);

    /* A refresh on its way changes nothing; nor does a flush of what the router never had. */
    bool differs = instance_meaning(arrear.held) != instance_meaning(lag->lsa->newest);
    if (differs || (arrear.proven && instance_is_live(lag->lsa->newest)))
        g_array_append_val(backlog, arrear);
}

static void add_unsent(struct linkstate *state, const struct lsa *lsa, GArray *backlog)
{
    for (size_t i = 0; i < state->witnesses->len && backlog->len < MAX_ARREARS; i++) {
        router_index router = g_array_index(state->witnesses, router_index, i);
        const struct holding *holding = holding_of(state, lsa, router);
        nanos_t since = directory_watched_since(state, router, area_of(state, lsa));
        if ((holding && holding->lag) || !belief_expects(lsa->newest, since))
            continue;
        struct arrear arrear = {router, lsa, linkstate_held(state, router, lsa, NULL),
                                lsa->newest->first_seen};
        /* It is not behind on what was said while it was cut off from the origin. */
        if (instance_meaning(arrear.held) == instance_meaning(lsa->newest) ||
            !is_with_origin(state, router, lsa))
            continue;
        frame_list_add(&arrear.frames, lsa->newest->frame);
        g_array_append_val(backlog, arrear);
    }
}

static int by_router_and_age(const void *left, const void *right)
{
    const struct arrear *a = left;
    const struct arrear *b = right;
    if (a->router != b->router)
        return a->router < b->router ? -1 : 1;
    if (a->since != b->since)
        return a->since < b->since ? -1 : 1;
    return (a->lsa->number > b->lsa->number) - (a->lsa->number < b->lsa->number);
}

static nanos_t last_heard(const struct linkstate *state, router_index router)
{
    nanos_t last = LONG_AGO;
    for (struct port *port = speaker_of(state, router)->ports; port; port = port->next_of_router)
        last = MAX(last, port->last_heard);
    return last;
}

/* One router's arrears. Flooding passes it by if several floods, well apart, never came. */
static void prove_unsent(const struct linkstate *state, struct arrear *arrears, size_t count)
{
    nanos_t heard = last_heard(state, arrears->router);
    nanos_t last_flood = LONG_AGO;
    size_t floods = 0;
    for (size_t i = 0; i < count; i++) {
        if (!arrears[i].sent && arrears[i].since > last_flood + SECOND &&
            arrears[i].since + FLOOD_TIME < heard) {
            last_flood = arrears[i].since;
            floods++;
        }
    }
    /* After a partition heals, all that was missed is still to come. */
    bool quiet = state->last_change + FLOOD_TIME < heard;
    for (size_t i = 0; quiet && floods >= TOO_MANY_UNSENT && i < count; i++)
        arrears[i].proven |= !arrears[i].sent;
}

GArray *linkstate_backlog(struct linkstate *state)
{
    GArray *backlog = g_array_new(FALSE, FALSE, sizeof(struct arrear));
    for (size_t i = 0; i < state->lags->len && backlog->len < MAX_ARREARS; i++) {
        const struct lag *lag = &g_array_index(state->lags, struct lag, i);
        if (!lag->lsa->link_local)
            add_lag(state, lag, backlog);
    }
    const GPtrArray *unsettled = belief_unsettled(state);
    for (size_t i = 0; i < unsettled->len; i++)
        add_unsent(state, unsettled->pdata[i], backlog);

    g_array_sort(backlog, by_router_and_age);
    struct arrear *arrears = (struct arrear *)backlog->data;
    for (size_t first = 0, end = 0; first < backlog->len; first = end) {
        while (end < backlog->len && arrears[end].router == arrears[first].router)
            end++;
        prove_unsent(state, arrears + first, end - first);
    }
    return backlog;
}
