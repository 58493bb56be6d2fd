#include "wire/frame/decoder.h"

#include "wire/base/keyset.h"
#include "wire/frame/layers.h"
#include "wire/frame/reassembly.h"

struct frame_decoder {
    struct tally tally;
    struct reassembly *reassembly;
    struct keyset segments;

    /* Of the last packet. */
    struct segment segment;
    uint32_t segment_number;
    uint16_t identification;
    struct sighting sighting;
};

struct frame_decoder *frame_decoder_new(void)
{
    struct frame_decoder *decoder = g_new0(struct frame_decoder, 1);
    decoder->reassembly = reassembly_new(&decoder->tally);
    keyset_init(&decoder->segments, sizeof(struct segment));
    return decoder;
}

void frame_decoder_free(struct frame_decoder *decoder)
{
    if (!decoder)
        return;
    reassembly_free(decoder->reassembly);
    keyset_release(&decoder->segments);
    g_free(decoder);
}

static bool is_cut(const struct frame *frame)
{
    return frame->length < frame->wire_length;
}

static bool count_as_cut(struct descent *descent)
{
    descent->tally->snap_length = descent->frame->length;
    return pass_over(descent, TRAFFIC_CUT);
}

bool arrive(struct descent *descent, enum protocol protocol, const struct cursor *in)
{
    if (descent->lacking)
        return is_cut(descent->frame) ? count_as_cut(descent)
                                      : pass_over(descent, TRAFFIC_MALFORMED);
    descent->protocol = protocol;
    descent->payload = *in;
    return true;
}

bool give_up(struct descent *descent)
{
    /* With a snap length below this, even a packet outside any tunnel cannot be recognised. */
    enum {
        PLAIN_HEADERS_SIZE = 64
    };
    if (is_cut(descent->frame) && descent->frame->length < PLAIN_HEADERS_SIZE)
        return count_as_cut(descent);
    return pass_over(descent, TRAFFIC_OTHER);
}

bool go_deeper(struct descent *descent)
{
    return ++descent->depth <= MAX_ENCAPSULATIONS || pass_over(descent, TRAFFIC_TOO_DEEP);
}

static void enter_segment(struct frame_decoder *decoder, const struct segment *segment)
{
    struct keyset *segments = &decoder->segments;
    if (segments->count > 0 && memcmp(segment, &decoder->segment, sizeof *segment) == 0)
        return;
    decoder->segment = *segment;
    uint32_t number = segments->count < MAX_SEGMENTS ? keyset_add(segments, segment)
                                                     : keyset_find(segments, segment);
    decoder->segment_number = MIN(number, MAX_SEGMENTS);
}

static void build_packet(struct frame_decoder *decoder, const struct descent *descent,
                         struct packet *packet)
{
    enter_segment(decoder, &descent->segment);
    decoder->identification = descent->identification;
    decoder->sighting = (struct sighting){descent->frame->ref, descent->direction};
    *packet = (struct packet){
        .protocol = descent->protocol,
        .time = descent->frame->time,
        .frame = descent->frame->ref,
        .sightings = &decoder->sighting,
        .sighting_count = 1,
        .link = decoder->segment_number,
        .link_mixed = descent->mixed,
        .source = descent_address(descent, descent->source),
        .destination = descent_address(descent, descent->destination),
        .source_port = descent->source_port,
        .destination_port = descent->destination_port,
        .hop_limit = descent->hop_limit,
        .ipsec_ah = descent->ipsec_ah,
        .bytes = descent->payload.at,
        .length = descent->payload.left,
    };
    copy_macs(descent, packet->source_mac, packet->destination_mac);
}

bool frame_decode(struct frame_decoder *decoder, const struct frame *frame, struct packet *packet)
{
    struct descent descent = {
        .frame = frame,
        .tally = &decoder->tally,
        .reassembly = decoder->reassembly,
        .segment.tap = frame->tap,
        .direction = frame->direction,
    };
    struct cursor in = cursor_over(frame->bytes, frame->length);
    if (!decode_link(&descent, &in))
        return false;
    build_packet(decoder, &descent, packet);
    return true;
}

const struct segment *frame_decoder_segment(const struct frame_decoder *decoder)
{
    return &decoder->segment;
}

uint16_t frame_decoder_identification(const struct frame_decoder *decoder)
{
    return decoder->identification;
}

void frame_decoder_finish(struct frame_decoder *decoder)
{
    reassembly_clear(decoder->reassembly);
}

const struct tally *frame_decoder_tally(const struct frame_decoder *decoder)
{
    return &decoder->tally;
}
