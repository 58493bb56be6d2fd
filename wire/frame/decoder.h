/* Finds the routing packet in a frame: link layers, tunnels, IP and reassembly. */
#pragma once

#include "wire/frame/frame.h"

struct frame_decoder;

struct frame_decoder *frame_decoder_new(void);
void frame_decoder_free(struct frame_decoder *decoder);

/*
 * Returns false if the frame completes no routing packet. The packet points into the frame or the
 * decoder, and is valid until the next call.
 */
bool frame_decode(struct frame_decoder *decoder, const struct frame *frame, struct packet *packet);
