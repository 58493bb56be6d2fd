/*
 * Lays a protobuf body out as a tree. protobuf-c does not say where a field was, and gives nothing
 * of a damaged message, so this reads the encoding itself.
 */
#pragma once

#include "dissector/lsdv_links.h"

void lsdv_body_register(int protocol);

/*
 * Shows as much as can be read of the body of the packet that is the first `length` bytes of `tvb`.
 * `cut` says that its end is missing. `links` may be NULL.
 */
void lsdv_body_show(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, size_t length, bool cut,
                    const struct lsdv_links *links);
