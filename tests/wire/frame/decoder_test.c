/* Corners of the frame layers. test_forms.py has the ordinary encapsulations, checked by tshark. */
#include "tests/support/unit.h"
#include "wire/base/put.h"
#include "wire/frame/reassembly.h"
#include "wire/frame/unwrap.h"

#define MACS "01005e000005 020000000001"
#define IPV4(length, id, place, protocol)                                                          \
    "4500" length id place "01" protocol "0000 0a000001 0a000002"
#define IPV6(length, next)                                                                         \
    "60000000" length next "01 fe800000000000000000000000000001 ff020000000000000000000000000005"
#define UDP(ports, payload) IPV4("0020", "0000", "0000", "11") ports "000c 0000" payload
#define OSPF IPV4("0018", "0000", "0000", "59") "02010018"
#define FIRST_PART(id) IPV4("001c", id, "2000", "59") "0204000102030405"
#define LAST_PART(id) IPV4("0016", id, "0001", "59") "0607"
#define CSNP "83 0a 01 00 18 01 00 00 000a"

typedef struct bench {
    struct frame_decoder *decoder;
    GByteArray *bytes;
    struct frame frame;
    struct packet packet;
} Bench;

static struct bench bench_new(void)
{
    return (struct bench){frame_decoder_new(), g_byte_array_new()};
}

static void bench_release(struct bench *bench)
{
    frame_decoder_free(bench->decoder);
    g_byte_array_unref(bench->bytes);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Bench, bench_release)

static bool decode(struct bench *bench, int link_type, const char *hex)
{
    g_byte_array_set_size(bench->bytes, 0);
    for (; *hex; hex += *hex == ' ' ? 1 : 2)
        if (*hex != ' ')
            put_u8(bench->bytes, g_ascii_xdigit_value(hex[0]) << 4 | g_ascii_xdigit_value(hex[1]));
    bench->frame.ref.number++;
    bench->frame.link_type = link_type;
    bench->frame.bytes = bench->bytes->data;
    bench->frame.length = bench->bytes->len;
    return frame_decode(bench->decoder, &bench->frame, &bench->packet);
}

static bool gives(struct bench *bench, int link_type, const char *hex, enum protocol protocol,
                  size_t length)
{
    return decode(bench, link_type, hex) && bench->packet.protocol == protocol &&
           bench->packet.length == length;
}

static uint64_t counted(const struct bench *bench, enum traffic kind)
{
    return frame_decoder_tally(bench->decoder)->counts[kind];
}

static void isis_is_found_on_every_link_without_its_padding(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT(gives(&bench, LINK_ETHERNET, MACS "000d fefe03" CSNP "0000", PROTOCOL_ISIS, 10));
    CU_ASSERT_EQUAL(bench.packet.source.family, FAMILY_NONE);
    CU_ASSERT(gives(&bench, LINK_ETHERNET, MACS "8870 fefe03" CSNP, PROTOCOL_ISIS, 10));
    CU_ASSERT(gives(&bench, LINK_CISCO_HDLC, "8f00 fefe 74" CSNP, PROTOCOL_ISIS, 10));
    CU_ASSERT(gives(&bench, LINK_CISCO_HDLC, "8f00 fefe 83" CSNP, PROTOCOL_ISIS, 10));
    CU_ASSERT(gives(&bench, LINK_FRAME_RELAY, "1861 03" CSNP, PROTOCOL_ISIS, 10));
    CU_ASSERT(gives(&bench, LINK_PPP, "ff03 0023" CSNP "abcd", PROTOCOL_ISIS, 10));
    CU_ASSERT(gives(&bench, LINK_RAW, IPV4("0022", "0001", "0000", "2f") "000000fe" CSNP,
                    PROTOCOL_ISIS, 10));
    CU_ASSERT_EQUAL(bench.packet.source.family, FAMILY_NONE);
}

static void ospfv3_is_found_behind_extension_headers(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT(gives(&bench, LINK_RAW,
                    IPV6("0024", "00") "3300 010400000000"
                                       "5904 0000 00000100 00000001 000102030405060708090a0b"
                                       "03010004 ffff",
                    PROTOCOL_OSPFV3, 4));
    CU_ASSERT(bench.packet.ipsec_ah);
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, IPV6("0008", "32") "0000010000000001"));
    CU_ASSERT_EQUAL(counted(&bench, TRAFFIC_ENCRYPTED), 1);
}

static void lsdv_is_known_by_its_magic_and_rip_by_its_ports(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT(gives(&bench, LINK_RAW, UDP("1234 0035", "4c534456"), PROTOCOL_LSDV, 4));
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, UDP("14a0 14a0", "4c534457")));
    CU_ASSERT(gives(&bench, LINK_RAW, UDP("c000 0208", "01020000"), PROTOCOL_RIP, 4));
    CU_ASSERT(gives(&bench, LINK_RAW, UDP("0208 0208", "ffffffff"), PROTOCOL_RIP, 4));
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, UDP("0208 007b", "23000000")));
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, UDP("1a28 1a28", "2a020000")));
    CU_ASSERT_EQUAL(counted(&bench, TRAFFIC_BABEL), 1);
}

static void a_short_packet_is_malformed_unless_the_snap_length_cut_it(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, IPV4("0040", "0000", "0000", "59") "0201"));
    CU_ASSERT_EQUAL(counted(&bench, TRAFFIC_MALFORMED), 1);
    bench.frame.wire_length = 0x40;
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, IPV4("0040", "0000", "0000", "59") "0201"));
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, IPV4("0040", "0000", "0000", "06") "00500050"));
    CU_ASSERT_FALSE(
        decode(&bench, LINK_RAW, IPV4("0040", "0000", "0000", "11") "00350035002c0000"));
    CU_ASSERT_EQUAL(counted(&bench, TRAFFIC_CUT), 2);
    CU_ASSERT(decode(&bench, LINK_RAW, OSPF));
}

static void fragments_are_joined_in_any_order_and_once(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, LAST_PART("0001")));
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, LAST_PART("0001")));
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, FIRST_PART("0002")));
    CU_ASSERT_FATAL(gives(&bench, LINK_RAW, FIRST_PART("0001"), PROTOCOL_OSPFV2, 10));
    CU_ASSERT_EQUAL(memcmp(bench.packet.bytes, "\2\4\0\1\2\3\4\5\6\7", 10), 0);
    CU_ASSERT_EQUAL(bench.packet.frame.number, 4);
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, FIRST_PART("0001")));
    frame_decoder_finish(bench.decoder);
    CU_ASSERT_EQUAL(counted(&bench, TRAFFIC_UNASSEMBLED), 1);
}

static void fragments_of_other_links_or_times_are_not_mixed(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT_FALSE(decode(&bench, LINK_ETHERNET, MACS "8100000a 0800" FIRST_PART("0001")));
    CU_ASSERT_FALSE(decode(&bench, LINK_ETHERNET, MACS "81000014 0800" LAST_PART("0001")));
    bench.frame.time = 60 * SECOND;
    CU_ASSERT_FALSE(decode(&bench, LINK_ETHERNET, MACS "8100000a 0800" LAST_PART("0001")));
}

static void the_oldest_datagram_is_given_up_past_the_limit(void)
{
    g_auto(Bench) bench = bench_new();
    for (unsigned id = 0; id <= MAX_PENDING_DATAGRAMS; id++) {
        g_autofree char *hex = g_strdup_printf(FIRST_PART("%04x"), id);
        decode(&bench, LINK_RAW, hex);
    }
    CU_ASSERT_EQUAL(counted(&bench, TRAFFIC_UNASSEMBLED), 1);
    CU_ASSERT(decode(&bench, LINK_RAW, LAST_PART("0001")));
    CU_ASSERT_FALSE(decode(&bench, LINK_RAW, LAST_PART("0000")));
}

static void tunnels_are_followed_to_the_limit_and_no_deeper(void)
{
    g_auto(Bench) bench = bench_new();
    g_autoptr(GString) hex = g_string_new(OSPF);
    for (int depth = 1; depth <= MAX_ENCAPSULATIONS + 1; depth++) {
        g_string_prepend(hex, IPV4("ffff", "0000", "0000", "04"));
        CU_ASSERT_EQUAL(decode(&bench, LINK_RAW, hex->str), depth <= MAX_ENCAPSULATIONS);
    }
    CU_ASSERT_EQUAL(counted(&bench, TRAFFIC_TOO_DEEP), 1);
}

static uint32_t link_of(struct bench *bench, int link_type, const char *hex)
{
    CU_ASSERT(decode(bench, link_type, hex));
    return bench->packet.link;
}

#define GRE(ends, key) "45000034 00000000 402f0000" ends "20000800" key OSPF

static void a_tunnel_or_circuit_is_one_link_both_ways(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT_EQUAL(link_of(&bench, LINK_RAW, GRE("c0000201 c0000202", "00000001")), 0);
    CU_ASSERT_EQUAL(link_of(&bench, LINK_RAW, GRE("c0000202 c0000201", "00000001")), 0);
    CU_ASSERT_EQUAL(link_of(&bench, LINK_RAW, GRE("c0000201 c0000202", "00000002")), 1);
    CU_ASSERT_EQUAL(link_of(&bench, LINK_RAW, GRE("c0000201 c0000203", "00000001")), 2);
    /* DLCI 102, then with its congestion bits set, then DLCI 103. */
    CU_ASSERT_EQUAL(link_of(&bench, LINK_FRAME_RELAY, "1861 0800" OSPF), 3);
    CU_ASSERT_EQUAL(link_of(&bench, LINK_FRAME_RELAY, "186f 03cc" OSPF), 3);
    CU_ASSERT_EQUAL(link_of(&bench, LINK_FRAME_RELAY, "1871 0800" OSPF), 4);
}

static void a_cooked_header_gives_direction_and_interface(void)
{
    g_auto(Bench) bench = bench_new();
    CU_ASSERT_FATAL(decode(&bench, LINK_COOKED, "0000 0001 0006 0200000000070000 0800" OSPF));
    CU_ASSERT(bench.packet.link_mixed && bench.packet.sightings->direction == DIRECTION_IN);
    CU_ASSERT_FATAL(
        decode(&bench, LINK_COOKED_V2, "08000000 00000009 0001 04 06 0200000000070000" OSPF));
    CU_ASSERT(!bench.packet.link_mixed && bench.packet.sightings->direction == DIRECTION_OUT);
    struct link_payload payload;
    CU_ASSERT_FATAL(link_unwrap(&bench.frame, &payload));
    CU_ASSERT(payload.ether_type == ETHER_IPV4 && payload.bytes.left == 24);
    CU_ASSERT(payload.interface_index == 9 && payload.source_mac[5] == 7);
}

UNIT_MAIN(TEST(isis_is_found_on_every_link_without_its_padding),
          TEST(ospfv3_is_found_behind_extension_headers),
          TEST(lsdv_is_known_by_its_magic_and_rip_by_its_ports),
          TEST(a_short_packet_is_malformed_unless_the_snap_length_cut_it),
          TEST(fragments_are_joined_in_any_order_and_once),
          TEST(fragments_of_other_links_or_times_are_not_mixed),
          TEST(the_oldest_datagram_is_given_up_past_the_limit),
          TEST(tunnels_are_followed_to_the_limit_and_no_deeper),
          TEST(a_tunnel_or_circuit_is_one_link_both_ways),
          TEST(a_cooked_header_gives_direction_and_interface))
