/*
 * Packets inside IP. A tunnel is a link of its own, and adds to the segment's circuit. A remote
 * mirror (ERSPAN, TZSP) only shows some other link, and is a vantage.
 */
#include "wire/frame/layers.h"

static uint64_t address_digest(const struct descent *descent, const uint8_t *bytes)
{
    struct address address = descent_address(descent, bytes);
    uint64_t digest = 0;
    for (size_t at = 0; at < sizeof address.bytes; at += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, address.bytes + at, sizeof word);
        digest_add(&digest, word);
    }
    return digest;
}

/* The same for both directions. */
static uint64_t ends_digest(const struct descent *descent)
{
    return address_digest(descent, descent->source) + address_digest(descent, descent->destination);
}

/* Forgets what the outer headers said about the packet. */
static bool unwrap(struct descent *descent, const struct cursor *in)
{
    if (!cursor_ok(in))
        return give_up(descent);
    descent->source_mac = descent->destination_mac = NULL;
    descent->family = FAMILY_NONE;
    descent->identification = 0;
    descent->hop_limit = 0;
    descent->ipsec_ah = false;
    return go_deeper(descent);
}

/* The two directions of a tunnel may take different VLANs, so those outside it do not count. */
static bool enter_tunnel(struct descent *descent, uint64_t name, const struct cursor *in)
{
    descent->segment.circuit = descent->tunnels;
    digest_add(&descent->segment.circuit, name);
    descent->tunnels = descent->segment.circuit;
    return unwrap(descent, in);
}

static bool enter_mirror(struct descent *descent, unsigned session, const struct cursor *in)
{
    digest_add(&descent->segment.vantage, address_digest(descent, descent->source) + session);
    descent->segment.circuit = descent->tunnels = 0;
    descent->direction = DIRECTION_UNKNOWN;
    descent->mixed = false;
    return unwrap(descent, in);
}

bool decode_ip_in_ip(struct descent *descent, struct cursor *in)
{
    return enter_tunnel(descent, ends_digest(descent), in) && decode_ip(descent, in);
}

/* draft-foschiano-erspan. Type I has no header, and is known by GRE's lack of a sequence number. */
static bool decode_erspan(struct descent *descent, uint16_t type, bool sequenced, struct cursor *in)
{
    enum {
        SESSION_BITS = 0x3ff,
        VLAN_BITS = 0xfff,
        HAS_SUBHEADER = 1
    };
    if (type == ETHER_ERSPAN && !sequenced)
        return enter_mirror(descent, 0, in) && decode_ethernet(descent, in);
    uint16_t vlan = take_u16(in) & VLAN_BITS;
    uint16_t session = take_u16(in);
    cursor_skip(in, 4);
    if (type == ETHER_ERSPAN_3 && take_u32(in) & HAS_SUBHEADER)
        cursor_skip(in, 8);
    if (!enter_mirror(descent, session & SESSION_BITS, in))
        return false;
    /* A frame that the switch has stripped of its tag is told from other VLANs' by the header. */
    struct cursor inner = *in;
    cursor_skip(&inner, 2 * MAC_SIZE);
    if (vlan != 0 && peek_u16(inner) != ETHER_VLAN)
        digest_add(&descent->segment.circuit, vlan);
    return decode_ethernet(descent, in);
}

/* RFC 2784 and 2890. */
bool decode_gre(struct descent *descent, struct cursor *in)
{
    enum {
        CHECKSUM = 0x8000,
        ROUTING = 0x4000,
        KEY = 0x2000,
        SEQUENCE = 0x1000,
        VERSION = 0x7
    };
    uint16_t flags = take_u16(in);
    uint16_t type = take_u16(in);
    if (flags & (ROUTING | VERSION))
        return pass_over(descent, TRAFFIC_OTHER);
    if (flags & CHECKSUM)
        cursor_skip(in, 4);
    uint32_t key = flags & KEY ? take_u32(in) : 0;
    if (flags & SEQUENCE)
        cursor_skip(in, 4);
    if (type == ETHER_ERSPAN || type == ETHER_ERSPAN_3)
        return decode_erspan(descent, type, flags & SEQUENCE, in);
    return enter_tunnel(descent, ends_digest(descent) + key, in) &&
           decode_ether_type(descent, type == OSI_SAP ? ETHER_OSI : type, in);
}

/* RFC 7348, section 5. One network identifier is one LAN, whichever two ends carry a frame. */
bool decode_vxlan(struct descent *descent, struct cursor *in)
{
    cursor_skip(in, 4);
    uint64_t network = take_u32(in) >> 8;
    return enter_tunnel(descent, (uint64_t)PORT_VXLAN << 32 | network, in) &&
           decode_ethernet(descent, in);
}

/* RFC 8926, section 3.4. */
bool decode_geneve(struct descent *descent, struct cursor *in)
{
    size_t options_length = (size_t)(take_u8(in) & 0x3f) * 4;
    cursor_skip(in, 1);
    uint16_t type = take_u16(in);
    uint64_t network = take_u32(in) >> 8;
    cursor_skip(in, options_length);
    return enter_tunnel(descent, (uint64_t)PORT_GENEVE << 32 | network, in) &&
           decode_ether_type(descent, type, in);
}

/* The TaZmen Sniffer Protocol, in which MikroTik routers stream their captures. */
bool decode_tzsp(struct descent *descent, struct cursor *in)
{
    enum {
        VERSION = 1,
        ETHERNET = 1,
        TAG_PADDING = 0,
        TAG_END = 1
    };
    uint8_t version = take_u8(in);
    cursor_skip(in, 1);
    if (version != VERSION || take_u16(in) != ETHERNET)
        return pass_over(descent, TRAFFIC_UDP);
    for (uint8_t tag = take_u8(in); tag != TAG_END && cursor_ok(in); tag = take_u8(in))
        if (tag != TAG_PADDING)
            cursor_skip(in, take_u8(in));
    return enter_mirror(descent, 0, in) && decode_ethernet(descent, in);
}
