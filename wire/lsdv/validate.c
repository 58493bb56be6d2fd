#include "wire/lsdv/validate.h"

/* The length of the multi-byte character at `text`, or 0 if it is not one. RFC 3629, section 4. */
static size_t utf8_length(const uint8_t *text)
{
    uint8_t lead = text[0];
    if (lead < 0xc2 || lead > 0xf4)
        return 0;
    uint8_t least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
    uint8_t most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
    if (text[1] < least || text[1] > most)
        return 0;
    size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    for (size_t i = 2; i < length; i++)
        if ((text[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

bool lsdv_name_valid(const char *name)
{
    const uint8_t *text = (const uint8_t *)name;
    size_t length = 0;
    while (text && text[length]) {
        uint8_t byte = text[length];
        size_t step = byte > ' ' && byte <= '~' ? 1 : utf8_length(text + length);
        if (step == 0 || byte == '/')
            return false;
        length += step;
    }
    return length >= 1 && length <= LSDV_MAX_NAME;
}

static bool given(const char *text)
{
    return text && *text;
}

static bool prefix_valid(const Lsdv__Prefix *prefix)
{
    return prefix && (prefix->address.len == 4 || prefix->address.len == 16) &&
           prefix->length <= prefix->address.len * 8;
}

static bool destination_valid(const char *name, const Lsdv__Prefix *prefix)
{
    return prefix ? !given(name) && prefix_valid(prefix) : lsdv_name_valid(name);
}

static enum lsdv_status check_hello(const Lsdv__Hello *hello)
{
    bool good = hello->cost > 0 && hello->hello_interval_ms > 0 &&
                hello->dead_interval_ms > hello->hello_interval_ms;
    return good ? LSDV_OK : LSDV_BAD_VALUE;
}

static enum lsdv_status check_lsp(const Lsdv__Lsp *lsp)
{
    if (!lsdv_name_valid(lsp->origin))
        return LSDV_BAD_NAME;
    if (lsp->fragment > LSDV_MAX_FRAGMENT || lsp->ttl == 0 || lsp->ttl > LSDV_MAX_TTL)
        return LSDV_BAD_VALUE;
    for (size_t i = 0; i < lsp->n_links; i++) {
        if (!lsdv_name_valid(lsp->links[i]->neighbour))
            return LSDV_BAD_NAME;
        if (lsp->links[i]->cost == 0)
            return LSDV_BAD_VALUE;
    }
    for (size_t i = 0; i < lsp->n_stubs; i++)
        if (!prefix_valid(lsp->stubs[i]->prefix))
            return LSDV_BAD_DESTINATION;
    return LSDV_OK;
}

static enum lsdv_status check_flood(const Lsdv__Flood *flood)
{
    enum lsdv_status status = LSDV_OK;
    for (size_t i = 0; i < flood->n_lsps && status == LSDV_OK; i++)
        status = check_lsp(flood->lsps[i]);
    return status;
}

static enum lsdv_status check_instances(Lsdv__Instance *const *instances, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!lsdv_name_valid(instances[i]->origin))
            return LSDV_BAD_NAME;
        if (instances[i]->fragment > LSDV_MAX_FRAGMENT)
            return LSDV_BAD_VALUE;
    }
    return LSDV_OK;
}

static enum lsdv_status check_update(const Lsdv__Update *update)
{
    if (update->link_cost == 0 || update->infinity < 2 || update->period_ms == 0 ||
        update->timeout_ms <= update->period_ms)
        return LSDV_BAD_VALUE;
    for (size_t i = 0; i < update->n_entries; i++)
        if (!destination_valid(update->entries[i]->destination, update->entries[i]->prefix))
            return LSDV_BAD_DESTINATION;
    return LSDV_OK;
}

static enum lsdv_status check_report(const Lsdv__Report *report)
{
    if (report->part >= report->parts || report->parts > LSDV_MAX_PARTS)
        return LSDV_BAD_VALUE;
    for (size_t i = 0; i < report->n_routes; i++) {
        const Lsdv__Route *route = report->routes[i];
        if (!destination_valid(route->destination, route->prefix))
            return LSDV_BAD_DESTINATION;
        for (size_t hop = 0; hop < route->n_next_hops; hop++)
            if (!lsdv_name_valid(route->next_hops[hop]))
                return LSDV_BAD_NAME;
    }
    return LSDV_OK;
}

static bool belongs_to_mode(Lsdv__Packet__BodyCase body, enum lsdv_mode mode)
{
    switch (body) {
    case LSDV__PACKET__BODY_FLOOD:
    case LSDV__PACKET__BODY_ACK:
    case LSDV__PACKET__BODY_SUMMARY:
        return mode == LSDV_LINK_STATE;
    case LSDV__PACKET__BODY_UPDATE:
    case LSDV__PACKET__BODY_UPDATE_REQUEST:
        return mode == LSDV_DISTANCE_VECTOR;
    default:
        return true;
    }
}

static bool needs_receiver(Lsdv__Packet__BodyCase body)
{
    return body != LSDV__PACKET__BODY_HELLO && body != LSDV__PACKET__BODY_REPORT &&
           body != LSDV__PACKET__BODY__NOT_SET;
}

enum lsdv_status lsdv_validate(enum lsdv_mode mode, const Lsdv__Packet *packet)
{
    if (!lsdv_name_valid(packet->sender))
        return LSDV_BAD_NAME;
    if ((given(packet->receiver) || needs_receiver(packet->body_case)) &&
        !lsdv_name_valid(packet->receiver))
        return LSDV_BAD_NAME;
    if (!belongs_to_mode(packet->body_case, mode))
        return LSDV_WRONG_MODE;
    /* The bodies are a union of pointers, so one of them stands for all. */
    if (packet->body_case != LSDV__PACKET__BODY__NOT_SET && !packet->hello)
        return LSDV_BAD_BODY;

    switch (packet->body_case) {
    case LSDV__PACKET__BODY_HELLO:
        return check_hello(packet->hello);
    case LSDV__PACKET__BODY_REPORT:
        return check_report(packet->report);
    case LSDV__PACKET__BODY_FLOOD:
        return check_flood(packet->flood);
    case LSDV__PACKET__BODY_ACK:
        return check_instances(packet->ack->instances, packet->ack->n_instances);
    case LSDV__PACKET__BODY_SUMMARY:
        return check_instances(packet->summary->instances, packet->summary->n_instances);
    case LSDV__PACKET__BODY_UPDATE:
        return check_update(packet->update);
    default:
        return LSDV_OK;
    }
}
