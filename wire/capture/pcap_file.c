/*
 * Ordinary pcap (draft-ietf-opsawg-pcap), read in place: libpcap would copy every frame, cannot say
 * where damage lies, and blocks on a pipe. Other variants are left to it.
 */
#include "wire/capture/formats.h"

#define MAGIC_MICROSECONDS 0xa1b2c3d4U
#define MAGIC_NANOSECONDS 0xa1b23c4dU
#define MAGIC_KUZNETZOV 0xa1b2cd34U

enum {
    FILE_HEADER_SIZE = 24,
    RECORD_HEADER_SIZE = 16,
    VERSION_MAJOR = 2,
    VERSION_MINOR = 4,
    /* Some writers state a snap length and then exceed it, but not beyond libpcap's own limit. */
    USUAL_SNAP_LENGTH = 262144,
};

struct pcap_file {
    bool swapped;
    nanos_t tick;
    int link_type;
    uint32_t max_length;
};

static enum read_step read_record(struct reader *reader, struct frame *frame)
{
    const struct pcap_file *file = reader->format;
    struct stream *stream = reader->stream;
    enum stream_state state = stream_need(stream, RECORD_HEADER_SIZE);
    if (state != STREAM_READY)
        return reader_starved(reader, state);
    nanos_t seconds = load_u32(stream->at, file->swapped);
    nanos_t fraction = load_u32(stream->at + 4, file->swapped) * file->tick;
    uint32_t length = load_u32(stream->at + 8, file->swapped);
    uint32_t wire_length = load_u32(stream->at + 12, file->swapped);
    if (length > file->max_length)
        return reader_damaged(reader, "a frame claims %u bytes, where the limit is %u", length,
                              file->max_length);
    if (length == 0 && wire_length == 0 && seconds == 0)
        return reader_damaged(reader, "there are zeros in place of a frame");
    state = stream_need(stream, RECORD_HEADER_SIZE + length);
    if (state != STREAM_READY)
        return reader_starved(reader, state);

    *frame = (struct frame){
        .time = seconds * SECOND + fraction,
        .link_type = file->link_type,
        .bytes = stream->at + RECORD_HEADER_SIZE,
        .length = length,
        .wire_length = wire_length,
    };
    stream_skip(stream, RECORD_HEADER_SIZE + length);
    return READ_FRAME;
}

static bool is_magic(uint32_t word)
{
    return word == MAGIC_MICROSECONDS || word == MAGIC_NANOSECONDS || word == MAGIC_KUZNETZOV;
}

static enum read_step read_header(struct reader *reader, struct frame *frame)
{
    struct stream *stream = reader->stream;
    enum stream_state state = stream_need(stream, FILE_HEADER_SIZE);
    if (state != STREAM_READY)
        return reader_starved(reader, state);
    g_ptr_array_add(reader->tap_names, NULL);
    bool swapped = !is_magic(load_u32(stream->at, false));
    uint32_t magic = load_u32(stream->at, swapped);
    if (magic == MAGIC_KUZNETZOV || load_u16(stream->at + 4, swapped) != VERSION_MAJOR ||
        load_u16(stream->at + 6, swapped) != VERSION_MINOR) {
        libpcap_start(reader);
        return reader->read(reader, frame);
    }
    uint32_t snap_length = load_u32(stream->at + 16, swapped);
    struct pcap_file file = {
        .swapped = swapped,
        .tick = magic == MAGIC_NANOSECONDS ? 1 : MICROSECOND,
        /* The upper half says whether frames end in a checksum. */
        .link_type = (uint16_t)load_u32(stream->at + 20, swapped),
        .max_length = CLAMP(snap_length, USUAL_SNAP_LENGTH, MAX_BLOCK_SIZE),
    };
    stream_skip(stream, FILE_HEADER_SIZE);
    reader->format = g_memdup2(&file, sizeof file);
    reader->free_format = g_free;
    reader->read = read_record;
    return read_record(reader, frame);
}

bool pcap_file_start(struct reader *reader)
{
    const uint8_t *magic = reader->stream->at;
    if (!is_magic(load_u32(magic, false)) && !is_magic(load_u32(magic, true)))
        return false;
    reader->read = read_header;
    return true;
}
