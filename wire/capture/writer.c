#include "wire/capture/writer.h"

#include <glib.h>

#include "wire/capture/pcapng.h"

/* Little-endian on every machine, so that the same calls give the same bytes. */
static void write_word(FILE *out, uint32_t value)
{
    value = GUINT32_TO_LE(value);
    fwrite(&value, sizeof value, 1, out);
}

static void write_halves(FILE *out, uint16_t first, uint16_t second)
{
    write_word(out, (uint32_t)second << 16 | first);
}

static void write_padded(FILE *out, const void *bytes, size_t length)
{
    if (length > 0)
        fwrite(bytes, 1, length, out);
    fwrite("\0\0\0", 1, PCAPNG_PADDING(length), out);
}

static size_t padded(size_t length)
{
    return length + PCAPNG_PADDING(length);
}

static size_t option_size(size_t length)
{
    return sizeof(uint32_t) + padded(length);
}

void pcapng_write_section(FILE *out)
{
    uint32_t length = PCAPNG_FRAMING + 4 * sizeof(uint32_t);
    write_word(out, BLOCK_SECTION);
    write_word(out, length);
    write_word(out, PCAPNG_BYTE_ORDER);
    write_halves(out, PCAPNG_VERSION, 0);
    /* The section's length is not given. */
    write_word(out, UINT32_MAX);
    write_word(out, UINT32_MAX);
    write_word(out, length);
}

void pcapng_write_interface(FILE *out, int link_type, const char *name)
{
    enum {
        SNAP_LENGTH = 262144
    };
    const uint8_t nanoseconds = 9;
    size_t name_length = name ? MIN(strlen(name), UINT16_MAX) : 0;
    uint32_t length = PCAPNG_FRAMING + 2 * sizeof(uint32_t) + option_size(sizeof nanoseconds) +
                      (name_length ? option_size(name_length) : 0) + option_size(0);
    write_word(out, BLOCK_INTERFACE);
    write_word(out, length);
    write_halves(out, link_type, 0);
    write_word(out, SNAP_LENGTH);
    if (name_length) {
        write_halves(out, OPTION_INTERFACE_NAME, name_length);
        write_padded(out, name, name_length);
    }
    write_halves(out, OPTION_INTERFACE_RESOLUTION, sizeof nanoseconds);
    write_padded(out, &nanoseconds, sizeof nanoseconds);
    write_halves(out, OPTION_END, 0);
    write_word(out, length);
}

void pcapng_write_frame(FILE *out, const struct frame *frame)
{
    bool directed = frame->direction != DIRECTION_UNKNOWN;
    uint32_t length = PCAPNG_FRAMING + 5 * sizeof(uint32_t) + padded(frame->length) +
                      (directed ? option_size(sizeof(uint32_t)) + option_size(0) : 0);
    write_word(out, BLOCK_PACKET);
    write_word(out, length);
    write_word(out, frame->tap);
    write_word(out, (uint64_t)frame->time >> 32);
    write_word(out, (uint32_t)frame->time);
    write_word(out, frame->length);
    write_word(out, MAX(frame->wire_length, frame->length));
    write_padded(out, frame->bytes, frame->length);
    if (directed) {
        write_halves(out, OPTION_PACKET_FLAGS, sizeof(uint32_t));
        write_word(out, frame->direction == DIRECTION_IN ? PCAPNG_INBOUND : PCAPNG_OUTBOUND);
        write_halves(out, OPTION_END, 0);
    }
    write_word(out, length);
}
