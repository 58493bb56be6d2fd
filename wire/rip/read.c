#include "wire/rip/fields.h"

/* RFC 4822, section 2.1. The digest follows the entries, in a trailer. */
static const char *read_digest(struct cursor *entry, const struct packet *packet,
                               struct rip_message *message)
{
    struct rip_authentication *authentication = &message->authentication;
    size_t trailer_offset = take_u16(entry);
    authentication->key_id = take_u8(entry);
    authentication->stated_length = take_u8(entry);
    authentication->sequence = take_u32(entry);

    size_t entries_offset = RIP_HEADER_SIZE + RIP_ENTRY_SIZE;
    if (trailer_offset < entries_offset)
        return "the authentication trailer overlaps the header";
    struct cursor trailer = cursor_over(packet->bytes, packet->length);
    cursor_skip(&trailer, trailer_offset);
    uint16_t family = take_u16(&trailer);
    if (family != AUTHENTICATION_FAMILY || take_u16(&trailer) != TRAILER_TYPE)
        return "the authentication trailer is not where the header puts it";
    authentication->data = trailer.at;
    authentication->length = trailer.left;
    message->entries.left = trailer_offset - entries_offset;
    return NULL;
}

/* RFC 2453, section 4.1: only the first entry can be one of authentication. */
static const char *read_authentication(const struct packet *packet, struct rip_message *message)
{
    struct cursor rest = message->entries;
    struct cursor entry = take_cursor(&rest, RIP_ENTRY_SIZE);
    if (take_u16(&entry) != AUTHENTICATION_FAMILY)
        return NULL;
    message->entries = rest;
    message->authentication.type = take_u16(&entry);
    if (message->authentication.type == RIP_AUTHENTICATION_DIGEST)
        return read_digest(&entry, packet, message);
    message->authentication.data = take_bytes(&entry, RIP_PASSWORD_SIZE);
    message->authentication.length = RIP_PASSWORD_SIZE;
    return NULL;
}

/* RFC 2453, section 3.9.1; RFC 2080, section 2.4.1. */
static bool asks_for_whole_table(const struct rip_message *message)
{
    if (message->command != RIP_REQUEST || message->entries.left != RIP_ENTRY_SIZE)
        return false;
    struct cursor in = message->entries;
    if (message->protocol == PROTOCOL_RIPNG) {
        bool unspecified = is_unspecified(take_ipv6(&in));
        cursor_skip(&in, sizeof(uint16_t));
        return unspecified && take_u8(&in) == 0 && take_u8(&in) == RIP_INFINITY;
    }
    uint16_t family = take_u16(&in);
    cursor_skip(&in, in.left - sizeof(uint32_t));
    return family == 0 && take_u32(&in) == RIP_INFINITY;
}

const char *rip_read(const struct packet *packet, struct rip_message *message)
{
    struct cursor in = cursor_over(packet->bytes, packet->length);
    *message = (struct rip_message){.protocol = packet->protocol, .start = packet->bytes};
    message->command = take_u8(&in);
    message->version = take_u8(&in);
    cursor_skip(&in, sizeof(uint16_t));
    if (!cursor_ok(&in))
        return "it is shorter than a RIP header";
    if (message->version == 0)
        return "its version is 0";
    if (message->command != RIP_REQUEST && message->command != RIP_RESPONSE)
        return NULL;

    message->entries = in;
    if (packet->protocol == PROTOCOL_RIP && message->version > 1) {
        const char *problem = read_authentication(packet, message);
        if (problem)
            return problem;
    }
    if (message->entries.left % RIP_ENTRY_SIZE != 0)
        return "it ends in the middle of an entry";
    message->wants_whole_table = asks_for_whole_table(message);
    if (message->wants_whole_table)
        message->entries.left = 0;
    return NULL;
}

static bool is_routable_ipv4(struct prefix prefix)
{
    uint8_t first = prefix.address.bytes[0];
    return prefix.length == 0 || (first != 0 && first != LOOPBACK_NETWORK && first < CLASS_D);
}

/* RFC 2453, sections 3.9.2 and 4. */
static void read_ipv4_entry(struct cursor *in, uint8_t version, struct rip_entry *entry)
{
    uint16_t family = take_u16(in);
    entry->tag = take_u16(in);
    struct address address = take_ipv4(in);
    uint32_t mask = take_u32(in);
    struct address next_hop = take_ipv4(in);
    entry->metric = take_u32(in);

    entry->maskless = mask == 0 && !is_unspecified(address);
    entry->prefix = prefix_of(address, entry->maskless ? 32 : ipv4_mask_length(mask));
    if (!is_unspecified(next_hop))
        entry->next_hop = next_hop;

    if (family != IPV4_FAMILY)
        entry->flaw = "an entry's address family is not IPv4";
    else if (version == 1 && (entry->tag || mask || entry->next_hop.family))
        entry->flaw = "a field that must be zero in version 1 is not";
    else if (mask != ipv4_mask(ipv4_mask_length(mask)))
        entry->flaw = "an entry's mask has gaps";
    else if (!is_routable_ipv4(entry->prefix))
        entry->flaw = "an entry's destination is not a unicast network";
}

/* RFC 2080, sections 2.1, 2.1.1 and 2.4.2. Returns false for a next-hop entry. */
static bool read_ipv6_entry(struct cursor *in, struct address *next_hop, struct rip_entry *entry)
{
    struct address address = take_ipv6(in);
    entry->tag = take_u16(in);
    uint8_t length = take_u8(in);
    entry->metric = take_u8(in);
    if (entry->metric == NEXT_HOP_METRIC) {
        *next_hop = address_is_link_local(address) ? address : (struct address){0};
        return false;
    }
    entry->prefix = prefix_of(address, length);
    entry->next_hop = *next_hop;
    if (length > address_bits(address))
        entry->flaw = "an entry's prefix is longer than 128 bits";
    else if (address_is_multicast(entry->prefix.address) ||
             address_is_link_local(entry->prefix.address))
        entry->flaw = "an entry's destination is multicast or link-local";
    return true;
}

bool rip_next_entry(struct rip_message *message, struct rip_entry *entry)
{
    struct cursor *in = &message->entries;
    while (in->left >= RIP_ENTRY_SIZE) {
        *entry = (struct rip_entry){.offset = in->at - message->start};
        if (message->protocol == PROTOCOL_RIP)
            read_ipv4_entry(in, message->version, entry);
        else if (!read_ipv6_entry(in, &message->next_hop, entry))
            continue;
        bool in_range = entry->metric >= 1 && entry->metric <= RIP_INFINITY;
        if (!entry->flaw && message->command == RIP_RESPONSE && !in_range)
            entry->flaw = "an entry's metric is not from 1 to 16";
        return true;
    }
    return false;
}

struct prefix rip_natural_network(struct address address)
{
    uint8_t first = address.bytes[0];
    return prefix_of(address, first < CLASS_B ? 8 : first < CLASS_C ? 16 : 24);
}

struct prefix rip_classful_prefix(struct address address, struct address interface,
                                  unsigned interface_length)
{
    if (is_unspecified(address))
        return prefix_of(address, 0);
    struct prefix network = rip_natural_network(address);
    bool subnetted = prefix_contains(network, interface) && interface_length > network.length;
    struct prefix prefix = subnetted ? prefix_of(address, interface_length) : network;
    return address_equal(prefix.address, address) ? prefix : prefix_of(address, 32);
}
