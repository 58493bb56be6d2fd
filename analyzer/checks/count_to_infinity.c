/*
 * count-to-infinity: routers that keep raising their cost to a destination, each on the word of the
 * next. Every rise carries the trail of routers whose rises led to it, and counts only once that
 * trail comes back to the router itself; so the ordinary search for a longer path does not.
 */
#include "analyzer/check.h"
#include "analyzer/destination_key.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/vector/answers.h"
#include "wire/base/keyset.h"

enum {
    LEAST_LAPS = 2, /* Of one router, with LEAST_RISES in all. */
    LEAST_RISES = 4,
    LEAST_EQUAL_STEPS = 3,
    /* A healthy network may go round a few times before a withdrawal catches up. */
    LEAST_STEPS_OF_ERROR = 6,
    STEPS_SHOWN = 8,
    TRAIL_LENGTH = 16,
    MAX_CLIMBERS = 500000, /* Pairs of a router and a destination. */
    MAX_CLIMBS = 1000,     /* That are over. */
};

struct climber_key {
    uint32_t destination;
    router_index router;
};

struct climber {
    uint64_t climb;    /* The rest holds only if this is the number of the current one. */
    cost_t cost, step; /* Its last finite advertisement, and by how much that rose. */
    uint32_t laps, equal_steps;
    uint32_t trail_length;
    router_index trail[TRAIL_LENGTH]; /* Itself, its next hop, and so on. */
};

struct step {
    router_index router;
    cost_t cost;
};

struct climb {
    uint64_t number;
    struct destination to;
    nanos_t start, last_rise, end, last_active;
    GArray *members; /* router_index */
    struct step first_steps[STEPS_SHOWN], last_step;
    cost_t last_word; /* Of any member. */
    uint32_t steps, rises, most_laps, shortest_lap;
    bool unseen; /* The loop runs through links that are not captured. */
    struct frame_list frames;
};

struct counting {
    struct model *model;
    struct keyset destinations, climber_keys;
    GPtrArray *current; /* struct climb, by destination. */
    GPtrArray *over;
    GArray *climbers;
    GArray *news; /* struct event, until the model settles. */
    struct route_table route;
    uint64_t climbs;
    nanos_t patience, patience_time;
};

static void climb_free(void *data)
{
    if (data)
        g_array_unref(((struct climb *)data)->members);
    g_free(data);
}

static bool is_count(const struct climb *climb)
{
    return climb->unseen || (climb->most_laps >= LEAST_LAPS && climb->rises >= LEAST_RISES);
}

static nanos_t patience_of(struct counting *self)
{
    if (self->model->now - self->patience_time >= SECOND || self->patience == 0) {
        self->patience = self->model->ops->patience(self->model);
        self->patience_time = self->model->now;
    }
    return self->patience;
}

/* Bad news starts a climb; without any, NULL. */
static struct climb *climb_for(struct counting *self, const struct event *news, uint32_t *number)
{
    bool bad = news->new_cost > news->old_cost;
    struct destination_key key = destination_key(&news->to);
    *number = bad ? keyset_add(&self->destinations, &key) : keyset_find(&self->destinations, &key);
    if (*number == KEY_ABSENT)
        return NULL;
    if (*number == self->current->len)
        g_ptr_array_add(self->current, NULL);
    struct climb *climb = self->current->pdata[*number];
    if (climb && news->time - climb->last_active <= 2 * patience_of(self))
        return climb;
    if (!bad)
        return NULL;
    if (climb && is_count(climb) && self->over->len < MAX_CLIMBS)
        g_ptr_array_add(self->over, climb);
    else
        climb_free(climb);
    climb = g_new(struct climb, 1);
    *climb = (struct climb){
        .number = ++self->climbs,
        .to = news->to,
        .last_active = news->time,
        .members = g_array_new(FALSE, FALSE, sizeof(router_index)),
        .shortest_lap = TRAIL_LENGTH,
    };
    return self->current->pdata[*number] = climb;
}

/* Valid until another is added. NULL if it takes no part in the climb, unless `add`. */
static struct climber *climber_of(struct counting *self, const struct climb *climb,
                                  struct climber_key key, bool add)
{
    add &= self->climbers->len < MAX_CLIMBERS;
    uint32_t number =
        add ? keyset_add(&self->climber_keys, &key) : keyset_find(&self->climber_keys, &key);
    if (number == KEY_ABSENT)
        return NULL;
    if (number == self->climbers->len)
        g_array_set_size(self->climbers, number + 1);
    struct climber *climber = &g_array_index(self->climbers, struct climber, number);
    if (add && climber->climb != climb->number)
        *climber = (struct climber){climb->number, COST_INFINITE};
    return climber->climb == climb->number ? climber : NULL;
}

static size_t place_in(const router_index *routers, size_t count, router_index router)
{
    size_t place = 0;
    while (place < count && routers[place] != router)
        place++;
    return place;
}

static bool is_member(const struct climb *climb, router_index router)
{
    const GArray *members = climb->members;
    return place_in((const router_index *)members->data, members->len, router) < members->len;
}

static void add_members(struct climb *climb, const router_index *routers, size_t count)
{
    for (size_t i = 0; i < count && climb->members->len < MAX_NAMED; i++)
        if (!is_member(climb, routers[i]))
            g_array_append_vals(climb->members, &routers[i], 1);
}

/* Takes over the trail of a next hop. Returns whether that leads back to the router itself. */
static bool extend_trail(struct counting *self, const struct climb *climb, struct climber_key key,
                         struct climber *climber, const struct route *route)
{
    climber->trail[0] = key.router;
    climber->trail_length = 1;
    for (size_t i = 0; i < route->hop_count; i++) {
        struct climber_key next = {key.destination, route_hop(&self->route, route, i)->router};
        const struct climber *source = climber_of(self, climb, next, false);
        if (!source || source == climber || source->trail_length == 0)
            continue;
        size_t place = place_in(source->trail, source->trail_length, key.router);
        climber->trail_length = 1 + MIN(place, TRAIL_LENGTH - 1);
        memcpy(climber->trail + 1, source->trail,
               (climber->trail_length - 1) * sizeof *source->trail);
        if (place < source->trail_length)
            return true;
    }
    return false;
}

static void count_rise(struct climb *climb, struct climber *climber, const struct event *rise)
{
    if (climb->rises == 0)
        climb->start = rise->time;
    climb->last_rise = climb->end = rise->time;
    climb->last_word = rise->new_cost;
    /* Several loops may count at once; each new height is shown once. */
    if (rise->new_cost > climb->last_step.cost) {
        climb->last_step = (struct step){rise->router, rise->new_cost};
        if (climb->steps < STEPS_SHOWN)
            climb->first_steps[climb->steps] = climb->last_step;
        climb->steps++;
    }
    climb->rises++;
    climber->laps++;
    climb->most_laps = MAX(climb->most_laps, climber->laps);
    climb->shortest_lap = MIN(climb->shortest_lap, climber->trail_length);
    frame_list_add(&climb->frames, rise->frame);
    add_members(climb, climber->trail, climber->trail_length);
}

/* Where next hops tie, a router counts with each one whose trail leads back to it. */
static void add_tied_loops(struct counting *self, struct climb *climb, struct climber_key key,
                           const struct route *route)
{
    for (size_t i = 0; i < route->hop_count; i++) {
        struct climber_key next = {key.destination, route_hop(&self->route, route, i)->router};
        const struct climber *source = climber_of(self, climb, next, false);
        size_t place = source ? place_in(source->trail, source->trail_length, key.router) : 0;
        if (source && place < source->trail_length)
            add_members(climb, source->trail, place);
    }
}

static void weigh_news(struct counting *self, const struct event *news)
{
    struct climber_key key = {0, model_resolve(self->model, news->router)};
    struct climb *climb = climb_for(self, news, &key.destination);
    struct climber *climber = climb ? climber_of(self, climb, key, true) : NULL;
    if (!climber)
        return;
    cost_t before = news->old_cost == COST_INFINITE ? climber->cost : news->old_cost;
    bool rose = news->new_cost > before;
    if (rose)
        climb->last_active = news->time;
    if (rose && is_member(climb, key.router)) {
        climb->end = news->time;
        climb->last_word = news->new_cost;
    }
    climber->cost = news->new_cost == COST_INFINITE ? before : news->new_cost;
    route_table_clear(&self->route);
    if (rose && news->new_cost != COST_INFINITE)
        self->model->ops->route_to(self->model, key.router, &news->to, &self->route);
    if (self->route.routes->len == 0)
        return;

    /* Where the trail leaves the capture, equal steps betray the loop. */
    const struct route *route = route_at(&self->route, 0);
    bool leaves = route->hop_count > 0 && route_hop(&self->route, route, 0)->router == NO_ROUTER;
    cost_t step = news->new_cost - before;
    climber->equal_steps = step == climber->step && step > 1 ? climber->equal_steps + 1 : 1;
    climber->step = step;
    bool lapped = extend_trail(self, climb, key, climber, route);
    climb->unseen |= leaves && climber->equal_steps >= LEAST_EQUAL_STEPS;
    if (lapped || (leaves && climber->equal_steps > 1))
        count_rise(climb, climber, news);
    if (lapped)
        add_tied_loops(self, climb, key, route);
}

static void note_event(void *context, struct model *model, const struct event *event)
{
    struct counting *self = context;
    (void)model;
    if (event->kind == EVENT_ADVERTISED && (self->climbs > 0 || event->new_cost > event->old_cost))
        g_array_append_vals(self->news, event, 1);
}

static void weigh_all_news(void *context, struct model *model)
{
    struct counting *self = context;
    (void)model;
    for (size_t i = 0; i < self->news->len; i++)
        weigh_news(self, &g_array_index(self->news, struct event, i));
    g_array_set_size(self->news, 0);
}

static bool goes_on(struct counting *self, const struct climb *climb)
{
    if (self->model->now - climb->last_rise > patience_of(self) ||
        (climb->steps < LEAST_STEPS_OF_ERROR && !climb->unseen))
        return false;
    if (climb->unseen)
        return climb->end == climb->last_rise;
    for (size_t i = 0; i < climb->members->len; i++)
        if (vector_owes_news(self->model, g_array_index(climb->members, router_index, i),
                             &climb->to))
            return true;
    return false;
}

static bool names_members(const struct finding *finding, const struct climb *climb)
{
    for (size_t i = 0; i < climb->members->len; i++)
        if (!finding_names_router(finding, g_array_index(climb->members, router_index, i)))
            return false;
    return climb->members->len == finding->routers->len;
}

static void show_climb(struct finding *finding, const struct climb *climb)
{
    const struct model *model = finding->model;
    g_autoptr(GString) steps = g_string_new(NULL);
    for (size_t i = 0; i < MIN(climb->steps, STEPS_SHOWN); i++)
        g_string_append_printf(steps, "%s%s (%s)", i ? ", " : "",
                               cost_text(climb->first_steps[i].cost).text,
                               router_label(model, climb->first_steps[i].router));
    if (climb->steps > STEPS_SHOWN)
        g_string_append_printf(steps, ",%s %s (%s)", climb->steps > STEPS_SHOWN + 1 ? " ...," : "",
                               cost_text(climb->last_step.cost).text,
                               router_label(model, climb->last_step.router));
    finding_say(finding, "The advertised cost to %s went %s.", destination_text(&climb->to).text,
                steps->str);

    if (finding->severity != SEVERITY_ERROR)
        finding_say(finding, "It stopped at %s.", cost_text(climb->last_word).text);
}

static void describe(struct finding *finding, const struct climb *example)
{
    const struct model *model = finding->model;
    model_sort_routers(model, finding->routers);
    g_autofree char *routers = listing_routers(finding);
    g_autofree char *destinations = listing_destinations(finding);
    struct label start = model_time_text(model, finding->start);
    if (finding->severity == SEVERITY_ERROR)
        finding_say(finding, "the cost to %s climbs at %s since %s", destinations, routers,
                    start.text);
    else
        finding_say(finding, "the cost to %s climbed at %s from %s to %s", destinations, routers,
                    start.text, model_time_text(model, finding->end).text);
    show_climb(finding, example);
    finding_advise(finding, example->shortest_lap == 2
                                ? "Turn on split horizon or poisoned reverse between them."
                                : "Split horizon cannot stop a loop of three or more. Look for the "
                                  "update that was lost or late, and consider a hold-down timer.");
}

/* Destinations that climb among the same routers are one finding. */
static void add_climb(struct counting *self, struct climb *climb, bool open, GPtrArray *findings,
                      GPtrArray *examples)
{
    enum severity severity = open ? SEVERITY_ERROR : SEVERITY_WARNING;
    struct finding *finding = NULL;
    for (size_t i = 0; i < findings->len && !finding; i++)
        if (((struct finding *)findings->pdata[i])->severity == severity &&
            names_members(findings->pdata[i], climb))
            finding = findings->pdata[i];
    if (!finding && findings->len == MAX_CLIMBS)
        return;
    if (!finding) {
        finding = finding_new(self->model, "count-to-infinity", severity);
        finding->end = open ? NEVER : climb->end;
        g_ptr_array_add(findings, finding);
        g_ptr_array_add(examples, climb);
    }
    for (size_t i = 0; i < climb->members->len; i++)
        finding_add_router(finding, g_array_index(climb->members, router_index, i));
    finding_add_destination(finding, climb->to);
    frame_list_merge(&finding->frames, &climb->frames);
    finding->start = MIN(finding->start, climb->start);
    finding->end = MAX(finding->end, climb->end);
}

static void report(void *state, struct model *model)
{
    struct counting *self = state;
    g_autoptr(GPtrArray) findings = g_ptr_array_new();
    g_autoptr(GPtrArray) examples = g_ptr_array_new();
    if (vector_of(model)->links_confused)
        return;
    for (size_t i = 0; i < self->over->len; i++)
        add_climb(self, self->over->pdata[i], false, findings, examples);
    for (size_t i = 0; i < self->current->len; i++) {
        struct climb *climb = self->current->pdata[i];
        if (is_count(climb))
            add_climb(self, climb, goes_on(self, climb), findings, examples);
    }
    for (size_t i = 0; i < findings->len; i++)
        describe(findings->pdata[i], examples->pdata[i]);
}

static void *start(struct model *model)
{
    struct counting *self = g_new(struct counting, 1);
    *self = (struct counting){
        .model = model,
        .current = g_ptr_array_new_with_free_func(climb_free),
        .over = g_ptr_array_new_with_free_func(climb_free),
        .climbers = g_array_new(FALSE, TRUE, sizeof(struct climber)),
        .news = g_array_new(FALSE, FALSE, sizeof(struct event)),
    };
    keyset_init(&self->destinations, sizeof(struct destination_key));
    keyset_init(&self->climber_keys, sizeof(struct climber_key));
    route_table_init(&self->route);
    model_observe(
        model, &(struct observer){.context = self, .event = note_event, .settled = weigh_all_news});
    return self;
}

static void stop(void *state)
{
    struct counting *self = state;
    keyset_release(&self->destinations);
    keyset_release(&self->climber_keys);
    route_table_release(&self->route);
    g_ptr_array_unref(self->current);
    g_ptr_array_unref(self->over);
    g_array_unref(self->climbers);
    g_array_unref(self->news);
    g_free(self);
}

const struct check count_to_infinity_check = {
    .models = MODEL_VECTOR,
    .stage = CHECK_EFFECTS,
    .start = start,
    .report = report,
    .stop = stop,
};
