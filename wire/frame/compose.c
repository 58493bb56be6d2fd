#include "wire/frame/compose.h"

#include "wire/base/checksum.h"
#include "wire/base/put.h"
#include "wire/frame/numbers.h"

enum {
    NETWORK_CONTROL = 0xc0, /* DSCP CS6, which routers give their own packets. */
    LLC_SIZE = 3,
};

static bool is_zero(const uint8_t mac[MAC_SIZE])
{
    return memcmp(mac, (uint8_t[MAC_SIZE]){0}, MAC_SIZE) == 0;
}

void mac_for_address(struct address address, uint8_t mac[MAC_SIZE])
{
    bool ipv6 = address.family == FAMILY_IPV6;
    const uint8_t *last = address.bytes + (ipv6 ? 12 : 0);
    memcpy(mac, (uint8_t[]){0x02, 0x00, last[0], last[1], last[2], last[3]}, MAC_SIZE);
    if (!ipv6 && address_ipv4(address) == UINT32_MAX)
        memset(mac, 0xff, MAC_SIZE);
    else if (address_is_multicast(address) && ipv6)
        mac[0] = mac[1] = 0x33;
    else if (address_is_multicast(address))
        memcpy(mac, (uint8_t[]){0x01, 0x00, 0x5e, last[1] & 0x7f}, 4);
}

static void put_mac(GByteArray *out, const uint8_t given[MAC_SIZE], struct address address)
{
    uint8_t derived[MAC_SIZE];
    mac_for_address(address, derived);
    put_bytes(out, is_zero(given) ? derived : given, MAC_SIZE);
}

static void put_isis(const struct packet *packet, GByteArray *out)
{
    static const uint8_t all_intermediate_systems[MAC_SIZE] = {0x09, 0x00, 0x2b, 0x00, 0x00, 0x05};
    const uint8_t *to = packet->destination_mac;
    put_bytes(out, is_zero(to) ? all_intermediate_systems : to, MAC_SIZE);
    put_mac(out, packet->source_mac, packet->source);
    size_t length = LLC_SIZE + packet->length;
    put_u16(out, length <= ETHER_MAX_LENGTH ? length : ETHER_JUMBO_LLC);
    put_bytes(out, (uint8_t[LLC_SIZE]){OSI_SAP, OSI_SAP, LLC_UNNUMBERED}, LLC_SIZE);
    put_bytes(out, packet->bytes, packet->length);
}

static void put_ipv4_header(const struct packet *packet, uint8_t protocol, size_t length,
                            GByteArray *out)
{
    enum {
        VERSION_AND_LENGTH = 0x45,
        CHECKSUM_AT = 10
    };
    put_u16(out, ETHER_IPV4);
    size_t start = out->len;
    put_u8(out, VERSION_AND_LENGTH);
    put_u8(out, NETWORK_CONTROL);
    put_u16(out, IPV4_HEADER_SIZE + length);
    put_u32(out, 0);
    put_u8(out, MAX(packet->hop_limit, 1));
    put_u8(out, protocol);
    put_u16(out, 0);
    put_address(out, packet->source);
    put_address(out, packet->destination);
    uint8_t *header = out->data + start;
    patch_u16(header + CHECKSUM_AT, internet_checksum(internet_sum(0, header, IPV4_HEADER_SIZE)));
}

static void put_ipv6_header(const struct packet *packet, uint8_t protocol, size_t length,
                            GByteArray *out)
{
    put_u16(out, ETHER_IPV6);
    put_u32(out, (uint32_t)FAMILY_IPV6 << 28 | NETWORK_CONTROL << 20);
    put_u16(out, length);
    put_u8(out, protocol);
    put_u8(out, MAX(packet->hop_limit, 1));
    put_address(out, packet->source);
    put_address(out, packet->destination);
}

static void put_udp(const struct packet *packet, size_t length, GByteArray *out)
{
    enum {
        CHECKSUM_AT = 6
    };
    size_t start = out->len;
    put_u16(out, packet->source_port);
    put_u16(out, packet->destination_port);
    put_u16(out, length);
    put_u16(out, 0);
    put_bytes(out, packet->bytes, packet->length);
    uint64_t sum = pseudo_header_sum(packet->source, packet->destination, IP_UDP, length);
    uint16_t checksum = internet_checksum(internet_sum(sum, out->data + start, length));
    /* RFC 768: zero would mean that there is none. */
    patch_u16(out->data + start + CHECKSUM_AT, checksum ? checksum : UINT16_MAX);
}

void frame_compose(const struct packet *packet, GByteArray *out)
{
    g_byte_array_set_size(out, 0);
    if (packet->protocol == PROTOCOL_ISIS) {
        put_isis(packet, out);
        return;
    }
    bool ospf = packet->protocol == PROTOCOL_OSPFV2 || packet->protocol == PROTOCOL_OSPFV3;
    uint8_t protocol = ospf ? IP_OSPF : IP_UDP;
    size_t length = packet->length + (ospf ? 0 : UDP_HEADER_SIZE);
    put_mac(out, packet->destination_mac, packet->destination);
    put_mac(out, packet->source_mac, packet->source);
    if (packet->source.family == FAMILY_IPV6)
        put_ipv6_header(packet, protocol, length, out);
    else
        put_ipv4_header(packet, protocol, length, out);
    if (ospf)
        put_bytes(out, packet->bytes, packet->length);
    else
        put_udp(packet, length, out);
}
