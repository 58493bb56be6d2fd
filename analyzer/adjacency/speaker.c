#include "analyzer/adjacency/speaker.h"

#include "analyzer/linkstate/isis.h"

enum {
    /* Without masks, addresses that agree in fewer bits are taken to be in different subnets. */
    USUAL_PREFIX_LENGTH = 24,
};

bool speaker_is_alive(const struct speaker *speaker, nanos_t now)
{
    return speaker->life > 0 && now - speaker->hello_time <= speaker->hello.dead_interval;
}

bool speaker_has_subnet(const struct speaker *speaker)
{
    return speaker->hello.has_mask && speaker->hello.mask != 0 && speaker->hello.mask != UINT32_MAX;
}

static uint32_t differing_bits(const struct speaker *a, const struct speaker *b)
{
    return address_ipv4(a->hello.addresses[0]) ^ address_ipv4(b->hello.addresses[0]);
}

bool speakers_share_subnet(const struct speaker *a, const struct speaker *b)
{
    uint32_t bits = differing_bits(a, b);
    return (speaker_has_subnet(a) && !(bits & a->hello.mask)) ||
           (speaker_has_subnet(b) && !(bits & b->hello.mask));
}

static bool subnets_differ(const struct speaker *a, const struct speaker *b)
{
    return speaker_has_subnet(a) && speaker_has_subnet(b) &&
           (a->hello.mask != b->hello.mask || !speakers_share_subnet(a, b));
}

static bool addresses_are_far_apart(const struct speaker *a, const struct speaker *b)
{
    return a->hello.levels && a->hello.addresses[0].family == FAMILY_IPV4 &&
           b->hello.addresses[0].family == FAMILY_IPV4 &&
           (differing_bits(a, b) & ipv4_mask(USUAL_PREFIX_LENGTH));
}

/* ISO 10589, section 8.2.5.2: only level 1 needs a common area. */
static bool areas_differ(const struct speaker *a, const struct speaker *b)
{
    if (!a->hello.levels)
        return a->port->area != b->port->area;
    return !a->port->area->backbone && !hellos_share_area(&a->hello, &b->hello);
}

/* RFC 2328, section 10.5. In IS-IS and LSDV each router announces timers of its own choice. */
static bool timers_differ(const struct hello *a, const struct hello *b, enum protocol protocol)
{
    return (protocol == PROTOCOL_OSPFV2 || protocol == PROTOCOL_OSPFV3) &&
           (a->interval != b->interval || a->dead_interval != b->dead_interval);
}

enum fault speakers_difference(const struct speaker *a, const struct speaker *b,
                               enum protocol protocol)
{
    const struct hello *first = &a->hello, *second = &b->hello;
    if (a->port->router == b->port->router)
        return FAULT_SAME_ID;
    if (first->instance_id != second->instance_id)
        return FAULT_INSTANCE;
    if (subnets_differ(a, b) && !speakers_share_subnet(a, b))
        return FAULT_SUBNET;
    if (first->levels && !(first->levels & second->levels))
        return FAULT_LEVEL;
    if (areas_differ(a, b))
        return FAULT_AREA;
    if (first->area_kind != second->area_kind)
        return FAULT_AREA_KIND;
    /* IS-IS has a kind of hello for each network type. OSPF's only hint at it. */
    if (first->levels && first->network_type != second->network_type)
        return FAULT_HELLO_TYPE;
    if (credentials_differ(&a->credentials, &b->credentials))
        return FAULT_CREDENTIALS;
    if (timers_differ(first, second, protocol))
        return FAULT_TIMERS;
    if (a->padded_to && b->padded_to && a->padded_to != b->padded_to)
        return FAULT_PADDING;
    /* Last, because a point-to-point link works with different masks. */
    return subnets_differ(a, b) || addresses_are_far_apart(a, b) ? FAULT_SUBNET : FAULT_NONE;
}

static void describe_area(const struct speaker *speaker, GString *out)
{
    const struct hello *hello = &speaker->hello;
    g_string_append(out, "area");
    if (!hello->levels)
        g_string_append_printf(out, " %s", speaker->port->area->name);
    struct cursor in = cursor_over(hello->area_addresses, hello->area_addresses_length);
    while (in.left > 0) {
        struct isis_area area = {.length = take_u8(&in)};
        for (size_t i = 0; i < MIN(area.length, sizeof area.bytes); i++)
            area.bytes[i] = take_u8(&in);
        g_string_append_printf(out, " %s", isis_area_text(&area).text);
    }
}

static void describe_subnet(const struct speaker *speaker, GString *out)
{
    struct address address = speaker->hello.addresses[0];
    if (speaker->hello.has_mask)
        g_string_append_printf(
            out, "subnet %s",
            prefix_text(prefix_of(address, ipv4_mask_length(speaker->hello.mask))).text);
}

void speaker_describe(const struct speaker *speaker, enum fault fault, GString *out)
{
    static const char *const area_kinds[] = {
        [AREA_NORMAL] = "a normal area", [AREA_STUB] = "a stub area", [AREA_NSSA] = "an NSSA"};
    static const char *const levels[] = {"no level", "level 1 only", "level 2 only", "both levels"};
    const struct hello *hello = &speaker->hello;
    switch (fault) {
    case FAULT_INSTANCE:
        g_string_append_printf(out, "instance ID %u", hello->instance_id);
        break;
    case FAULT_SUBNET:
        describe_subnet(speaker, out);
        break;
    case FAULT_LEVEL:
        g_string_append(out, levels[hello->levels & ISIS_BOTH_LEVELS]);
        break;
    case FAULT_AREA:
        describe_area(speaker, out);
        break;
    case FAULT_AREA_KIND:
        describe_area(speaker, out);
        g_string_append_printf(out, " is %s", area_kinds[hello->area_kind]);
        break;
    case FAULT_HELLO_TYPE:
        g_string_append(out, hello->network_type == NETWORK_BROADCAST ? "LAN hellos"
                                                                      : "point-to-point hellos");
        break;
    case FAULT_CREDENTIALS:
    case FAULT_SECRET:
        credentials_describe(&speaker->credentials, out);
        break;
    case FAULT_TIMERS:
        g_string_append_printf(out, "hello %g s, dead %g s", nanos_seconds(hello->interval),
                               nanos_seconds(hello->dead_interval));
        break;
    case FAULT_PADDING:
        g_string_append_printf(out, "hellos padded to %u bytes", speaker->padded_to);
        break;
    case FAULT_ELECTION:
        g_string_append(out, hello->designated ? "broadcast, for it names a designated router"
                                               : "point-to-point, for it never names one");
        break;
    case FAULT_NO_CANDIDATE:
        g_string_append_printf(out, "priority %u", hello->priority);
        break;
    case FAULT_MTU:
        g_string_append_printf(out, "MTU %u", speaker->port->mtu);
        break;
    default:
        break;
    }
}
