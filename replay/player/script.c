#include "replay/player/script.h"

#include "replay/player/destinations.h"
#include "replay/player/troupe.h"
#include "wire/base/error.h"

enum {
    NAME_CHUNK_SIZE = 1024,
};

static void clear_cue(void *cue)
{
    g_bytes_unref(((struct cue *)cue)->record);
}

static void clear_step(void *step)
{
    g_free(((struct step *)step)->title);
}

static struct script *script_new(void)
{
    struct script *script = g_new0(struct script, 1);
    role_init(&script->role);
    script->cues = g_array_new(FALSE, FALSE, sizeof(struct cue));
    g_array_set_clear_func(script->cues, clear_cue);
    script->steps = g_array_new(FALSE, FALSE, sizeof(struct step));
    g_array_set_clear_func(script->steps, clear_step);
    script->notes = g_ptr_array_new_with_free_func(g_free);
    script->passed_on = destination_tree_new();
    script->names = g_string_chunk_new(NAME_CHUNK_SIZE);
    return script;
}

void script_free(struct script *script)
{
    if (!script)
        return;
    role_release(&script->role);
    g_array_unref(script->cues);
    g_array_unref(script->steps);
    g_ptr_array_unref(script->notes);
    g_tree_unref(script->passed_on);
    g_string_chunk_free(script->names);
    g_free(script);
}

static bool draft(struct script *script, const struct recording *recording, GError **error)
{
    struct role *role = &script->role;
    script->start = recording->start;
    role->protocol = recording->model->protocol;
    role->kind = recording->model->ops->kind;
    g_strlcpy(role->name.text, model_router(recording->model, recording->router)->id,
              sizeof role->name.text);
    if (!troupe_for(role)->draft(script, recording, error) ||
        !draft_within_length(script->cues->len, error))
        return false;
    return role->neighbours->len > 0 ||
           fail(error, "the capture shows no working neighbour of %s, so there is nothing to play",
                role->name.text);
}

struct script *script_read(const struct source_settings *captures,
                           const struct analysis_settings *settings, const char *router,
                           GError **error)
{
    struct script *script = script_new();
    struct recording recording;
    if (!recording_read(&recording, captures, settings, router, script->notes, error)) {
        g_clear_pointer(&script, script_free);
    } else if (!draft(script, &recording, error)) {
        g_prefix_error(error, "%s: ", captures->files[0]);
        g_clear_pointer(&script, script_free);
    }
    recording_release(&recording);
    return script;
}
