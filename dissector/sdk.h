/* Wireshark's headers, and every use of them that differs between its releases. */
#pragma once

#include <ws_version.h>

#include <epan/expert.h>
#include <epan/packet.h>
#include <epan/prefs.h>
#include <epan/proto_data.h>
#include <wsutil/report_message.h>
#include <wsutil/str_util.h>

#include "wire/frame/frame.h"

#define SDK_SINCE(major, minor)                                                                    \
    (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= (major)*100 + (minor))

/* What a heuristic dissector returns. */
#if SDK_SINCE(4, 4)
typedef bool sdk_bool;
#else
typedef gboolean sdk_bool;
#endif

/* The number that a field or a subtree must have before it is registered. */
#define SDK_UNREGISTERED (-1)

#define SDK_FIELD(title, filter, type, display)                                                    \
    {                                                                                              \
        title, filter, type, display, NULL, 0, NULL, HFILL                                         \
    }

/* The frame's time, held to the range of nanos.h. */
nanos_t sdk_time(const packet_info *pinfo);

/*
 * The frame that Wireshark is dissecting, valid as long as `tvb`. Returns false for a record that
 * is no packet.
 */
bool sdk_frame(tvbuff_t *tvb, const packet_info *pinfo, struct frame *frame);

/* These add an item that was worked out, not read: Wireshark shows it in brackets. */
proto_item *sdk_add_text(proto_tree *tree, int field, tvbuff_t *tvb, const char *text);
proto_item *sdk_add_number(proto_tree *tree, int field, tvbuff_t *tvb, uint32_t number);
proto_item *sdk_add_duration(proto_tree *tree, int field, tvbuff_t *tvb, nanos_t duration);
