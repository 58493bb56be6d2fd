#include "analyzer/linkstate/calculation.h"
#include "analyzer/linkstate/state.h"

static const struct linkstate_rules *const rules_by_protocol[PROTOCOL_COUNT] = {
    [PROTOCOL_OSPFV2] = &ospf2_rules,
    [PROTOCOL_OSPFV3] = &ospf3_rules,
    [PROTOCOL_ISIS] = &isis_rules,
    [PROTOCOL_LSDV] = &lsdv_rules,
};

void *linkstate_rules_state(const struct linkstate *state)
{
    return state->rules_state;
}

void linkstate_observe(struct linkstate *state, const struct linkstate_observer *observer)
{
    g_array_append_vals(state->watchers, &(struct watcher){*observer}, 1);
    state->wants_mentions |= observer->mention != NULL;
}

static void hear(struct model *model, const struct packet *packet)
{
    struct linkstate *state = linkstate_of(model);
    state->rules->hear(state, packet);
}

/* Tells each observer once of a state that has lasted long enough for it. */
static void tell_of_pause(struct linkstate *state, nanos_t until)
{
    state->pause_untold = false;
    for (size_t i = 0; i < state->watchers->len; i++) {
        struct watcher *watcher = &g_array_index(state->watchers, struct watcher, i);
        const struct linkstate_observer *observer = &watcher->observer;
        if (!observer->paused || watcher->told_at == state->touches)
            continue;
        if (until - state->last_change < observer->least_pause) {
            state->pause_untold = true;
            continue;
        }
        watcher->told_at = state->touches;
        observer->paused(observer->context, state->last_change, until, belief_differs(state));
    }
}

static void run_timer(struct linkstate *state, struct timer timer)
{
    state->model.now = MAX(state->model.now, timer.due);
    switch (timer.kind) {
    case TIMER_EXPIRY:
        store_check_expiry(state, timer.number, timer.due);
        break;
    case TIMER_SILENCE:
        port_check_silence(state, state->ports->pdata[timer.number], timer.due);
        break;
    case TIMER_LAGS:
        evidence_check_lags(state);
        break;
    }
    model_settle(&state->model);
}

static void advance(struct model *model, nanos_t now)
{
    struct linkstate *state = linkstate_of(model);
    for (;;) {
        nanos_t due = timers_next(state->timers);
        if (state->pause_untold)
            tell_of_pause(state, MIN(due, now));
        if (due > now)
            return;
        run_timer(state, timers_take(state->timers));
    }
}

/* Decoding names routers, so it is done before anyone goes through them. */
static void review(struct model *model)
{
    struct linkstate *state = linkstate_of(model);
    for (size_t i = 0; !follows_changes(state) && i < state->lsas->len; i++) {
        const struct lsa *lsa = state->lsas->pdata[i];
        for (struct lsa_instance *instance = lsa->newest; instance; instance = instance->older)
            if (instance == lsa->newest || instance->holders > 0)
                linkstate_content(state, instance);
    }
    verdict_close_episodes(state);
}

static void routes(struct model *model, router_index router, const GArray *what_if,
                   struct route_table *out)
{
    struct calculation *calculation = calculation_begin(linkstate_of(model), router, what_if);
    calculation_run(calculation);
    calculation_table(calculation, out);
    calculation_free(calculation);
}

static void free_model(struct model *model)
{
    struct linkstate *state = linkstate_of(model);
    if (state->rules->stop)
        state->rules->stop(state->rules_state);
    for (size_t i = 0; i < state->lags->len; i++)
        g_free(g_array_index(state->lags, struct lag, i).frames);
    g_array_unref(state->lags);
    keyset_release(&state->sent_keys);
    g_array_unref(state->sent_versions);
    g_ptr_array_unref(state->unsettled);
    g_array_unref(state->episode_ends);
    g_array_unref(state->open_episodes);
    g_array_unref(state->watchers);
    g_array_unref(state->timers);
    store_release(state);
    ports_release(state);
    directory_release(state);
    model_release(model);
    g_free(state);
}

static const struct model_ops ops = {
    .kind = MODEL_LINK_STATE,
    .free = free_model,
    .hear = hear,
    .advance = advance,
    .review = review,
    .verdict = linkstate_verdict,
    .standing = linkstate_standing,
    .routes = routes,
    .topology = linkstate_list_topology,
    .lsdb = linkstate_list_lsdb,
    .describe_lsa = linkstate_describe_lsa,
    .spf_steps = linkstate_list_spf_steps,
};

struct model *linkstate_model_new(struct analysis *analysis, enum protocol protocol)
{
    struct linkstate *state = g_new(struct linkstate, 1);
    *state = (struct linkstate){
        .rules = rules_by_protocol[protocol],
        .watchers = g_array_new(FALSE, FALSE, sizeof(struct watcher)),
        .timers = g_array_new(FALSE, FALSE, sizeof(struct timer)),
        .lags = g_array_new(FALSE, FALSE, sizeof(struct lag)),
        .sent_versions = g_array_new(FALSE, FALSE, sizeof(struct lsa_version)),
        .unsettled = g_ptr_array_new(),
        .episode_ends = g_array_new(FALSE, FALSE, sizeof(nanos_t)),
        .open_episodes = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .last_omen.time = LONG_AGO,
    };
    model_init(&state->model, &ops, analysis, protocol);
    keyset_init(&state->sent_keys, 2 * sizeof(uint32_t));
    directory_init(state);
    ports_init(state);
    store_init(state);
    if (state->rules->start)
        state->rules_state = state->rules->start(state);
    return &state->model;
}
