#include "replay/inject/rewrite.h"

#include <netinet/ether.h>

#include "wire/base/checksum.h"
#include "wire/base/cursor.h"
#include "wire/base/error.h"
#include "wire/base/put.h"
#include "wire/frame/compose.h"

enum {
    VLAN_TAG_LENGTH = 4,
    IPV4_CHECKSUM_AT = 10,
    IPV4_MORE_FRAGMENTS = 0x2000,
    IPV4_OFFSET_MASK = 0x1fff,
    IPV6_MORE_FRAGMENTS = 0x0001,
    IPV6_OFFSET_MASK = 0xfff8,
};

/* Where the parts of an IP packet are, as offsets into its frame. */
struct ip_layout {
    struct address source, destination;
    size_t source_at; /* The destination follows it. */
    size_t header_at, header_length;
    uint8_t protocol;
    size_t payload_at, payload_length;
    bool has_transport_header; /* False for a later fragment. */
    bool whole;
    bool source_routed; /* The pseudo-header has a destination other than the header's. */
};

bool rewrite_parse_mac(const char *text, uint8_t mac[MAC_SIZE])
{
    struct ether_addr parsed;
    if (!g_regex_match_simple("^[[:xdigit:]]{2}(:[[:xdigit:]]{2}){5}$", text, G_REGEX_RAW, 0) ||
        !ether_aton_r(text, &parsed))
        return false;
    memcpy(mac, parsed.ether_addr_octet, MAC_SIZE);
    return true;
}

bool rewrite_parse(const char *text, struct rewrite_rule *rule, GError **error)
{
    *rule = (struct rewrite_rule){0};
    g_auto(GStrv) sides = g_strsplit(text, "=", 2);
    if (g_strv_length(sides) != 2)
        return fail(error, "--rewrite %s: write OLD=NEW, such as 10.0.1.0/24=192.0.2.0/24", text);
    rule->of_mac =
        rewrite_parse_mac(sides[0], rule->old_mac) && rewrite_parse_mac(sides[1], rule->new_mac);
    if (rule->of_mac)
        return true;
    if (!prefix_parse(sides[0], &rule->old) || !prefix_parse(sides[1], &rule->new))
        return fail(error, "--rewrite %s: give two addresses, two prefixes or two MAC addresses",
                    text);
    if (rule->old.address.family != rule->new.address.family ||
        rule->old.length != rule->new.length)
        return fail(error, "--rewrite %s: both sides need the same family and prefix length", text);
    return true;
}

static void rewrite_mac(const GArray *rules, uint8_t *mac)
{
    for (size_t i = 0; i < rules->len; i++) {
        const struct rewrite_rule *rule = &g_array_index(rules, struct rewrite_rule, i);
        if (rule->of_mac && memcmp(mac, rule->old_mac, MAC_SIZE) == 0) {
            memcpy(mac, rule->new_mac, MAC_SIZE);
            return;
        }
    }
}

/* Writes the address's replacement to `field`, and returns it. */
static struct address rewrite_address(const GArray *rules, struct address address, uint8_t *field)
{
    for (size_t i = 0; i < rules->len; i++) {
        const struct rewrite_rule *rule = &g_array_index(rules, struct rewrite_rule, i);
        if (rule->of_mac || !prefix_contains(rule->old, address))
            continue;
        for (size_t j = 0; j < address_bits(address) / 8; j++)
            field[j] = address.bytes[j] ^= rule->old.address.bytes[j] ^ rule->new.address.bytes[j];
        break;
    }
    return address;
}

/* Reads the Ethernet header and its VLAN tags. */
static uint16_t take_ethertype(struct cursor *in)
{
    cursor_skip(in, 2 * MAC_SIZE);
    uint16_t type = take_u16(in);
    while (type == ETHER_VLAN || type == ETHER_SERVICE_VLAN || type == ETHER_OLD_SERVICE_VLAN) {
        cursor_skip(in, 2);
        type = take_u16(in);
    }
    return type;
}

size_t mtu_for_frame(const uint8_t *frame, size_t length)
{
    struct cursor in = cursor_over(frame, length);
    cursor_skip(&in, 2 * MAC_SIZE);
    if (take_u16(&in) == ETHER_VLAN)
        cursor_skip(&in, VLAN_TAG_LENGTH);
    return in.left;
}

/* Leaves out the link's padding. */
static void cut_to(struct cursor *in, size_t length, struct ip_layout *ip)
{
    ip->whole &= length <= in->left;
    in->left = MIN(in->left, length);
}

/* RFC 791, section 3.1. */
static bool take_ipv4_header(struct cursor *in, const uint8_t *frame, struct ip_layout *ip)
{
    uint8_t version_and_length = take_u8(in);
    ip->header_length = (version_and_length & 0x0f) * 4;
    cursor_skip(in, 1);
    size_t total = take_u16(in);
    cursor_skip(in, 2);
    uint16_t fragment = take_u16(in);
    cursor_skip(in, 1);
    ip->protocol = take_u8(in);
    cursor_skip(in, 2);
    ip->source_at = in->at - frame;
    ip->source = take_ipv4(in);
    ip->destination = take_ipv4(in);
    if (version_and_length >> 4 != 4 || ip->header_length < IPV4_HEADER_SIZE ||
        total < ip->header_length)
        return false;
    cursor_skip(in, ip->header_length - IPV4_HEADER_SIZE);
    ip->has_transport_header = !(fragment & IPV4_OFFSET_MASK);
    ip->whole = !(fragment & (IPV4_MORE_FRAGMENTS | IPV4_OFFSET_MASK));
    cut_to(in, total - ip->header_length, ip);
    return cursor_ok(in);
}

/* RFC 8200, section 3. */
static bool take_ipv6_header(struct cursor *in, const uint8_t *frame, struct ip_layout *ip)
{
    unsigned version = take_u32(in) >> 28;
    size_t payload_length = take_u16(in);
    ip->protocol = take_u8(in);
    cursor_skip(in, 1);
    ip->source_at = in->at - frame;
    ip->source = take_ipv6(in);
    ip->destination = take_ipv6(in);
    ip->has_transport_header = ip->whole = true;
    cut_to(in, payload_length, ip);
    return version == 6 && cursor_ok(in);
}

static bool is_extension(const struct ip_layout *ip)
{
    uint8_t next = ip->protocol;
    return next == IP_AH || (ip->source.family == FAMILY_IPV6 &&
                             (next == IP_HOP_BY_HOP || next == IP_ROUTING_HEADER ||
                              next == IP_FRAGMENT || next == IP_DESTINATION_OPTIONS));
}

/* RFC 8200, section 4, and RFC 4302, section 2. */
static void skip_extensions(struct cursor *in, struct ip_layout *ip)
{
    while (ip->has_transport_header && is_extension(ip)) {
        uint8_t kind = ip->protocol;
        ip->protocol = take_u8(in);
        size_t units = take_u8(in);
        uint16_t word = take_u16(in);
        if (kind == IP_FRAGMENT) {
            units = 0;
            ip->has_transport_header = !(word & IPV6_OFFSET_MASK);
            ip->whole &= !(word & (IPV6_OFFSET_MASK | IPV6_MORE_FRAGMENTS));
        }
        ip->source_routed |= kind == IP_ROUTING_HEADER && (word & 0xff) > 0;
        cursor_skip(in, 4 + units * (kind == IP_AH ? 4 : 8));
        ip->has_transport_header &= cursor_ok(in);
    }
}

static bool find_ip(const uint8_t *frame, size_t length, struct ip_layout *ip)
{
    struct cursor in = cursor_over(frame, length);
    uint16_t type = take_ethertype(&in);
    *ip = (struct ip_layout){.header_at = in.at - frame};
    if (!(type == ETHER_IPV4 && take_ipv4_header(&in, frame, ip)) &&
        !(type == ETHER_IPV6 && take_ipv6_header(&in, frame, ip)))
        return false;
    skip_extensions(&in, ip);
    ip->payload_at = in.at - frame;
    ip->payload_length = in.left;
    return true;
}

void ethernet_ip_addresses(const uint8_t *frame, size_t length, struct address *source,
                           struct address *destination)
{
    struct ip_layout ip;
    if (!find_ip(frame, length, &ip))
        ip = (struct ip_layout){0};
    *source = ip.source;
    *destination = ip.destination;
}

static uint16_t field_value(const uint8_t *field)
{
    struct cursor in = cursor_over(field, 2);
    return take_u16(&in);
}

/* The payload's checksum field, if it has one that covers the pseudo-header. */
static uint8_t *find_checksum(uint8_t *frame, const struct ip_layout *ip)
{
    static const struct {
        uint8_t protocol;
        bool ipv6_only;
        size_t at;
    } fields[] = {
        {IP_UDP, false, 6},  {IP_TCP, false, 16}, {IP_ICMPV6, true, 2},
        {IP_OSPF, true, 12}, {IP_PIM, true, 2},   {IP_VRRP, true, 6},
    };
    for (size_t i = 0; ip->has_transport_header && i < G_N_ELEMENTS(fields); i++)
        if (fields[i].protocol == ip->protocol && fields[i].at + 2 <= ip->payload_length &&
            (!fields[i].ipv6_only || ip->source.family == FAMILY_IPV6))
            return frame + ip->payload_at + fields[i].at;
    return NULL;
}

static uint64_t pseudo_sum(const struct ip_layout *ip)
{
    return pseudo_header_sum(ip->source, ip->destination, ip->protocol, ip->payload_length);
}

/* RFC 1624, equation 3. It needs none of the payload, so it serves for a first fragment. */
static uint16_t adjusted_checksum(uint16_t checksum, uint64_t old_sum, uint64_t new_sum)
{
    uint8_t terms[4];
    patch_u16(terms, ~checksum);
    patch_u16(terms + 2, internet_checksum(old_sum));
    return internet_checksum(internet_sum(new_sum, terms, sizeof terms));
}

/* A checksum that was wrong on the recorded wire stays wrong, unless an address changes. */
static void mend_payload_checksum(uint8_t *frame, const struct ip_layout *old, struct ip_layout new,
                                  bool moved)
{
    uint8_t *field = find_checksum(frame, old);
    if (!field)
        return;
    uint16_t checksum = field_value(field);
    /* Zero is "none" in UDP, and in OSPFv3 with an authentication trailer (RFC 7166, section 4.2).
     */
    if (checksum == 0 && (old->protocol == IP_UDP || old->protocol == IP_OSPF))
        return;
    if (old->source_routed)
        new.destination = old->destination;

    /* Checksum offload leaves the pseudo-header's sum in the field. */
    bool unfilled = (checksum ^ internet_checksum(pseudo_sum(old))) == UINT16_MAX;
    bool can_sum =
        old->whole && !old->source_routed && (old->protocol == IP_UDP || old->protocol == IP_TCP);
    if (can_sum && (moved || unfilled)) {
        patch_u16(field, 0);
        checksum = internet_checksum(
            internet_sum(pseudo_sum(&new), frame + new.payload_at, new.payload_length));
    } else if (moved) {
        checksum = adjusted_checksum(checksum, pseudo_sum(old), pseudo_sum(&new));
    }
    patch_u16(field, checksum == 0 && old->protocol == IP_UDP ? UINT16_MAX : checksum);
}

static void rewrite_ip(const GArray *rules, uint8_t *frame, const struct ip_layout *old)
{
    struct ip_layout new = *old;
    uint8_t *source = frame + old->source_at;
    new.source = rewrite_address(rules, old->source, source);
    new.destination =
        rewrite_address(rules, old->destination, source + address_bits(old->source) / 8);
    bool redirected = !address_equal(new.destination, old->destination);
    bool moved = redirected || !address_equal(new.source, old->source);

    if (redirected && address_is_multicast(new.destination))
        mac_for_address(new.destination, frame);
    uint8_t *header = frame + old->header_at;
    if (old->source.family == FAMILY_IPV4 &&
        (moved || field_value(header + IPV4_CHECKSUM_AT) == 0)) {
        patch_u16(header + IPV4_CHECKSUM_AT, 0);
        patch_u16(header + IPV4_CHECKSUM_AT,
                  internet_checksum(internet_sum(0, header, old->header_length)));
    }
    mend_payload_checksum(frame, old, new, moved);
}

/* RFC 826: the sender's two addresses, then the target's. */
static void rewrite_arp(const GArray *rules, uint8_t *frame, size_t length)
{
    static const uint8_t ipv4_over_ethernet[] = {0, 1, 8, 0, MAC_SIZE, 4};
    struct cursor in = cursor_over(frame, length);
    if (take_ethertype(&in) != ETHER_ARP)
        return;
    const uint8_t *kind = take_bytes(&in, sizeof ipv4_over_ethernet);
    cursor_skip(&in, 2);
    if (!kind || memcmp(kind, ipv4_over_ethernet, sizeof ipv4_over_ethernet) != 0)
        return;
    for (int party = 0; party < 2; party++) {
        uint8_t *mac = frame + (in.at - frame);
        cursor_skip(&in, MAC_SIZE);
        struct address address = take_ipv4(&in);
        if (!cursor_ok(&in))
            return;
        rewrite_mac(rules, mac);
        rewrite_address(rules, address, mac + MAC_SIZE);
    }
}

void rewrite_frame(const GArray *rules, uint8_t *frame, size_t length)
{
    if (length < ETH_HLEN)
        return;
    rewrite_mac(rules, frame);
    rewrite_mac(rules, frame + MAC_SIZE);
    struct ip_layout ip;
    if (find_ip(frame, length, &ip))
        rewrite_ip(rules, frame, &ip);
    else
        rewrite_arp(rules, frame, length);
}
