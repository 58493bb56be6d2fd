/*
 * The reference router's distance-vector mode, as textbooks give it. It keeps the whole distance
 * table, a row for each destination and a column for each link, so that when one way fails it takes
 * the next best at once. That is also why it can count to infinity.
 */
#include "replay/router/core.h"

#define UNREACHABLE UINT32_MAX

/* After so many triggered updates without a pause, as in a long count, they are spaced out. */
enum {
    BURST_LENGTH = 64,
    BURST_SLOWDOWN = 10,
};

struct cell {
    uint32_t heard; /* What the neighbour advertised. */
    uint32_t told;  /* What it was last told. */
    nanos_t expires;
};

struct row {
    uint32_t least;
    bool own;            /* The router itself or a prefix of its own, whose cost is fixed. */
    bool changed;        /* Since the last triggered update. */
    nanos_t forget_at;   /* Until then, full updates repeat that it is unreachable. */
    struct cell cells[]; /* By link. */
};

struct column {
    bool has_serial;
    uint32_t serial;    /* The newest heard. */
    uint32_t cost_told; /* The link cost in the last update sent. */
};

struct distance_vector {
    GPtrArray *rows; /* By destination_id. */
    struct column *columns;
    uint32_t serial;
    nanos_t update_due, trigger_due, expiry_due;

    nanos_t triggered_at;
    unsigned burst;

    nanos_t busy_until;
    bool timer_waits; /* The update timer restarts only when the router is no longer busy. */
};

static struct row *row_of(struct node *node, destination_id to)
{
    struct distance_vector *state = node->state;
    while (state->rows->len <= to) {
        struct row *row = g_malloc(sizeof *row + node->link_count * sizeof *row->cells);
        *row = (struct row){.least = UNREACHABLE, .forget_at = node->now};
        for (size_t link = 0; link < node->link_count; link++)
            row->cells[link] = (struct cell){UNREACHABLE, UNREACHABLE, NEVER};
        g_ptr_array_add(state->rows, row);
    }
    return state->rows->pdata[to];
}

static void add_own(struct node *node, destination_id to, uint32_t cost)
{
    struct row *row = row_of(node, to);
    row->own = true;
    row->least = cost < node->settings.infinity ? cost : UNREACHABLE;
}

static void start(struct node *node)
{
    /* Routers that start together must not send together. */
    nanos_t phase = (nanos_t)(g_rand_double(node->random) * node_timer(node, TIMER_UPDATE));
    struct distance_vector *state = node->state = g_new(struct distance_vector, 1);
    *state = (struct distance_vector){
        .rows = g_ptr_array_new_with_free_func(g_free),
        .columns = g_new0(struct column, node->link_count),
        .update_due = node->now + phase / MICROSECOND * MICROSECOND,
        .trigger_due = NEVER,
        .expiry_due = NEVER,
        .triggered_at = node->now,
        .busy_until = node->now,
    };
    add_own(node, NODE_SELF, 0);
    for (size_t i = 0; i < node->stub_count; i++)
        add_own(node, node_prefix_id(node, node->stubs[i].prefix), node->stubs[i].cost);
}

static void stop(struct node *node)
{
    struct distance_vector *state = node->state;
    g_ptr_array_unref(state->rows);
    g_free(state->columns);
    g_free(state);
}

static uint32_t cost_via(const struct node *node, const struct row *row, size_t link)
{
    uint64_t cost = (uint64_t)node->links[link].cost + row->cells[link].heard;
    return cost < node->settings.infinity ? cost : UNREACHABLE;
}

static bool routes_via(const struct node *node, const struct row *row, size_t link)
{
    return !row->own && row->least != UNREACHABLE && cost_via(node, row, link) == row->least;
}

static void request_trigger(struct node *node)
{
    struct distance_vector *state = node->state;
    nanos_t delay = node_timer(node, TIMER_TRIGGER);
    if (node->now - state->triggered_at > BURST_SLOWDOWN * delay * 3)
        state->burst = 0;
    if (state->burst >= BURST_LENGTH)
        delay *= BURST_SLOWDOWN;
    node_schedule(node, &state->trigger_due, node->now + delay);
}

/* Bellman-Ford: D(y) = min over v of c(v) + D_v(y). */
static void recompute(struct node *node, struct row *row)
{
    if (row->own)
        return;
    uint32_t least = UNREACHABLE;
    for (size_t link = 0; link < node->link_count; link++)
        least = MIN(least, cost_via(node, row, link));
    if (least == UNREACHABLE && row->least != UNREACHABLE)
        row->forget_at = node->now + node_timer(node, TIMER_TIMEOUT);
    row->least = least;
    row->changed = true;
    request_trigger(node);
    node_note_change(node);
}

static void set_cell(struct node *node, struct row *row, size_t link, uint32_t cost,
                     nanos_t expires)
{
    struct cell *cell = &row->cells[link];
    cell->expires = cost == UNREACHABLE ? NEVER : expires;
    if (cell->heard == cost)
        return;
    cell->heard = cost;
    recompute(node, row);
}

/* Decides what the link is told of a destination. False if nothing. */
static bool choose_entry(const struct node *node, struct row *row, size_t link, bool triggered)
{
    Lsdv__Horizon horizon = node->settings.horizon;
    bool hidden = horizon != LSDV__HORIZON__HORIZON_NONE && routes_via(node, row, link);
    uint32_t cost = hidden ? UNREACHABLE : row->least;
    if (cost != row->cells[link].told) {
        row->cells[link].told = cost;
        return true;
    }
    if (triggered)
        return false;
    if (hidden)
        return horizon == LSDV__HORIZON__HORIZON_POISON;
    return cost != UNREACHABLE || node->now < row->forget_at;
}

static void send_entries(struct node *node, size_t link, bool triggered, Lsdv__Entry **entries,
                         size_t count)
{
    struct distance_vector *state = node->state;
    Lsdv__Update update = LSDV__UPDATE__INIT;
    update.serial = state->serial;
    update.triggered = triggered;
    update.link_cost = state->columns[link].cost_told = node->links[link].cost;
    update.infinity = node->settings.infinity;
    update.horizon = node->settings.horizon;
    update.period_ms = node_timer(node, TIMER_UPDATE) / MILLISECOND;
    update.timeout_ms = node_timer(node, TIMER_TIMEOUT) / MILLISECOND;
    for (size_t i = 0; i < node->link_count; i++)
        update.neighbours += node->links[i].up;
    size_t done = 0;
    do {
        update.entries = entries + done;
        update.n_entries = items_that_fit((void **)entries + done, count - done);
        node_send(node, link, LSDV__PACKET__BODY_UPDATE, &update);
        done += update.n_entries;
    } while (done < count);
}

struct entry_message {
    Lsdv__Entry entry;
    Lsdv__Prefix prefix;
};

static void send_update(struct node *node, size_t link, bool triggered)
{
    struct distance_vector *state = node->state;
    struct entry_message *messages = g_new(struct entry_message, state->rows->len);
    Lsdv__Entry **entries = g_new(Lsdv__Entry *, state->rows->len);
    size_t count = 0;
    for (destination_id id = 0; id < state->rows->len; id++) {
        struct row *row = state->rows->pdata[id];
        if ((triggered && !row->changed) || !choose_entry(node, row, link, triggered))
            continue;
        struct entry_message *message = &messages[count];
        struct node_destination *to = node_destination(node, id);
        lsdv__entry__init(&message->entry);
        message->entry.destination = to->name;
        message->entry.cost = MIN(row->cells[link].told, node->settings.infinity);
        if (!to->name[0]) {
            message->prefix = lsdv_prefix_message(&to->prefix);
            message->entry.prefix = &message->prefix;
        }
        entries[count++] = &message->entry;
    }
    if (count > 0 || state->columns[link].cost_told != node->links[link].cost)
        send_entries(node, link, triggered, entries, count);
    g_free(messages);
    g_free(entries);
}

static void send_to_all(struct node *node, bool triggered)
{
    struct distance_vector *state = node->state;
    for (size_t link = 0; link < node->link_count; link++)
        if (node->links[link].up)
            send_update(node, link, triggered);
    state->serial++;
    for (size_t i = 0; i < state->rows->len; i++)
        ((struct row *)state->rows->pdata[i])->changed = false;
    state->trigger_due = NEVER;
}

static void send_to_one(struct node *node, size_t link)
{
    struct distance_vector *state = node->state;
    send_update(node, link, false);
    state->serial++;
}

/*
 * Floyd and Jacobson's periodic messages: a router restarts its timer only when it has processed
 * its own update and any that arrived meanwhile. That couples the timers of neighbours.
 */
static void process_full_update(struct node *node)
{
    struct distance_vector *state = node->state;
    nanos_t work = node_timer(node, TIMER_PROCESSING);
    if (state->busy_until <= node->now)
        state->timer_waits = false;
    state->busy_until = MAX(state->busy_until, node->now) + work;
    if (state->timer_waits)
        state->update_due += work;
}

static void expire(struct node *node)
{
    struct distance_vector *state = node->state;
    state->expiry_due = NEVER;
    for (size_t i = 0; i < state->rows->len; i++) {
        struct row *row = state->rows->pdata[i];
        for (size_t link = 0; link < node->link_count; link++) {
            if (row->cells[link].expires <= node->now)
                set_cell(node, row, link, UNREACHABLE, NEVER);
            state->expiry_due = MIN(state->expiry_due, row->cells[link].expires);
        }
    }
}

static void run(struct node *node)
{
    struct distance_vector *state = node->state;
    if (state->expiry_due <= node->now)
        expire(node);
    if (state->update_due <= node->now) {
        send_to_all(node, false);
        process_full_update(node);
        state->timer_waits = true;
        state->update_due =
            state->busy_until + node_settings_period(&node->settings, TIMER_UPDATE, node->random);
    } else if (state->trigger_due <= node->now) {
        send_to_all(node, true);
        state->triggered_at = node->now;
        state->burst++;
    }
    node_wake(node, MIN(state->expiry_due, MIN(state->update_due, state->trigger_due)));
}

static void link_up(struct node *node, size_t link)
{
    Lsdv__Request request = LSDV__REQUEST__INIT;
    send_to_one(node, link);
    node_send(node, link, LSDV__PACKET__BODY_UPDATE_REQUEST, &request);
}

static void link_down(struct node *node, size_t link)
{
    struct distance_vector *state = node->state;
    state->columns[link] = (struct column){0};
    for (size_t i = 0; i < state->rows->len; i++) {
        struct row *row = state->rows->pdata[i];
        row->cells[link].told = UNREACHABLE;
        set_cell(node, row, link, UNREACHABLE, NEVER);
    }
}

static void cost_changed(struct node *node, size_t link)
{
    struct distance_vector *state = node->state;
    for (size_t i = 0; i < state->rows->len; i++) {
        struct row *row = state->rows->pdata[i];
        if (row->cells[link].heard != UNREACHABLE)
            recompute(node, row);
    }
    request_trigger(node);
}

static void hear_update(struct node *node, size_t link, const Lsdv__Update *update)
{
    struct distance_vector *state = node->state;
    struct column *column = &state->columns[link];
    if (column->has_serial && lsdv_sequence_compare(update->serial, column->serial) < 0)
        return;
    if (!update->triggered && !(column->has_serial && update->serial == column->serial))
        process_full_update(node);
    column->has_serial = true;
    column->serial = update->serial;

    nanos_t expires = node->now + update->timeout_ms * MILLISECOND;
    node_schedule(node, &state->expiry_due, expires);
    for (size_t i = 0; i < update->n_entries; i++) {
        const Lsdv__Entry *entry = update->entries[i];
        destination_id to = entry->prefix ? node_prefix_id(node, lsdv_prefix_value(entry->prefix))
                                          : node_name_id(node, entry->destination);
        if (to != KEY_ABSENT)
            set_cell(node, row_of(node, to), link,
                     entry->cost < update->infinity ? entry->cost : UNREACHABLE, expires);
    }
}

static void hear(struct node *node, size_t link, const Lsdv__Packet *packet)
{
    if (packet->body_case == LSDV__PACKET__BODY_UPDATE)
        hear_update(node, link, packet->update);
    else if (packet->body_case == LSDV__PACKET__BODY_UPDATE_REQUEST)
        send_to_one(node, link);
}

static void routes(const struct node *node, node_route_visitor *visit, void *context)
{
    const struct distance_vector *state = node->state;
    const char *names[NODE_MAX_LINKS];
    for (destination_id to = 0; to < state->rows->len; to++) {
        const struct row *row = state->rows->pdata[to];
        struct node_route route = {node_destination(node, to), row->least, names, 0};
        for (size_t link = 0; link < node->link_count; link++)
            if (routes_via(node, row, link))
                names[route.hop_count++] = node->links[link].neighbour;
        if (row->least != UNREACHABLE)
            visit(context, &route);
    }
}

const struct node_mode node_distance_vector = {
    .start = start,
    .stop = stop,
    .run = run,
    .link_up = link_up,
    .link_down = link_down,
    .cost_changed = cost_changed,
    .hear = hear,
    .routes = routes,
};
