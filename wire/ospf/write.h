/*
 * Writes OSPFv2 packets and LSAs (RFC 2328, appendix A): begin one, put its parts in order, and
 * finish it. Lists are put by the caller, with put_u32() where their items are router IDs.
 */
#pragma once

#include "wire/base/put.h"
#include "wire/ospf/lsa.h"

/* Replaces `out` with a packet header. */
void ospf_begin_packet(GByteArray *out, enum ospf_packet_type type, uint32_t router_id,
                       uint32_t area_id);
/* Fills in length and checksum. `password` is NULL for none; for a digest, ospf_sign() follows. */
void ospf_finish_packet(GByteArray *out, const char *password);

/* These two leave out the list at the end. */
void ospf_put_hello(GByteArray *out, const struct ospf_hello *hello);
void ospf_put_description(GByteArray *out, const struct ospf_description *description);
void ospf_put_request(GByteArray *out, const struct ospf_request *request);
void ospf_put_lsa_header(GByteArray *out, const struct ospf_lsa_header *header);
/* Adds an LSA, at this age, to an update that holds nothing but LSAs so far, and counts it. */
void ospf_put_lsa(GByteArray *update, const struct ospf_lsa *lsa, uint16_t age);

/* The body of a router-LSA. `links` are struct ospf2_link. */
void ospf2_put_router_lsa(GByteArray *out, uint8_t flags, const GArray *links);
/* An LSA of this header and body, with its length and checksum filled in. */
GBytes *ospf_make_lsa(const struct ospf_lsa_header *header, const uint8_t *body, size_t length);
/* Reads one back. The result points into `bytes`, which must be a whole version 2 LSA. */
struct ospf_lsa ospf_lsa_in(GBytes *bytes);
