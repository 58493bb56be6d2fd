/* What reader.c and the readers of each format share. */
#pragma once

#include "wire/capture/reader.h"
#include "wire/capture/stream.h"

/* Each takes the reader over if the stream's first four bytes are of its format. */
bool pcap_file_start(struct reader *reader);
bool pcapng_start(struct reader *reader);
/* For the rare variants of pcap. Reading a pipe then blocks. */
void libpcap_start(struct reader *reader);

/* Says what these first bytes are instead of a capture, and what to do. The caller frees it. */
char *describe_foreign(const uint8_t *bytes, size_t length);

struct reader *reader_new(const char *name);
enum read_step reader_fail(struct reader *reader, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* The record at the stream's offset is bad. That ends the file, or fails it if it gave no frame. */
enum read_step reader_damaged(struct reader *reader, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* What it means that stream_need() was not ready for the record at the stream's offset. */
enum read_step reader_starved(struct reader *reader, enum stream_state state);

/* Fields in the byte order of the machine that wrote the file, which `swapped` says is not ours. */

static inline uint16_t load_u16(const uint8_t *bytes, bool swapped)
{
    uint16_t value;
    memcpy(&value, bytes, sizeof value);
    return swapped ? __builtin_bswap16(value) : value;
}

static inline uint32_t load_u32(const uint8_t *bytes, bool swapped)
{
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return swapped ? __builtin_bswap32(value) : value;
}

static inline uint64_t load_u64(const uint8_t *bytes, bool swapped)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return swapped ? __builtin_bswap64(value) : value;
}
