#include "analyzer/forwarding/troubles.h"

enum {
    MAX_OPEN_TROUBLES = 100000,
    MAX_TROUBLES_OF_ONE_DESTINATION = 64,
    MAX_TROUBLE_HISTORIES = 1000,
};

struct trouble {
    enum trouble_kind kind;
    GArray *members;
    nanos_t start;
    struct frame_ref frame;
    bool confirmed; /* By the walk in progress. */
};

struct troubles {
    struct model *model;
    struct trouble_rules rules;
    struct walker *walker;
    GTree *open; /* A struct destination's GPtrArray of struct trouble. */
    size_t open_count;
    GPtrArray *history;
    bool overflowed;

    /* The walk in progress. */
    const struct destination *to;
    GPtrArray *current;
    nanos_t since;
    struct frame_ref frame;
};

static void trouble_free(void *data)
{
    struct trouble *trouble = data;
    g_array_unref(trouble->members);
    g_free(trouble);
}

static void history_free(void *data)
{
    struct trouble_history *history = data;
    g_array_unref(history->members);
    g_array_unref(history->destinations);
    g_free(history);
}

static router_index member(const struct model *model, const GArray *members, size_t i)
{
    return model_resolve(model, g_array_index(members, router_index, i));
}

/* A loop is the same wherever one enters it. */
static bool same_members(const struct model *model, enum trouble_kind kind, const GArray *known,
                         const router_index *members, size_t count)
{
    if (known->len != count)
        return false;
    size_t shift = 0;
    while (kind == TROUBLE_LOOP && shift < count &&
           member(model, known, shift) != model_resolve(model, members[0]))
        shift++;
    for (size_t i = 0; i < count; i++)
        if (member(model, known, (i + shift) % count) != model_resolve(model, members[i]))
            return false;
    return true;
}

static GArray *members_array(const router_index *members, size_t count)
{
    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof *members), members, count);
}

static void meet(struct troubles *troubles, enum trouble_kind kind, const router_index *members,
                 size_t count)
{
    for (size_t i = 0; troubles->current && i < troubles->current->len; i++) {
        struct trouble *known = troubles->current->pdata[i];
        if (known->kind == kind &&
            same_members(troubles->model, kind, known->members, members, count)) {
            known->confirmed = true;
            return;
        }
    }
    if (troubles->open_count == MAX_OPEN_TROUBLES ||
        (troubles->current && troubles->current->len == MAX_TROUBLES_OF_ONE_DESTINATION)) {
        troubles->overflowed = true;
        return;
    }
    if (!troubles->current) {
        troubles->current = g_ptr_array_new_with_free_func(trouble_free);
        g_tree_insert(troubles->open, g_memdup2(troubles->to, sizeof *troubles->to),
                      troubles->current);
    }
    struct trouble fresh = {kind, members_array(members, count), troubles->since, troubles->frame,
                            true};
    g_ptr_array_add(troubles->current, g_memdup2(&fresh, sizeof fresh));
    troubles->open_count++;
}

static void meet_loop(void *troubles, const router_index *members, size_t count)
{
    meet(troubles, TROUBLE_LOOP, members, count);
}

static void meet_dead_end(void *context, router_index from, router_index to)
{
    struct troubles *troubles = context;
    const struct trouble_rules *rules = &troubles->rules;
    if (!rules->is_dead_end || rules->is_dead_end(rules->context, from, to))
        meet(troubles, TROUBLE_DEAD_END, (router_index[]){from, to}, 2);
}

static const struct route_table *table_of(void *context, router_index router)
{
    const struct troubles *troubles = context;
    return troubles->rules.table(troubles->rules.context, router);
}

static int by_destination(const void *a, const void *b, void *unused)
{
    (void)unused;
    return destination_compare(a, b);
}

struct troubles *troubles_new(struct model *model, const struct trouble_rules *rules)
{
    struct troubles *troubles = g_new(struct troubles, 1);
    struct walk_visitor visitor = {troubles, meet_loop, meet_dead_end, .table = table_of};
    *troubles = (struct troubles){
        .model = model,
        .rules = *rules,
        .walker = walker_new(model, &visitor),
        .open = g_tree_new_full(by_destination, NULL, g_free, (GDestroyNotify)g_ptr_array_unref),
        .history = g_ptr_array_new_with_free_func(history_free),
    };
    return troubles;
}

void troubles_free(struct troubles *troubles)
{
    walker_free(troubles->walker);
    g_tree_unref(troubles->open);
    g_ptr_array_unref(troubles->history);
    g_free(troubles);
}

static struct trouble_history *history_for(const struct model *model, GPtrArray *all,
                                           const struct trouble *trouble)
{
    const router_index *members = (const router_index *)trouble->members->data;
    for (size_t i = all->len; i-- > 0;) {
        struct trouble_history *known = all->pdata[i];
        if (known->kind == trouble->kind &&
            same_members(model, known->kind, known->members, members, trouble->members->len))
            return known;
    }
    if (all->len >= MAX_TROUBLE_HISTORIES)
        return NULL;
    struct trouble_history *history = g_new(struct trouble_history, 1);
    *history = (struct trouble_history){
        .kind = trouble->kind,
        .members = g_array_copy(trouble->members),
        .destinations = g_array_new(FALSE, FALSE, sizeof(struct destination)),
        .start = NEVER,
        .open_since = NEVER,
    };
    g_ptr_array_add(all, history);
    return history;
}

static void add_destination(GArray *sorted, const struct destination *to)
{
    size_t low = 0;
    for (size_t high = sorted->len; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = destination_compare(to, &g_array_index(sorted, struct destination, middle));
        if (order == 0)
            return;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    if (sorted->len < MAX_NAMED)
        g_array_insert_vals(sorted, low, to, 1);
}

static bool lasted(const struct troubles *troubles, const struct trouble *trouble, nanos_t end)
{
    const struct trouble_rules *rules = &troubles->rules;
    return end - trouble->start >=
           (trouble->kind == TROUBLE_LOOP ? rules->least_loop : rules->least_dead_end);
}

/* NULL if there is no room. */
static struct trouble_history *record(const struct model *model, GPtrArray *all,
                                      const struct destination *to, const struct trouble *trouble,
                                      nanos_t end)
{
    struct trouble_history *history = history_for(model, all, trouble);
    if (!history)
        return NULL;
    add_destination(history->destinations, to);
    history->start = MIN(history->start, trouble->start);
    history->end = MAX(history->end, end);
    history->longest = MAX(history->longest, end - trouble->start);
    frame_list_add(&history->frames, trouble->frame);
    return history;
}

static void close_unconfirmed(struct troubles *troubles, const struct destination *to,
                              GPtrArray *open, nanos_t end, struct frame_ref frame)
{
    for (size_t i = open->len; i-- > 0;) {
        struct trouble *trouble = open->pdata[i];
        if (trouble->confirmed) {
            trouble->confirmed = false;
            continue;
        }
        if (lasted(troubles, trouble, end)) {
            struct trouble_history *history =
                record(troubles->model, troubles->history, to, trouble, end);
            troubles->overflowed |= !history;
            if (history)
                frame_list_add(&history->frames, frame);
        }
        g_ptr_array_remove_index(open, i);
        troubles->open_count--;
    }
    if (open->len == 0)
        g_tree_remove(troubles->open, to);
}

size_t troubles_examine(struct troubles *troubles, const struct destination *to,
                        const router_index *from, size_t count, nanos_t since,
                        struct frame_ref frame)
{
    troubles->to = to;
    troubles->current = g_tree_lookup(troubles->open, to);
    troubles->since = since;
    troubles->frame = frame;
    walker_aim(troubles->walker, to);
    for (size_t i = 0; troubles->current && i < troubles->current->len; i++) {
        const struct trouble *known = troubles->current->pdata[i];
        walker_follow(troubles->walker, g_array_index(known->members, router_index, 0));
    }
    for (size_t i = 0; i < count; i++)
        walker_follow(troubles->walker, from[i]);
    if (troubles->current)
        close_unconfirmed(troubles, to, troubles->current, since, frame);
    return walker_take_steps(troubles->walker);
}

/* A copy, since examining a destination may remove it from the tree. */
static GArray *open_destinations(const struct troubles *troubles)
{
    GArray *all = g_array_new(FALSE, FALSE, sizeof(struct destination));
    for (GTreeNode *node = g_tree_node_first(troubles->open); node; node = g_tree_node_next(node))
        g_array_append_vals(all, g_tree_node_key(node), 1);
    return all;
}

size_t troubles_examine_open(struct troubles *troubles, nanos_t since, struct frame_ref frame)
{
    if (troubles->open_count == 0)
        return 0;
    g_autoptr(GArray) open = open_destinations(troubles);
    size_t steps = 0;
    for (size_t i = 0; i < open->len; i++)
        steps += troubles_examine(troubles, &g_array_index(open, struct destination, i), NULL, 0,
                                  since, frame);
    return steps;
}

void troubles_close_all(struct troubles *troubles, nanos_t end)
{
    for (GTreeNode *node; (node = g_tree_node_first(troubles->open));) {
        struct destination to = *(const struct destination *)g_tree_node_key(node);
        close_unconfirmed(troubles, &to, g_tree_node_value(node), end, (struct frame_ref){0});
    }
}

bool troubles_any_open(const struct troubles *troubles)
{
    return troubles->open_count > 0;
}

bool troubles_open_for(const struct troubles *troubles, const struct destination *to)
{
    return troubles->open_count > 0 && g_tree_lookup(troubles->open, to);
}

void troubles_add_silence(struct troubles *troubles, const struct event *timeout,
                          struct frame_ref frame)
{
    g_autoptr(GArray) members =
        members_array((router_index[]){timeout->router, timeout->peer.router}, 2);
    struct trouble silence = {TROUBLE_SILENCE, members, timeout->since, frame};
    troubles->overflowed |=
        !record(troubles->model, troubles->history, &timeout->to, &silence, timeout->time);
}

GPtrArray *troubles_history(const struct troubles *troubles)
{
    GPtrArray *all = g_ptr_array_new_with_free_func(history_free);
    for (size_t i = 0; i < troubles->history->len; i++) {
        struct trouble_history *copy = g_memdup2(troubles->history->pdata[i], sizeof *copy);
        copy->members = g_array_copy(copy->members);
        copy->destinations = g_array_copy(copy->destinations);
        g_ptr_array_add(all, copy);
    }
    nanos_t now = troubles->model->now;
    for (GTreeNode *node = g_tree_node_first(troubles->open); node; node = g_tree_node_next(node)) {
        const GPtrArray *open = g_tree_node_value(node);
        for (size_t i = 0; i < open->len; i++) {
            const struct trouble *trouble = open->pdata[i];
            struct trouble_history *history =
                lasted(troubles, trouble, now)
                    ? record(troubles->model, all, g_tree_node_key(node), trouble, now)
                    : NULL;
            if (history)
                history->open_since = MIN(history->open_since, trouble->start);
        }
    }
    return all;
}

bool troubles_overflowed(const struct troubles *troubles)
{
    return troubles->overflowed;
}
