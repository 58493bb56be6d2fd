/* The fields and expert items of protocol `routecap`: a comment as Wireshark shows it. */
#pragma once

#include "dissector/commentary.h"
#include "dissector/sdk.h"

struct comment_place {
    tvbuff_t *tvb; /* The whole frame. */
    packet_info *pinfo;
    proto_tree *root;
    bool provisional; /* The comment rests on the frames up to this one. */
    bool has_offset;
    size_t offset; /* Of the routing packet in the frame. */
};

void comment_tree_register(int protocol);
void comment_tree_show(const struct comment *comment, const struct comment_place *place);
