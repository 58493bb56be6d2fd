/* Reads pcapng: any number of sections and interfaces, of any byte order and link type. */
#include "wire/base/cursor.h"
#include "wire/base/text.h"
#include "wire/capture/formats.h"
#include "wire/capture/pcapng.h"

enum {
    MAX_NAME_LENGTH = 128,
};

struct interface {
    int link_type;
    uint32_t snap_length;
    uint64_t ticks_per_second;
    nanos_t tick; /* 0 unless a whole number of nanoseconds. */
    int64_t offset_seconds;
    uint64_t dropped;
};

struct pcapng {
    bool swapped;
    GArray *interfaces; /* This section's. */
    nanos_t time;       /* The last frame's, for blocks that have none. */
};

/* A block's body, in its section's byte order. */
struct fields {
    struct cursor in;
    bool swapped;
};

static uint16_t take_half(struct fields *fields)
{
    const uint8_t *bytes = take_bytes(&fields->in, sizeof(uint16_t));
    return bytes ? load_u16(bytes, fields->swapped) : 0;
}

static uint32_t take_word(struct fields *fields)
{
    const uint8_t *bytes = take_bytes(&fields->in, sizeof(uint32_t));
    return bytes ? load_u32(bytes, fields->swapped) : 0;
}

static uint64_t take_long(struct fields *fields)
{
    const uint8_t *bytes = take_bytes(&fields->in, sizeof(uint64_t));
    return bytes ? load_u64(bytes, fields->swapped) : 0;
}

/* Returns OPTION_END after the last, and for one that runs past the block. */
static uint16_t take_option(struct fields *fields, struct fields *value)
{
    uint16_t code = take_half(fields);
    uint16_t length = take_half(fields);
    *value = (struct fields){take_cursor(&fields->in, length), fields->swapped};
    cursor_skip(&fields->in, PCAPNG_PADDING(length));
    return cursor_ok(&fields->in) ? code : OPTION_END;
}

/* The functions that read a block return what is wrong with it, or NULL. */

static const char *read_section(struct reader *reader, struct fields *body)
{
    struct pcapng *file = reader->format;
    take_word(body);
    if (take_half(body) != PCAPNG_VERSION)
        return "a section is of a pcapng version other than 1";
    g_array_set_size(file->interfaces, 0);
    reader->section_tap = reader->tap_names->len;
    return NULL;
}

/* Returns 0 for a resolution too fine to count a second in 64 bits. */
static uint64_t ticks_per_second(uint8_t resolution)
{
    enum {
        BINARY = 0x80
    };
    uint64_t ticks = 1;
    for (unsigned power = resolution & ~BINARY; power > 0; power--)
        if (!g_uint64_checked_mul(&ticks, ticks, resolution & BINARY ? 2 : 10))
            return 0;
    return ticks;
}

static const char *read_interface(struct reader *reader, struct fields *body)
{
    struct pcapng *file = reader->format;
    struct interface interface = {.ticks_per_second = SECOND / MICROSECOND};
    interface.link_type = take_half(body);
    take_half(body);
    interface.snap_length = take_word(body);
    if (!cursor_ok(&body->in))
        return "an interface's description is too short";
    struct cursor name = {0};
    struct fields value;
    for (uint16_t code; (code = take_option(body, &value)) != OPTION_END;) {
        if (code == OPTION_INTERFACE_NAME)
            name = value.in;
        else if (code == OPTION_INTERFACE_RESOLUTION)
            interface.ticks_per_second = ticks_per_second(take_u8(&value.in));
        else if (code == OPTION_INTERFACE_TIME_OFFSET)
            interface.offset_seconds = (int64_t)take_long(&value);
    }
    if (interface.ticks_per_second == 0)
        return "an interface's time resolution is impossibly fine";
    if (SECOND % interface.ticks_per_second == 0)
        interface.tick = SECOND / interface.ticks_per_second;
    g_array_append_val(file->interfaces, interface);
    const char *text = (const char *)name.at;
    g_ptr_array_add(reader->tap_names,
                    text ? text_inert(text, strnlen(text, MIN(name.left, MAX_NAME_LENGTH))) : NULL);
    return NULL;
}

static struct interface *find_interface(const struct pcapng *file, uint32_t number)
{
    return number < file->interfaces->len
               ? &g_array_index(file->interfaces, struct interface, number)
               : NULL;
}

/* Counters are totals so far; and some writers give all ones for "not known". */
static void read_statistics(struct reader *reader, struct fields *body)
{
    struct interface *interface = find_interface(reader->format, take_word(body));
    take_long(body);
    uint64_t dropped = 0;
    struct fields value;
    for (uint16_t code; (code = take_option(body, &value)) != OPTION_END;) {
        uint64_t count = take_long(&value);
        if ((code == OPTION_STATISTICS_INTERFACE_DROPS || code == OPTION_STATISTICS_SYSTEM_DROPS) &&
            count < UINT32_MAX)
            dropped += count;
    }
    if (interface && dropped > interface->dropped) {
        reader->dropped += dropped - interface->dropped;
        interface->dropped = dropped;
    }
}

static bool convert_time(const struct interface *interface, uint64_t ticks, nanos_t *time)
{
    __int128 nanos = interface->tick ? (__int128)ticks * interface->tick
                                     : (__int128)ticks * SECOND / interface->ticks_per_second;
    nanos += (__int128)interface->offset_seconds * SECOND;
    if (nanos < 0 || nanos > LATEST_TIME)
        return false;
    *time = (nanos_t)nanos;
    return true;
}

static enum direction read_direction(struct fields *options)
{
    struct fields value;
    for (uint16_t code; (code = take_option(options, &value)) != OPTION_END;) {
        uint32_t bits = code == OPTION_PACKET_FLAGS ? take_word(&value) & PCAPNG_DIRECTION_BITS : 0;
        if (bits == PCAPNG_INBOUND || bits == PCAPNG_OUTBOUND)
            return bits == PCAPNG_INBOUND ? DIRECTION_IN : DIRECTION_OUT;
    }
    return DIRECTION_UNKNOWN;
}

static const char *read_packet(struct reader *reader, uint32_t type, struct fields *body,
                               struct frame *frame)
{
    struct pcapng *file = reader->format;
    uint32_t number = type == BLOCK_PACKET       ? take_word(body)
                      : type == BLOCK_OLD_PACKET ? take_half(body)
                                                 : 0;
    const struct interface *interface = find_interface(file, number);
    if (!interface)
        return "a frame is from an interface that the file has not described";
    *frame = (struct frame){.tap = reader->section_tap + number, .link_type = interface->link_type};
    if (type == BLOCK_SIMPLE_PACKET) {
        frame->wire_length = take_word(body);
        frame->length = MIN(frame->wire_length, body->in.left);
        if (interface->snap_length)
            frame->length = MIN(frame->length, interface->snap_length);
    } else {
        if (type == BLOCK_OLD_PACKET)
            take_half(body);
        uint64_t high = take_word(body);
        if (!convert_time(interface, high << 32 | take_word(body), &file->time))
            return "a frame's time is before 1970 or after 2200";
        frame->length = take_word(body);
        frame->wire_length = take_word(body);
    }
    frame->time = file->time;
    frame->bytes = take_bytes(&body->in, frame->length);
    cursor_skip(&body->in, PCAPNG_PADDING(frame->length));
    if (!cursor_ok(&body->in))
        return "a frame is longer than its block";
    if (body->in.left > 0 && type != BLOCK_SIMPLE_PACKET)
        frame->direction = read_direction(body);
    return NULL;
}

static bool holds_frame(uint32_t type)
{
    return type == BLOCK_PACKET || type == BLOCK_OLD_PACKET || type == BLOCK_SIMPLE_PACKET;
}

static const char *read_other(struct reader *reader, uint32_t type, struct fields *body)
{
    switch (type) {
    case BLOCK_SECTION:
        return read_section(reader, body);
    case BLOCK_INTERFACE:
        return read_interface(reader, body);
    case BLOCK_STATISTICS:
        read_statistics(reader, body);
        return NULL;
    case BLOCK_JOURNAL:
    case BLOCK_CUSTOM:
    case BLOCK_CUSTOM_NO_COPY:
        /* Wireshark numbers these among the frames. */
        reader->frames += reader->frames < UINT32_MAX;
        return NULL;
    default:
        return NULL;
    }
}

/* Returns READ_FRAME once a whole block of that length is at the head of the stream. */
static enum read_step fetch_block(struct reader *reader, uint32_t *length)
{
    struct pcapng *file = reader->format;
    struct stream *stream = reader->stream;
    enum stream_state state = stream_need(stream, PCAPNG_FRAMING);
    if (state != STREAM_READY)
        return reader_starved(reader, state);
    if (load_u32(stream->at, false) == BLOCK_SECTION) {
        file->swapped = load_u32(stream->at + 8, false) != PCAPNG_BYTE_ORDER;
        if (load_u32(stream->at + 8, file->swapped) != PCAPNG_BYTE_ORDER)
            return reader_damaged(reader, "a section has no byte-order mark");
    }
    *length = load_u32(stream->at + 4, file->swapped);
    if (*length > MAX_BLOCK_SIZE)
        return reader_damaged(reader, "a block claims %u bytes, where the limit is %d", *length,
                              MAX_BLOCK_SIZE);
    if (*length < PCAPNG_FRAMING || PCAPNG_PADDING(*length) != 0)
        return reader_damaged(reader, "a block has the impossible length %u", *length);
    state = stream_need(stream, *length);
    if (state != STREAM_READY)
        return reader_starved(reader, state);
    if (load_u32(stream->at + *length - 4, file->swapped) != *length)
        return reader_damaged(reader, "the lengths at the two ends of a block differ");
    return READ_FRAME;
}

static enum read_step read_blocks(struct reader *reader, struct frame *frame)
{
    const struct pcapng *file = reader->format;
    struct stream *stream = reader->stream;
    for (;;) {
        uint32_t length = 0;
        enum read_step step = fetch_block(reader, &length);
        if (step != READ_FRAME)
            return step;
        uint32_t type = load_u32(stream->at, file->swapped);
        struct fields body = {cursor_over(stream->at + 8, length - PCAPNG_FRAMING), file->swapped};
        const char *wrong = holds_frame(type) ? read_packet(reader, type, &body, frame)
                                              : read_other(reader, type, &body);
        if (wrong)
            return reader_damaged(reader, "%s", wrong);
        stream_skip(stream, length);
        if (holds_frame(type))
            return READ_FRAME;
        if (reader->tap_names->len > MAX_FILE_INTERFACES)
            return reader_fail(reader, "it has more than %d interfaces, which is the limit",
                               MAX_FILE_INTERFACES);
    }
}

static void free_pcapng(void *format)
{
    struct pcapng *file = format;
    g_array_unref(file->interfaces);
    g_free(file);
}

bool pcapng_start(struct reader *reader)
{
    if (load_u32(reader->stream->at, false) != BLOCK_SECTION)
        return false;
    struct pcapng *file = g_new0(struct pcapng, 1);
    file->interfaces = g_array_new(false, false, sizeof(struct interface));
    reader->format = file;
    reader->free_format = free_pcapng;
    reader->read = read_blocks;
    return true;
}
