#include "replay/inject/ethernet.h"

#include "replay/inject/rewrite.h"
#include "wire/base/put.h"
#include "wire/frame/compose.h"
#include "wire/frame/unwrap.h"

enum {
    LONGEST_FRAME = 65535 + 64, /* Linux's greatest MTU, with room for any link's header. */
};

static bool is_unknown(const uint8_t mac[MAC_SIZE])
{
    return memcmp(mac, (uint8_t[MAC_SIZE]){0}, MAC_SIZE) == 0;
}

/* ISO 10589, section 8.4.8: a LAN hello goes to its level's group. RFC 5309 has one for the rest.
 */
static void choose_isis_group(struct cursor pdu, uint8_t mac[MAC_SIZE])
{
    enum {
        TYPE_AT = 4,
        TYPE_MASK = 0x1f,
        LEVEL_1_HELLO = 15,
        LEVEL_2_HELLO = 16,
    };
    cursor_skip(&pdu, TYPE_AT);
    unsigned type = take_u8(&pdu) & TYPE_MASK;
    if (type == LEVEL_1_HELLO || type == LEVEL_2_HELLO)
        memcpy(mac, (uint8_t[]){0x01, 0x80, 0xc2, 0, 0, type == LEVEL_1_HELLO ? 0x14 : 0x15},
               MAC_SIZE);
}

static void convert_isis(const struct link_payload *payload, GByteArray *out)
{
    struct packet packet = {
        .protocol = PROTOCOL_ISIS, .bytes = payload->bytes.at, .length = payload->bytes.left};
    memcpy(packet.source_mac, payload->source_mac, MAC_SIZE);
    memcpy(packet.destination_mac, payload->destination_mac, MAC_SIZE);
    if (is_unknown(packet.destination_mac))
        choose_isis_group(payload->bytes, packet.destination_mac);
    frame_compose(&packet, out);
}

/* No address that is made up for a host would be the device's own, but broadcast reaches it. */
static void fill_in_macs(GByteArray *frame)
{
    uint8_t *destination_mac = frame->data;
    uint8_t *source_mac = frame->data + MAC_SIZE;
    struct address source;
    struct address destination;
    ethernet_ip_addresses(frame->data, frame->len, &source, &destination);
    if (is_unknown(source_mac))
        mac_for_address(source, source_mac);
    if (is_unknown(destination_mac) && address_is_multicast(destination))
        mac_for_address(destination, destination_mac);
    else if (is_unknown(destination_mac))
        memset(destination_mac, 0xff, MAC_SIZE);
}

bool ethernet_convert(const struct frame *frame, GByteArray *out, uint32_t *interface_index)
{
    g_byte_array_set_size(out, 0);
    *interface_index = 0;
    if (frame->length > LONGEST_FRAME)
        return false;
    if (frame->link_type == LINK_ETHERNET) {
        put_bytes(out, frame->bytes, frame->length);
        return frame->length >= 2 * MAC_SIZE + sizeof(uint16_t);
    }

    struct link_payload payload;
    if (!link_unwrap(frame, &payload))
        return false;
    *interface_index = payload.interface_index;
    if (payload.ether_type == ETHER_OSI) {
        convert_isis(&payload, out);
        return true;
    }
    put_bytes(out, payload.destination_mac, MAC_SIZE);
    put_bytes(out, payload.source_mac, MAC_SIZE);
    put_u16(out, payload.ether_type);
    put_bytes(out, payload.bytes.at, payload.bytes.left);
    fill_in_macs(out);
    return true;
}
