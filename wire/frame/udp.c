/* Tells RIP, RIPng, LSDV and tunnels from other UDP traffic. */
#include "wire/frame/layers.h"

enum {
    LSDV_MAGIC = 0x4c534456, /* "LSDV", on any port. */
};

struct udp {
    uint16_t source, destination, length;
    struct cursor payload;
};

typedef bool tunnel_decoder(struct descent *descent, struct cursor *in);

static inline struct udp read_udp(struct cursor in)
{
    struct udp udp;
    udp.source = take_u16(&in);
    udp.destination = take_u16(&in);
    udp.length = take_u16(&in);
    cursor_skip(&in, 2);
    udp.payload = in;
    return udp;
}

/* NAT and RPC clients pick RIP's port now and then, so one end alone is not enough. */
static bool is_rip(const struct udp *udp, uint16_t port)
{
    if (udp->source != port && udp->destination != port)
        return false;
    struct cursor in = udp->payload;
    uint8_t command = take_u8(&in);
    uint8_t version = take_u8(&in);
    return udp->source == udp->destination ||
           ((command == 1 || command == 2) && (version == 1 || version == 2));
}

/* PROTOCOL_COUNT if it is no routing packet. */
static inline enum protocol routing_protocol(const struct descent *descent, const struct udp *udp)
{
    struct cursor in = udp->payload;
    if (take_u32(&in) == LSDV_MAGIC)
        return PROTOCOL_LSDV;
    if (descent->family == FAMILY_IPV4)
        return is_rip(udp, PORT_RIP) ? PROTOCOL_RIP : PROTOCOL_COUNT;
    return is_rip(udp, PORT_RIPNG) ? PROTOCOL_RIPNG : PROTOCOL_COUNT;
}

static tunnel_decoder *tunnel_on(uint16_t port)
{
    switch (port) {
    case PORT_VXLAN:
    case PORT_VXLAN_LINUX:
        return decode_vxlan;
    case PORT_GENEVE:
        return decode_geneve;
    case PORT_TZSP:
        return decode_tzsp;
    default:
        return NULL;
    }
}

static enum traffic classify(const struct udp *udp)
{
    if (udp->source == PORT_DNS || udp->destination == PORT_DNS)
        return TRAFFIC_DNS;
    if (udp->destination == PORT_BABEL)
        return TRAFFIC_BABEL;
    return udp->destination == PORT_BFD ? TRAFFIC_BFD : TRAFFIC_UDP;
}

enum udp_content udp_content(const struct descent *descent, struct cursor in)
{
    struct udp udp = read_udp(in);
    if (routing_protocol(descent, &udp) != PROTOCOL_COUNT)
        return UDP_ROUTING;
    /* The smallest first fragment ends before LSDV's magic. */
    return tunnel_on(udp.destination) || udp.payload.left == 0 ? UDP_TUNNEL : UDP_OTHER;
}

bool decode_udp(struct descent *descent, struct cursor *in)
{
    struct udp udp = read_udp(*in);
    if (descent->lacking && udp.payload.left < sizeof(uint32_t))
        return give_up(descent);
    enum protocol protocol = routing_protocol(descent, &udp);
    if (protocol == PROTOCOL_COUNT) {
        tunnel_decoder *tunnel = tunnel_on(udp.destination);
        return tunnel ? tunnel(descent, &udp.payload) : pass_over(descent, classify(&udp));
    }
    descent->source_port = udp.source;
    descent->destination_port = udp.destination;
    if (udp.length < UDP_HEADER_SIZE || !trim_to(&udp.payload, udp.length - UDP_HEADER_SIZE))
        descent->lacking = true;
    return arrive(descent, protocol, &udp.payload);
}
