#include "wire/capture/clocks.h"

#include "wire/base/error.h"
#include "wire/base/keyset.h"
#include "wire/capture/copies.h"
#include "wire/capture/moment.h"
#include "wire/frame/numbers.h"

enum {
    /* Shared among the files. */
    SURVEY_BYTES = 256 << 20,
    SURVEY_PACKETS = 200000,
    LEAST_AGREEING = 3,
};

/* Less than this is a link's delay as likely as an offset, and harms nothing. */
#define LEAST_OFFSET (5 * MILLISECOND)
/* Files that follow each other within this time may be one tap's. */
#define ROTATION_GAP (120 * SECOND)

/* A packet in one file, by that file's clock. */
struct sample {
    uint64_t identity;
    nanos_t time;
    uint32_t file;
    bool numbered;
};

/* One packet in two files: what to add to the second's clock to get the first's. */
struct match {
    uint32_t first, second;
    nanos_t difference;
    uint32_t packets; /* 1, until a pair's matches are summed up in one. */
};

struct span {
    nanos_t first, last;
};

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

bool clocks_take_offsets(struct input *inputs, char *const *names, char *const *offsets,
                         GError **error)
{
    for (; offsets && *offsets; offsets++) {
        const char *equals = strrchr(*offsets, '=');
        nanos_t offset;
        if (!equals || !nanos_parse(equals + 1 + (equals[1] == '+'), &offset))
            return fail(error, "'%s' is no clock offset: write FILE=SECONDS, as in b.pcap=-2.5",
                        *offsets);
        g_autofree char *name = g_strndup(*offsets, equals - *offsets);
        uint32_t file;
        if (!find_capture(names, name, &file, error))
            return false;
        inputs[file].offset = offset;
        inputs[file].offset_origin = OFFSET_GIVEN;
    }
    return true;
}

static uint64_t identity(const uint64_t seed[2], const struct packet *packet, uint16_t number)
{
    struct {
        uint64_t content;
        uint16_t identification;
        struct address source, destination;
        uint8_t mac[MAC_SIZE];
        uint8_t hop_limit;
        uint8_t no_padding[5];
    } key = {hash_bytes(seed, packet->bytes, packet->length), number, packet->source,
             packet->destination, .hop_limit = packet->hop_limit};
    memcpy(key.mac, packet->source_mac, MAC_SIZE);
    return hash_bytes(seed, &key, sizeof key);
}

/* What is wrong with a file is left for the real reading to report. */
static struct span sample_file(const struct input *input, uint32_t files, const uint64_t seed[2],
                               GArray *samples)
{
    struct span span = {NEVER, 0};
    struct reader *reader = reader_open_file(input->path, NULL);
    struct frame_decoder *decoder = frame_decoder_new();
    size_t enough = samples->len + SURVEY_PACKETS / files + 1;
    uint16_t previous = 0;
    struct frame frame;
    struct packet packet;
    for (size_t bytes = 0; reader && bytes <= SURVEY_BYTES / files && samples->len < enough &&
                           reader_next(reader, &frame) == READ_FRAME;
         bytes += sizeof frame + frame.length) {
        span = (struct span){MIN(span.first, frame.time), frame.time};
        if (!frame_decode(decoder, &frame, &packet))
            continue;
        uint16_t number = frame_decoder_identification(decoder);
        struct sample sample = {identity(seed, &packet, number), frame.time, input->file,
                                number && previous && number != previous};
        g_array_append_val(samples, sample);
        previous = number;
    }
    frame_decoder_free(decoder);
    reader_close(reader);
    return span;
}

static int compare_samples(const void *one, const void *other)
{
    const struct sample *a = one, *b = other;
    if (a->identity != b->identity)
        return COMPARE(a->identity, b->identity);
    return a->file != b->file ? COMPARE(a->file, b->file) : COMPARE(a->time, b->time);
}

static int compare_matches(const void *one, const void *other)
{
    const struct match *a = one, *b = other;
    if (a->first != b->first)
        return COMPARE(a->first, b->first);
    return a->second != b->second ? COMPARE(a->second, b->second)
                                  : COMPARE(a->difference, b->difference);
}

/* Leaves one sample of each packet that a file holds once. A repeated one could match any time. */
static void keep_unrepeated(GArray *samples)
{
    g_array_sort(samples, compare_samples);
    struct sample *all = (struct sample *)(void *)samples->data;
    guint kept = 0;
    for (guint start = 0, end = 0; start < samples->len; start = end) {
        while (end < samples->len && all[end].identity == all[start].identity &&
               all[end].file == all[start].file)
            end++;
        if (all[end - 1].time - all[start].time <= COPY_SPREAD)
            all[kept++] = all[start];
    }
    g_array_set_size(samples, kept);
}

/* Across a ring buffer's files, a repeat would pass for a copy, and its period for an offset. */
static bool may_be_repeat(const struct sample *a, const struct sample *b, const struct span *spans)
{
    if (a->numbered || b->numbered)
        return false;
    struct span one = spans[a->file], other = spans[b->file];
    bool overlap = MIN(one.last, other.last) - MAX(one.first, other.first) > SECOND;
    nanos_t shortest = MIN(one.last - one.first, other.last - other.first);
    /* Files longer than any period would hold a periodic packet twice. */
    return !overlap && (shortest < ROTATION_GAP / 2 || ABS(a->time - b->time) < ROTATION_GAP);
}

static GArray *match_samples(const GArray *samples, const struct span *spans)
{
    GArray *matches = g_array_new(false, false, sizeof(struct match));
    for (guint i = 1; i < samples->len; i++) {
        const struct sample *b = &g_array_index(samples, struct sample, i), *a = b - 1;
        struct match match = {a->file, b->file, a->time - b->time, 1};
        if (a->identity == b->identity && !may_be_repeat(a, b, spans))
            g_array_append_val(matches, match);
    }
    g_array_sort(matches, compare_matches);
    return matches;
}

/*
 * Most of a pair's differences must lie close to their median. Packets going one way come out too
 * high by the link's delay, and those going the other too low, so the offset is in the middle.
 */
static bool sum_up(const struct match *matches, guint count, struct match *pair)
{
    nanos_t median = matches[count / 2].difference;
    guint low = 0, high = count - 1;
    while (matches[low].difference < median - COPY_SPREAD)
        low++;
    while (matches[high].difference - COPY_SPREAD > median)
        high--;
    guint agreeing = high - low + 1;
    nanos_t least = matches[low + agreeing / 10].difference;
    nanos_t most = matches[high - agreeing / 10].difference;
    *pair = (struct match){matches->first, matches->second, least + (most - least) / 2, agreeing};
    if (least < LEAST_OFFSET && most > -LEAST_OFFSET)
        pair->difference = 0;
    return agreeing >= LEAST_AGREEING && agreeing > count / 2;
}

/* Replaces the matches with one for each pair of files that has an estimate. */
static void estimate_pairs(GArray *matches)
{
    struct match *all = (struct match *)(void *)matches->data;
    guint kept = 0;
    for (guint start = 0, end = 0; start < matches->len; start = end) {
        while (end < matches->len && all[end].first == all[start].first &&
               all[end].second == all[start].second)
            end++;
        struct match pair;
        if (sum_up(all + start, end - start, &pair))
            all[kept++] = pair;
    }
    g_array_set_size(matches, kept);
}

/* Carries offsets from the files whose clocks are settled to all that they share packets with. */
static void spread_offsets(struct input *inputs, const GArray *pairs, bool *settled)
{
    for (bool progress = true; progress;) {
        progress = false;
        for (guint i = 0; i < pairs->len; i++) {
            struct match pair = g_array_index(pairs, struct match, i);
            if (settled[pair.second])
                pair = (struct match){pair.second, pair.first, -pair.difference, pair.packets};
            if (!settled[pair.first] || settled[pair.second])
                continue;
            struct input *input = &inputs[pair.second];
            __int128 offset = (__int128)inputs[pair.first].offset + pair.difference;
            input->offset = (nanos_t)CLAMP(offset, -LATEST_TIME, LATEST_TIME);
            input->offset_origin =
                ABS(input->offset) < LEAST_OFFSET ? OFFSET_NONE : OFFSET_ESTIMATED;
            if (input->offset_origin == OFFSET_NONE)
                input->offset = 0;
            input->offset_file = pair.first;
            input->offset_packets = pair.packets;
            progress = settled[pair.second] = true;
        }
    }
}

/* The first file keeps its clock, and so does the first of each group that has no tie to others. */
static void settle_clocks(struct input *inputs, uint32_t count, const GArray *pairs)
{
    bool *settled = g_new0(bool, count);
    for (uint32_t file = 0; file < count; file++)
        settled[file] = inputs[file].offset_origin == OFFSET_GIVEN;
    for (uint32_t file = 0; file < count; file++) {
        settled[file] = true;
        spread_offsets(inputs, pairs, settled);
    }
    g_free(settled);
}

void clocks_survey(struct input *inputs, uint32_t count)
{
    uint64_t seed[2];
    hash_seed(seed);
    g_autoptr(GArray) samples = g_array_new(false, false, sizeof(struct sample));
    struct span *spans = g_new0(struct span, count);
    for (uint32_t file = 0; file < count; file++)
        if (inputs[file].rereadable)
            spans[file] = sample_file(&inputs[file], count, seed, samples);
    keep_unrepeated(samples);
    g_autoptr(GArray) pairs = match_samples(samples, spans);
    estimate_pairs(pairs);
    settle_clocks(inputs, count, pairs);
    for (uint32_t file = 0; file < count; file++)
        if (inputs[file].rereadable && spans[file].first != NEVER)
            inputs[file].start = input_time(&inputs[file], spans[file].first);
    g_free(spans);
}
