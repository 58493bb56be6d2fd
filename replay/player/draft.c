#include "replay/player/draft.h"

#include "wire/base/error.h"

#define UNEXPLAINED "further changes"
/* Routers that appear this early in a capture are part of the network's start-up. */
#define BOOTING_TIME (20 * SECOND)

enum {
    MAX_LOOPBACKS = 4096,
};

void draft_cue(struct script *script, struct cue cue)
{
    if (script->cues->len <= MAX_CUES)
        g_array_append_val(script->cues, cue);
    else
        g_bytes_unref(cue.record);
}

void draft_switch(struct script *script, nanos_t time, enum cue_kind kind, uint32_t index,
                  bool *state, bool up)
{
    if (*state != up)
        draft_cue(script, (struct cue){time, kind, index, .up = up});
    *state = up;
}

void draft_value(struct script *script, nanos_t time, enum cue_kind kind, uint32_t index,
                 uint32_t *state, uint32_t value)
{
    if (*state != value)
        draft_cue(script, (struct cue){time, kind, index, .value = value});
    *state = value;
}

void draft_note(struct script *script, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *note = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!g_ptr_array_find_with_equal_func(script->notes, note, g_str_equal, NULL))
        g_ptr_array_add(script->notes, g_steal_pointer(&note));
}

void draft_key(struct script *script, const struct recording *recording,
               struct role_authentication *authentication)
{
    const struct keyring *ring = recording->keys;
    if (authentication->kind != ROLE_DIGEST)
        return;
    for (size_t i = 0; i < ring->count; i++)
        if (i == 0 || ring->keys[i].id == authentication->key_id)
            authentication->key = &ring->keys[i];
    if (authentication->key)
        return;
    authentication->kind = ROLE_OPEN;
    draft_note(script,
               "The recorded packets have digests. Without --key %u:SECRET they are played "
               "with none.",
               authentication->key_id);
}

bool draft_within_length(size_t changes, GError **error)
{
    return changes <= MAX_CUES ||
           fail(error, "a replay holds at most %d changes. Cut the capture.", MAX_CUES);
}

bool draft_within_limits(const struct role *role, GError **error)
{
    if (role->interfaces->len <= MAX_ROLE_INTERFACES &&
        role->neighbours->len <= MAX_ROLE_NEIGHBOURS && role->loopbacks->len <= MAX_LOOPBACKS)
        return true;
    return fail(error,
                "%s is too large to stand in for: the limits are %d interfaces, %d neighbours "
                "and %d prefixes of its own",
                role->name.text, MAX_ROLE_INTERFACES, MAX_ROLE_NEIGHBOURS, MAX_LOOPBACKS);
}

static int by_time(const void *a, const void *b)
{
    const struct cue *left = a;
    const struct cue *right = b;
    return (left->time > right->time) - (left->time < right->time);
}

/* Goes through the analyzer's episodes alongside the cues. */
struct episodes {
    const GArray *all;
    size_t next;
};

/* The last episode begun by then, or NULL. */
static const struct episode *episode_at(struct episodes *episodes, nanos_t time)
{
    const struct episode *all = (const void *)episodes->all->data;
    while (episodes->next < episodes->all->len && all[episodes->next].start <= time)
        episodes->next++;
    return episodes->next > 0 ? &all[episodes->next - 1] : NULL;
}

/* These follow from an earlier change, some time after it. */
static bool is_aftermath(const struct cue *cue)
{
    return cue->kind == CUE_BACKUP || (cue->kind == CUE_DISTANCE && !cue->up);
}

/* A timeout of what was already withdrawn, or on a link that is down, changes nothing. */
static bool is_idle(const struct role *role, const struct cue *cue, const bool *links_up)
{
    if (cue->up || (cue->kind != CUE_DISTANCE && cue->kind != CUE_NEIGHBOUR))
        return false;
    return !links_up[role_neighbour(role, cue->index)->interface] ||
           (cue->kind == CUE_DISTANCE && cue->value >= role->infinity);
}

/* A change that the analyzer dates a little later takes over the step that was begun for it. */
static void add_step(struct script *script, size_t first_cue, nanos_t start, char *title)
{
    size_t count = script->steps->len;
    struct step *last = count ? &g_array_index(script->steps, struct step, count - 1) : NULL;
    if (last && strcmp(last->title, UNEXPLAINED) == 0 && start - last->start <= DRAFT_QUIET) {
        g_free(last->title);
        last->title = title;
    } else {
        g_array_append_val(script->steps, ((struct step){title, start, first_cue}));
    }
}

static char *episode_title(const struct model *model, const struct episode *episode)
{
    GString *title = g_string_new(NULL);
    event_describe(model, &episode->cause, title);
    return g_string_free(title, FALSE);
}

static void group_cues(struct script *script, const struct model *model)
{
    struct episodes episodes = {model->episodes, 0};
    const struct episode *current = NULL;
    bool joined = false; /* The router has had a neighbour. */
    bool links_up[MAX_ROLE_INTERFACES] = {false};
    nanos_t last = script->start;
    add_step(script, 0, script->start, g_strdup("start-up"));
    for (size_t i = 0; i < script->cues->len; i++) {
        const struct cue *cue = script_cue(script, i);
        if (cue->kind == CUE_LINK)
            links_up[cue->index] = cue->up;
        if (is_idle(&script->role, cue, links_up))
            continue;
        const struct episode *episode = episode_at(&episodes, cue->time);
        bool after_a_pause = cue->time - last > DRAFT_QUIET;
        bool within = episode && cue->time - DRAFT_QUIET <= episode->end;
        bool booting = within && episode->cause.kind == EVENT_ROUTER_UP &&
                       episode->start - script->start < BOOTING_TIME;
        bool starting_up = script->steps->len == 1 && (!joined || !after_a_pause || booting);
        if (!starting_up && within && episode != current)
            add_step(script, i, cue->time, episode_title(model, episode));
        else if (!starting_up && !within && after_a_pause && !is_aftermath(cue))
            add_step(script, i, cue->time, g_strdup(UNEXPLAINED));

        if (within)
            current = episode;
        if (!is_aftermath(cue))
            last = cue->time;
        joined |= cue->kind == CUE_NEIGHBOUR;
    }
    struct step *steps = (void *)script->steps->data;
    for (size_t i = script->steps->len, end = script->cues->len; i-- > 0; end = steps[i].first_cue)
        steps[i].cue_count = end - steps[i].first_cue;
}

static void settle_costs(struct script *script)
{
    for (size_t i = 0; i < script->cues->len; i++) {
        const struct cue *cue = script_cue(script, i);
        if (cue->kind != CUE_COST)
            continue;
        struct role_interface *interface = role_interface(&script->role, cue->index);
        if (i < script_step(script, 0)->cue_count)
            interface->cost = cue->value;
        else if (interface->cost != cue->value && !script->role.costs_unknown)
            draft_note(script,
                       "The recorded router changed its cost on %s. The router under test is not "
                       "told, and may keep the cost %u.",
                       role_interface_name(cue->index).text, interface->cost);
    }
}

nanos_t draft_steps(struct script *script, const struct recording *recording)
{
    g_array_sort(script->cues, by_time);
    group_cues(script, recording->model);
    settle_costs(script);
    return script->steps->len > 1 ? script_step(script, 1)->start : NEVER;
}
