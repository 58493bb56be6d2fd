/*
 * A packet is lost, doubled or held back as it leaves its router. Then it passes the tap, and
 * arrives after the link's delay. So a packet in the capture is one that reached the far end.
 */
#include <pcap/dlt.h>

#include "replay/simulator/network.h"
#include "wire/base/put.h"
#include "wire/capture/writer.h"
#include "wire/frame/compose.h"

/* A packet that is reordered, and the copy of one that is doubled, leave up to this much later. */
#define MAX_HOLD (300 * MILLISECOND)

enum {
    ETHERTYPE_LOCAL_EXPERIMENT = 0x88b5,
    MIN_FRAME_LENGTH = 60,
};

void network_queue(struct network *network, nanos_t when, struct task task)
{
    struct task *queued = g_malloc(sizeof task + task.length);
    *queued = task;
    if (task.bytes)
        queued->bytes = memcpy(queued + 1, task.bytes, task.length);
    network->bytes_queued += sizeof task + task.length;
    heap_push(&network->queue, when, queued);
}

void channel_open_capture(struct network *network)
{
    const struct scenario *scenario = network->scenario;
    pcapng_write_section(network->out);
    for (link_end end = 0; end < scenario->ends->len; end += 2) {
        g_autofree char *name = g_strdup_printf(
            "%s-%s", scenario_router(scenario, scenario_end(scenario, end)->router)->name,
            scenario_router(scenario, scenario_end(scenario, far_end(end))->router)->name);
        pcapng_write_interface(network->out, DLT_EN10MB, name);
    }
}

/* Counting links from 1, link 258 is 10.1.2.0/24 or fd00:102::/64. Its ends are hosts 1 and 2. */
static struct address address_of(const struct scenario *scenario, link_end end)
{
    uint32_t link = end / 2 + 1;
    uint8_t host = end % 2 + 1;
    if (scenario->ipv6)
        return (struct address){FAMILY_IPV6, {0xfd, 0, link >> 8, link & 0xff, [15] = host}};
    return (struct address){FAMILY_IPV4, {10, link >> 8, link & 0xff, host}};
}

static void write_frame(struct network *network, link_end from)
{
    struct frame frame = {
        .time = SIMULATION_EPOCH + network->now,
        .tap = from / 2,
        .link_type = DLT_EN10MB,
        .bytes = network->frame->data,
        .length = network->frame->len,
        .wire_length = network->frame->len,
    };
    pcapng_write_frame(network->out, &frame);
    network->frames_written++;
    network->bytes_written += frame.length;
    network->written_at = network->now;
}

void channel_mark_time(struct network *network)
{
    static const char note[] = "routecap simulate: clock mark";
    static const uint8_t addresses[] = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x02, 0, 0, 0, 0, 0};
    if (network->frames_written > 0 && network->written_at == network->now)
        return;
    g_byte_array_set_size(network->frame, 0);
    put_bytes(network->frame, addresses, sizeof addresses);
    put_u16(network->frame, ETHERTYPE_LOCAL_EXPERIMENT);
    put_bytes(network->frame, note, sizeof note);
    while (network->frame->len < MIN_FRAME_LENGTH)
        put_u8(network->frame, 0);
    write_frame(network, 0);
}

void channel_depart(struct network *network, link_end from, const uint8_t *bytes, size_t length)
{
    const struct channel *channel = &network->channels[from];
    if (channel->down)
        return;
    struct packet packet = {
        .protocol = PROTOCOL_LSDV,
        .source = address_of(network->scenario, from),
        .destination = address_of(network->scenario, far_end(from)),
        .source_port = LSDV_PORT,
        .destination_port = LSDV_PORT,
        .hop_limit = 1,
        .bytes = bytes,
        .length = length,
    };
    frame_compose(&packet, network->frame);
    write_frame(network, from);
    network_queue(network, network->now + channel->delay,
                  (struct task){TASK_ARRIVE, from, length, bytes});
}

static bool happens(struct network *network, double share)
{
    return share > 0 && g_rand_double(network->random) < share;
}

static void hold_back(struct network *network, link_end from, const uint8_t *bytes, size_t length)
{
    nanos_t hold = g_rand_int_range(network->random, 1, MAX_HOLD / MICROSECOND) * MICROSECOND;
    network_queue(network, network->now + hold, (struct task){TASK_DEPART, from, length, bytes});
}

void channel_send(struct network *network, link_end from, const uint8_t *bytes, size_t length)
{
    const struct channel *channel = &network->channels[from];
    network->packets_sent++;
    if (channel->down || happens(network, channel->loss))
        return;
    if (happens(network, channel->duplicate))
        hold_back(network, from, bytes, length);
    if (happens(network, channel->reorder))
        hold_back(network, from, bytes, length);
    else
        channel_depart(network, from, bytes, length);
}
