#include "wire/capture/input.h"

#include "wire/base/error.h"

#define NO_TAP UINT32_MAX

enum {
    /* A batch ends at either. It is small, so that many files advance together. */
    BATCH_FRAMES = 4096,
    BATCH_PACKETS = 16,
};

struct input_tap {
    uint32_t number; /* Among all files' taps; NO_TAP until it has a frame. */
    nanos_t latest;
};

static nanos_t monotonic_time(void)
{
    return g_get_monotonic_time() * MICROSECOND;
}

static bool adopt(struct input *input, uint32_t file, const char *path, struct reader *reader)
{
    *input = (struct input){
        .path = g_strdup(path),
        .name = reader ? g_strdup(reader->name) : NULL,
        .file = file,
        .is_file = reader && reader->is_file,
        .reader = reader,
        .start = NEVER,
        .section_start = NEVER,
        .taps = g_array_new(false, false, sizeof(struct input_tap)),
    };
    return reader != NULL;
}

bool input_open_file(struct input *input, uint32_t file, const char *path, GError **error)
{
    if (!adopt(input, file, path, reader_open_file(path, error)))
        return false;
    input->rereadable = input->is_file && strcmp(path, "-") != 0;
    if (input->rereadable)
        g_clear_pointer(&input->reader, reader_close);
    return true;
}

bool input_open_interface(struct input *input, uint32_t file, const char *name, GError **error)
{
    nanos_t now = g_get_real_time() * MICROSECOND;
    if (!adopt(input, file, name, reader_open_interface(name, error)))
        return false;
    input->start = now;
    input->heard_at = monotonic_time();
    return true;
}

void input_release(struct input *input)
{
    reader_close(input->reader);
    g_array_unref(input->taps);
    g_free(input->problem);
    g_free(input->name);
    g_free(input->path);
}

static void end_section(struct input *input, struct merger *merger)
{
    for (guint i = input->section_tap; i < input->taps->len; i++) {
        uint32_t number = g_array_index(input->taps, struct input_tap, i).number;
        if (number != NO_TAP)
            links_end_tap(merger->links, number, input->timeline.latest);
    }
    input->section_start = NEVER;
}

void input_end(struct input *input, struct merger *merger)
{
    end_section(input, merger);
    g_clear_pointer(&input->reader, reader_close);
    input->ended = true;
}

static struct input_tap *find_tap(struct input *input, struct merger *merger, uint32_t tap)
{
    if (input->section_tap != input->reader->section_tap) {
        end_section(input, merger);
        input->section_tap = input->reader->section_tap;
    }
    while (tap >= input->taps->len)
        g_array_append_vals(input->taps, &(struct input_tap){.number = NO_TAP}, 1);
    return &g_array_index(input->taps, struct input_tap, tap);
}

/* Gives the frame its place among all the inputs' frames. False past the limit of taps. */
static bool place_frame(struct input *input, struct merger *merger, struct frame *frame)
{
    struct input_tap *tap = find_tap(input, merger, frame->tap);
    frame->ref.file = input->file;
    frame->time = timeline_place(&input->timeline, input_time(input, frame->time), &tap->latest,
                                 frame->ref.number);
    input->start = MIN(input->start, frame->time);
    if (frame->ref.number <= input->wanted_frame)
        input->wanted_time = frame->time;
    if (tap->number == NO_TAP) {
        input->section_start = MIN(input->section_start, frame->time);
        tap->number =
            links_start_tap(merger->links, frame->tap - input->section_tap, input->section_start);
    }
    frame->tap = tap->number;
    return tap->number < MAX_TAPS;
}

static bool finish(struct input *input, struct merger *merger, bool failed, bool alone,
                   GError **error)
{
    struct reader *reader = input->reader;
    if (failed && (alone || !reader->empty))
        return fail(error, "%s", reader->problem);
    input->problem =
        failed ? g_strdup_printf("%s is empty.", input->name) : g_steal_pointer(&reader->problem);
    input->damaged = reader->damaged;
    input_end(input, merger);
    return true;
}

bool input_read(struct input *input, struct merger *merger, bool alone, GError **error)
{
    if (!input->reader && !(input->reader = reader_open_file(input->path, error)))
        return false;
    enum read_step step = READ_FRAME;
    struct frame frame;
    for (unsigned frames = 0, packets = 0;
         frames < BATCH_FRAMES && packets < BATCH_PACKETS &&
         (step = reader_next(input->reader, &frame)) == READ_FRAME;
         frames++) {
        if (!place_frame(input, merger, &frame))
            return fail(error, "%s: the captures have more than %d interfaces, which is the limit",
                        input->name, MAX_TAPS);
        packets += merger_push(merger, &frame);
    }
    if (merger->overflowed)
        return fail(error,
                    "%s: there are more than %d links, VLANs and tunnels, which is the limit",
                    input->name, MAX_SEGMENTS);
    if (!input->is_file && input->frames != input->reader->frames)
        input->heard_at = monotonic_time();
    input->frames = input->reader->frames;
    input->dropped = input->reader->dropped;
    input->waiting = step == READ_WAIT;
    if (step == READ_END || step == READ_FAILED)
        return finish(input, merger, step == READ_FAILED, alone, error);
    return true;
}

nanos_t input_position(const struct input *input, bool follow)
{
    if (input->start == NEVER)
        return NOT_YET;
    nanos_t position = MAX(input->start, input->timeline.latest);
    return follow && input->waiting ? position + monotonic_time() - input->heard_at : position;
}
