/*
 * The routing frames that Wireshark has shown so far, kept as a pcapng file in memory. Reading that
 * back through wire/capture orders the packets and drops copies exactly as `routecap verify` does.
 */
#pragma once

#include "dissector/commentary.h"
#include "wire/frame/frame.h"

struct transcript;

struct transcript *transcript_new(GError **error);
void transcript_free(struct transcript *transcript);

/* Takes each frame once, in order. Returns true if it completed a routing packet, as
 * frame_decode(). */
bool transcript_add(struct transcript *transcript, const struct frame *frame,
                    struct packet *packet);

/* Where the routing packet starts in this frame. False if it has none, or only a fragment of one.
 */
bool transcript_packet_offset(const struct transcript *transcript, uint32_t frame, size_t *offset);

/* The time of the earliest frame of any kind. */
nanos_t transcript_start(const struct transcript *transcript);

/* Lets a new commentary hear it all, under Wireshark's frame numbers, and concludes it. */
bool transcript_tell(struct transcript *transcript, struct commentary *commentary, GError **error);
