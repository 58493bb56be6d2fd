/* Whole files, through the source: each record of the input is one file. */
#include <archive.h>
#include <archive_entry.h>
#include <unistd.h>

#include "tests/fuzz/target.h"
#include "wire/base/checksum.h"
#include "wire/base/put.h"
#include "wire/capture/source.h"

enum {
    MOST_FILES = 3,
    SHORT_SEED_SIZE = 2500,
};

static void read_up_to(struct source *source, struct moment until, size_t files, nanos_t *now)
{
    const struct packet *packet;
    enum source_step step;
    g_autoptr(GError) error = NULL;
    do {
        step = source_next(source, &until, &packet, &error);
        g_assert_true(source_now(source) >= *now && source_now(source) <= LATEST_TIME);
        *now = source_now(source);
        if (step != SOURCE_PACKET)
            continue;
        g_assert_true(packet->time == *now && packet->time >= source_start(source));
        g_assert_true(packet->sighting_count > 0 && packet->frame.file < files);
        internet_sum(0, packet->bytes, packet->length);
    } while (step == SOURCE_PACKET || step == SOURCE_IDLE);
    g_assert_true((step == SOURCE_ERROR) == (error != NULL));
    if (error)
        source_stop(source);
}

void run_capture(const struct target *target G_GNUC_UNUSED, const uint8_t *bytes, size_t length)
{
    struct memory_file files[MOST_FILES];
    char *paths[MOST_FILES + 1] = {NULL};
    size_t count = 0;
    struct cursor in = cursor_over(bytes, length);
    for (GBytes *record; count < MOST_FILES && (record = take_record(&in)); count++) {
        files[count] = memory_file_new(g_bytes_get_data(record, NULL), g_bytes_get_size(record));
        paths[count] = files[count].path;
        g_bytes_unref(record);
    }
    struct source *source = source_open(&(struct source_settings){.files = paths}, NULL);
    if (source) {
        nanos_t now = 0;
        read_up_to(source, (struct moment){MOMENT_OFFSET, SECOND}, count, &now);
        read_up_to(source, (struct moment){MOMENT_FRAME, .frame.number = 9}, count, &now);
        read_up_to(source, (struct moment){MOMENT_END}, count, &now);
        source_summary(source);
        source_close(source);
    }
    while (count > 0)
        close(files[--count].descriptor);
}

static GByteArray *compressed(const GByteArray *plain)
{
    uint8_t *bytes = g_malloc(SEED_SIZE);
    size_t length = 0;
    struct archive *archive = archive_write_new();
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_write_add_filter_bzip2(archive);
    archive_write_set_format_raw(archive);
    archive_write_open_memory(archive, bytes, SEED_SIZE, &length);
    archive_write_header(archive, entry);
    archive_write_data(archive, plain->data, plain->len);
    archive_write_free(archive);
    archive_entry_free(entry);
    return g_byte_array_new_take(bytes, length);
}

void seed_capture(const struct target *target G_GNUC_UNUSED, GPtrArray *seeds)
{
    seed_from_files("recorded/ospf-textbook/[uvx].pcap", seeds);
    seed_from_files("recorded/{ospf-lan,isis-levels,ripng-poison}/*.pcap*", seeds);
    GByteArray *neighbours = g_byte_array_new();
    for (guint i = 0; i < seeds->len; i++) {
        GByteArray *seed = seeds->pdata[i];
        g_byte_array_set_size(seed, MIN(seed->len, SHORT_SEED_SIZE));
        if (i < MOST_FILES) {
            put_bytes(neighbours, seed->data, seed->len);
            put_record_mark(neighbours);
        }
    }
    g_ptr_array_add(seeds, neighbours);
    g_ptr_array_add(seeds, compressed(seeds->pdata[0]));
}
