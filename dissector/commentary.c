#include "dissector/commentary.h"

#include "wire/base/text.h"

enum {
    NAME_CHUNK_SIZE = 65536,
};

struct commentary {
    struct analysis_settings settings;
    struct analysis *analysis;
    GTree *comments; /* By frame number. */
    GStringChunk *names;
    GArray *malformed_counts;
    struct comment *current;
    bool hearing; /* Otherwise time is passing, and what happens is a timer's doing. */
};

static int by_number(const void *a, const void *b, void *unused G_GNUC_UNUSED)
{
    return (GPOINTER_TO_UINT(a) > GPOINTER_TO_UINT(b)) -
           (GPOINTER_TO_UINT(a) < GPOINTER_TO_UINT(b));
}

static void comment_free(void *data)
{
    struct comment *comment = data;
    g_clear_pointer(&comment->records, g_array_unref);
    g_clear_pointer(&comment->events, g_array_unref);
    g_clear_pointer(&comment->timers, g_array_unref);
    g_clear_pointer(&comment->findings, g_array_unref);
    g_free(comment);
}

static struct comment *comment_for(struct commentary *commentary, struct frame_ref frame)
{
    struct comment *comment = g_tree_lookup(commentary->comments, GUINT_TO_POINTER(frame.number));
    if (!comment) {
        comment = g_new0(struct comment, 1);
        g_tree_insert(commentary->comments, GUINT_TO_POINTER(frame.number), comment);
    }
    return comment;
}

static void append(GArray **array, const void *item, size_t size)
{
    if (!*array)
        *array = g_array_new(FALSE, FALSE, size);
    g_array_append_vals(*array, item, 1);
}

static void note_event(void *context, struct model *model, const struct event *event)
{
    struct commentary *commentary = context;
    struct comment *comment = commentary->current;
    if (commentary->hearing)
        append(&comment->events, event, sizeof *event);
    else
        append(&comment->timers, &(struct comment_timer){model, *event},
               sizeof(struct comment_timer));
}

static void note_record(void *context, struct model *model G_GNUC_UNUSED,
                        const struct record_meaning *meaning)
{
    struct commentary *commentary = context;
    struct comment *comment = commentary->current;
    g_autofree char *name = text_inert(meaning->name, strlen(meaning->name));
    struct comment_record record = {*meaning, comment->events ? comment->events->len : 0};
    record.meaning.name = g_string_chunk_insert(commentary->names, name);
    append(&comment->records, &record, sizeof record);
}

static void note_packet(void *context, struct model *model, const struct packet *packet)
{
    struct commentary *commentary = context;
    commentary->current->model = model;
    commentary->current->time = packet->time;
}

struct commentary *commentary_new(struct analysis_settings settings)
{
    struct commentary *commentary = g_new0(struct commentary, 1);
    commentary->settings = settings;
    commentary->analysis = analysis_new(&commentary->settings);
    commentary->comments = g_tree_new_full(by_number, NULL, NULL, comment_free);
    commentary->names = g_string_chunk_new(NAME_CHUNK_SIZE);
    commentary->malformed_counts = g_array_new(FALSE, TRUE, sizeof(uint64_t));
    struct observer observer = {commentary, note_event, note_record, .packet = note_packet};
    analysis_observe(commentary->analysis, &observer);
    return commentary;
}

void commentary_free(struct commentary *commentary)
{
    if (!commentary)
        return;
    analysis_free(commentary->analysis);
    g_tree_unref(commentary->comments);
    g_string_chunk_free(commentary->names);
    g_array_unref(commentary->malformed_counts);
    g_free(commentary);
}

/* Why the packet just heard was malformed, or NULL. The analysis tells that only by its counts. */
static const char *newly_malformed(struct commentary *commentary)
{
    const GArray *reasons = commentary->analysis->malformed;
    GArray *counts = g_array_set_size(commentary->malformed_counts, reasons->len);
    const char *reason = NULL;
    for (size_t i = 0; i < reasons->len; i++) {
        const struct malformed *malformed = &g_array_index(reasons, struct malformed, i);
        if (malformed->frames.total > g_array_index(counts, uint64_t, i))
            reason = malformed->reason;
        g_array_index(counts, uint64_t, i) = malformed->frames.total;
    }
    return reason;
}

void commentary_hear(struct commentary *commentary, const struct packet *packet, nanos_t start)
{
    struct analysis *analysis = commentary->analysis;
    if (analysis->models->len == 0)
        analysis->start = start;
    for (size_t i = 0; i < packet->sighting_count; i++)
        if (packet->sightings[i].frame.number != packet->frame.number)
            comment_for(commentary, packet->sightings[i].frame)->copy_of = packet->frame.number;

    struct comment *comment = commentary->current = comment_for(commentary, packet->frame);
    comment->late = packet->time < analysis->now;
    analysis_advance(analysis, packet->time);
    commentary->hearing = true;
    comment->skipped = analysis_hear(analysis, packet, NULL) ? newly_malformed(commentary)
                                                             : analysis->refusal->message;
    commentary->hearing = false;
}

void commentary_conclude(struct commentary *commentary, nanos_t end)
{
    struct analysis *analysis = commentary->analysis;
    if (analysis->refusal)
        return;
    analysis_advance(analysis, end);
    analysis_review(analysis);
    for (size_t i = 0; i < analysis->findings->len; i++) {
        const struct finding *finding = analysis->findings->pdata[i];
        for (size_t j = 0; j < finding->frames.kept; j++)
            append(&comment_for(commentary, finding->frames.frames[j])->findings, &finding,
                   sizeof finding);
    }
}

const struct comment *commentary_on(const struct commentary *commentary, uint32_t frame)
{
    return g_tree_lookup(commentary->comments, GUINT_TO_POINTER(frame));
}

static bool brings_news(const struct comment *comment)
{
    for (size_t i = 0; comment->records && i < comment->records->len; i++)
        if (g_array_index(comment->records, struct comment_record, i).meaning.status !=
            RECORD_REFRESH)
            return true;
    return comment->events != NULL;
}

uint32_t comment_episode(const struct comment *comment)
{
    if (!comment->model || !brings_news(comment))
        return 0;
    const GArray *episodes = comment->model->episodes;
    uint32_t begun = 0;
    for (uint32_t unknown = episodes->len; begun < unknown;) {
        uint32_t middle = begun + (unknown - begun) / 2;
        if (g_array_index(episodes, struct episode, middle).start <= comment->time)
            begun = middle + 1;
        else
            unknown = middle;
    }
    return begun > 0 && comment->time <= g_array_index(episodes, struct episode, begun - 1).end
               ? begun
               : 0;
}
