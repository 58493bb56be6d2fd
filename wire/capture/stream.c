#include "wire/capture/stream.h"

#include <archive.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "wire/base/error.h"

enum {
    /* Few system calls, yet small enough to stay in the processor's cache. */
    PIECE_SIZE = 128 << 10,
};

struct inflater {
    struct archive *archive;
    uint8_t *input;
    size_t unread; /* What was fetched before the compression was recognised. */
    uint64_t produced;
    bool interrupted;
};

static const struct compression {
    const char *name;
    const char *magic;
    int (*support)(struct archive *archive);
} compressions[] = {
    {"gzip", "\x1f\x8b", archive_read_support_filter_gzip},
    {"xz", "\xfd\x37zXZ", archive_read_support_filter_xz},
    {"bzip2", "BZh", archive_read_support_filter_bzip2},
    {"zstd", "\x28\xb5\x2f\xfd", archive_read_support_filter_zstd},
    {"zstd", "\x50\x2a\x4d\x18", archive_read_support_filter_zstd}, /* As pzstd starts a file. */
    {"lz4", "\x04\x22\x4d\x18", archive_read_support_filter_lz4},
    {"lz4", "\x02\x21\x4c\x18", archive_read_support_filter_lz4},
};

struct stream *stream_open(const char *path, GError **error)
{
    bool standard_input = strcmp(path, "-") == 0;
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer. */
    int descriptor = standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                    : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    struct stat status;
    const char *problem = NULL;
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        problem = g_strerror(errno);
    else if (S_ISDIR(status.st_mode))
        problem = "it is a folder: name the captures in it";
    else if (isatty(descriptor))
        problem = "it is a terminal: pipe a capture in, as from `tcpdump -U -w -`";
    else {
        struct stream *stream = g_new0(struct stream, 1);
        stream->descriptor = descriptor;
        stream->is_file = S_ISREG(status.st_mode);
        stream->capacity = PIECE_SIZE;
        stream->at = stream->buffer = g_malloc(PIECE_SIZE);
        return stream;
    }
    if (descriptor >= 0)
        close(descriptor);
    error_set(error, "%s", problem);
    return NULL;
}

void stream_close(struct stream *stream)
{
    if (!stream)
        return;
    if (stream->inflater) {
        archive_read_free(stream->inflater->archive);
        g_free(stream->inflater->input);
        g_free(stream->inflater);
    }
    close(stream->descriptor);
    g_free(stream->buffer);
    g_free(stream->problem);
    g_free(stream);
}

static void stop(struct stream *stream, enum stream_state state, const char *problem)
{
    if (stream->state != STREAM_READY)
        return;
    stream->state = state;
    stream->problem = g_strdup(problem);
}

static bool is_readable(const struct stream *stream, int timeout)
{
    struct pollfd wanted = {.fd = stream->descriptor, .events = POLLIN};
    return stream->is_file || poll(&wanted, 1, timeout) > 0;
}

bool stream_wait(const struct stream *stream)
{
    return is_readable(stream, -1);
}

/* Returns 0 at the end, and -1 if there is nothing now or the stream has failed. */
static ssize_t fetch(struct stream *stream, uint8_t *into, size_t room)
{
    if (!is_readable(stream, 0))
        return -1;
    ssize_t length = read(stream->descriptor, into, room);
    if (length >= 0)
        stream->fetched += length;
    else if (errno != EINTR && errno != EAGAIN)
        stop(stream, STREAM_FAILED, g_strerror(errno));
    return length;
}

/* libarchive cannot resume, so this blocks, and a signal ends the data. */
static la_ssize_t feed_archive(struct archive *archive G_GNUC_UNUSED, void *context,
                               const void **bytes)
{
    struct stream *stream = context;
    struct inflater *inflater = stream->inflater;
    ssize_t length = inflater->unread ? (ssize_t)inflater->unread : -1;
    inflater->unread = 0;
    while (length < 0 && stream->state == STREAM_READY && !inflater->interrupted) {
        inflater->interrupted = !stream_wait(stream);
        length = fetch(stream, inflater->input, PIECE_SIZE);
    }
    *bytes = inflater->input;
    return MAX(length, 0);
}

static void stop_at_archive_error(struct stream *stream)
{
    const char *detail = archive_error_string(stream->inflater->archive);
    g_autofree char *problem = g_strdup_printf("the %s data cannot be decompressed (%s)",
                                               stream->compression, detail ? detail : "cut short");
    stop(stream, STREAM_DAMAGED, problem);
}

static ssize_t inflate(struct stream *stream, uint8_t *into, size_t room)
{
    struct inflater *inflater = stream->inflater;
    uint64_t consumed = archive_filter_bytes(inflater->archive, -1);
    if (inflater->produced > EXPANSION_ALLOWANCE && inflater->produced / MAX_EXPANSION > consumed) {
        g_autofree char *problem = g_strdup_printf(
            "it expands more than %d times, which is the limit for compressed files; if it is "
            "no decompression bomb, pipe it in: %s -dc FILE | routecap verify -",
            MAX_EXPANSION, stream->compression);
        stop(stream, STREAM_FAILED, problem);
        return -1;
    }
    /* A call that fails gives nothing, so a small one loses less in front of damage. */
    la_ssize_t length = archive_read_data(inflater->archive, into, MIN(room, PIECE_SIZE / 8));
    if (length < 0)
        stop_at_archive_error(stream);
    else
        inflater->produced += length;
    return length;
}

/* Grows only as bytes arrive: a damaged length field costs no memory. */
static bool make_room(struct stream *stream)
{
    if (stream->at != stream->buffer)
        stream->at = memmove(stream->buffer, stream->at, stream->left);
    if (stream->left < stream->capacity)
        return true;
    uint8_t *larger = g_try_realloc(stream->buffer, stream->capacity * 2);
    if (!larger) {
        stop(stream, STREAM_FAILED, g_strerror(ENOMEM));
        return false;
    }
    stream->at = stream->buffer = larger;
    stream->capacity *= 2;
    return true;
}

enum stream_state stream_fill(struct stream *stream, size_t length)
{
    while (stream->left < length) {
        if (stream->state != STREAM_READY || !make_room(stream))
            return stream->state;
        ssize_t got = (stream->inflater ? inflate : fetch)(stream, stream->buffer + stream->left,
                                                           stream->capacity - stream->left);
        if (got > 0)
            stream->left += got;
        else if (got == 0)
            stop(stream, STREAM_END, NULL);
        else if (stream->state == STREAM_READY)
            return STREAM_WAIT;
    }
    return STREAM_READY;
}

static void start_inflater(struct stream *stream, const struct compression *compression)
{
    struct inflater *inflater = g_new(struct inflater, 1);
    *inflater = (struct inflater){archive_read_new(), stream->buffer, stream->left};
    stream->inflater = inflater;
    stream->compression = compression->name;
    stream->at = stream->buffer = g_malloc(stream->capacity);
    stream->left = 0;
    stream->state = STREAM_READY;

    compression->support(inflater->archive);
    archive_read_support_format_raw(inflater->archive);
    archive_read_support_format_empty(inflater->archive);
    struct archive_entry *entry;
    int result = archive_read_open(inflater->archive, stream, NULL, feed_archive, NULL);
    if (result == ARCHIVE_OK)
        result = archive_read_next_header(inflater->archive, &entry);
    if (result == ARCHIVE_EOF)
        stop(stream, STREAM_END, NULL);
    else if (result != ARCHIVE_OK)
        stop_at_archive_error(stream);
}

bool stream_decompress(struct stream *stream)
{
    for (size_t i = 0; i < G_N_ELEMENTS(compressions) && !stream->inflater; i++) {
        size_t length = strlen(compressions[i].magic);
        if (stream->left >= length && memcmp(stream->at, compressions[i].magic, length) == 0) {
            start_inflater(stream, &compressions[i]);
            return true;
        }
    }
    return false;
}
