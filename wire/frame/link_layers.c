/* From a frame's first byte down to IP or IS-IS. */
#include "wire/frame/layers.h"

/* ISO/IEC TR 9577: the first byte of an OSI packet, which Frame Relay uses for IP too. */
enum nlpid {
    NLPID_PADDING = 0x00,
    NLPID_SNAP = 0x80,
    NLPID_ISIS = 0x83,
    NLPID_IPV6 = 0x8e,
    NLPID_IPV4 = 0xcc,
    NLPID_PPP = 0xcf,
};

enum {
    STP_SAP = 0x42,
    SNAP_SAP = 0xaa,
    PPP_ADDRESS_AND_CONTROL = 0xff03,
    ISIS_FIRST_HELLO = 15,
    ISIS_LAST_HELLO = 17,
};

static bool stop_at(struct descent *descent, uint16_t ether_type, const struct cursor *in)
{
    descent->unwrapped->ether_type = ether_type;
    descent->unwrapped->bytes = *in;
    return cursor_ok(in);
}

/* For link layers that have no EtherType. */
static bool decode_bare_ip(struct descent *descent, struct cursor *in)
{
    return decode_ether_type(descent, peek_u8(*in) >> 4 == FAMILY_IPV6 ? ETHER_IPV6 : ETHER_IPV4,
                             in);
}

/* ISO 10589, section 9. The PDU's own length is all that tells it from padding on most links. */
bool decode_osi(struct descent *descent, struct cursor *in)
{
    /* Cisco HDLC and some PPP stacks put a byte of any value first, for alignment. */
    uint16_t start = peek_u16(*in);
    if ((start & 0xff) == NLPID_ISIS)
        cursor_skip(in, 1);
    struct cursor header = *in;
    if (take_u8(&header) != NLPID_ISIS)
        return pass_over(descent, TRAFFIC_OTHER);
    size_t header_length = take_u8(&header);
    cursor_skip(&header, 2);
    unsigned type = take_u8(&header) & 0x1f;
    cursor_skip(&header, type >= ISIS_FIRST_HELLO && type <= ISIS_LAST_HELLO ? 12 : 3);
    size_t length = take_u16(&header);

    bool whole = cursor_ok(&header) && (length < header_length || trim_to(in, length));
    if (descent->unwrapped)
        return stop_at(descent, ETHER_OSI, in);
    /* A wrong length in a whole frame is for the IS-IS decoder to name. */
    descent->lacking = !whole && descent->frame->length < descent->frame->wire_length;
    return arrive(descent, PROTOCOL_ISIS, in);
}

static bool decode_snap(struct descent *descent, struct cursor *in)
{
    enum {
        OUI_ETHER_TYPE = 0,
        OUI_BRIDGED = 0x0080c2,
        WITH_FCS = 1,
        WITHOUT_FCS = 7
    };
    uint32_t organisation = take_u24(in);
    uint16_t type = take_u16(in);
    if (organisation == OUI_BRIDGED && (type == WITH_FCS || type == WITHOUT_FCS))
        type = ETHER_BRIDGED;
    else if (organisation != OUI_ETHER_TYPE)
        return pass_over(descent, TRAFFIC_OTHER);
    return go_deeper(descent) && decode_ether_type(descent, type, in);
}

static bool decode_llc(struct descent *descent, struct cursor *in)
{
    uint8_t service = take_u8(in);
    cursor_skip(in, 2);
    if (service == OSI_SAP)
        return decode_osi(descent, in);
    if (service == SNAP_SAP)
        return decode_snap(descent, in);
    return pass_over(descent, service == STP_SAP ? TRAFFIC_STP : TRAFFIC_OTHER);
}

/* Labels differ by direction, so they cannot tell one link from another. */
static bool decode_mpls(struct descent *descent, struct cursor *in)
{
    enum {
        BOTTOM_OF_STACK = 0x100,
        CONTROL_WORD_SIZE = 4
    };
    while (!(take_u32(in) & BOTTOM_OF_STACK))
        if (!cursor_ok(in))
            return give_up(descent);
    if (peek_u8(*in) >> 4 != 0)
        return decode_ip(descent, in);
    /* RFC 4448: an Ethernet pseudowire. */
    cursor_skip(in, CONTROL_WORD_SIZE);
    digest_add(&descent->segment.circuit, ETHER_MPLS);
    descent->mixed = true;
    return go_deeper(descent) && decode_ethernet(descent, in);
}

/* RFC 1661 and 1662: the address, the control byte and half of the protocol may be left out. */
static bool decode_ppp(struct descent *descent, struct cursor *in)
{
    enum {
        PPP_IPV4 = 0x21,
        PPP_OSI = 0x23,
        PPP_IPV6 = 0x57,
        PPP_MPLS = 0x281
    };
    if (peek_u16(*in) == PPP_ADDRESS_AND_CONTROL)
        cursor_skip(in, 2);
    switch (peek_u8(*in) & 1 ? take_u8(in) : take_u16(in)) {
    case PPP_IPV4:
    case PPP_IPV6:
        return decode_bare_ip(descent, in);
    case PPP_OSI:
        return decode_osi(descent, in);
    case PPP_MPLS:
        return decode_ether_type(descent, ETHER_MPLS, in);
    default:
        return pass_over(descent, TRAFFIC_OTHER);
    }
}

/* RFC 2516, section 4. */
static bool decode_pppoe(struct descent *descent, struct cursor *in)
{
    cursor_skip(in, 2);
    digest_add(&descent->segment.circuit, (uint64_t)ETHER_PPPOE << 16 | take_u16(in));
    cursor_skip(in, 2);
    return decode_ppp(descent, in);
}

static bool decode_vlan(struct descent *descent, struct cursor *in)
{
    /* VLAN 0 carries only a priority. */
    uint16_t vlan = take_u16(in) & 0xfff;
    if (vlan != 0)
        digest_add(&descent->segment.circuit, vlan);
    return go_deeper(descent) && decode_ether_type(descent, take_u16(in), in);
}

bool decode_ether_type(struct descent *descent, uint16_t type, struct cursor *in)
{
    if (!cursor_ok(in))
        return give_up(descent);
    if (descent->unwrapped && type > ETHER_MAX_LENGTH && type != ETHER_JUMBO_LLC &&
        type != ETHER_OSI)
        return stop_at(descent, type, in);
    switch (type) {
    case ETHER_IPV4:
    case ETHER_IPV6:
        return decode_ip(descent, in);
    case ETHER_VLAN:
    case ETHER_SERVICE_VLAN:
    case ETHER_OLD_SERVICE_VLAN:
        return decode_vlan(descent, in);
    case ETHER_MPLS:
    case ETHER_MPLS_MULTICAST:
        return decode_mpls(descent, in);
    case ETHER_PPPOE:
        return decode_pppoe(descent, in);
    case ETHER_PPP:
        return decode_ppp(descent, in);
    case ETHER_BRIDGED:
        return go_deeper(descent) && decode_ethernet(descent, in);
    case ETHER_OSI:
        return decode_osi(descent, in);
    case ETHER_ARP:
        return pass_over(descent, TRAFFIC_ARP);
    case ETHER_LLDP:
        return pass_over(descent, TRAFFIC_LLDP);
    case ETHER_MACSEC:
        return pass_over(descent, TRAFFIC_MACSEC);
    default:
        if (type <= ETHER_MAX_LENGTH || type == ETHER_JUMBO_LLC)
            return decode_llc(descent, in);
        return pass_over(descent, TRAFFIC_OTHER);
    }
}

bool decode_ethernet(struct descent *descent, struct cursor *in)
{
    descent->destination_mac = take_bytes(in, MAC_SIZE);
    descent->source_mac = take_bytes(in, MAC_SIZE);
    return decode_ether_type(descent, take_u16(in), in);
}

static bool decode_cisco_hdlc(struct descent *descent, struct cursor *in)
{
    cursor_skip(in, 2);
    return decode_ether_type(descent, take_u16(in), in);
}

/* Files of the PPP link types often hold Cisco's framing instead. */
static bool decode_serial(struct descent *descent, struct cursor *in)
{
    enum {
        CISCO_UNICAST = 0x0f00,
        CISCO_BROADCAST = 0x8f00
    };
    uint16_t start = peek_u16(*in);
    bool cisco = start == CISCO_UNICAST || start == CISCO_BROADCAST;
    return cisco ? decode_cisco_hdlc(descent, in) : decode_ppp(descent, in);
}

/*
 * RFC 2427, or Cisco's encapsulation. Each DLCI is a link of its own even where several share a
 * subnet (NBMA): a frame on a circuit reaches that circuit's far end and no other router.
 */
static bool decode_frame_relay(struct descent *descent, struct cursor *in)
{
    enum {
        ADDRESS_ENDS = 1,
        DLCI_BITS = 0xfcf0
    };
    uint16_t address = take_u16(in);
    digest_add(&descent->segment.circuit, (uint64_t)LINK_FRAME_RELAY << 16 | (address & DLCI_BITS));
    for (uint8_t last = address & 0xff; !(last & ADDRESS_ENDS) && cursor_ok(in);) {
        last = take_u8(in);
        digest_add(&descent->segment.circuit, last >> 2);
    }
    if (peek_u8(*in) != LLC_UNNUMBERED)
        return decode_ether_type(descent, take_u16(in), in);
    cursor_skip(in, 1);
    if (peek_u8(*in) == NLPID_PADDING)
        cursor_skip(in, 1);
    if (peek_u8(*in) == NLPID_ISIS)
        return decode_osi(descent, in);
    switch (take_u8(in)) {
    case NLPID_IPV4:
    case NLPID_IPV6:
        return decode_bare_ip(descent, in);
    case NLPID_SNAP:
        return decode_snap(descent, in);
    case NLPID_PPP:
        return decode_ppp(descent, in);
    default:
        return pass_over(descent, TRAFFIC_OTHER);
    }
}

/* The fields that both versions of Linux's cooked header have. */
struct cooked {
    uint16_t protocol, hardware, packet_type, address_length;
    const uint8_t *address;
};

enum {
    COOKED_ADDRESS_SIZE = 8,
};

static bool decode_cooked(struct descent *descent, const struct cooked *cooked, struct cursor *in)
{
    enum {
        OUTGOING = 4,
        HARDWARE_NETLINK = 824
    };
    if (cooked->hardware == HARDWARE_NETLINK)
        return pass_over(descent, TRAFFIC_OTHER);
    descent->direction = cooked->packet_type == OUTGOING ? DIRECTION_OUT : DIRECTION_IN;
    if (cooked->address_length == MAC_SIZE)
        descent->source_mac = cooked->address;
    /* On a GRE interface, IS-IS has no LLC header. */
    if (cooked->protocol == OSI_SAP && peek_u8(*in) == NLPID_ISIS)
        return decode_osi(descent, in);
    return decode_ether_type(descent, cooked->protocol, in);
}

static bool decode_cooked_v1(struct descent *descent, struct cursor *in)
{
    struct cooked cooked;
    cooked.packet_type = take_u16(in);
    cooked.hardware = take_u16(in);
    cooked.address_length = take_u16(in);
    cooked.address = take_bytes(in, COOKED_ADDRESS_SIZE);
    cooked.protocol = take_u16(in);
    descent->mixed = true;
    return decode_cooked(descent, &cooked, in);
}

static bool decode_cooked_v2(struct descent *descent, struct cursor *in)
{
    struct cooked cooked;
    cooked.protocol = take_u16(in);
    cursor_skip(in, 2);
    descent->segment.vantage = take_u32(in);
    cooked.hardware = take_u16(in);
    cooked.packet_type = take_u8(in);
    cooked.address_length = take_u8(in);
    cooked.address = take_bytes(in, COOKED_ADDRESS_SIZE);
    return decode_cooked(descent, &cooked, in);
}

/* The address family has the capturing machine's numbering and byte order; the packet is surer. */
static bool decode_loopback(struct descent *descent, struct cursor *in)
{
    cursor_skip(in, sizeof(uint32_t));
    return peek_u8(*in) == NLPID_ISIS ? decode_osi(descent, in) : decode_bare_ip(descent, in);
}

/* What `monitor traffic write-file` saves on Junos. */
static bool decode_juniper(struct descent *descent, struct cursor *in)
{
    enum {
        MAGIC = 0x4d4743,
        INCOMING = 0x01,
        NO_LINK_HEADER = 0x02,
        HAS_EXTENSIONS = 0x80
    };
    if (take_u24(in) != MAGIC)
        return give_up(descent);
    uint8_t flags = take_u8(in);
    descent->direction = flags & INCOMING ? DIRECTION_IN : DIRECTION_OUT;
    if (flags & HAS_EXTENSIONS)
        cursor_skip(in, take_u16(in));
    return flags & NO_LINK_HEADER ? decode_loopback(descent, in) : decode_ethernet(descent, in);
}

bool decode_link(struct descent *descent, struct cursor *in)
{
    switch (descent->frame->link_type) {
    case LINK_ETHERNET:
        return decode_ethernet(descent, in);
    case LINK_COOKED:
        return decode_cooked_v1(descent, in);
    case LINK_COOKED_V2:
        return decode_cooked_v2(descent, in);
    case LINK_NULL:
    case LINK_LOOP:
        return decode_loopback(descent, in);
    case LINK_RAW:
    case LINK_RAW_DLT:
    case LINK_RAW_OPENBSD:
    case LINK_IPV4:
    case LINK_IPV6:
        return decode_bare_ip(descent, in);
    case LINK_PPP:
    case LINK_PPP_HDLC:
        return decode_serial(descent, in);
    case LINK_PPPOE:
        return decode_pppoe(descent, in);
    case LINK_CISCO_HDLC:
        return decode_cisco_hdlc(descent, in);
    case LINK_FRAME_RELAY:
        return decode_frame_relay(descent, in);
    case LINK_JUNIPER_ETHERNET:
        return decode_juniper(descent, in);
    default:
        if (descent->tally->counts[TRAFFIC_UNKNOWN_LINK] == 0)
            descent->tally->unknown_link_type = descent->frame->link_type;
        return pass_over(descent, TRAFFIC_UNKNOWN_LINK);
    }
}

bool link_unwrap(const struct frame *frame, struct link_payload *payload)
{
    struct tally unused = {0};
    struct descent descent = {
        .frame = frame, .tally = &unused, .unwrapped = payload, .direction = frame->direction};
    struct cursor in = cursor_over(frame->bytes, frame->length);
    *payload = (struct link_payload){0};
    if (!decode_link(&descent, &in))
        return false;
    copy_macs(&descent, payload->source_mac, payload->destination_mac);
    payload->direction = descent.direction;
    payload->interface_index = descent.segment.vantage;
    return true;
}
