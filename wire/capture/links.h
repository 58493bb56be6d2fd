/*
 * Which segments are one link. They start apart. Two are joined when both saw one sending of a
 * packet, or when one takes over where the other's file ended, as in a ring buffer.
 */
#pragma once

#include "wire/frame/decoder.h"

struct links;

struct links *links_new(void);
void links_free(struct links *links);

/* Returns its number. `place` is the interface's number within its file's section. */
uint32_t links_start_tap(struct links *links, uint32_t place, nanos_t start);
void links_end_tap(struct links *links, uint32_t tap, nanos_t end);

/* Takes in a packet straight from the decoder. Returns whether its identification is in use. */
bool links_see(struct links *links, const struct packet *packet, const struct segment *segment,
               uint16_t identification);

/* Segments are given by number. */
bool links_share_circuit(const struct links *links, uint32_t one, uint32_t other);
bool links_are_same(struct links *links, uint32_t one, uint32_t other);
/* Does nothing to two VLANs, circuits or tunnels, whatever they carry. */
void links_join(struct links *links, uint32_t one, uint32_t other);

/* Links are numbered from 0 as they are first asked for. Of two joined, the lower number stays. */
uint32_t links_number(struct links *links, uint32_t segment);
