/* One of a source's files or interfaces: how far it has been read, and its clock. */
#pragma once

#include "wire/capture/merger.h"
#include "wire/capture/reader.h"
#include "wire/capture/timeline.h"

#define NOT_YET INT64_MIN

enum {
    MAX_TAPS = 1000000, /* Interfaces with frames, in all files together. */
};

struct input {
    char *path;
    char *name; /* Inert, for messages. */
    uint32_t file;
    bool is_file; /* It never waits, and its times have nothing to do with the present. */
    bool rereadable;

    nanos_t offset; /* Added to its times. */
    enum {
        OFFSET_NONE,
        OFFSET_GIVEN,
        OFFSET_ESTIMATED
    } offset_origin;
    uint32_t offset_file;    /* An estimate is against this file, */
    uint32_t offset_packets; /* from so many packets that both saw. */

    /* A file is open only while it is being read, so that there can be thousands. */
    struct reader *reader;
    bool ended;
    bool waiting;
    nanos_t start;    /* Of its earliest frame so far; NEVER if none is known. */
    nanos_t heard_at; /* When it last gave a frame, by the monotonic clock. */
    struct timeline timeline;
    GArray *taps;
    uint32_t section_tap;
    nanos_t section_start;

    uint32_t frames;
    uint32_t wanted_frame; /* If this frame is read, its time is noted. */
    nanos_t wanted_time;
    uint64_t dropped;
    char *problem; /* Why it ended early, or NULL. */
    bool damaged;
};

/* On failure too, the input is to be released. */
bool input_open_file(struct input *input, uint32_t file, const char *path, GError **error);
bool input_open_interface(struct input *input, uint32_t file, const char *name, GError **error);
void input_release(struct input *input);

/* Pushes a batch of frames. An empty file is an error only if it is `alone`. */
bool input_read(struct input *input, struct merger *merger, bool alone, GError **error);
void input_end(struct input *input, struct merger *merger);

/*
 * The time up to which it has been read, or NOT_YET. When following, a silent pipe or interface
 * moves on with the present.
 */
nanos_t input_position(const struct input *input, bool follow);

/* A time of its own clock, by the common one. */
static inline nanos_t input_time(const struct input *input, nanos_t time)
{
    return time > LATEST_TIME - MAX(input->offset, 0) ? LATEST_TIME : MAX(time + input->offset, 0);
}
