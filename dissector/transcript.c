#include "dissector/transcript.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "wire/base/error.h"
#include "wire/base/keyset.h"
#include "wire/capture/writer.h"
#include "wire/frame/decoder.h"

#define NO_OFFSET UINT32_MAX

struct kept_frame {
    uint32_t number; /* Wireshark's. */
    uint32_t packet_offset;
};

struct interface {
    uint32_t tap;
    int link_type;
};

struct transcript {
    FILE *file;
    GArray *kept; /* struct kept_frame, in the file's order. */
    struct keyset interfaces;
    struct frame_decoder *decoder;
    uint64_t passed_over;
    nanos_t start;
    struct frame last; /* The last frame if it was not kept, without its bytes; or zero. */
};

struct transcript *transcript_new(GError **error)
{
    int descriptor = memfd_create("routecap", MFD_CLOEXEC);
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!file) {
        error_set(error, "cannot make a file in memory: %s", g_strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
        return NULL;
    }
    pcapng_write_section(file);
    struct transcript *transcript = g_new(struct transcript, 1);
    *transcript = (struct transcript){
        .file = file,
        .kept = g_array_new(FALSE, FALSE, sizeof(struct kept_frame)),
        .decoder = frame_decoder_new(),
        .start = NEVER,
    };
    keyset_init(&transcript->interfaces, sizeof(struct interface));
    return transcript;
}

void transcript_free(struct transcript *transcript)
{
    if (!transcript)
        return;
    fclose(transcript->file);
    g_array_unref(transcript->kept);
    keyset_release(&transcript->interfaces);
    frame_decoder_free(transcript->decoder);
    g_free(transcript);
}

static void keep(struct transcript *transcript, struct frame frame, uint32_t packet_offset)
{
    uint32_t known = transcript->interfaces.count;
    frame.tap =
        keyset_add(&transcript->interfaces, &(struct interface){frame.tap, frame.link_type});
    if (frame.tap == known)
        pcapng_write_interface(transcript->file, frame.link_type, NULL);
    pcapng_write_frame(transcript->file, &frame);
    g_array_append_vals(transcript->kept, &(struct kept_frame){frame.ref.number, packet_offset}, 1);
    transcript->last = (struct frame){0};
}

/* A frame that gave no packet may be a fragment of one, unless the decoder counted it as more. */
static bool may_be_fragment(struct transcript *transcript)
{
    const struct tally *tally = frame_decoder_tally(transcript->decoder);
    uint64_t before = transcript->passed_over;
    transcript->passed_over = 0;
    for (enum traffic kind = 0; kind < TRAFFIC_KINDS; kind++)
        if (kind != TRAFFIC_FRAGMENT && kind != TRAFFIC_UNASSEMBLED)
            transcript->passed_over += tally->counts[kind];
    return transcript->passed_over == before;
}

bool transcript_add(struct transcript *transcript, const struct frame *frame, struct packet *packet)
{
    bool earliest = frame->time < transcript->start;
    transcript->start = MIN(transcript->start, frame->time);
    transcript->last = *frame;

    if (frame_decode(transcript->decoder, frame, packet)) {
        uintptr_t offset = (uintptr_t)packet->bytes - (uintptr_t)frame->bytes;
        keep(transcript, *frame, offset < frame->length ? offset : NO_OFFSET);
        return true;
    }
    if (may_be_fragment(transcript) || earliest)
        keep(transcript, *frame, NO_OFFSET);
    return false;
}

static int by_number(const void *a, const void *b)
{
    const struct kept_frame *left = a;
    const struct kept_frame *right = b;
    return (left->number > right->number) - (left->number < right->number);
}

bool transcript_packet_offset(const struct transcript *transcript, uint32_t frame, size_t *offset)
{
    guint index;
    if (!g_array_binary_search(transcript->kept, &(struct kept_frame){frame}, by_number, &index))
        return false;
    *offset = g_array_index(transcript->kept, struct kept_frame, index).packet_offset;
    return *offset != NO_OFFSET;
}

nanos_t transcript_start(const struct transcript *transcript)
{
    return transcript->start;
}

static struct frame_ref renumbered(const struct transcript *transcript, struct frame_ref frame)
{
    frame.number = g_array_index(transcript->kept, struct kept_frame, frame.number - 1).number;
    return frame;
}

static void tell_packet(const struct transcript *transcript, struct packet packet,
                        struct commentary *commentary, nanos_t start)
{
    g_autofree struct sighting *sightings =
        g_memdup2(packet.sightings, packet.sighting_count * sizeof *sightings);
    for (size_t i = 0; i < packet.sighting_count; i++)
        sightings[i].frame = renumbered(transcript, sightings[i].frame);
    packet.sightings = sightings;
    packet.frame = renumbered(transcript, packet.frame);
    commentary_hear(commentary, &packet, start);
}

/* Timers run until the last frame, whatever that is. An empty frame stands for it. */
static void keep_end(struct transcript *transcript)
{
    struct frame end = transcript->last;
    if (end.ref.number == 0)
        return;
    end.bytes = (const uint8_t *)"";
    end.length = end.wire_length = 0;
    keep(transcript, end, NO_OFFSET);
}

bool transcript_tell(struct transcript *transcript, struct commentary *commentary, GError **error)
{
    keep_end(transcript);
    if (fflush(transcript->file) != 0 || ferror(transcript->file))
        return fail(error, "cannot keep the routing frames in memory: %s", g_strerror(errno));
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fileno(transcript->file));
    struct source *source =
        source_open(&(struct source_settings){.files = (char *[]){path, NULL}}, error);
    if (!source)
        return false;

    enum source_step step;
    do {
        const struct packet *packet;
        step = source_next(source, &(struct moment){MOMENT_END}, &packet, error);
        if (step == SOURCE_PACKET)
            tell_packet(transcript, *packet, commentary, source_start(source));
    } while (step == SOURCE_PACKET || step == SOURCE_IDLE);
    commentary_conclude(commentary, source_now(source));
    source_close(source);
    return step == SOURCE_END;
}
