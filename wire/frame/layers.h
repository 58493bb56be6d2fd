/*
 * What the layers of the frame decoder share. Each layer reads its header, notes what it learned
 * in the descent, and calls the next; the result says whether a routing packet was at the bottom.
 * Most frames hold none, so the layers note only pointers and the packet is built at the end.
 */
#pragma once

#include "wire/base/cursor.h"
#include "wire/frame/decoder.h"
#include "wire/frame/unwrap.h"

struct descent {
    const struct frame *frame;
    struct tally *tally;
    struct reassembly *reassembly;
    struct link_payload *unwrapped; /* If set, the descent ends above the link layer. */

    struct segment segment;
    uint64_t tunnels; /* The circuit as of the innermost tunnel so far. */
    bool mixed;
    enum direction direction;
    unsigned depth;
    const uint8_t *source_mac, *destination_mac; /* Or NULL. */

    /* Of the innermost IP header. */
    enum family family;
    const uint8_t *source, *destination;
    uint16_t identification;
    uint8_t hop_limit;
    bool ipsec_ah;
    bool lacking; /* It promises more bytes than the frame has. */

    uint16_t source_port, destination_port;
    enum protocol protocol;
    struct cursor payload;
};

bool decode_link(struct descent *descent, struct cursor *in);
bool decode_ethernet(struct descent *descent, struct cursor *in);
bool decode_ether_type(struct descent *descent, uint16_t type, struct cursor *in);
bool decode_osi(struct descent *descent, struct cursor *in);
bool decode_ip(struct descent *descent, struct cursor *in);
bool decode_udp(struct descent *descent, struct cursor *in);
bool decode_ip_in_ip(struct descent *descent, struct cursor *in);
bool decode_gre(struct descent *descent, struct cursor *in);
bool decode_vxlan(struct descent *descent, struct cursor *in);
bool decode_geneve(struct descent *descent, struct cursor *in);
bool decode_tzsp(struct descent *descent, struct cursor *in);

/* What the first fragment of a UDP datagram promises. */
enum udp_content {
    UDP_OTHER,
    UDP_TUNNEL,
    UDP_ROUTING,
};

enum udp_content udp_content(const struct descent *descent, struct cursor in);

/* Ends the descent with nothing found. */
static inline bool pass_over(struct descent *descent, enum traffic kind)
{
    tally_add(descent->tally, kind, descent->frame->ref);
    return false;
}

/* Ends the descent at a routing packet, which is lost if bytes are lacking. */
bool arrive(struct descent *descent, enum protocol protocol, const struct cursor *in);
/* Ends the descent at a header that is cut short or makes no sense. */
bool give_up(struct descent *descent);
/* Counts one more encapsulation. False, and the descent has ended, past the limit. */
bool go_deeper(struct descent *descent);

/* Adds a part to a segment's digest, which is then never 0. */
static inline void digest_add(uint64_t *digest, uint64_t part)
{
    uint64_t mixed = (*digest + part + 1) * UINT64_C(0x9e3779b97f4a7c15);
    *digest = (mixed ^ mixed >> 29) | UINT64_C(1) << 63;
}

static inline struct address descent_address(const struct descent *descent, const uint8_t *bytes)
{
    struct address address = {.family = descent->family};
    if (descent->family == FAMILY_IPV4)
        memcpy(address.bytes, bytes, sizeof(uint32_t));
    else if (descent->family == FAMILY_IPV6)
        memcpy(address.bytes, bytes, sizeof address.bytes);
    return address;
}

static inline void copy_macs(const struct descent *descent, uint8_t *source, uint8_t *destination)
{
    if (descent->source_mac)
        memcpy(source, descent->source_mac, MAC_SIZE);
    if (descent->destination_mac)
        memcpy(destination, descent->destination_mac, MAC_SIZE);
}

/* Drops link padding. Returns false, and drops nothing, if there are fewer bytes than that. */
static inline bool trim_to(struct cursor *in, size_t length)
{
    if (length > in->left)
        return false;
    in->left = length;
    return true;
}

/* The next byte, or 0 at the end. */
static inline uint8_t peek_u8(struct cursor in)
{
    return take_u8(&in);
}

static inline uint16_t peek_u16(struct cursor in)
{
    return take_u16(&in);
}
