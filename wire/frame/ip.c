/*
 * IPv4, IPv6 and the headers between them and a routing protocol. Checksums are not looked at:
 * with offloading, a capture shows them unfilled.
 */
#include "wire/frame/layers.h"
#include "wire/frame/reassembly.h"

enum {
    OSPF_VERSION_3 = 3,
};

static bool decode_payload(struct descent *descent, uint8_t protocol, struct cursor *in);

static bool may_hold_routing(const struct descent *descent, const struct fragment *fragment)
{
    switch (fragment->key.protocol) {
    case IP_UDP:
        return fragment->offset > 0 || udp_content(descent, fragment->data) != UDP_OTHER;
    case IP_OSPF:
    case IP_AH:
    case IP_GRE:
    case IP_IPV4:
    case IP_IPV6:
    case IP_DESTINATION_OPTIONS:
        return true;
    default:
        return false;
    }
}

/* The caller has filled in the fragment's place, protocol and identification. */
static bool decode_fragment(struct descent *descent, struct fragment *fragment, struct cursor *in)
{
    uint8_t protocol = fragment->key.protocol;
    fragment->data = *in;
    /* A first fragment that cannot be completed still says what is being passed over or lost. */
    if (descent->lacking || !may_hold_routing(descent, fragment)) {
        descent->lacking = true;
        return fragment->offset == 0 ? decode_payload(descent, protocol, in)
                                     : pass_over(descent, TRAFFIC_FRAGMENT);
    }
    fragment->key.segment = descent->segment;
    fragment->key.depth = descent->depth;
    fragment->key.source = descent_address(descent, descent->source);
    fragment->key.destination = descent_address(descent, descent->destination);
    fragment->is_routing = protocol == IP_OSPF || (protocol == IP_UDP && fragment->offset == 0 &&
                                                   udp_content(descent, *in) == UDP_ROUTING);
    struct cursor whole;
    return reassembly_add(descent->reassembly, fragment, descent->frame, &whole) &&
           decode_payload(descent, protocol, &whole);
}

/* RFC 8200, section 4.5. */
static bool decode_fragment_header(struct descent *descent, struct cursor *in)
{
    enum {
        OFFSET_BITS = 0xfff8,
        MORE = 1
    };
    struct fragment fragment = {.key.protocol = take_u8(in)};
    cursor_skip(in, 1);
    uint16_t place = take_u16(in);
    fragment.key.identification = take_u32(in);
    fragment.offset = place & OFFSET_BITS;
    fragment.more = place & MORE;
    if (!cursor_ok(in))
        return give_up(descent);
    if (fragment.offset == 0 && !fragment.more)
        return decode_payload(descent, fragment.key.protocol, in);
    return decode_fragment(descent, &fragment, in);
}

/* RFC 8200, section 4, and RFC 4302, section 2: their lengths count in different units. */
static bool decode_extension(struct descent *descent, uint8_t protocol, struct cursor *in)
{
    uint8_t next = take_u8(in);
    size_t units = take_u8(in);
    cursor_skip(in, 6 + units * (protocol == IP_AH ? 4 : 8));
    if (protocol == IP_AH)
        descent->ipsec_ah = true;
    if (!cursor_ok(in) && next != IP_OSPF)
        return give_up(descent);
    descent->lacking |= !cursor_ok(in);
    return decode_payload(descent, next, in);
}

static enum traffic classify_tcp(struct cursor *in)
{
    uint16_t source = take_u16(in);
    uint16_t destination = take_u16(in);
    return source == PORT_BGP || destination == PORT_BGP ? TRAFFIC_BGP : TRAFFIC_TCP;
}

static enum traffic classify_esp(const struct descent *descent)
{
    bool between_neighbours = descent->family == FAMILY_IPV6 &&
                              address_is_link_local(descent_address(descent, descent->source));
    return between_neighbours ? TRAFFIC_ENCRYPTED : TRAFFIC_ESP;
}

static bool decode_payload(struct descent *descent, uint8_t protocol, struct cursor *in)
{
    switch (protocol) {
    case IP_TCP:
        return pass_over(descent, classify_tcp(in));
    case IP_UDP:
        return decode_udp(descent, in);
    case IP_OSPF:
        /* RFC 7949 carries OSPFv3 over IPv4. */
        if (descent->family == FAMILY_IPV6 || peek_u8(*in) == OSPF_VERSION_3)
            return arrive(descent, PROTOCOL_OSPFV3, in);
        return arrive(descent, PROTOCOL_OSPFV2, in);
    case IP_HOP_BY_HOP:
    case IP_ROUTING_HEADER:
    case IP_DESTINATION_OPTIONS:
    case IP_AH:
        return go_deeper(descent) && decode_extension(descent, protocol, in);
    case IP_FRAGMENT:
        return go_deeper(descent) && decode_fragment_header(descent, in);
    case IP_IPV4:
    case IP_IPV6:
        return decode_ip_in_ip(descent, in);
    case IP_GRE:
        return decode_gre(descent, in);
    case IP_ESP:
        return pass_over(descent, classify_esp(descent));
    case IP_ICMP:
    case IP_ICMPV6:
        return pass_over(descent, TRAFFIC_ICMP);
    case IP_IGMP:
        return pass_over(descent, TRAFFIC_IGMP);
    case IP_EIGRP:
        return pass_over(descent, TRAFFIC_EIGRP);
    case IP_PIM:
        return pass_over(descent, TRAFFIC_PIM);
    case IP_VRRP:
        return pass_over(descent, TRAFFIC_VRRP);
    default:
        return pass_over(descent, TRAFFIC_OTHER);
    }
}

/* RFC 791, section 3.1. */
static bool decode_ipv4(struct descent *descent, struct cursor *in)
{
    enum {
        OFFSET_BITS = 0x1fff,
        MORE = 0x2000
    };
    size_t header_length = (size_t)(take_u8(in) & 0xf) * 4;
    cursor_skip(in, 1);
    size_t length = take_u16(in);
    descent->identification = take_u16(in);
    uint16_t place = take_u16(in);
    descent->hop_limit = take_u8(in);
    uint8_t protocol = take_u8(in);
    cursor_skip(in, 2);
    descent->family = FAMILY_IPV4;
    descent->source = take_bytes(in, sizeof(uint32_t));
    descent->destination = take_bytes(in, sizeof(uint32_t));
    if (header_length < IPV4_HEADER_SIZE)
        return protocol == IP_OSPF ? pass_over(descent, TRAFFIC_MALFORMED) : give_up(descent);
    cursor_skip(in, header_length - IPV4_HEADER_SIZE);
    if (!cursor_ok(in))
        return give_up(descent);

    descent->lacking = length < header_length || !trim_to(in, length - header_length);
    if (!(place & (OFFSET_BITS | MORE)))
        return decode_payload(descent, protocol, in);
    struct fragment fragment = {
        .key = {.identification = descent->identification, .protocol = protocol},
        .offset = (size_t)(place & OFFSET_BITS) * FRAGMENT_UNIT,
        .more = place & MORE,
    };
    return decode_fragment(descent, &fragment, in);
}

/* RFC 8200, section 3. */
static bool decode_ipv6(struct descent *descent, struct cursor *in)
{
    enum {
        ADDRESS_SIZE = 16
    };
    cursor_skip(in, 4);
    size_t length = take_u16(in);
    uint8_t next = take_u8(in);
    descent->hop_limit = take_u8(in);
    descent->family = FAMILY_IPV6;
    descent->source = take_bytes(in, ADDRESS_SIZE);
    descent->destination = take_bytes(in, ADDRESS_SIZE);
    if (!cursor_ok(in))
        return give_up(descent);
    descent->lacking = !trim_to(in, length);
    return decode_payload(descent, next, in);
}

bool decode_ip(struct descent *descent, struct cursor *in)
{
    switch (peek_u8(*in) >> 4) {
    case FAMILY_IPV4:
        return decode_ipv4(descent, in);
    case FAMILY_IPV6:
        return decode_ipv6(descent, in);
    default:
        return give_up(descent);
    }
}
