#include "replay/player/vector/tracker.h"

#include "replay/player/destinations.h"

struct tracked {
    struct destination to;
    struct cue last; /* Its time is that of the last repeat. */
};

void tracker_init(struct tracker *tracker, struct script *script)
{
    tracker->script = script;
    tracker->vectors = g_ptr_array_new_with_free_func((GDestroyNotify)g_tree_unref);
    for (size_t i = 0; i < script->role.neighbours->len; i++)
        g_ptr_array_add(tracker->vectors, destination_tree_new());
}

static void expire(struct script *script, struct tracked *tracked, nanos_t now)
{
    if (!tracked->last.up || now - tracked->last.time <= script->role.timeout)
        return;
    tracked->last.time += script->role.timeout;
    tracked->last.up = false;
    draft_cue(script, tracked->last);
}

void tracker_hear(struct tracker *tracker, struct cue heard)
{
    struct tracked *tracked =
        destination_tree_ensure(tracker->vectors->pdata[heard.index], &heard.to, sizeof *tracked);
    expire(tracker->script, tracked, heard.time);
    heard.up = true;
    if (!tracked->last.up || tracked->last.value != heard.value ||
        !address_equal(tracked->last.next_hop, heard.next_hop))
        draft_cue(tracker->script, heard);
    tracked->last = heard;
}

void tracker_finish(struct tracker *tracker, nanos_t end)
{
    for (size_t i = 0; i < tracker->vectors->len; i++)
        FOR_EACH_NODE (node, tracker->vectors->pdata[i])
            expire(tracker->script, g_tree_node_value(node), end);
    g_ptr_array_unref(tracker->vectors);
}
