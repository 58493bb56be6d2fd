#include "wire/capture/merger.h"

#include "wire/capture/copies.h"

struct merger *merger_new(void)
{
    struct merger *merger = g_new0(struct merger, 1);
    merger->decoder = frame_decoder_new();
    merger->links = links_new();
    merger->queue = queue_new();
    merger->lookalikes = g_ptr_array_new();
    merger->group = g_ptr_array_new();
    return merger;
}

void merger_free(struct merger *merger)
{
    if (!merger)
        return;
    frame_decoder_free(merger->decoder);
    links_free(merger->links);
    queue_free(merger->queue);
    g_ptr_array_unref(merger->lookalikes);
    g_ptr_array_unref(merger->group);
    g_free(merger);
}

static void join_links(struct merger *merger, const struct held *held, bool same_circuit)
{
    uint32_t segment = held->packet.link;
    for (guint i = 0; i < merger->lookalikes->len; i++) {
        const struct held *other = merger->lookalikes->pdata[i];
        if (links_share_circuit(merger->links, segment, other->packet.link) == same_circuit &&
            copies_prove_link(held, other))
            links_join(merger->links, other->packet.link, segment);
    }
}

/* Links are joined as packets come in, so that the proof also serves those still waiting. */
static void hold(struct merger *merger, const struct packet *packet)
{
    uint16_t identification = frame_decoder_identification(merger->decoder);
    struct held *held = queue_add(merger->queue, packet, identification);
    held->numbered =
        links_see(merger->links, packet, frame_decoder_segment(merger->decoder), identification);
    queue_lookalikes(held, COPY_SPREAD, merger->lookalikes);
    for (guint i = 0; i < merger->lookalikes->len; i++)
        held->has_lookalike = ((struct held *)merger->lookalikes->pdata[i])->has_lookalike = true;
    /* Where it matches a packet of its own VLAN and an untagged one, the first is the better tie.
     */
    join_links(merger, held, true);
    join_links(merger, held, false);
}

bool merger_push(struct merger *merger, const struct frame *frame)
{
    struct packet packet;
    if (!frame_decode(merger->decoder, frame, &packet))
        return false;
    if (packet.link == MAX_SEGMENTS)
        merger->overflowed = true;
    else
        hold(merger, &packet);
    return true;
}

const struct packet *merger_peek(struct merger *merger)
{
    const struct held *first = queue_first(merger->queue);
    return first ? &first->packet : NULL;
}

static void gather_copies(struct merger *merger, struct held *first)
{
    GPtrArray *group = merger->group, *lookalikes = merger->lookalikes;
    g_ptr_array_set_size(group, 0);
    g_ptr_array_add(group, first);
    if (!first->has_lookalike)
        return;
    queue_lookalikes(first, COPY_SPREAD, lookalikes);
    g_ptr_array_sort(lookalikes, queue_compare);
    for (guint i = 0; i < lookalikes->len && group->len < MAX_SIGHTINGS; i++)
        if (copies_belongs(merger->links, group, lookalikes->pdata[i]))
            g_ptr_array_add(group, lookalikes->pdata[i]);
}

/* A cooked capture lacks the destination's MAC address, and may not tell links apart. */
static void complete_from(struct packet *packet, const struct packet *copy)
{
    const uint8_t unknown[sizeof packet->source_mac] = {0};
    if (copy->hop_limit != packet->hop_limit)
        return;
    if (memcmp(packet->source_mac, unknown, sizeof unknown) == 0)
        memcpy(packet->source_mac, copy->source_mac, sizeof unknown);
    if (memcmp(packet->destination_mac, unknown, sizeof unknown) == 0)
        memcpy(packet->destination_mac, copy->destination_mac, sizeof unknown);
    if (packet->link_mixed && !copy->link_mixed) {
        packet->link = copy->link;
        packet->link_mixed = false;
    }
}

struct packet *merger_pop(struct merger *merger)
{
    struct held *first = queue_first(merger->queue);
    if (!first)
        return NULL;
    gather_copies(merger, first);
    struct packet *packet = &merger->packet;
    *packet = first->packet;
    for (guint i = 0; i < merger->group->len; i++) {
        struct held *copy = merger->group->pdata[i];
        merger->sightings[i] = copy->sighting;
        complete_from(packet, &copy->packet);
        queue_absorb(merger->queue, copy);
    }
    packet->sightings = merger->sightings;
    packet->sighting_count = merger->group->len;
    packet->link = links_number(merger->links, packet->link);
    return packet;
}
