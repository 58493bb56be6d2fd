/* The frames of one capture file or live interface, in the order and with the times that it has. */
#pragma once

#include <glib.h>

#include "wire/frame/frame.h"

enum {
    MAX_BLOCK_SIZE = 16 << 20,    /* Of a pcapng block or a pcap record. */
    MAX_FILE_INTERFACES = 100000, /* In all the sections of one file. */
};

enum read_step {
    READ_FRAME,
    READ_WAIT, /* A pipe or an interface has nothing now; poll `descriptor`. */
    READ_END,
    READ_FAILED,
};

/* Callers read the first group of fields. Its sentences start with the name. */
struct reader {
    char *name; /* Inert, for messages. */
    int descriptor;
    bool is_file;         /* So it never waits. */
    uint32_t frames;      /* Given so far. */
    GPtrArray *tap_names; /* By a frame's `tap`; an entry is inert, or NULL. */
    uint32_t section_tap; /* The taps below this belong to sections that have ended. */
    uint64_t dropped;     /* By the kernel or the interface, as far as is known yet. */
    char *problem;        /* Why it failed; or, after READ_END, why it ended early, or NULL. */
    bool damaged;         /* It ended early, and not just inside its last frame. */
    bool empty;           /* It failed for having no bytes, or no more than part of a header. */

    struct stream *stream;
    enum read_step (*read)(struct reader *reader, struct frame *frame);
    void *format;
    void (*free_format)(void *format);
};

/* "-" is standard input. The format is told by content, at the first read. */
struct reader *reader_open_file(const char *path, GError **error);
struct reader *reader_open_interface(const char *name, GError **error);
void reader_close(struct reader *reader);

/*
 * Fills in all of the frame but `ref.file`; it is valid until the next call. Not to be called after
 * READ_END or READ_FAILED.
 */
enum read_step reader_next(struct reader *reader, struct frame *frame);

/* The same, but waits out READ_WAIT. It is returned only if a signal came. */
enum read_step reader_next_blocking(struct reader *reader, struct frame *frame);
