/*
 * A capture held in memory, with one of its routers picked out. Which packets are that router's is
 * known only once all have been analysed, and standard input cannot be read twice.
 */
#pragma once

#include "analyzer/analysis.h"

enum {
    MAX_RECORDING_MEBIBYTES = 256,
};

struct recording {
    struct analysis_settings settings;
    const struct keyring *keys;
    struct analysis *analysis; /* Reviewed at the capture's end. */
    struct model *model;
    router_index router;
    GArray *packets; /* struct packet: those of the model's protocol, without sightings. */
    GStringChunk *bytes;
    nanos_t start, end;
};

/* Adds the reader's notices to `notes`. Release the recording even if this fails. */
bool recording_read(struct recording *recording, const struct source_settings *captures,
                    const struct analysis_settings *settings, const char *router, GPtrArray *notes,
                    GError **error);
void recording_release(struct recording *recording);

static inline const struct packet *recording_packet(const struct recording *recording, size_t i)
{
    return &g_array_index(recording->packets, struct packet, i);
}
