#include "replay/player/recording.h"

#include "wire/base/error.h"

enum {
    CHUNK_SIZE = 1 << 16,
    ROUTERS_OFFERED = 8,
};

static bool is_replayed(enum protocol protocol)
{
    return protocol != PROTOCOL_OSPFV3 && protocol != PROTOCOL_ISIS;
}

static bool keep(struct recording *recording, const struct packet *packet, size_t *size,
                 GError **error)
{
    unsigned wanted = recording->settings.protocols;
    if (!is_replayed(packet->protocol) || (wanted && !(wanted & 1U << packet->protocol)))
        return true;
    *size += sizeof *packet + packet->length;
    if (*size > (size_t)MAX_RECORDING_MEBIBYTES << 20)
        return fail(error, "a replay holds at most %d MiB of routing packets. Cut the capture.",
                    MAX_RECORDING_MEBIBYTES);
    struct packet copy = *packet;
    copy.time = recording->analysis->now;
    copy.sightings = NULL;
    copy.sighting_count = 0;
    copy.bytes = (const uint8_t *)g_string_chunk_insert_len(
        recording->bytes, (const char *)packet->bytes, (gssize)packet->length);
    g_array_append_val(recording->packets, copy);
    return true;
}

static bool hear_all(struct recording *recording, struct source *source, const char *name,
                     GError **error)
{
    struct analysis *analysis = recording->analysis;
    size_t size = 0;
    const struct packet *packet;
    enum source_step step;
    while ((step = source_next(source, &(struct moment){0}, &packet, error)) != SOURCE_END) {
        if (step == SOURCE_ERROR)
            return false;
        analysis->start = source_start(source);
        if (step == SOURCE_PACKET &&
            !(analysis_hear(analysis, packet, error) && keep(recording, packet, &size, error))) {
            g_prefix_error(error, "%s: ", name);
            return false;
        }
    }
    analysis_advance(analysis, source_now(source));
    analysis_review(analysis);
    recording->start = analysis->start;
    recording->end = analysis->now;
    return true;
}

static bool refuse_router(const struct analysis *analysis, const char *router, GError **error)
{
    if (analysis->models->len == 0)
        return fail(error, "there are no routing packets to replay");
    const struct model *model = NULL;
    for (size_t i = analysis->models->len; i-- > 0;)
        if (!model || is_replayed(((struct model *)analysis->models->pdata[i])->protocol))
            model = analysis->models->pdata[i];
    if (!is_replayed(model->protocol))
        return fail(error, "%s is not replayed; only OSPFv2, RIP, RIPng and LSDV are",
                    protocol_name(model->protocol));

    g_autoptr(GArray) routers = model_listed_routers(model);
    g_autoptr(GString) known = g_string_new(NULL);
    for (size_t i = 0; i < MIN(routers->len, ROUTERS_OFFERED); i++)
        g_string_append_printf(known, "%s%s", i ? ", " : "",
                               router_label(model, g_array_index(routers, router_index, i)));
    return fail(error, "there is no %s router '%s'. It has %s%s.", protocol_name(model->protocol),
                router, known->len ? known->str : "none",
                routers->len > ROUTERS_OFFERED ? " and more" : "");
}

static bool pick_router(struct recording *recording, const char *router, GError **error)
{
    const GPtrArray *models = recording->analysis->models;
    for (size_t i = 0; i < models->len; i++) {
        struct model *model = models->pdata[i];
        router_index found = model_find_router(model, router);
        if (found == NO_ROUTER || !is_replayed(model->protocol))
            continue;
        if (recording->model)
            return fail(error, "%s runs both %s and %s. Pick one with --protocol.", router,
                        protocol_name(recording->model->protocol), protocol_name(model->protocol));
        recording->model = model;
        recording->router = found;
    }
    return recording->model || refuse_router(recording->analysis, router, error);
}

static void drop_other_protocols(struct recording *recording)
{
    size_t kept = 0;
    for (size_t i = 0; i < recording->packets->len; i++)
        if (recording_packet(recording, i)->protocol == recording->model->protocol)
            g_array_index(recording->packets, struct packet, kept++) =
                *recording_packet(recording, i);
    g_array_set_size(recording->packets, kept);
}

bool recording_read(struct recording *recording, const struct source_settings *captures,
                    const struct analysis_settings *settings, const char *router, GPtrArray *notes,
                    GError **error)
{
    *recording = (struct recording){
        .settings = *settings,
        .keys = &settings->keys,
        .packets = g_array_new(FALSE, FALSE, sizeof(struct packet)),
        .bytes = g_string_chunk_new(CHUNK_SIZE),
    };
    recording->settings.judge = true;
    /* The keys are for the replay, which need not use those of the recorded network. */
    recording->settings.keys = (struct keyring){0};
    recording->analysis = analysis_new(&recording->settings);

    struct source *source = source_open(captures, error);
    if (!source)
        return false;
    bool heard = hear_all(recording, source, captures->files[0], error);
    const GPtrArray *notices = source_summary(source)->notices;
    for (size_t i = 0; i < notices->len; i++)
        g_ptr_array_add(notes, g_strdup(notices->pdata[i]));
    source_close(source);
    if (!heard)
        return false;
    if (!pick_router(recording, router, error)) {
        g_prefix_error(error, "%s: ", captures->files[0]);
        return false;
    }
    drop_other_protocols(recording);
    return true;
}

void recording_release(struct recording *recording)
{
    analysis_free(recording->analysis);
    g_array_unref(recording->packets);
    g_string_chunk_free(recording->bytes);
}
