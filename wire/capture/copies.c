#include "wire/capture/copies.h"

#include "wire/frame/numbers.h"

/* One tap sees a packet twice within this time: entering a switch or a host, and leaving it. */
#define ECHO_SPREAD (50 * MILLISECOND)
/* Without proof that it was sent only once, nothing slower than a switch's mirroring counts. */
#define MIRROR_SPREAD MILLISECOND

static bool has_mac(const struct held *held)
{
    return memcmp(held->packet.source_mac, (uint8_t[MAC_SIZE]){0}, MAC_SIZE) != 0;
}

static bool have_same_mac(const struct held *one, const struct held *other)
{
    return has_mac(one) && memcmp(one->packet.source_mac, other->packet.source_mac, MAC_SIZE) == 0;
}

static bool have_different_macs(const struct held *one, const struct held *other)
{
    return has_mac(one) && has_mac(other) && !have_same_mac(one, other);
}

static bool are_numbered(const struct held *one, const struct held *other)
{
    return one->numbered || other->numbered;
}

static bool are_out_and_in(const struct held *one, const struct held *other)
{
    enum direction a = one->sighting.direction, b = other->sighting.direction;
    return a != b && a != DIRECTION_UNKNOWN && b != DIRECTION_UNKNOWN;
}

/* Whether anything shows them to be two sendings, or two hops. */
static bool differ(const struct held *one, const struct held *other)
{
    bool both_out =
        one->sighting.direction == DIRECTION_OUT && other->sighting.direction == DIRECTION_OUT;
    return one->packet.hop_limit != other->packet.hop_limit || have_different_macs(one, other) ||
           (both_out && !are_numbered(one, other));
}

static uint8_t byte_at(const struct packet *packet, size_t offset)
{
    return offset < packet->length ? packet->bytes[offset] : 0;
}

static bool is_hello(const struct packet *packet)
{
    enum {
        OSPF_HELLO = 1,
        ISIS_FIRST_HELLO = 15,
        ISIS_LAST_HELLO = 17
    };
    if (packet->protocol != PROTOCOL_ISIS)
        return byte_at(packet, 1) == OSPF_HELLO;
    unsigned type = byte_at(packet, 4) & 0x1f;
    return type >= ISIS_FIRST_HELLO && type <= ISIS_LAST_HELLO;
}

/*
 * Whether a router would say something else on another link. Flooded packets, acknowledgements and
 * requests can be the same on each, down to the MAC address of a switch or of subinterfaces.
 */
static bool is_about_its_link(const struct packet *packet)
{
    enum {
        RIP_RESPONSE = 2
    };
    switch (packet->protocol) {
    case PROTOCOL_RIP:
    case PROTOCOL_RIPNG:
        return byte_at(packet, 0) == RIP_RESPONSE;
    case PROTOCOL_LSDV:
        return true;
    default:
        return is_hello(packet);
    }
}

bool copies_prove_link(const struct held *one, const struct held *other)
{
    /* A tap that mixes links would join all the others that it overlaps. */
    if (differ(one, other) || one->packet.link_mixed != other->packet.link_mixed)
        return false;
    if (are_numbered(one, other))
        return true;
    /* These protocols' hellos hold a number for the interface. */
    bool names_interface =
        one->packet.protocol == PROTOCOL_OSPFV3 || one->packet.protocol == PROTOCOL_ISIS;
    return is_about_its_link(&one->packet) &&
           (names_interface || have_same_mac(one, other) || are_out_and_in(one, other));
}

static bool is_echo(const struct held *first, const struct held *later)
{
    nanos_t delay = later->packet.time - first->packet.time;
    if (differ(first, later))
        return false;
    if (are_numbered(first, later) || are_out_and_in(first, later))
        return delay <= ECHO_SPREAD;
    /* A host's own capture is no mirror: what it received twice was sent twice. */
    return first->sighting.direction == DIRECTION_UNKNOWN && delay <= MIRROR_SPREAD;
}

/* A virtual link's packet, say, on its way through other routers. */
static bool is_forwarded(const struct held *one, const struct held *other)
{
    return one->packet.hop_limit != other->packet.hop_limit &&
           !address_is_multicast(one->packet.destination);
}

bool copies_belongs(struct links *links, const GPtrArray *group, const struct held *later)
{
    const struct held *first = group->pdata[0];
    uint32_t segment = later->packet.link;
    for (guint i = 0; i < group->len; i++) {
        const struct held *member = group->pdata[i];
        if (is_forwarded(member, later))
            continue;
        if (member->packet.link == segment)
            return is_echo(member, later);
        if (differ(member, later))
            return false;
    }
    if (is_forwarded(first, later) || links_are_same(links, first->packet.link, segment))
        return true;
    return first->packet.link_mixed != later->packet.link_mixed &&
           (are_numbered(first, later) || have_same_mac(first, later));
}
