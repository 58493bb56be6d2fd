#include "wire/isis/tlv.h"

#include <glib.h>

enum {
    NARROW_METRIC_MASK = 0x3f,
    NARROW_EXTERNAL_METRIC = 0x40,
    OTHER_NARROW_METRICS_SIZE = 3, /* Delay, expense and error, which nobody routes by. */
    PREFIX_DOWN = 0x80,
    IPV4_HAS_SUB_TLVS = 0x40,
    IPV4_LENGTH_MASK = 0x3f,
    IPV6_EXTERNAL = 0x40,
    IPV6_HAS_SUB_TLVS = 0x20,
    TOPOLOGY_MASK = 0x0fff,
    TOPOLOGY_OVERLOAD = 0x8000,
    TOPOLOGY_ATTACHED = 0x4000,
    SUB_TLV_LOCAL_IPV4 = 6,
    SUB_TLV_REMOTE_IPV4 = 8,
    CIRCUIT_ID_SIZE = 4,
    AREAS_COMPARED = 16,
    PROTOCOL_ID_IPV4 = 0xcc,
    PROTOCOL_ID_IPV6 = 0x8e,
};

enum entry_kind {
    ENTRY_NONE,
    ENTRY_AREA,
    ENTRY_ADDRESS,
    ENTRY_LAN_NEIGHBOUR,
    ENTRY_LSP,
    ENTRY_TOPOLOGY,
    ENTRY_NEIGHBOUR,
    ENTRY_PREFIX,
};

static const uint8_t entry_kinds[UINT8_MAX + 1] = {
    [ISIS_TLV_AREAS] = ENTRY_AREA,
    [ISIS_TLV_IPV4_ADDRESSES] = ENTRY_ADDRESS,
    [ISIS_TLV_IPV6_ADDRESSES] = ENTRY_ADDRESS,
    [ISIS_TLV_IPV6_GLOBAL_ADDRESSES] = ENTRY_ADDRESS,
    [ISIS_TLV_LAN_NEIGHBOURS] = ENTRY_LAN_NEIGHBOUR,
    [ISIS_TLV_LSP_ENTRIES] = ENTRY_LSP,
    [ISIS_TLV_TOPOLOGIES] = ENTRY_TOPOLOGY,
    [ISIS_TLV_NARROW_NEIGHBOURS] = ENTRY_NEIGHBOUR,
    [ISIS_TLV_WIDE_NEIGHBOURS] = ENTRY_NEIGHBOUR,
    [ISIS_TLV_MT_NEIGHBOURS] = ENTRY_NEIGHBOUR,
    [ISIS_TLV_NARROW_INTERNAL] = ENTRY_PREFIX,
    [ISIS_TLV_NARROW_EXTERNAL] = ENTRY_PREFIX,
    [ISIS_TLV_IPV4_PREFIXES] = ENTRY_PREFIX,
    [ISIS_TLV_MT_IPV4_PREFIXES] = ENTRY_PREFIX,
    [ISIS_TLV_IPV6_PREFIXES] = ENTRY_PREFIX,
    [ISIS_TLV_MT_IPV6_PREFIXES] = ENTRY_PREFIX,
};

static bool take_tlv(struct cursor *tlvs, uint8_t *type, struct cursor *value)
{
    if (tlvs->left == 0)
        return false;
    *type = take_u8(tlvs);
    *value = take_cursor(tlvs, take_u8(tlvs));
    return cursor_ok(tlvs);
}

/* Ends the walk at an entry whose values are impossible. */
static void reject(struct cursor *in)
{
    cursor_skip(in, in->left + 1);
}

/* Steps over what stands before a TLV's first entry. */
static void open_tlv(struct isis_walk *walk)
{
    walk->topology = ISIS_TOPOLOGY_STANDARD;
    switch (walk->type) {
    case ISIS_TLV_NARROW_NEIGHBOURS:
        cursor_skip(&walk->value, 1); /* The virtual flag. */
        break;
    case ISIS_TLV_MT_NEIGHBOURS:
    case ISIS_TLV_MT_IPV4_PREFIXES:
    case ISIS_TLV_MT_IPV6_PREFIXES:
        walk->topology = take_u16(&walk->value) & TOPOLOGY_MASK;
        /* RFC 5120, section 7: these are ignored if they name the standard topology. */
        if (walk->topology == ISIS_TOPOLOGY_STANDARD)
            cursor_skip(&walk->value, walk->value.left);
        break;
    default:
        break;
    }
}

/* Leaves walk->value at the next entry of this kind. */
static bool seek(struct isis_walk *walk, enum entry_kind kind)
{
    while (walk->value.left == 0) {
        if (!cursor_ok(&walk->value) || !take_tlv(&walk->tlvs, &walk->type, &walk->value))
            return false;
        if (entry_kinds[walk->type] == kind)
            open_tlv(walk);
        else
            walk->value.left = 0;
    }
    return true;
}

bool isis_find_tlv(struct cursor tlvs, enum isis_tlv_type type, struct cursor *value)
{
    for (uint8_t found; take_tlv(&tlvs, &found, value);)
        if (found == type)
            return true;
    *value = cursor_over(NULL, 0);
    return false;
}

bool isis_next_area(struct isis_walk *walk, struct isis_area *area)
{
    if (!seek(walk, ENTRY_AREA))
        return false;
    *area = (struct isis_area){.length = take_u8(&walk->value)};
    const uint8_t *bytes = take_bytes(&walk->value, area->length);
    if (!bytes || area->length == 0 || area->length > ISIS_MAX_AREA_SIZE) {
        reject(&walk->value);
        return false;
    }
    memcpy(area->bytes, bytes, area->length);
    return true;
}

struct label isis_area_text(const struct isis_area *area)
{
    struct label label = {""};
    size_t used = 0;
    for (size_t i = 0; i < area->length; i++)
        used += g_snprintf(label.text + used, sizeof label.text - used, "%s%02x", i % 2 ? "." : "",
                           area->bytes[i]);
    return label;
}

/* Routers allow three. Reading only some keeps a comparison cheap, whatever a PDU holds. */
static size_t read_first_areas(struct cursor tlvs, struct isis_area areas[AREAS_COMPARED])
{
    struct isis_walk walk = {0};
    isis_find_tlv(tlvs, ISIS_TLV_AREAS, &walk.value);
    size_t count = 0;
    while (count < AREAS_COMPARED && isis_next_area(&walk, &areas[count]))
        count++;
    return count;
}

bool isis_areas_are_apart(struct cursor a, struct cursor b)
{
    struct isis_area left[AREAS_COMPARED], right[AREAS_COMPARED];
    size_t left_count = read_first_areas(a, left), right_count = read_first_areas(b, right);
    for (size_t i = 0; i < left_count; i++)
        for (size_t j = 0; j < right_count; j++)
            if (memcmp(&left[i], &right[j], sizeof *left) == 0)
                return false;
    return left_count > 0 && right_count > 0;
}

bool isis_next_address(struct isis_walk *walk, struct address *address)
{
    if (!seek(walk, ENTRY_ADDRESS))
        return false;
    struct cursor *in = &walk->value;
    *address = walk->type == ISIS_TLV_IPV4_ADDRESSES ? take_ipv4(in) : take_ipv6(in);
    return cursor_ok(in);
}

bool isis_next_lan_neighbour(struct isis_walk *walk, uint64_t *mac)
{
    if (!seek(walk, ENTRY_LAN_NEIGHBOUR))
        return false;
    *mac = take_u48(&walk->value);
    return cursor_ok(&walk->value);
}

bool isis_next_lsp_entry(struct isis_walk *walk, struct isis_lsp_entry *entry)
{
    if (!seek(walk, ENTRY_LSP))
        return false;
    struct cursor *in = &walk->value;
    entry->lifetime = take_u16(in);
    entry->id = take_isis_lsp_id(in);
    entry->sequence = take_u32(in);
    entry->checksum = take_u16(in);
    return cursor_ok(in);
}

bool isis_next_topology(struct isis_walk *walk, struct isis_topology *topology)
{
    if (!seek(walk, ENTRY_TOPOLOGY))
        return false;
    uint16_t field = take_u16(&walk->value);
    topology->id = field & TOPOLOGY_MASK;
    topology->overload = field & TOPOLOGY_OVERLOAD;
    topology->attached = field & TOPOLOGY_ATTACHED;
    return cursor_ok(&walk->value);
}

/* ISO 10589, section 9.8. */
static void read_narrow_neighbour(struct cursor *in, struct isis_neighbour *neighbour)
{
    neighbour->metric = take_u8(in) & NARROW_METRIC_MASK;
    cursor_skip(in, OTHER_NARROW_METRICS_SIZE);
    neighbour->node = take_isis_node(in);
}

/* RFC 5305, section 3. */
static void read_wide_neighbour(struct cursor *in, struct isis_neighbour *neighbour)
{
    neighbour->wide = true;
    neighbour->node = take_isis_node(in);
    neighbour->metric = take_u24(in);
    struct cursor sub_tlvs = take_cursor(in, take_u8(in));
    struct cursor value;
    for (uint8_t type; take_tlv(&sub_tlvs, &type, &value);) {
        if (type == SUB_TLV_LOCAL_IPV4)
            neighbour->local_ipv4 = take_u32(&value);
        else if (type == SUB_TLV_REMOTE_IPV4)
            neighbour->remote_ipv4 = take_u32(&value);
    }
}

bool isis_next_neighbour(struct isis_walk *walk, struct isis_neighbour *neighbour)
{
    if (!seek(walk, ENTRY_NEIGHBOUR))
        return false;
    *neighbour = (struct isis_neighbour){.topology = walk->topology};
    if (walk->type == ISIS_TLV_NARROW_NEIGHBOURS)
        read_narrow_neighbour(&walk->value, neighbour);
    else
        read_wide_neighbour(&walk->value, neighbour);
    return cursor_ok(&walk->value);
}

/* RFC 1195, section 5.3.4, with the up/down bit of RFC 5302. */
static void read_narrow_prefix(struct cursor *in, bool external, struct isis_prefix *prefix)
{
    uint8_t metric = take_u8(in);
    cursor_skip(in, OTHER_NARROW_METRICS_SIZE);
    struct address address = take_ipv4(in);
    prefix->prefix = prefix_of(address, ipv4_mask_length(take_u32(in)));
    prefix->metric = metric & NARROW_METRIC_MASK;
    prefix->down = metric & PREFIX_DOWN;
    prefix->external = external;
    prefix->external_metric = metric & NARROW_EXTERNAL_METRIC;
}

/* Only the bytes that the length covers are sent. */
static struct prefix take_packed_prefix(struct cursor *in, enum family family, unsigned length)
{
    struct address address = {.family = family};
    size_t size = (length + 7) / 8;
    const uint8_t *bytes = take_bytes(in, size);
    if (bytes && length <= address_bits(address))
        memcpy(address.bytes, bytes, size);
    else
        reject(in);
    return prefix_of(address, length);
}

/* RFC 5305, section 4, and RFC 5308, section 2. */
static void read_wide_prefix(struct cursor *in, enum family family, struct isis_prefix *prefix)
{
    prefix->wide = true;
    prefix->metric = take_u32(in);
    uint8_t control = take_u8(in);
    bool ipv6 = family == FAMILY_IPV6;
    prefix->down = control & PREFIX_DOWN;
    prefix->external = ipv6 && (control & IPV6_EXTERNAL);
    prefix->prefix =
        take_packed_prefix(in, family, ipv6 ? take_u8(in) : control & IPV4_LENGTH_MASK);
    if (control & (ipv6 ? IPV6_HAS_SUB_TLVS : IPV4_HAS_SUB_TLVS))
        cursor_skip(in, take_u8(in));
}

bool isis_next_prefix(struct isis_walk *walk, struct isis_prefix *prefix)
{
    if (!seek(walk, ENTRY_PREFIX))
        return false;
    *prefix = (struct isis_prefix){.topology = walk->topology};
    switch (walk->type) {
    case ISIS_TLV_NARROW_INTERNAL:
    case ISIS_TLV_NARROW_EXTERNAL:
        read_narrow_prefix(&walk->value, walk->type == ISIS_TLV_NARROW_EXTERNAL, prefix);
        break;
    case ISIS_TLV_IPV4_PREFIXES:
    case ISIS_TLV_MT_IPV4_PREFIXES:
        read_wide_prefix(&walk->value, FAMILY_IPV4, prefix);
        break;
    default:
        read_wide_prefix(&walk->value, FAMILY_IPV6, prefix);
        break;
    }
    return cursor_ok(&walk->value);
}

bool isis_find_three_way(struct cursor tlvs, struct isis_three_way *three_way)
{
    struct cursor in;
    if (!isis_find_tlv(tlvs, ISIS_TLV_THREE_WAY, &in) || in.left == 0)
        return false;
    uint8_t state = take_u8(&in);
    three_way->state = MIN(state, ISIS_ADJACENCY_DOWN);
    /* Older routers send the state alone. */
    cursor_skip(&in, CIRCUIT_ID_SIZE);
    three_way->neighbour = take_u48(&in);
    three_way->names_neighbour = cursor_ok(&in);
    return true;
}

uint8_t isis_find_authentication(struct cursor tlvs, struct cursor *data)
{
    return isis_find_tlv(tlvs, ISIS_TLV_AUTHENTICATION, data) ? take_u8(data) : ISIS_AUTH_NONE;
}

bool isis_supports_family(struct cursor tlvs, enum family family)
{
    struct cursor protocols;
    isis_find_tlv(tlvs, ISIS_TLV_PROTOCOLS, &protocols);
    while (protocols.left > 0)
        if (take_u8(&protocols) == (family == FAMILY_IPV4 ? PROTOCOL_ID_IPV4 : PROTOCOL_ID_IPV6))
            return true;
    return false;
}

uint16_t isis_find_instance(struct cursor tlvs)
{
    struct cursor value;
    return isis_find_tlv(tlvs, ISIS_TLV_INSTANCE, &value) ? take_u16(&value) : 0;
}

static bool skip_entry(struct isis_walk *walk, enum entry_kind kind)
{
    switch (kind) {
    case ENTRY_AREA:
        return isis_next_area(walk, &(struct isis_area){0});
    case ENTRY_ADDRESS:
        return isis_next_address(walk, &(struct address){0});
    case ENTRY_LAN_NEIGHBOUR:
        return isis_next_lan_neighbour(walk, &(uint64_t){0});
    case ENTRY_LSP:
        return isis_next_lsp_entry(walk, &(struct isis_lsp_entry){0});
    case ENTRY_TOPOLOGY:
        return isis_next_topology(walk, &(struct isis_topology){0});
    case ENTRY_NEIGHBOUR:
        return isis_next_neighbour(walk, &(struct isis_neighbour){0});
    case ENTRY_PREFIX:
        return isis_next_prefix(walk, &(struct isis_prefix){0});
    default:
        return false;
    }
}

const char *isis_check_tlvs(struct cursor tlvs)
{
    static const char *const faults[] = {
        [ENTRY_AREA] = "an area address has an impossible length",
        [ENTRY_ADDRESS] = "an interface address is cut short",
        [ENTRY_LAN_NEIGHBOUR] = "a neighbour's MAC address is cut short",
        [ENTRY_LSP] = "an LSP entry is cut short",
        [ENTRY_TOPOLOGY] = "a topology ID is cut short",
        [ENTRY_NEIGHBOUR] = "a neighbour runs past the end of its TLV",
        [ENTRY_PREFIX] = "a prefix is too long, or runs past the end of its TLV",
    };
    /* It has no TLVs to move on to, so it ends with the one that it is given. */
    struct isis_walk walk = {0};
    while (take_tlv(&tlvs, &walk.type, &walk.value)) {
        enum entry_kind kind = entry_kinds[walk.type];
        open_tlv(&walk);
        while (skip_entry(&walk, kind))
            continue;
        if (!cursor_ok(&walk.value))
            return faults[kind];
    }
    return cursor_ok(&tlvs) ? NULL : "a TLV runs past the PDU's end";
}
