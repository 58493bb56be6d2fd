/*
 * Always reads from the input that is furthest behind. A packet is given once every input has been
 * read well past its time: that point is the horizon.
 */
#include "wire/capture/source.h"

#include <poll.h>

#include "wire/base/error.h"
#include "wire/capture/clocks.h"
#include "wire/capture/notices.h"

/* How far to read ahead. dumpcap writes its interfaces up to 0.3 s out of step; more under load. */
#define FILE_REORDERING (10 * SECOND)
#define LIVE_REORDERING (600 * MILLISECOND)

enum {
    IDLE_MILLISECONDS = 200,
    FRAMES_BETWEEN_IDLES = 1 << 16,
};

struct source {
    struct input *inputs;
    uint32_t count;
    bool follow;
    struct merger *merger;

    struct input *laggard; /* NULL once all have ended. */
    nanos_t horizon;
    nanos_t earliest, latest; /* Of the frames read. */
    nanos_t start, now;
    uint64_t frames_at_idle;
    struct stragglers stragglers;
    struct source_summary summary;
};

static void find_horizon(struct source *source)
{
    source->laggard = NULL;
    source->horizon = NEVER;
    for (struct input *input = source->inputs; input < source->inputs + source->count; input++) {
        if (input->ended)
            continue;
        bool live = source->follow && !input->is_file;
        nanos_t horizon = input_position(input, source->follow);
        if (horizon != NOT_YET)
            horizon -= live ? LIVE_REORDERING : FILE_REORDERING;
        else if (live && source->earliest != NEVER)
            horizon = LATEST_TIME; /* A pipe that has never spoken holds no other up. */
        if (horizon < source->horizon) {
            source->horizon = horizon;
            source->laggard = input;
        }
    }
    if (source->horizon == LATEST_TIME)
        source->horizon = source->latest;
}

static bool open_inputs(struct source *source, const struct source_settings *settings,
                        GError **error)
{
    bool live = settings->interfaces && settings->interfaces[0];
    char *const *names = live ? settings->interfaces : settings->files;
    uint32_t count = names ? g_strv_length((char **)names) : 0;
    if (count == 0)
        return fail(error, "no capture was given");
    source->follow = settings->follow || live;
    source->inputs = g_new0(struct input, count);
    for (uint32_t file = 0, standard_inputs = 0; file < count; file++) {
        if (strcmp(names[file], "-") == 0 && standard_inputs++)
            return fail(error, "standard input (-) can be read only once");
        source->count++;
        if (!(live ? input_open_interface : input_open_file)(&source->inputs[file], file,
                                                             names[file], error))
            return false;
    }
    if (!clocks_take_offsets(source->inputs, names, settings->clock_offsets, error))
        return false;
    if (count > 1)
        clocks_survey(source->inputs, count);
    return true;
}

struct source *source_open(const struct source_settings *settings, GError **error)
{
    struct source *source = g_new0(struct source, 1);
    source->merger = merger_new();
    source->start = source->earliest = NEVER;
    source->summary.notices = g_ptr_array_new_with_free_func(g_free);
    source->summary.other_traffic = g_string_new(NULL);
    if (!open_inputs(source, settings, error)) {
        source_close(source);
        return NULL;
    }
    find_horizon(source);
    return source;
}

void source_close(struct source *source)
{
    if (!source)
        return;
    for (uint32_t file = 0; file < source->count; file++)
        input_release(&source->inputs[file]);
    g_free(source->inputs);
    merger_free(source->merger);
    g_ptr_array_unref(source->summary.notices);
    g_string_free(source->summary.other_traffic, true);
    g_free(source);
}

void source_stop(struct source *source)
{
    for (struct input *input = source->inputs; input < source->inputs + source->count; input++) {
        if (input->ended)
            continue;
        if (input->waiting)
            source->latest = MAX(source->latest, input_position(input, source->follow));
        input_end(input, source->merger);
    }
    find_horizon(source);
}

static bool read_input(struct source *source, struct input *input, GError **error)
{
    uint32_t before = input->frames;
    if (!input_read(input, source->merger, source->count == 1, error))
        return false;
    source->summary.frames += input->frames - before;
    source->earliest = MIN(source->earliest, input->start);
    source->latest = MAX(source->latest, input->timeline.latest);
    return true;
}

/* When following, every pipe and interface has a turn, because none waits for another. */
static bool has_turn(const struct source *source, const struct input *input)
{
    return !input->ended && (input == source->laggard || (source->follow && !input->is_file));
}

static bool read_more(struct source *source, GError **error)
{
    for (struct input *input = source->inputs; input < source->inputs + source->count; input++)
        if (has_turn(source, input) && !read_input(source, input, error))
            return false;
    find_horizon(source);
    return true;
}

/* Returns false if there is something to read. A signal ends the wait early. */
static bool wait_for_more(const struct source *source)
{
    for (struct input *input = source->inputs; input < source->inputs + source->count; input++)
        if (has_turn(source, input) && !input->waiting)
            return false;
    struct pollfd *wanted = g_new(struct pollfd, source->count);
    nfds_t count = 0;
    for (struct input *input = source->inputs; input < source->inputs + source->count; input++)
        if (has_turn(source, input))
            wanted[count++] = (struct pollfd){.fd = input->reader->descriptor, .events = POLLIN};
    poll(wanted, count, IDLE_MILLISECONDS);
    g_free(wanted);
    return true;
}

/* A frame's time is noted as it is read. If that happened before it was asked for, it is held. */
static nanos_t frame_time(struct source *source, struct frame_ref frame)
{
    struct input *input = &source->inputs[frame.file];
    if (input->wanted_frame != frame.number) {
        input->wanted_frame = frame.number;
        input->wanted_time = queue_time_of(source->merger->queue, frame, source->now);
    }
    return input->frames >= frame.number ? input->wanted_time : NEVER;
}

/* NEVER until it is known. */
static nanos_t moment_time(struct source *source, const struct moment *moment)
{
    switch (moment ? moment->kind : MOMENT_END) {
    case MOMENT_OFFSET:
        return source->start == NEVER
                   ? NEVER
                   : source->start + MIN(moment->time, LATEST_TIME - source->start);
    case MOMENT_EPOCH:
        return moment->time;
    case MOMENT_FRAME:
        return frame_time(source, moment->frame);
    default:
        return NEVER;
    }
}

/* Frames of equal time keep the order of their file. */
static bool is_after(const struct packet *packet, const struct moment *moment, nanos_t time)
{
    if (packet->time != time || moment->kind != MOMENT_FRAME)
        return packet->time > time;
    return packet->frame.file == moment->frame.file && packet->frame.number > moment->frame.number;
}

static const struct packet *give_packet(struct source *source)
{
    struct packet *packet = merger_pop(source->merger);
    if (packet->time < source->now - STEP_BACK && !source->follow &&
        source->stragglers.count++ == 0)
        source->stragglers.first = packet->frame;
    source->now = packet->time = MAX(packet->time, source->now);
    source->summary.routing_packets++;
    return packet;
}

static enum source_step end(struct source *source, const struct moment *until, GError **error)
{
    frame_decoder_finish(source->merger->decoder);
    const struct tally *tally = frame_decoder_tally(source->merger->decoder);
    source->now = MAX(source->now, source->latest);
    if (source->start == NEVER)
        source->start = source->now;
    if (until && until->kind == MOMENT_FRAME) {
        const struct input *input = &source->inputs[until->frame.file];
        error_set(error, "%s has no frame %u: its last is %u", input->name, until->frame.number,
                  input->frames);
        return SOURCE_ERROR;
    }
    if (source->summary.frames > 0 &&
        tally->counts[TRAFFIC_UNKNOWN_LINK] == source->summary.frames) {
        g_autofree char *why = notices_unknown_link(source->inputs, tally);
        error_set(error, "%s", why);
        return SOURCE_ERROR;
    }
    return SOURCE_END;
}

static enum source_step idle(struct source *source)
{
    source->frames_at_idle = source->summary.frames;
    if (source->start != NEVER)
        source->now = MAX(source->now, source->horizon);
    return SOURCE_IDLE;
}

enum source_step source_next(struct source *source, const struct moment *until,
                             const struct packet **packet, GError **error)
{
    for (bool waited = false;;) {
        const struct packet *next = merger_peek(source->merger);
        bool due = next && (next->time <= source->horizon || queue_is_full(source->merger->queue));
        if (source->start == NEVER && (due || source->earliest <= source->horizon))
            source->start = source->earliest;
        nanos_t limit = moment_time(source, until);
        if (due && !is_after(next, until, limit)) {
            *packet = give_packet(source);
            return SOURCE_PACKET;
        }
        nanos_t known = source->laggard ? source->horizon : source->latest;
        if (due || (limit <= known && source->start != NEVER)) {
            source->now = MAX(source->now, limit);
            return SOURCE_REACHED;
        }
        if (!source->laggard)
            return end(source, until, error);
        if (waited || source->summary.frames - source->frames_at_idle >= FRAMES_BETWEEN_IDLES)
            return idle(source);
        waited = wait_for_more(source);
        if (!read_more(source, error))
            return SOURCE_ERROR;
    }
}

nanos_t source_start(const struct source *source)
{
    return source->start;
}

nanos_t source_now(const struct source *source)
{
    return source->now;
}

const struct source_summary *source_summary(struct source *source)
{
    notices_write(source->inputs, source->count, frame_decoder_tally(source->merger->decoder),
                  &source->stragglers, &source->summary);
    return &source->summary;
}
