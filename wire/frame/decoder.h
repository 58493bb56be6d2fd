/* Finds the routing packet in a frame: link layers, tunnels, IP and reassembly. */
#pragma once

#include "wire/frame/frame.h"
#include "wire/frame/tally.h"

enum {
    MAX_ENCAPSULATIONS = 16, /* Tags, label stacks and tunnels around one packet. */
    MAX_SEGMENTS = 1000000,
};

/* Where a packet was seen. The vantage and the circuit are 0 where there is none. */
struct segment {
    uint64_t tap;
    /* A point of view within the tap: a cooked capture's interface, or a remote mirror session. */
    uint64_t vantage;
    /* What makes it a link of its own: VLAN tags, a DLCI, a PPPoE session, tunnel ends and keys. */
    uint64_t circuit;
};

struct frame_decoder;

struct frame_decoder *frame_decoder_new(void);
void frame_decoder_free(struct frame_decoder *decoder);

/*
 * Returns false if the frame completes no routing packet. The packet points into the frame or the
 * decoder, and is valid until the next call. Its `link` numbers its segment, from 0; all segments
 * past the limit get the number MAX_SEGMENTS.
 */
bool frame_decode(struct frame_decoder *decoder, const struct frame *frame, struct packet *packet);

/* Of the packet last decoded. The identification is IPv4's, and otherwise 0. */
const struct segment *frame_decoder_segment(const struct frame_decoder *decoder);
uint16_t frame_decoder_identification(const struct frame_decoder *decoder);

/* Counts the packets that still lack fragments as lost. */
void frame_decoder_finish(struct frame_decoder *decoder);
const struct tally *frame_decoder_tally(const struct frame_decoder *decoder);
