/*
 * The display-filter fields of an LSDV body. They are made from protobuf-c's description of
 * lsdv.proto, so the two cannot drift apart. A message that is used in two places has two sets of
 * fields: lsdv.ack.origin and lsdv.summary.origin.
 */
#pragma once

#include "dissector/sdk.h"
#include "wire/lsdv/lsdv.h"

struct lsdv_field {
    const ProtobufCFieldDescriptor *descriptor; /* NULL for the body as a whole. */
    int id;                                     /* For an address, that of its IPv4 form. */
    int ipv6_id;
    int subtree;
    struct lsdv_field *members; /* Of a message. */
    size_t member_count;
};

/* Registers the fields. The result lives as long as Wireshark. */
const struct lsdv_field *lsdv_schema_register(int protocol);
