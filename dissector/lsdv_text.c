#include "dissector/lsdv_text.h"

#include <inttypes.h>

#include "analyzer/route.h"
#include "wire/base/text.h"
#include "wire/lsdv/reader.h"

enum {
    LIST_WIDTH = 160, /* A list that passes this many bytes ends with a count of the rest. */
    IPV4_LENGTH = 4,
    IPV6_LENGTH = 16,
};

static void *pool_allocate(void *pool, size_t size)
{
    return wmem_alloc(pool, MAX(size, 1));
}

static void pool_keep(void *pool G_GNUC_UNUSED, void *memory G_GNUC_UNUSED)
{
}

ProtobufCMessage *lsdv_unpack(wmem_allocator_t *pool, const ProtobufCMessageDescriptor *descriptor,
                              const uint8_t *bytes, size_t length)
{
    ProtobufCAllocator allocator = {pool_allocate, pool_keep, pool};
    return protobuf_c_message_unpack(descriptor, &allocator, length, bytes);
}

const char *lsdv_name_text(wmem_allocator_t *pool, const char *name, size_t length)
{
    g_autofree char *inert = text_inert(name, length);
    return wmem_strdup(pool, inert);
}

static void append_prefix(GString *out, const Lsdv__Prefix *prefix)
{
    size_t size = prefix ? prefix->address.len : 0;
    if ((size == IPV4_LENGTH || size == IPV6_LENGTH) && prefix->length <= size * 8)
        g_string_append(out, prefix_text(lsdv_prefix_value(prefix)).text);
    else
        g_string_append_c(out, '?');
}

static void append_destination(GString *out, const char *name, const Lsdv__Prefix *prefix)
{
    if (*name)
        g_string_append(out, name);
    else
        append_prefix(out, prefix);
}

static void append_instance(GString *out, const char *origin, uint32_t fragment, uint32_t sequence)
{
    g_string_append(out, origin);
    if (fragment > 0)
        g_string_append_printf(out, "/%u", fragment);
    g_string_append_printf(out, " seq %u", sequence);
}

static void append_lsp(GString *out, const Lsdv__Lsp *lsp)
{
    append_instance(out, lsp->origin, lsp->fragment, lsp->sequence);
    g_string_append_printf(out, ", %zu link%s", lsp->n_links, plural(lsp->n_links));
    if (lsp->n_stubs > 0)
        g_string_append_printf(out, ", %zu stub%s", lsp->n_stubs, plural(lsp->n_stubs));
}

static void append_route(GString *out, const Lsdv__Route *route)
{
    append_destination(out, route->destination, route->prefix);
    g_string_append_printf(out, "=%" PRIu64, route->cost);
    for (size_t i = 0; i < route->n_next_hops; i++)
        g_string_append_printf(out, "%s%s", i == 0 ? " via " : ",", route->next_hops[i]);
}

static void append_record(GString *out, const ProtobufCMessage *message)
{
    const ProtobufCMessageDescriptor *kind = message->descriptor;
    if (kind == &lsdv__lsp__descriptor) {
        append_lsp(out, (const Lsdv__Lsp *)message);
    } else if (kind == &lsdv__route__descriptor) {
        append_route(out, (const Lsdv__Route *)message);
    } else if (kind == &lsdv__prefix__descriptor) {
        append_prefix(out, (const Lsdv__Prefix *)message);
    } else if (kind == &lsdv__instance__descriptor) {
        const Lsdv__Instance *instance = (const Lsdv__Instance *)message;
        append_instance(out, instance->origin, instance->fragment, instance->sequence);
    } else if (kind == &lsdv__link__descriptor) {
        const Lsdv__Link *link = (const Lsdv__Link *)message;
        g_string_append_printf(out, "%s=%u", link->neighbour, link->cost);
    } else if (kind == &lsdv__stub__descriptor) {
        const Lsdv__Stub *stub = (const Lsdv__Stub *)message;
        append_prefix(out, stub->prefix);
        g_string_append_printf(out, "=%u", stub->cost);
    } else if (kind == &lsdv__entry__descriptor) {
        const Lsdv__Entry *entry = (const Lsdv__Entry *)message;
        append_destination(out, entry->destination, entry->prefix);
        g_string_append_printf(out, "=%u", entry->cost);
    }
}

const char *lsdv_record_text(wmem_allocator_t *pool, const ProtobufCMessage *message)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_record(text, message);
    return lsdv_name_text(pool, text->str, text->len);
}

/* Appends what goes before item `i` of a list. Returns false once the list is over. */
static bool next_in_list(GString *out, size_t i, size_t count, const char *separator)
{
    if (i == count)
        return false;
    if (i > 0 && out->len > LIST_WIDTH) {
        g_string_append_printf(out, " and %zu more", count - i);
        return false;
    }
    g_string_append(out, i == 0 ? " " : separator);
    return true;
}

static void append_update(GString *out, const char *sender, const Lsdv__Update *update)
{
    g_string_append_printf(out, "DV update from %s:", sender);
    for (size_t i = 0; next_in_list(out, i, update->n_entries, " "); i++) {
        const Lsdv__Entry *entry = update->entries[i];
        append_destination(out, entry->destination, entry->prefix);
        g_string_append_printf(
            out, "=%s",
            cost_text(entry->cost < update->infinity ? entry->cost : COST_INFINITE).text);
    }
    if (update->triggered)
        g_string_append(out, " (triggered)");
}

static void append_flood(GString *out, const char *sender, const Lsdv__Flood *flood)
{
    g_string_append(out, "LSP");
    for (size_t i = 0; next_in_list(out, i, flood->n_lsps, "; LSP "); i++)
        append_lsp(out, flood->lsps[i]);
    g_string_append_printf(out, " (from %s)", sender);
}

static void append_ack(GString *out, const char *sender, const Lsdv__Ack *ack)
{
    g_string_append_printf(out, "Ack from %s:", sender);
    for (size_t i = 0; next_in_list(out, i, ack->n_instances, ", "); i++)
        append_record(out, &ack->instances[i]->base);
}

static void append_packet(GString *out, const Lsdv__Packet *packet)
{
    const char *sender = packet->sender;
    switch (packet->body_case) {
    case LSDV__PACKET__BODY_HELLO:
        g_string_append_printf(out, "Hello from %s, hears %s, cost %u", sender,
                               *packet->receiver ? packet->receiver : "nobody",
                               packet->hello->cost);
        break;
    case LSDV__PACKET__BODY_ECHO:
        g_string_append_printf(out, "Echo from %s", sender);
        break;
    case LSDV__PACKET__BODY_ECHO_REPLY:
        g_string_append_printf(out, "Echo reply from %s", sender);
        break;
    case LSDV__PACKET__BODY_REPORT:
        g_string_append_printf(out, "Route report from %s: %zu route%s", sender,
                               packet->report->n_routes, plural(packet->report->n_routes));
        break;
    case LSDV__PACKET__BODY_REPORT_REQUEST:
        g_string_append_printf(out, "Report request from %s", sender);
        break;
    case LSDV__PACKET__BODY_FLOOD:
        append_flood(out, sender, packet->flood);
        break;
    case LSDV__PACKET__BODY_ACK:
        append_ack(out, sender, packet->ack);
        break;
    case LSDV__PACKET__BODY_SUMMARY:
        g_string_append_printf(out, "Summary from %s: %zu LSP%s%s", sender,
                               packet->summary->n_instances, plural(packet->summary->n_instances),
                               packet->summary->more ? ", more follow" : "");
        break;
    case LSDV__PACKET__BODY_UPDATE:
        append_update(out, sender, packet->update);
        break;
    case LSDV__PACKET__BODY_UPDATE_REQUEST:
        g_string_append_printf(out, "DV request from %s", sender);
        break;
    default:
        g_string_append_printf(out, "Unknown message from %s", sender);
    }
}

const char *lsdv_packet_text(wmem_allocator_t *pool, const Lsdv__Packet *packet)
{
    g_autoptr(GString) text = g_string_new(NULL);
    append_packet(text, packet);
    return lsdv_name_text(pool, text->str, text->len);
}
