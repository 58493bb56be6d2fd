#include "replay/player/ethernet.h"

#include "wire/base/checksum.h"
#include "wire/base/cursor.h"
#include "wire/base/put.h"
#include "wire/frame/compose.h"

enum {
    ETHERNET_HEADER_SIZE = 14,

    IPV4_LENGTH_OFFSET = 2,
    IPV4_IDENTIFICATION_OFFSET = 4,
    IPV4_FRAGMENT_OFFSET = 6,
    IPV4_CHECKSUM_OFFSET = 10,
    IPV4_MORE_FRAGMENTS = 0x2000,
    FRAGMENT_UNIT = 8,

    ARP_FIXED_SIZE = 6, /* The kinds of address, and their lengths. */
    ARP_REQUEST = 1,
    ARP_REPLY = 2,

    NEIGHBOUR_SOLICITATION = 135,
    NEIGHBOUR_ADVERTISEMENT = 136,
    ADVERTISEMENT_SIZE = 32,
    ROUTER_SOLICITED_OVERRIDE = 0xe0,
    TARGET_MAC_OPTION = 2,
};

/* Locally administered, and unique even where links share addresses. */
static void stand_in_mac(uint32_t neighbour, uint8_t mac[MAC_SIZE])
{
    memcpy(mac, (uint8_t[MAC_SIZE]){0x02, 'r', 'c', 0, neighbour >> 8, neighbour}, MAC_SIZE);
}

static void transmit(struct stage *stage, uint32_t interface, const GByteArray *frame)
{
    stage->output.send(stage->output.context, interface, frame->data, frame->len);
}

/* An LSA cannot be split, so one larger than the MTU needs IP fragments. */
static void send_fragments(struct stage *stage, uint32_t interface, const GByteArray *whole)
{
    const size_t headers = ETHERNET_HEADER_SIZE + IPV4_HEADER_SIZE;
    size_t room = role_interface(stage->role, interface)->mtu - IPV4_HEADER_SIZE;
    room -= room % FRAGMENT_UNIT;
    stage->last_fragmented++;
    for (size_t at = 0; headers + at < whole->len; at += room) {
        size_t left = whole->len - headers - at;
        g_autoptr(GByteArray) frame = g_byte_array_new();
        put_bytes(frame, whole->data, headers);
        put_bytes(frame, whole->data + headers + at, MIN(left, room));
        uint8_t *ip = frame->data + ETHERNET_HEADER_SIZE;
        patch_u16(ip + IPV4_LENGTH_OFFSET, frame->len - ETHERNET_HEADER_SIZE);
        patch_u16(ip + IPV4_IDENTIFICATION_OFFSET, stage->last_fragmented);
        patch_u16(ip + IPV4_FRAGMENT_OFFSET,
                  at / FRAGMENT_UNIT | (left > room ? IPV4_MORE_FRAGMENTS : 0));
        patch_u16(ip + IPV4_CHECKSUM_OFFSET, 0);
        patch_u16(ip + IPV4_CHECKSUM_OFFSET,
                  internet_checksum(internet_sum(0, ip, IPV4_HEADER_SIZE)));
        transmit(stage, interface, frame);
    }
}

void ethernet_send(struct stage *stage, uint32_t neighbour, struct packet *packet)
{
    const struct role_interface *interface = role_interface(stage->role, packet->link);
    stand_in_mac(neighbour, packet->source_mac);
    if (address_equal(packet->destination, interface->address))
        memcpy(packet->destination_mac, stage->links[packet->link].router_mac, MAC_SIZE);
    g_autoptr(GByteArray) frame = g_byte_array_new();
    frame_compose(packet, frame);
    if (packet->source.family == FAMILY_IPV4 && frame->len > ETHERNET_HEADER_SIZE + interface->mtu)
        send_fragments(stage, packet->link, frame);
    else
        transmit(stage, packet->link, frame);
}

/* A question, and the stand-in that it is about. */
struct answer {
    const uint8_t *asker_mac;
    struct address asker, target;
    uint8_t mac[MAC_SIZE];
    GByteArray *frame;
};

static bool begin_answer(const struct stage *stage, uint32_t interface, uint16_t ether_type,
                         struct answer *answer)
{
    uint32_t neighbour = role_find_neighbour(stage->role, interface, answer->target);
    if (neighbour == NOT_IN_ROLE || !stage_on(stage, neighbour))
        return false;
    stand_in_mac(neighbour, answer->mac);
    put_bytes(answer->frame, answer->asker_mac, MAC_SIZE);
    put_bytes(answer->frame, answer->mac, MAC_SIZE);
    put_u16(answer->frame, ether_type);
    return true;
}

/* RFC 826. */
static void answer_arp(const struct stage *stage, uint32_t interface, struct cursor *in,
                       struct answer *answer)
{
    const uint8_t *fixed = take_bytes(in, ARP_FIXED_SIZE);
    uint16_t operation = take_u16(in);
    cursor_skip(in, MAC_SIZE);
    answer->asker = take_ipv4(in);
    cursor_skip(in, MAC_SIZE);
    answer->target = take_ipv4(in);
    if (!cursor_ok(in) || operation != ARP_REQUEST ||
        !begin_answer(stage, interface, ETHER_ARP, answer))
        return;
    put_bytes(answer->frame, fixed, ARP_FIXED_SIZE);
    put_u16(answer->frame, ARP_REPLY);
    put_bytes(answer->frame, answer->mac, MAC_SIZE);
    put_address(answer->frame, answer->target);
    put_bytes(answer->frame, answer->asker_mac, MAC_SIZE);
    put_address(answer->frame, answer->asker);
}

/* RFC 4861, sections 4.3 and 4.4. */
static void answer_solicitation(const struct stage *stage, uint32_t interface, struct cursor *in,
                                struct answer *answer)
{
    uint32_t version_and_flow = take_u32(in);
    take_u16(in);
    uint8_t next_header = take_u8(in);
    take_u8(in);
    answer->asker = take_ipv6(in);
    take_ipv6(in);
    uint8_t type = take_u8(in);
    take_u24(in);
    take_u32(in);
    answer->target = take_ipv6(in);
    if (!cursor_ok(in) || next_header != IP_ICMPV6 || type != NEIGHBOUR_SOLICITATION ||
        !begin_answer(stage, interface, ETHER_IPV6, answer))
        return;

    GByteArray *out = answer->frame;
    put_u32(out, version_and_flow);
    put_u16(out, ADVERTISEMENT_SIZE);
    put_u8(out, IP_ICMPV6);
    put_u8(out, UINT8_MAX);
    put_address(out, answer->target);
    put_address(out, answer->asker);
    size_t start = out->len;
    put_u32(out, (uint32_t)NEIGHBOUR_ADVERTISEMENT << 24);
    put_u32(out, (uint32_t)ROUTER_SOLICITED_OVERRIDE << 24);
    put_address(out, answer->target);
    put_u8(out, TARGET_MAC_OPTION);
    put_u8(out, 1);
    put_bytes(out, answer->mac, MAC_SIZE);
    uint64_t sum = pseudo_header_sum(answer->target, answer->asker, IP_ICMPV6, ADVERTISEMENT_SIZE);
    patch_u16(out->data + start + sizeof(uint16_t),
              internet_checksum(internet_sum(sum, out->data + start, ADVERTISEMENT_SIZE)));
}

void ethernet_answer(struct stage *stage, uint32_t interface, const uint8_t *frame, size_t length)
{
    g_autoptr(GByteArray) reply = g_byte_array_new();
    struct cursor in = cursor_over(frame, length);
    cursor_skip(&in, MAC_SIZE);
    struct answer answer = {.asker_mac = take_bytes(&in, MAC_SIZE), .frame = reply};
    uint16_t ether_type = take_u16(&in);
    if (ether_type == ETHER_ARP)
        answer_arp(stage, interface, &in, &answer);
    else if (ether_type == ETHER_IPV6)
        answer_solicitation(stage, interface, &in, &answer);
    if (reply->len > 0)
        transmit(stage, interface, reply);
}
