#include "analyzer/report/page/spool.h"

#include <errno.h>
#include <stdio.h>

#include "wire/base/error.h"

struct spool {
    FILE *file;
    struct packet packet;
    GByteArray *parts; /* Its sightings, then its bytes. */
};

struct spool *spool_new(GError **error)
{
    FILE *file = tmpfile();
    if (!file) {
        error_set(error, "cannot make a temporary file: %s", g_strerror(errno));
        return NULL;
    }
    struct spool *spool = g_new(struct spool, 1);
    *spool = (struct spool){.file = file, .parts = g_byte_array_new()};
    return spool;
}

void spool_free(struct spool *spool)
{
    if (!spool)
        return;
    fclose(spool->file);
    g_byte_array_unref(spool->parts);
    g_free(spool);
}

void spool_put(struct spool *spool, const struct packet *packet)
{
    fwrite(packet, sizeof *packet, 1, spool->file);
    fwrite(packet->sightings, sizeof *packet->sightings, packet->sighting_count, spool->file);
    fwrite(packet->bytes, 1, packet->length, spool->file);
}

bool spool_rewind(struct spool *spool, GError **error)
{
    if (fseek(spool->file, 0, SEEK_SET) != 0 || ferror(spool->file))
        return fail(error, "cannot write a temporary file: %s", g_strerror(errno));
    return true;
}

const struct packet *spool_next(struct spool *spool)
{
    struct packet *packet = &spool->packet;
    if (fread(packet, sizeof *packet, 1, spool->file) != 1)
        return NULL;
    size_t sightings = packet->sighting_count * sizeof *packet->sightings;
    g_byte_array_set_size(spool->parts, sightings + packet->length);
    if (fread(spool->parts->data, 1, spool->parts->len, spool->file) != spool->parts->len)
        return NULL;
    packet->sightings = (const struct sighting *)spool->parts->data;
    packet->bytes = spool->parts->data + sightings;
    return packet;
}
