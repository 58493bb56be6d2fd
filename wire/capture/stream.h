/*
 * The bytes of a file or a pipe, decompressed if they need it. They are read in large pieces and
 * looked at in place. A pipe with nothing to give does not block, unless it is compressed.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    /* Past this many bytes, data that has grown more than MAX_EXPANSION times is refused. */
    EXPANSION_ALLOWANCE = 256 << 20,
    MAX_EXPANSION = 1000,
};

enum stream_state {
    STREAM_READY,
    STREAM_WAIT,
    STREAM_END,
    STREAM_DAMAGED, /* The compression is. This state and the next set `problem`. */
    STREAM_FAILED,
};

struct stream {
    const uint8_t *at;
    size_t left;
    uint64_t offset; /* Of `at`, after decompression. */
    char *problem;
    const char *compression; /* "gzip"; or NULL. */

    int descriptor;
    bool is_file;     /* So it never waits. */
    uint64_t fetched; /* From the descriptor. */
    enum stream_state state;
    uint8_t *buffer;
    size_t capacity;
    struct inflater *inflater;
};

/* "-" is standard input. The error does not name the path. */
struct stream *stream_open(const char *path, GError **error);
void stream_close(struct stream *stream);

enum stream_state stream_fill(struct stream *stream, size_t length);

/* Makes `length` bytes available at `at`, which may move. Otherwise, what there is stays there. */
static inline enum stream_state stream_need(struct stream *stream, size_t length)
{
    return length <= stream->left ? STREAM_READY : stream_fill(stream, length);
}

/* The bytes stay valid until the next stream_need(). */
static inline void stream_skip(struct stream *stream, size_t length)
{
    stream->at += length;
    stream->left -= length;
    stream->offset += length;
}

/* Blocks until a pipe has more to give. False if a signal came first. */
bool stream_wait(const struct stream *stream);

/* Call at the start, with the first bytes available. Returns true if they were compressed. */
bool stream_decompress(struct stream *stream);
