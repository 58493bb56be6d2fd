/* Pairs each LSP that was sent with its acknowledgement, so that either frame links to the other.
 */
#pragma once

#include "dissector/sdk.h"
#include "wire/lsdv/lsdv.h"

/* The pairings of one packet's LSPs, or of the instances that it acknowledges. */
struct lsdv_links;

void lsdv_links_register(int protocol);

/* `packet` is valid. Returns NULL unless it is a flood or an acknowledgement. */
const struct lsdv_links *lsdv_links_of(packet_info *pinfo, const Lsdv__Packet *packet);
/* Adds the link for the packet's record number `index`, if it has one. */
void lsdv_links_show(const struct lsdv_links *links, size_t index, proto_tree *tree, tvbuff_t *tvb);
