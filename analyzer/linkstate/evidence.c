/*
 * A router holds an instance once it originates, sends, acknowledges or describes it. An update
 * sent to it only starts a lag. If the update is never repeated, its sender must have had an
 * acknowledgement that the tap missed, and the router is presumed to hold it. If it is repeated
 * again and again while the router goes on speaking, the router is proven to be behind.
 */
#include "analyzer/linkstate/state.h"

/* Two of the usual retransmission intervals, which timers that run late can take, and a margin. */
#define PRESUME_AFTER (12 * SECOND)
/* Copies that come closer together are one flood, arriving by several links. */
#define LEAST_RETRANSMISSION_INTERVAL (900 * MILLISECOND)
/* The longest that routers delay an acknowledgement. */
#define ACKNOWLEDGEMENT_DELAY (3 * SECOND)

enum {
    /* Through MinLSArrival and delayed acknowledgements, a healthy router can be sent three. */
    TOO_MANY_SENDS = 4,
};

static struct holding *make_holding(struct linkstate *state, struct lsa *lsa, router_index router)
{
    uint32_t witness = speaker_of(state, router)->witness;
    if (witness >= lsa->holding_count)
        store_grow_holdings(state, lsa, witness);
    return &lsa->holdings[witness];
}

static void end_lag(struct linkstate *state, struct holding *holding)
{
    struct lag *lag = lag_of(state, holding);
    if (lag->frames) {
        g_free(lag->frames);
        directory_charge(state, -(ptrdiff_t)sizeof *lag->frames);
    }
    const struct lag *last = &g_array_index(state->lags, struct lag, --state->lags->len);
    if (lag != last) {
        *lag = *last;
        holding_of(state, lag->lsa, lag->port->router)->lag = holding->lag;
    }
    holding->lag = 0;
    state->stored_bytes -= sizeof *lag;
}

static void set_holding(struct linkstate *state, router_index router, struct holding *holding,
                        struct lsa_instance *instance, bool presumed)
{
    if (instance_meaning(holding->instance) != instance_meaning(instance))
        changes_touch(state, router);
    if (holding->instance)
        holding->instance->holders--;
    if (instance)
        instance->holders++;
    holding->instance = instance;
    holding->presumed = presumed;
}

bool lag_is_proven(const struct lag *lag)
{
    return lag->overdue != NEVER && lag->port->alive &&
           lag->port->last_heard > lag->overdue + ACKNOWLEDGEMENT_DELAY;
}

static void note_lateness(struct linkstate *state, const struct lag *lag)
{
    struct lateness **lateness = &speaker_of(state, lag->port->router)->lateness;
    if (!*lateness) {
        *lateness = g_new(struct lateness, 1);
        **lateness = (struct lateness){.since = lag->since, .first = lag->lsa};
    }
    (*lateness)->until = state->model.now;
    (*lateness)->count++;
    frame_list_merge(&(*lateness)->frames, lag->frames);
}

void evidence_hold(struct linkstate *state, router_index router, struct lsa_instance *instance,
                   bool presumed)
{
    struct lsa *lsa = instance->lsa;
    struct holding *holding = make_holding(state, lsa, router);
    const struct lsa_instance *before = holding->instance;
    /* Packets wait in queues, so an older instance does not undo a newer one. */
    if (before && before != instance && instance != lsa->newest &&
        linkstate_compare(state, instance, before) < 0)
        return;
    bool changes = instance_meaning(before) != instance_meaning(instance);
    set_holding(state, router, holding, instance, presumed);

    const struct lag *lag = holding->lag ? lag_of(state, holding) : NULL;
    bool caught_up =
        lag && (instance == lsa->newest || version_equal(instance->version, lag->version));
    if (changes) {
        /* An acknowledgement may be delayed; the router acted when the update came. */
        bool dated = caught_up && lag->sends > 0;
        episodes_extend(state, instance, lag ? lag->since : state->model.now,
                        dated ? lag->last_sent : state->model.now);
    }
    if (!caught_up)
        return;
    if (lag_is_proven(lag))
        note_lateness(state, lag);
    end_lag(state, holding);
}

static struct lag *start_lag(struct linkstate *state, const struct port *port,
                             const struct packet *packet, struct lsa *lsa, struct holding *holding)
{
    struct lag lag = {
        .lsa = lsa,
        .port = port,
        .since = packet->time,
        .last_sent = packet->time,
        .overdue = NEVER,
        .first_frame = packet->frame,
    };
    g_array_append_val(state->lags, lag);
    holding->lag = state->lags->len;
    directory_charge(state, sizeof lag);
    if (!state->lag_timer_set) {
        state->lag_timer_set = true;
        timers_add(state->timers, (struct timer){packet->time + SECOND, TIMER_LAGS});
    }
    if (instance_meaning(holding->instance) != instance_meaning(lsa->newest))
        belief_unsettle(state, lsa);
    return lag_of(state, holding);
}

static void count_send(struct linkstate *state, struct lag *lag, const struct packet *packet,
                       struct lsa_version version)
{
    bool repeated = lag->sends > 0 && version_equal(lag->version, version);
    if (repeated && packet->time < lag->last_sent + LEAST_RETRANSMISSION_INTERVAL)
        return;
    lag->version = version;
    lag->sends = repeated ? lag->sends + 1 : 1;
    lag->last_sent = packet->time;
    if (lag->sends == TOO_MANY_SENDS && lag->overdue == NEVER)
        lag->overdue = packet->time;
    if (repeated && !lag->frames) {
        lag->frames = g_new0(struct frame_list, 1);
        frame_list_add(lag->frames, lag->first_frame);
        directory_charge(state, sizeof *lag->frames);
    }
    if (lag->frames)
        frame_list_add(lag->frames, packet->frame);
}

/*
 * Where nobody acknowledges, a router holds what it does not ask for. One that asks again after an
 * answer is not believed until it lets a whole description pass.
 */
static bool silence_suffices(struct linkstate *state, struct holding *holding,
                             enum mention_kind kind)
{
    if (!holding->lag) {
        holding->answered = false;
        return true;
    }
    bool *once = kind == MENTION_SENT ? &holding->answered : &lag_of(state, holding)->described;
    bool before = *once;
    *once = true;
    return kind == MENTION_SENT ? !before : before;
}

void evidence_deliver(struct linkstate *state, const struct port *sender, enum mention_kind kind,
                      const struct packet *packet, struct lsa_instance *instance)
{
    struct lsa *lsa = instance->lsa;
    for (size_t i = 0; i < state->audience->len; i++) {
        struct port *port = state->audience->pdata[i];
        struct holding *holding = make_holding(state, lsa, port->router);
        const struct lsa_instance *held = holding->instance;
        if (held == instance ||
            (held && instance != lsa->newest && linkstate_compare(state, held, instance) > 0))
            continue;
        if (state->audience_silent && silence_suffices(state, holding, kind)) {
            if (!port->has_hello || port_lists(port, sender->router))
                evidence_hold(state, port->router, instance, true);
            continue;
        }
        if (kind != MENTION_SENT)
            continue;
        struct lag *lag =
            holding->lag ? lag_of(state, holding) : start_lag(state, port, packet, lsa, holding);
        lag->port = port;
        lag->sender = sender;
        count_send(state, lag, packet, instance->version);
    }
}

void evidence_offer(struct linkstate *state, struct lsa *lsa)
{
    for (size_t i = 0; i < state->audience->len; i++)
        make_holding(state, lsa, ((struct port *)state->audience->pdata[i])->router)->offered =
            true;
}

void evidence_lack(struct linkstate *state, const struct port *port, const struct packet *packet,
                   struct lsa *lsa)
{
    struct holding *holding = make_holding(state, lsa, port->router);
    if (holding->presumed)
        set_holding(state, port->router, holding, NULL, false);
    if (!holding->lag && instance_is_live(lsa->newest))
        start_lag(state, port, packet, lsa, holding);
    if (holding->lag) {
        lag_of(state, holding)->admitted = true;
        lag_of(state, holding)->described = false;
    }
}

void evidence_forget(struct linkstate *state, router_index router, struct lsa *lsa)
{
    struct holding *holding = holding_of(state, lsa, router);
    if (!holding)
        return;
    set_holding(state, router, holding, NULL, false);
    if (holding->lag)
        end_lag(state, holding);
}

/* Without its adjacency, the router may get the instance by links that are not captured. */
static bool lost_adjacency(const struct lag *lag)
{
    const struct port *port = lag->port;
    const struct port *sender = lag->sender;
    if (!port->alive)
        return true;
    /* An adjacency can be ahead of the hellos that show it. */
    nanos_t settled = lag->since + MAX(port->hello.interval, SECOND);
    return sender &&
           ((port->has_hello && port->last_heard > settled && !port_lists(port, sender->router)) ||
            (sender->has_hello && sender->last_heard > settled &&
             !port_lists(sender, port->router)));
}

static struct lsa_instance *instance_sent(const struct lag *lag)
{
    struct lsa_instance *instance = lag->lsa->newest;
    while (instance && !version_equal(instance->version, lag->version))
        instance = instance->older;
    return instance;
}

static void check_lag(struct linkstate *state, struct lag lag)
{
    router_index router = lag.port->router;
    struct holding *holding = holding_of(state, lag.lsa, router);
    if (!lost_adjacency(&lag)) {
        if (lag.sends > 1 || lag.overdue != NEVER ||
            state->model.now < lag.last_sent + PRESUME_AFTER)
            return;
        struct lsa_instance *instance = lag.sends > 0 ? instance_sent(&lag) : NULL;
        if (instance && lag.port->last_heard > lag.last_sent &&
            belief_reaches(state, instance, router)) {
            state->unconfirmed++;
            evidence_hold(state, router, instance, true);
        }
    }
    if (holding->lag) {
        end_lag(state, holding);
        changes_touch(state, router);
    }
    store_prune(state, lag.lsa);
}

void evidence_check_lags(struct linkstate *state)
{
    /* Backwards, because ending a lag moves the last into its place. */
    for (size_t i = state->lags->len; i-- > 0;)
        check_lag(state, g_array_index(state->lags, struct lag, i));
    state->lag_timer_set = state->lags->len > 0;
    /* Many lags are looked at less often, so that they cost no more than a few would. */
    enum {
        LAGS_A_SECOND = 1000,
    };
    nanos_t pause = SECOND + state->lags->len / LAGS_A_SECOND * SECOND;
    if (state->lag_timer_set)
        timers_add(state->timers, (struct timer){state->model.now + pause, TIMER_LAGS});
}
