/*
 * count-to-infinity: routers that keep raising their cost to a destination, each on the word of the
 * next. A rise counts only if the route behind it leads back to the router that advertised it, so
 * the ordinary search for a longer path does not.
 */
#include "analyzer/check.h"
#include "analyzer/destination_key.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/forwarding/walk.h"
#include "wire/base/keyset.h"

enum {
    LEAST_LAPS = 3, /* Rises of one router; or one fewer, with LEAST_RISES in all. */
    LEAST_RISES = 6,
    STEPS_SHOWN = 8,
    MOST_CLIMBERS = 64,
    MAX_CLIMBS = 1000, /* That are over. */
    STEPS_PER_PACKET = 100,
    FIRST_STEPS = 2000000,
};

struct climber {
    router_index router;
    uint32_t laps;
    cost_t cost, step; /* Its last advertisement, and by how much that rose. */
    bool member;
};

struct step {
    router_index router;
    cost_t cost;
};

struct climb {
    struct destination to;
    nanos_t start, last_rise, end;
    GArray *climbers;
    struct step first_steps[STEPS_SHOWN], last_step;
    uint32_t rises, most_laps;
    struct frame_list frames;
};

struct counting {
    struct model *model;
    struct walker *walker;
    struct keyset destinations;
    GPtrArray *current; /* struct climb, by destination; or NULL. */
    GPtrArray *over;
    GArray *rises; /* struct event, until the model settles. */
    nanos_t patience, patience_time;
    uint64_t steps;

    /* The walk in progress. */
    struct climb *climb;
    router_index from;
    bool circular, leaves;
};

static void climb_free(void *data)
{
    if (data)
        g_array_unref(((struct climb *)data)->climbers);
    g_free(data);
}

static bool is_count(const struct climb *climb)
{
    return climb->most_laps >= LEAST_LAPS ||
           (climb->most_laps == LEAST_LAPS - 1 && climb->rises >= LEAST_RISES);
}

/* NULL if it is not among them, unless `add` and there is room. */
static struct climber *climber_of(const struct model *model, struct climb *climb,
                                  router_index router, bool add)
{
    GArray *all = climb->climbers;
    for (size_t i = 0; i < all->len; i++)
        if (model_resolve(model, g_array_index(all, struct climber, i).router) ==
            model_resolve(model, router))
            return &g_array_index(all, struct climber, i);
    if (!add || all->len == MOST_CLIMBERS)
        return NULL;
    g_array_append_vals(all, &(struct climber){router}, 1);
    return &g_array_index(all, struct climber, all->len - 1);
}

static nanos_t patience_of(struct counting *self)
{
    if (self->model->now - self->patience_time >= SECOND || self->patience == 0) {
        self->patience = self->model->ops->patience(self->model);
        self->patience_time = self->model->now;
    }
    return self->patience;
}

static struct climb *climb_for(struct counting *self, const struct event *rise)
{
    struct destination_key key = destination_key(&rise->to);
    uint32_t number = keyset_add(&self->destinations, &key);
    if (number == self->current->len)
        g_ptr_array_add(self->current, NULL);
    struct climb *climb = self->current->pdata[number];
    if (climb && rise->time - climb->last_rise <= patience_of(self))
        return climb;
    if (climb && is_count(climb) && self->over->len < MAX_CLIMBS)
        g_ptr_array_add(self->over, climb);
    else
        climb_free(climb);
    climb = g_new0(struct climb, 1);
    climb->to = rise->to;
    climb->last_rise = rise->time;
    climb->climbers = g_array_new(FALSE, FALSE, sizeof(struct climber));
    return self->current->pdata[number] = climb;
}

static void meet_loop(void *context, const router_index *members, size_t count)
{
    struct counting *self = context;
    if (members[0] != self->from)
        return;
    self->circular = true;
    for (size_t i = 0; self->climb && i < count; i++) {
        struct climber *climber = climber_of(self->model, self->climb, members[i], true);
        if (climber)
            climber->member = true;
    }
}

static void meet_edge(void *context, router_index from)
{
    (void)from;
    ((struct counting *)context)->leaves = true;
}

/* The loop's members join the climb, unless that is NULL. */
static void trace(struct counting *self, const struct destination *to, router_index from,
                  struct climb *climb)
{
    self->climb = climb;
    self->from = model_resolve(self->model, from);
    self->circular = self->leaves = false;
    walker_aim(self->walker, to);
    walker_follow(self->walker, from);
    self->steps += walker_take_steps(self->walker);
}

static void weigh_rise(struct counting *self, const struct event *rise)
{
    struct climb *climb = climb_for(self, rise);
    trace(self, &rise->to, rise->router, climb);
    struct climber *climber =
        climber_of(self->model, climb, rise->router, self->circular || self->leaves);
    if (!climber)
        return;
    /* Where the loop runs through links that are not captured, equal steps betray it. */
    cost_t step = rise->new_cost - rise->old_cost;
    bool counts = self->circular || (self->leaves && step == climber->step);
    climber->step = step;
    climber->cost = rise->new_cost;
    if (counts || climb->rises == 0)
        climb->last_rise = climb->end = rise->time;
    if (!counts)
        return;
    if (climb->rises == 0)
        climb->start = rise->time;
    climb->last_step = (struct step){rise->router, rise->new_cost};
    if (climb->rises < STEPS_SHOWN)
        climb->first_steps[climb->rises] = climb->last_step;
    climb->rises++;
    climber->member = true;
    climber->laps++;
    climb->most_laps = MAX(climb->most_laps, climber->laps);
    frame_list_add(&climb->frames, rise->frame);
}

static void note_event(void *context, struct model *model, const struct event *event)
{
    struct counting *self = context;
    if (event->kind != EVENT_ADVERTISED)
        return;
    if (event->new_cost > event->old_cost && event->new_cost != COST_INFINITE)
        g_array_append_vals(self->rises, event, 1);
    if (self->current->len == 0)
        return;
    struct destination_key key = destination_key(&event->to);
    uint32_t number = keyset_find(&self->destinations, &key);
    struct climb *climb = number == KEY_ABSENT ? NULL : self->current->pdata[number];
    struct climber *climber = climb ? climber_of(model, climb, event->router, false) : NULL;
    if (climber && event->time - climb->last_rise <= patience_of(self) &&
        event->new_cost > event->old_cost) {
        climber->cost = event->new_cost;
        climb->end = event->time;
    }
}

static void weigh_rises(void *context, struct model *model)
{
    struct counting *self = context;
    for (size_t i = 0; i < self->rises->len; i++)
        if (self->steps < FIRST_STEPS + model->packets * STEPS_PER_PACKET)
            weigh_rise(self, &g_array_index(self->rises, struct event, i));
    g_array_set_size(self->rises, 0);
}

static bool goes_on(struct counting *self, struct climb *climb)
{
    if (self->model->now - climb->last_rise > patience_of(self))
        return false;
    trace(self, &climb->to, climb->last_step.router, NULL);
    return self->circular || (self->leaves && climb->end == climb->last_rise);
}

static bool names_members(const struct finding *finding, const struct climb *climb)
{
    size_t members = 0;
    for (size_t i = 0; i < climb->climbers->len; i++) {
        const struct climber *climber = &g_array_index(climb->climbers, struct climber, i);
        if (climber->member && !finding_names_router(finding, climber->router))
            return false;
        members += climber->member;
    }
    return members == finding->routers->len;
}

static void show_climb(struct finding *finding, const struct climb *climb)
{
    const struct model *model = finding->model;
    g_autoptr(GString) steps = g_string_new(NULL);
    for (size_t i = 0; i < MIN(climb->rises, STEPS_SHOWN); i++)
        g_string_append_printf(steps, "%s%s (%s)", i ? ", " : "",
                               cost_text(climb->first_steps[i].cost).text,
                               router_label(model, climb->first_steps[i].router));
    if (climb->rises > STEPS_SHOWN)
        g_string_append_printf(steps, ",%s %s (%s)", climb->rises > STEPS_SHOWN + 1 ? " ...," : "",
                               cost_text(climb->last_step.cost).text,
                               router_label(model, climb->last_step.router));
    finding_say(finding, "The advertised cost to %s rose %u times: %s.",
                destination_text(&climb->to).text, climb->rises, steps->str);

    cost_t top = 0;
    for (size_t i = 0; i < climb->climbers->len; i++) {
        const struct climber *climber = &g_array_index(climb->climbers, struct climber, i);
        top = MAX(top, climber->member ? climber->cost : 0);
    }
    if (finding->severity != SEVERITY_ERROR && top == COST_INFINITE)
        finding_say(finding, "It ended at infinity.");
    else if (finding->severity != SEVERITY_ERROR)
        finding_say(finding, "It ended at %s, where a real path was cheaper.", cost_text(top).text);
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
    finding_advise(finding, finding->routers->len == 2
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
    for (size_t i = 0; i < climb->climbers->len; i++)
        if (g_array_index(climb->climbers, struct climber, i).member)
            finding_add_router(finding, g_array_index(climb->climbers, struct climber, i).router);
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
    (void)model;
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
        .walker = walker_new(model, &(struct walk_visitor){self, meet_loop, .leaves = meet_edge}),
        .current = g_ptr_array_new_with_free_func(climb_free),
        .over = g_ptr_array_new_with_free_func(climb_free),
        .rises = g_array_new(FALSE, FALSE, sizeof(struct event)),
    };
    keyset_init(&self->destinations, sizeof(struct destination_key));
    model_observe(model,
                  &(struct observer){.context = self, .event = note_event, .settled = weigh_rises});
    return self;
}

static void stop(void *state)
{
    struct counting *self = state;
    walker_free(self->walker);
    keyset_release(&self->destinations);
    g_ptr_array_unref(self->current);
    g_ptr_array_unref(self->over);
    g_array_unref(self->rises);
    g_free(self);
}

const struct check count_to_infinity_check = {
    .models = MODEL_VECTOR,
    .stage = CHECK_EFFECTS,
    .start = start,
    .report = report,
    .stop = stop,
};
