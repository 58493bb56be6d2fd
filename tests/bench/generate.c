/*
 * usage: bench_generate ROUTERS SECONDS NOISE OUT.pcap OUT.graph
 *
 * Writes one link's view of a large OSPFv2 area: a ring with two random chords a router. One cost
 * changes each second, LSAs are refreshed each 30 minutes, and every update is acknowledged. NOISE
 * frames of other traffic follow each routing packet. The final graph is written as "FROM TO COST"
 * lines; router N has the ID 10.128.0.1 + N.
 */
#include <pcap/pcap.h>
#include <stdlib.h>

#include "wire/frame/compose.h"
#include "wire/ospf/write.h"

#define FIRST_ID UINT32_C(0x0a800001)
#define FIRST_ADDRESS UINT32_C(0x0a000001)

enum {
    START = 1700000000,
    HELLO_INTERVAL = 10,
    REFRESH_INTERVAL = 1800,
    QUIET_END = 30,
    MAX_COST = 100,
    UPDATE_ROOM = 1468,
    ETHERNET_SIZE = 14,
    LARGEST_FRAME = 1514,
};

struct area {
    GRand *dice;
    uint32_t routers;
    GArray **links; /* struct ospf2_link, by router; the last is its loopback. */
    uint32_t *sequences;

    pcap_dumper_t *out;
    int64_t microseconds;
    unsigned noise;
    GByteArray *frame, *update, *ack, *body;
};

static uint32_t roll(const struct area *area, uint32_t sides)
{
    return g_rand_int_range(area->dice, 0, (int32_t)sides);
}

static void add_link(struct area *area, uint32_t from, uint32_t to, uint16_t cost)
{
    struct ospf2_link link = {FIRST_ID + to, area->links[from]->len + 1, OSPF_LINK_POINT_TO_POINT,
                              cost};
    g_array_append_val(area->links[from], link);
}

static void wire_up(struct area *area)
{
    for (uint32_t router = 0; router < area->routers; router++)
        area->links[router] = g_array_new(FALSE, FALSE, sizeof(struct ospf2_link));
    for (uint32_t router = 0; router < area->routers; router++) {
        for (int link = 0; link < 3; link++) {
            uint32_t step = link == 0 ? 1 : 1 + roll(area, area->routers - 1);
            uint16_t cost = 1 + roll(area, MAX_COST);
            add_link(area, router, (router + step) % area->routers, cost);
            add_link(area, (router + step) % area->routers, router, cost);
        }
    }
    for (uint32_t router = 0; router < area->routers; router++) {
        struct ospf2_link loopback = {FIRST_ID + router, UINT32_MAX, OSPF_LINK_STUB, 0};
        g_array_append_val(area->links[router], loopback);
    }
}

static void write_frame(struct area *area, const uint8_t *bytes, size_t length)
{
    area->microseconds += 20;
    struct pcap_pkthdr header = {
        {START + area->microseconds / G_USEC_PER_SEC, area->microseconds % G_USEC_PER_SEC},
        length,
        length};
    pcap_dump((u_char *)area->out, &header, bytes);
}

/* TCP between two hosts: bare acknowledgements and full segments, in turns that chance decides. */
static void write_noise(struct area *area)
{
    uint8_t frame[LARGEST_FRAME] = {
        2,    0, 0, 0,   1, 1, 2, 0, 0,  0, 1, 2, 8,    0,                           /* Ethernet */
        0x45, 0, 0, 0,   0, 0, 0, 0, 64, 6, 0, 0, 192,  0,    2, 1, 198, 51, 100, 1, /* IPv4 */
        0xc0, 0, 1, 187, 0, 0, 0, 0, 0,  0, 0, 0, 0x50, 0x10,                        /* TCP */
    };
    for (unsigned i = 0; i < area->noise; i++) {
        size_t length = roll(area, 2) ? LARGEST_FRAME : 66;
        patch_u16(frame + ETHERNET_SIZE + 2, length - ETHERNET_SIZE);
        write_frame(area, frame, length);
    }
}

/* Routers 0 and 1 are the two sides of the captured link. */
static void send_packet(struct area *area, uint32_t side, GByteArray *ospf)
{
    ospf_finish_packet(ospf, NULL);
    struct packet packet = {
        .protocol = PROTOCOL_OSPFV2,
        .source = address_from_ipv4(FIRST_ADDRESS + side),
        .destination = address_from_ipv4(OSPF_ALL_SPF_ROUTERS),
        .hop_limit = 1,
        .bytes = ospf->data,
        .length = ospf->len,
    };
    frame_compose(&packet, area->frame);
    write_frame(area, area->frame->data, area->frame->len);
    write_noise(area);
}

static void send_hello(struct area *area, uint32_t side)
{
    struct ospf_hello hello = {.options = OSPF_OPTION_EXTERNAL,
                               .priority = 1,
                               .hello_interval = HELLO_INTERVAL,
                               .dead_interval = 4 * HELLO_INTERVAL};
    ospf_begin_packet(area->body, OSPF_HELLO, FIRST_ID + side, 0);
    ospf_put_hello(area->body, &hello);
    put_u32(area->body, FIRST_ID + 1 - side);
    send_packet(area, side, area->body);
}

static void flush_update(struct area *area, uint32_t side)
{
    if (area->update->len == 0)
        return;
    send_packet(area, side, area->update);
    send_packet(area, 1 - side, area->ack);
    g_byte_array_set_size(area->update, 0);
}

/* Router 0's own LSAs cross the link one way, all others the other way. */
static void originate(struct area *area, uint32_t router)
{
    uint32_t side = router != 0;
    struct ospf_lsa_header header = {
        .options = OSPF_OPTION_EXTERNAL,
        .type = OSPF2_ROUTER_LSA,
        .id = FIRST_ID + router,
        .origin = FIRST_ID + router,
        .sequence = OSPF_INITIAL_SEQUENCE + ++area->sequences[router],
    };
    g_byte_array_set_size(area->body, 0);
    ospf2_put_router_lsa(area->body, 0, area->links[router]);
    g_autoptr(GBytes) bytes = ospf_make_lsa(&header, area->body->data, area->body->len);
    struct ospf_lsa lsa = ospf_lsa_in(bytes);

    if (side == 0 || area->update->len + lsa.header.length > UPDATE_ROOM)
        flush_update(area, 1);
    if (area->update->len == 0) {
        ospf_begin_packet(area->update, OSPF_UPDATE, FIRST_ID + side, 0);
        ospf_begin_packet(area->ack, OSPF_ACK, FIRST_ID + 1 - side, 0);
    }
    lsa.header.age = 1;
    ospf_put_lsa(area->update, &lsa, lsa.header.age);
    ospf_put_lsa_header(area->ack, &lsa.header);
    if (side == 0)
        flush_update(area, 0);
}

static void play_second(struct area *area, uint32_t second, uint32_t last_change)
{
    area->microseconds = MAX(area->microseconds, (int64_t)second * G_USEC_PER_SEC);
    for (uint32_t side = 0; second % HELLO_INTERVAL == 0 && side < 2; side++)
        send_hello(area, side);
    if (second > last_change)
        return;

    uint32_t step = second == 0 ? 1 : REFRESH_INTERVAL;
    uint32_t changed = roll(area, area->routers);
    GArray *links = area->links[changed];
    g_array_index(links, struct ospf2_link, roll(area, links->len - 1)).metric =
        1 + roll(area, MAX_COST);
    for (uint32_t router = second % step; router < area->routers; router += step)
        originate(area, router);
    if (changed % step != second % step)
        originate(area, changed);
    flush_update(area, 1);
}

static bool write_graph(const struct area *area, const char *path)
{
    FILE *out = fopen(path, "w");
    for (uint32_t router = 0; out && router < area->routers; router++) {
        for (size_t i = 0; i + 1 < area->links[router]->len; i++) {
            struct ospf2_link link = g_array_index(area->links[router], struct ospf2_link, i);
            fprintf(out, "%u %u %u\n", router, link.id - FIRST_ID, link.metric);
        }
    }
    return out && fclose(out) == 0;
}

int main(int argc, char **argv)
{
    uint32_t routers = argc == 6 ? strtoul(argv[1], NULL, 10) : 0;
    if (routers < 3) {
        fputs("usage: bench_generate ROUTERS SECONDS NOISE OUT.pcap OUT.graph\n", stderr);
        return 2;
    }
    uint32_t seconds = strtoul(argv[2], NULL, 10);
    pcap_t *pcap = pcap_open_dead(DLT_EN10MB, UINT16_MAX);
    pcap_dumper_t *out = pcap_dump_open(pcap, argv[4]);
    if (!out) {
        fprintf(stderr, "bench_generate: %s\n", pcap_geterr(pcap));
        return 2;
    }
    g_autofree GArray **links = g_new(GArray *, routers);
    g_autofree uint32_t *sequences = g_new0(uint32_t, routers);
    struct area area = {
        .dice = g_rand_new_with_seed(1),
        .routers = routers,
        .links = links,
        .sequences = sequences,
        .out = out,
        .noise = strtoul(argv[3], NULL, 10),
        .frame = g_byte_array_new(),
        .update = g_byte_array_new(),
        .ack = g_byte_array_new(),
        .body = g_byte_array_new(),
    };
    wire_up(&area);
    for (uint32_t second = 0; second <= seconds + QUIET_END; second++)
        play_second(&area, second, seconds);
    if (pcap_dump_flush(out) != 0 || ferror(pcap_dump_file(out)) || !write_graph(&area, argv[5])) {
        perror("bench_generate");
        return 2;
    }
    return 0;
}
