#include "wire/capture/reader.h"

#include <inttypes.h>
#include <poll.h>

#include "wire/base/text.h"
#include "wire/capture/formats.h"

enum {
    MAGIC_SIZE = 4,
    COMPRESSION_MAGIC_SIZE = 6,
    FOREIGN_SAMPLE_SIZE = 512,
};

struct reader *reader_new(const char *name)
{
    struct reader *reader = g_new0(struct reader, 1);
    reader->name = text_inert(name, strlen(name));
    reader->tap_names = g_ptr_array_new_with_free_func(g_free);
    return reader;
}

void reader_close(struct reader *reader)
{
    if (!reader)
        return;
    if (reader->format)
        reader->free_format(reader->format);
    stream_close(reader->stream);
    g_ptr_array_unref(reader->tap_names);
    g_free(reader->problem);
    g_free(reader->name);
    g_free(reader);
}

enum read_step reader_fail(struct reader *reader, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    reader->problem = g_strdup_printf("%s: %s", reader->name, cause);
    return READ_FAILED;
}

static const char *offset_kind(const struct reader *reader)
{
    return reader->stream->compression ? " of the decompressed data" : "";
}

enum read_step reader_damaged(struct reader *reader, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    uint64_t offset = reader->stream->offset;
    if (reader->frames == 0)
        return reader_fail(reader, "damaged at byte %" PRIu64 "%s, before its first frame: %s",
                           offset, offset_kind(reader), cause);
    reader->damaged = true;
    reader->problem = g_strdup_printf(
        "%s is damaged at byte %" PRIu64 "%s: %s. The results are those up to its frame %u.",
        reader->name, offset, offset_kind(reader), cause, reader->frames);
    return READ_END;
}

static enum read_step cut_short(struct reader *reader)
{
    const struct stream *stream = reader->stream;
    if (stream->offset == 0) {
        reader->empty = true;
        return reader_fail(reader, "it is cut short at byte %zu, inside its header", stream->left);
    }
    reader->problem =
        g_strdup_printf("%s is cut short inside the record at byte %" PRIu64
                        "%s. The results are those up to its frame %u.",
                        reader->name, stream->offset, offset_kind(reader), reader->frames);
    return READ_END;
}

enum read_step reader_starved(struct reader *reader, enum stream_state state)
{
    switch (state) {
    case STREAM_END:
        return reader->stream->left == 0 ? READ_END : cut_short(reader);
    case STREAM_DAMAGED:
        return reader_damaged(reader, "%s", reader->stream->problem);
    case STREAM_FAILED:
        return reader_fail(reader, "%s", reader->stream->problem);
    default:
        return READ_WAIT;
    }
}

static enum read_step recognise(struct reader *reader, struct frame *frame)
{
    struct stream *stream = reader->stream;
    enum stream_state state = stream_need(stream, COMPRESSION_MAGIC_SIZE);
    if (state == STREAM_READY && stream_decompress(stream))
        state = stream_need(stream, MAGIC_SIZE);
    if (state != STREAM_READY && state != STREAM_END)
        return reader_starved(reader, state);
    if (stream->left == 0) {
        reader->empty = true;
        return reader_fail(reader, "it is empty: the capture program wrote nothing");
    }
    if (stream->left >= MAGIC_SIZE && (pcap_file_start(reader) || pcapng_start(reader)))
        return reader->read(reader, frame);
    stream_need(stream, FOREIGN_SAMPLE_SIZE);
    g_autofree char *what = describe_foreign(stream->at, MIN(stream->left, FOREIGN_SAMPLE_SIZE));
    return reader_fail(reader, "%s", what);
}

struct reader *reader_open_file(const char *path, GError **error)
{
    struct reader *reader = reader_new(strcmp(path, "-") == 0 ? "standard input" : path);
    reader->stream = stream_open(path, error);
    if (!reader->stream) {
        g_prefix_error(error, "%s: ", reader->name);
        reader_close(reader);
        return NULL;
    }
    reader->descriptor = reader->stream->descriptor;
    reader->is_file = reader->stream->is_file;
    reader->read = recognise;
    return reader;
}

enum read_step reader_next(struct reader *reader, struct frame *frame)
{
    enum read_step step = reader->read(reader, frame);
    if (step != READ_FRAME)
        return step;
    if (reader->frames == UINT32_MAX)
        return reader_fail(reader, "it has more than %u frames, which is the limit", UINT32_MAX);
    frame->ref.number = ++reader->frames;
    return READ_FRAME;
}

enum read_step reader_next_blocking(struct reader *reader, struct frame *frame)
{
    struct pollfd wanted = {.fd = reader->descriptor, .events = POLLIN};
    enum read_step step;
    do
        step = reader_next(reader, frame);
    while (step == READ_WAIT && poll(&wanted, 1, -1) > 0);
    return step;
}
