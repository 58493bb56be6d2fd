/*
 * LSDV messages in a few words, for the Info column and the tree. The messages need not be valid.
 * The results are inert text that lives in `pool`.
 */
#pragma once

#include "dissector/sdk.h"
#include "wire/lsdv/lsdv.h"

/* Returns NULL for bytes that are no such message. The message lives in `pool`. */
ProtobufCMessage *lsdv_unpack(wmem_allocator_t *pool, const ProtobufCMessageDescriptor *descriptor,
                              const uint8_t *bytes, size_t length);

const char *lsdv_name_text(wmem_allocator_t *pool, const char *name, size_t length);
/* A record within a packet, "X seq 15, 2 links"; empty for other messages. */
const char *lsdv_record_text(wmem_allocator_t *pool, const ProtobufCMessage *message);
/* "DV update from Y: X=6 Z=1" */
const char *lsdv_packet_text(wmem_allocator_t *pool, const Lsdv__Packet *packet);
