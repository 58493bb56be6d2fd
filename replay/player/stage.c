#include "replay/player/stage.h"

#include "replay/player/ethernet.h"
#include "wire/lsdv/lsdv.h"
#include "wire/rip/rip.h"

enum {
    MAX_FAULTS = 16,
};

void stage_init(struct stage *stage, const struct script *script,
                const struct player_output *output)
{
    const struct role *role = &script->role;
    *stage = (struct stage){
        .script = script,
        .role = role,
        .output = *output,
        .links = g_new0(struct stage_link, role->interfaces->len),
        .loopbacks_present = g_new0(bool, role->loopbacks->len),
        .speaking = g_new0(bool, role->neighbours->len),
        .faults = g_ptr_array_new_with_free_func(g_free),
    };
    for (size_t i = 0; i < role->interfaces->len; i++) {
        stage->links[i].recorded_cost = role_interface(role, i)->cost;
        memset(stage->links[i].router_mac, 0xff, MAC_SIZE); /* Broadcast, until it has spoken. */
    }
}

void stage_release(struct stage *stage)
{
    for (size_t i = 0; i < stage->role->interfaces->len; i++)
        g_free(stage->links[i].refusal);
    g_free(stage->links);
    g_free(stage->loopbacks_present);
    g_free(stage->speaking);
    g_ptr_array_unref(stage->faults);
}

bool stage_on(const struct stage *stage, uint32_t neighbour)
{
    return stage->speaking[neighbour] &&
           stage->links[role_neighbour(stage->role, neighbour)->interface].up;
}

uint32_t stage_first_on(const struct stage *stage, uint32_t interface)
{
    for (uint32_t i = 0; i < stage->role->neighbours->len; i++)
        if (role_neighbour(stage->role, i)->interface == interface && stage_on(stage, i))
            return i;
    return NOT_IN_ROLE;
}

bool stage_is_connected(const struct stage *stage, struct prefix prefix)
{
    uint32_t link = role_find_link(stage->role, prefix);
    uint32_t loopback = role_find_loopback(stage->role, prefix);
    return (link != NOT_IN_ROLE && stage->links[link].up) ||
           (loopback != NOT_IN_ROLE && stage->loopbacks_present[loopback]);
}

bool stage_allows_cost(const struct stage *stage, uint32_t interface, uint32_t cost)
{
    return stage->role->costs_unknown || cost == role_interface(stage->role, interface)->cost ||
           cost == stage->links[interface].recorded_cost;
}

void stage_wait(struct stage *stage, nanos_t duration)
{
    stage->waiting_until = MAX(stage->waiting_until, stage->now + duration);
}

void add_sentence(GPtrArray *sentences, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(sentences, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

void stage_fault(struct stage *stage, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *fault = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (stage->faults->len < MAX_FAULTS &&
        !g_ptr_array_find_with_equal_func(stage->faults, fault, g_str_equal, NULL))
        g_ptr_array_add(stage->faults, g_steal_pointer(&fault));
}

bool stage_refuse(struct stage *stage, uint32_t interface, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_free(stage->links[interface].refusal);
    stage->links[interface].refusal = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return false;
}

void stage_accept(struct stage *stage, uint32_t interface)
{
    g_clear_pointer(&stage->links[interface].refusal, g_free);
}

bool stage_expects(struct stage *stage, uint32_t interface, unsigned kind)
{
    static const char *const names[] = {
        [ROLE_OPEN] = "no authentication",
        [ROLE_PASSWORD] = "a password",
        [ROLE_DIGEST] = "a digest",
    };
    unsigned wanted = role_interface(stage->role, interface)->authentication.kind;
    return kind == wanted ||
           stage_refuse(stage, interface, "they have %s, where the neighbours use %s%s",
                        names[kind], names[wanted],
                        kind == ROLE_DIGEST ? " (give the key with --key)" : "");
}

static struct packet packet_between(const struct stage *stage, uint32_t interface,
                                    uint32_t neighbour, struct address to)
{
    static const uint16_t ports[PROTOCOL_COUNT] = {
        [PROTOCOL_RIP] = RIP_PORT,
        [PROTOCOL_RIPNG] = RIPNG_PORT,
        [PROTOCOL_LSDV] = LSDV_PORT,
    };
    const struct role *role = stage->role;
    return (struct packet){
        .protocol = role->protocol,
        .time = stage->now,
        .link = interface,
        .source = neighbour == NOT_IN_ROLE ? role_interface(role, interface)->address
                                           : role_neighbour(role, neighbour)->address,
        .destination = to,
        .source_port = ports[role->protocol],
        .destination_port = ports[role->protocol],
        .hop_limit = role->protocol == PROTOCOL_RIPNG ? UINT8_MAX : 1, /* RFC 2080, 2.4.2. */
    };
}

void stage_send(struct stage *stage, uint32_t neighbour, struct address to, const uint8_t *bytes,
                size_t length)
{
    uint32_t interface = role_neighbour(stage->role, neighbour)->interface;
    struct packet packet = packet_between(stage, interface, neighbour, to);
    packet.bytes = bytes;
    packet.length = length;
    ethernet_send(stage, neighbour, &packet);
}

void stage_recite(const struct stage *stage, struct analysis *analysis, uint32_t interface,
                  uint32_t neighbour, struct address to, const uint8_t *bytes, size_t length)
{
    struct packet packet = packet_between(stage, interface, neighbour, to);
    packet.bytes = bytes;
    packet.length = length;
    analysis_hear(analysis, &packet, NULL);
}
