#include "dissector/sdk.h"

#include <wiretap/pcap-encap.h>
#include <wiretap/wtap.h>

enum {
    LINK_TYPES_SEARCHED = 512, /* Past the highest that is assigned. */
    LINK_TYPE_UNKNOWN = -1,
    LINK_TYPE_RAW = 101,
    /* The numbers between these differ from system to system, and each has a portable twin. */
    LAST_ORIGINAL_LINK_TYPE = 10,
    FIRST_PORTABLE_LINK_TYPE = 100,
    MAX_INTERFACES_IN_SECTION = 65536,
};

/* The SDK exports only the conversion the other way. */
static int search_link_type(int encapsulation)
{
    for (int type = 0; type < LINK_TYPES_SEARCHED; type++) {
        bool portable = type <= LAST_ORIGINAL_LINK_TYPE || type >= FIRST_PORTABLE_LINK_TYPE;
        if (portable && wtap_pcap_encap_to_wtap_encap(type) == encapsulation)
            return type;
    }
    return LINK_TYPE_UNKNOWN;
}

static int link_type_of(int encapsulation)
{
    static int last_encapsulation = WTAP_ENCAP_RAW_IP;
    static int last_type = LINK_TYPE_RAW;
    if (encapsulation != last_encapsulation) {
        last_encapsulation = encapsulation;
        last_type = search_link_type(encapsulation);
    }
    return last_type;
}

static enum direction direction_of(const wtap_rec *record)
{
    uint32_t flags = 0;
    if (!record->block || wtap_block_get_uint32_option_value(record->block, OPT_PKT_FLAGS,
                                                             &flags) != WTAP_OPTTYPE_SUCCESS)
        return DIRECTION_UNKNOWN;
    if (PACK_FLAGS_DIRECTION(flags) == PACK_FLAGS_DIRECTION_INBOUND)
        return DIRECTION_IN;
    return PACK_FLAGS_DIRECTION(flags) == PACK_FLAGS_DIRECTION_OUTBOUND ? DIRECTION_OUT
                                                                        : DIRECTION_UNKNOWN;
}

nanos_t sdk_time(const packet_info *pinfo)
{
    return CLAMP(pinfo->abs_ts.secs, 0, LATEST_TIME / SECOND) * SECOND + pinfo->abs_ts.nsecs;
}

bool sdk_frame(tvbuff_t *tvb, const packet_info *pinfo, struct frame *frame)
{
    const wtap_rec *record = pinfo->rec;
    if (record->rec_type != REC_TYPE_PACKET)
        return false;
    const wtap_packet_header *header = &record->rec_header.packet_header;
    uint32_t interface = record->presence_flags & WTAP_HAS_INTERFACE_ID ? header->interface_id : 0;
    uint32_t section =
        record->presence_flags & WTAP_HAS_SECTION_NUMBER ? record->section_number : 0;
    *frame = (struct frame){
        .time = sdk_time(pinfo),
        .ref.number = pinfo->num,
        .tap = section * MAX_INTERFACES_IN_SECTION + interface,
        .link_type = link_type_of(header->pkt_encap),
        .direction = direction_of(record),
        .length = tvb_captured_length(tvb),
        .wire_length = tvb_reported_length(tvb),
    };
    if (frame->length == 0)
        return false;
    frame->bytes = tvb_get_ptr(tvb, 0, (int)frame->length);
    return true;
}

static proto_item *generated(proto_item *item)
{
    proto_item_set_generated(item);
    return item;
}

proto_item *sdk_add_text(proto_tree *tree, int field, tvbuff_t *tvb, const char *text)
{
    return generated(proto_tree_add_string(tree, field, tvb, 0, 0, text));
}

proto_item *sdk_add_number(proto_tree *tree, int field, tvbuff_t *tvb, uint32_t number)
{
    return generated(proto_tree_add_uint(tree, field, tvb, 0, 0, number));
}

proto_item *sdk_add_duration(proto_tree *tree, int field, tvbuff_t *tvb, nanos_t duration)
{
    nstime_t time = {duration / SECOND, (int)(duration % SECOND)};
    return generated(proto_tree_add_time(tree, field, tvb, 0, 0, &time));
}
