/* The virtual clock: takes the scenario's changes and the queue's tasks in order of time. */
#include "replay/simulator/network.h"
#include "wire/base/error.h"

#define DEFAULT_DELAY MILLISECOND
#define MIN_QUIET_TIME (60 * SECOND)

enum {
    MAX_PACKETS = 50000000,
    MAX_CAPTURE_GIGABYTES = 4,
    MAX_QUEUED_MEGABYTES = 256,
};

static void send_packet(void *context, size_t link, const uint8_t *bytes, size_t length)
{
    struct station *station = context;
    const GArray *ends = scenario_router(station->network->scenario, station->number)->ends;
    channel_send(station->network, g_array_index(ends, link_end, link), bytes, length);
}

/* Call after anything that a router was given. */
static void attend(struct station *station)
{
    struct network *network = station->network;
    network->changed_at = MAX(network->changed_at, node_changed_at(station->node));
    if (node_deadline(station->node) < station->wake_at) {
        station->wake_at = node_deadline(station->node);
        network_queue(network, station->wake_at, (struct task){TASK_WAKE, station->number});
    }
}

static void boot(struct station *station)
{
    struct network *network = station->network;
    const struct scenario_router *router = scenario_router(network->scenario, station->number);
    uint32_t costs[NODE_MAX_LINKS];
    for (size_t i = 0; i < router->ends->len; i++)
        costs[i] = network->channels[g_array_index(router->ends, link_end, i)].cost;
    struct node_config config = {
        .name = router->name,
        .settings = &network->scenario->settings,
        .link_costs = costs,
        .link_count = router->ends->len,
        .stubs = (const struct node_stub *)router->stubs->data,
        .stub_count = router->stubs->len,
        .seed = g_rand_int(network->random),
        .send = send_packet,
        .context = station,
    };
    node_free(station->node);
    station->node = node_new(&config, network->now);
    attend(station);
}

static void apply_cost(struct network *network, link_end end)
{
    const struct scenario_end *place = scenario_end(network->scenario, end);
    struct station *station = &network->stations[place->router];
    if (!station->node)
        return;
    uint64_t cost = network->channels[end].cost + network->loads[end];
    node_set_cost(station->node, network->now, place->place, MIN(cost, UINT32_MAX));
    attend(station);
}

static void apply_change(struct network *network, const struct change *change)
{
    network->changed_at = network->now;
    switch (change->kind) {
    case CHANGE_CRASH:
        g_clear_pointer(&network->stations[change->subject].node, node_free);
        break;
    case CHANGE_BOOT:
        boot(&network->stations[change->subject]);
        break;
    case CHANGE_DOWN:
    case CHANGE_UP:
        network->channels[change->subject].down = change->kind == CHANGE_DOWN;
        break;
    case CHANGE_COST:
        network->channels[change->subject].cost = change->cost;
        apply_cost(network, change->subject);
        break;
    case CHANGE_DELAY:
        network->channels[change->subject].delay = change->delay;
        break;
    case CHANGE_LOSS:
        network->channels[change->subject].loss = change->share;
        break;
    case CHANGE_DUPLICATE:
        network->channels[change->subject].duplicate = change->share;
        break;
    case CHANGE_REORDER:
        network->channels[change->subject].reorder = change->share;
        break;
    }
}

static void schedule_measurement(struct network *network, uint32_t router)
{
    nanos_t period =
        node_settings_period(&network->scenario->settings, TIMER_MEASURE, network->random);
    network_queue(network, network->now + period, (struct task){TASK_MEASURE, router});
}

static void measure(struct network *network, uint32_t router)
{
    const GArray *ends = scenario_router(network->scenario, router)->ends;
    load_measure(network);
    for (size_t i = 0; i < ends->len; i++)
        apply_cost(network, g_array_index(ends, link_end, i));
    schedule_measurement(network, router);
}

static void wake(struct network *network, struct station *station)
{
    if (station->wake_at != network->now)
        return; /* An earlier wake-up took this one's place. */
    station->wake_at = NEVER;
    if (!station->node)
        return;
    node_run(station->node, network->now);
    attend(station);
}

static void arrive(struct network *network, const struct task *task)
{
    const struct scenario_end *end = scenario_end(network->scenario, far_end(task->subject));
    struct station *station = &network->stations[end->router];
    if (!station->node)
        return;
    node_receive(station->node, network->now, end->place, task->bytes, task->length);
    attend(station);
}

static void run_next_task(struct network *network)
{
    g_autofree struct task *task = heap_pop(&network->queue).value;
    network->bytes_queued -= sizeof *task + task->length;
    switch (task->kind) {
    case TASK_WAKE:
        wake(network, &network->stations[task->subject]);
        break;
    case TASK_MEASURE:
        measure(network, task->subject);
        break;
    case TASK_DEPART:
        channel_depart(network, task->subject, task->bytes, task->length);
        break;
    case TASK_ARRIVE:
        arrive(network, task);
        break;
    }
}

/* How long nothing must change before nothing more can. */
static nanos_t quiet_time(const struct scenario *scenario)
{
    const nanos_t *timers = scenario->settings.timers;
    nanos_t delay = 0;
    bool lossy = false;
    for (size_t i = 0; i < scenario->changes->len; i++) {
        const struct change *change = &g_array_index(scenario->changes, struct change, i);
        lossy |= change->kind == CHANGE_LOSS || change->kind == CHANGE_REORDER;
        if (change->kind == CHANGE_DELAY)
            delay = MAX(delay, change->delay);
    }
    nanos_t slowest = MAX(timers[TIMER_DEAD], timers[TIMER_TRIGGER]);
    if (scenario->settings.mode == LSDV_DISTANCE_VECTOR)
        slowest = MAX(slowest, lossy ? timers[TIMER_TIMEOUT] : timers[TIMER_UPDATE]);
    else
        slowest = MAX(slowest, timers[TIMER_RETRANSMIT]);
    if (scenario->settings.delay_is_cost || scenario->traffic->len > 0)
        slowest = MAX(slowest, timers[TIMER_MEASURE]);
    return MAX(MIN_QUIET_TIME, 2 * (slowest + delay));
}

static bool check_limits(const struct network *network, GError **error)
{
    double seconds = nanos_seconds(network->now);
    if (network->packets_sent > MAX_PACKETS ||
        network->bytes_written > (uint64_t)MAX_CAPTURE_GIGABYTES << 30)
        return fail(error,
                    "at %.0f s the simulation passed its limit of %d packets or %d GB. Give an "
                    "earlier 'end', or longer timers",
                    seconds, MAX_PACKETS, MAX_CAPTURE_GIGABYTES);
    if (network->bytes_queued > (uint64_t)MAX_QUEUED_MEGABYTES << 20)
        return fail(error,
                    "at %.0f s more than %d MB of packets were on their way. Give shorter delays, "
                    "or longer timers",
                    seconds, MAX_QUEUED_MEGABYTES);
    return true;
}

/* Runs the tasks that are due before `until`. A failed write stops it, for the caller to find. */
static bool run_until(struct network *network, nanos_t until, GError **error)
{
    while (network->queue.count > 0 && (nanos_t)network->queue.items[0].key < until &&
           !ferror(network->out)) {
        if (network->now == 0 && network->queue.items[0].key > 0)
            channel_mark_time(network);
        network->now = network->queue.items[0].key;
        run_next_task(network);
        if (!check_limits(network, error))
            return false;
    }
    if (network->now == 0 && until > 0)
        channel_mark_time(network);
    network->now = until;
    return true;
}

static bool run_through_now(struct network *network, GError **error)
{
    nanos_t now = network->now;
    bool ran = run_until(network, now + 1, error);
    network->now = now;
    return ran;
}

static bool run_until_quiet(struct network *network, char **warning, GError **error)
{
    nanos_t quiet = quiet_time(network->scenario);
    /* It ends with a round of hellos. */
    nanos_t step = network->scenario->settings.timers[TIMER_HELLO];
    nanos_t last_event = network->now;
    uint64_t packets_before = network->packets_sent;
    for (unsigned quiet_times = 0; network->now < network->changed_at + quiet;) {
        g_autofree char *cause = NULL;
        if (network->changed_at > last_event + (quiet_times + 1) * quiet)
            cause = unrest_judge(network, ++quiet_times, network->packets_sent - packets_before);
        if (cause) {
            *warning = g_strdup_printf("stopped at %.0f s, since the network is not quiet.\n%s",
                                       nanos_seconds(network->now), cause);
            break;
        }
        if (!run_until(network, (network->now / step + 1) * step, error))
            return false;
    }
    return true;
}

static bool run(struct network *network, char **warning, GError **error)
{
    const struct scenario *scenario = network->scenario;
    for (size_t i = 0; i < scenario->changes->len; i++) {
        const struct change *change = &g_array_index(scenario->changes, struct change, i);
        if (change->time > scenario->end) {
            *warning = g_strdup_printf("the events from %g s on come after 'end %g': left out",
                                       nanos_seconds(change->time), nanos_seconds(scenario->end));
            break;
        }
        if (!run_until(network, change->time, error))
            return false;
        apply_change(network, change);
    }
    bool ran = scenario->end == NEVER ? run_until_quiet(network, warning, error)
                                      : run_until(network, scenario->end, error);
    if (!ran || !run_through_now(network, error))
        return false;
    channel_mark_time(network);
    return true;
}

static void network_start(struct network *network)
{
    const struct scenario *scenario = network->scenario;
    channel_open_capture(network);
    for (link_end end = 0; end < scenario->ends->len; end++)
        network->channels[end] =
            (struct channel){.cost = scenario_end(scenario, end)->cost, .delay = DEFAULT_DELAY};
    for (uint32_t i = 0; i < scenario->routers->len; i++) {
        network->stations[i] = (struct station){.network = network, .number = i, .wake_at = NEVER};
        boot(&network->stations[i]);
        if (scenario->traffic->len > 0)
            schedule_measurement(network, i);
    }
}

static void network_release(struct network *network)
{
    for (size_t i = 0; i < network->scenario->routers->len; i++)
        node_free(network->stations[i].node);
    for (size_t i = 0; i < network->queue.count; i++)
        g_free(network->queue.items[i].value);
    heap_release(&network->queue);
    g_rand_free(network->random);
    g_byte_array_unref(network->frame);
    g_free(network->stations);
    g_free(network->channels);
    g_free(network->loads);
}

bool simulate(const struct scenario *scenario, uint32_t seed, FILE *out,
              struct simulation_result *result, GError **error)
{
    struct network network = {
        .scenario = scenario,
        .stations = g_new(struct station, scenario->routers->len),
        .channels = g_new(struct channel, scenario->ends->len),
        .random = g_rand_new_with_seed(seed),
        .out = out,
        .frame = g_byte_array_new(),
        .loads = g_new0(uint64_t, scenario->ends->len),
        .loads_at = NEVER,
    };
    *result = (struct simulation_result){0};
    network_start(&network);
    bool ran = run(&network, &result->warning, error);
    result->duration = network.now;
    result->frames = network.frames_written;
    network_release(&network);
    return ran;
}
