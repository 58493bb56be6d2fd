#include "wire/capture/notices.h"

#include <inttypes.h>
#include <pcap/pcap.h>

#include "wire/base/text.h"

/* Longer than any routing protocol is silent with its default timers. */
#define GAP_BETWEEN_FILES (60 * SECOND)

enum {
    /* Routing protocols repeat what matters, so a rare loss leaves the capture as good as whole. */
    FRAMES_PER_HARMLESS_DROP = 100,
};

struct notices {
    const struct input *inputs;
    uint32_t count;
    struct source_summary *summary;
};

G_GNUC_PRINTF(2, 3) static void say(struct notices *notices, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(notices->summary->notices, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

static void say_clock(struct notices *notices, const struct input *input)
{
    double offset = nanos_seconds(input->offset);
    if (input->offset_origin == OFFSET_GIVEN)
        say(notices, "The times of %s are moved by %+.3f s, as given.", input->name, offset);
    if (input->offset_origin == OFFSET_ESTIMATED)
        say(notices,
            "The times of %s are moved by %+.3f s: a clock offset estimated from %u packets that "
            "%s also saw. --clock-offset overrides it.",
            input->name, offset, input->offset_packets, notices->inputs[input->offset_file].name);

    const struct timeline *timeline = &input->timeline;
    if (timeline->steps == 0)
        return;
    g_autofree char *more = g_strdup_printf(", the first of %u steps", timeline->steps);
    say(notices,
        "The clock of %s steps %s by %.3f s at frame %u%s. Later frames are timed as if it had "
        "not. If the file is only out of order, sort it with reordercap.",
        input->name, timeline->first_step < 0 ? "backwards" : "forwards",
        nanos_seconds(ABS(timeline->first_step)), timeline->first_step_frame,
        timeline->steps > 1 ? more : "");
}

static void say_input(struct notices *notices, const struct input *input)
{
    if (input->problem)
        say(notices, "%s", input->problem);
    if (input->dropped)
        say(notices,
            "The kernel dropped %" PRIu64 " packet%s from the capture %s; routing packets may be "
            "among them. Capture with a filter, or with a larger buffer (tcpdump -B).",
            input->dropped, plural(input->dropped), input->name);
    notices->summary->incomplete |=
        input->damaged || input->dropped * FRAMES_PER_HARMLESS_DROP > input->frames;
    say_clock(notices, input);
}

static int compare_starts(const void *one, const void *other)
{
    const struct input *const *a = one, *const *b = other;
    return ((*a)->start > (*b)->start) - ((*a)->start < (*b)->start);
}

static void say_first_gap(struct notices *notices)
{
    g_autoptr(GPtrArray) sorted = g_ptr_array_new();
    for (uint32_t file = 0; file < notices->count; file++)
        if (notices->inputs[file].timeline.started)
            g_ptr_array_add(sorted, (void *)&notices->inputs[file]);
    g_ptr_array_sort(sorted, compare_starts);
    const struct input *furthest = NULL;
    for (guint i = 0; i < sorted->len; i++) {
        const struct input *input = sorted->pdata[i];
        nanos_t gap = furthest ? input->start - furthest->timeline.latest : 0;
        if (gap > GAP_BETWEEN_FILES && furthest->ended) {
            say(notices,
                "No capture covers the %.0f s between %s and %s, so timers may seem to run out "
                "there. Is a file missing, or do their clocks differ (--clock-offset)?",
                nanos_seconds(gap), furthest->name, input->name);
            return;
        }
        if (!furthest || input->timeline.latest > furthest->timeline.latest)
            furthest = input;
    }
}

/* "frames 3, 9, 12, ...", with the files' names if there are several. */
static char *list_frames(const struct notices *notices, const struct frame_ref *frames,
                         uint64_t count)
{
    GString *text = g_string_new(count == 1 ? "frame " : "frames ");
    for (size_t i = 0; i < MIN(count, TALLY_EXAMPLES); i++) {
        g_string_append(text, i > 0 ? ", " : "");
        if (notices->count > 1)
            g_string_append_printf(text, "%s:", notices->inputs[frames[i].file].name);
        g_string_append_printf(text, "%u", frames[i].number);
    }
    g_string_append(text, count > TALLY_EXAMPLES ? ", ..." : "");
    return g_string_free(text, false);
}

static void say_lost(struct notices *notices, const struct tally *tally, enum traffic kind,
                     const char *why, const char *advice)
{
    uint64_t count = tally->counts[kind];
    if (count == 0)
        return;
    g_autofree char *frames = list_frames(notices, tally->examples[kind], count);
    say(notices, "Skipped %" PRIu64 " packet%s %s (%s).%s%s", count, plural(count), why, frames,
        *advice ? " " : "", advice);
}

char *notices_unknown_link(const struct input *inputs, const struct tally *tally)
{
    uint64_t count = tally->counts[TRAFFIC_UNKNOWN_LINK];
    const char *name = pcap_datalink_val_to_description(tally->unknown_link_type);
    return g_strdup_printf("%s has %" PRIu64
                           " frame%s of link type %d (%s), which routecap does not read. If they "
                           "hold IP after a header of N bytes, cut that off: `editcap -C N -L -T "
                           "rawip FILE new.pcap`; "
                           "if they are really Ethernet: `editcap -T ether FILE new.pcap`.",
                           inputs[tally->examples[TRAFFIC_UNKNOWN_LINK][0].file].name, count,
                           plural(count), tally->unknown_link_type, name ? name : "unknown");
}

static void say_tally(struct notices *notices, const struct tally *tally)
{
    g_autofree char *cut =
        g_strdup_printf("truncated by a snap length of %zu bytes", tally->snap_length);
    g_autofree char *deep =
        g_strdup_printf("inside more than %d tags, tunnels and headers", MAX_ENCAPSULATIONS);
    say_lost(notices, tally, TRAFFIC_CUT, cut, "Capture whole packets, with `tcpdump -s 0`.");
    say_lost(notices, tally, TRAFFIC_ENCRYPTED, "of ESP between neighbours, probably OSPFv3",
             "routecap cannot decrypt it; with AH or an authentication trailer it can be read.");
    say_lost(notices, tally, TRAFFIC_MALFORMED, "of a routing protocol with malformed IP or UDP",
             "");
    say_lost(notices, tally, TRAFFIC_UNASSEMBLED, "of a routing protocol with fragments missing",
             "A capture filter on a UDP port leaves out all fragments but the first.");
    say_lost(notices, tally, TRAFFIC_TOO_DEEP, deep, "That is the limit.");
    notices->summary->incomplete |= tally->counts[TRAFFIC_CUT] || tally->counts[TRAFFIC_ENCRYPTED];
    if (tally->counts[TRAFFIC_UNKNOWN_LINK])
        g_ptr_array_add(notices->summary->notices, notices_unknown_link(notices->inputs, tally));
    for (enum traffic kind = TRAFFIC_BGP; kind <= TRAFFIC_BABEL; kind++)
        if (tally->counts[kind])
            say(notices, "Passed over %" PRIu64 " packet%s of %s, which routecap does not analyze.",
                tally->counts[kind], plural(tally->counts[kind]), traffic_name(kind));
}

void notices_write(const struct input *inputs, uint32_t count, const struct tally *tally,
                   const struct stragglers *stragglers, struct source_summary *summary)
{
    struct notices notices = {inputs, count, summary};
    g_ptr_array_set_size(summary->notices, 0);
    summary->incomplete = false;
    for (uint32_t file = 0; file < count; file++)
        say_input(&notices, &inputs[file]);
    say_first_gap(&notices);
    if (stragglers->count)
        say(&notices,
            "%" PRIu64 " packet%s came too far out of time order to be put back, the first in "
            "frame %u of %s. Sort the file with reordercap.",
            stragglers->count, plural(stragglers->count), stragglers->first.number,
            inputs[stragglers->first.file].name);
    say_tally(&notices, tally);
    g_string_truncate(summary->other_traffic, 0);
    tally_describe(tally, summary->other_traffic);
}
