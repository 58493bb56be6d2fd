/* The PDUs are frames of captures/recorded/isis-levels, and the expected values are tshark's. */
#include "wire/isis/pdu.h"

#include <glib.h>

#include "tests/support/unit.h"
#include "wire/isis/tlv.h"

static const char lsp_615[] =
    "831b010012010000007604770000000000040000000000050e1c0b8101cc01040349000289026531f2050aff0004"
    "0086040aff000416160000000000050000000300000000000006000000070084040aff0004872100000028180a00"
    "0300000003180a000400000007180a00060000000a200aff0004";
static const char hello_200[] = "83140100110100000300000000000400090034008101cc010403490002f00f0000"
                                "0000020000000000050000000084040a000401";
static const char csnp_21[] = "83210100190100000033000000000004000000000000000000ffffffffffffffff09"
                              "100489000000000004000000000001e899";
static const char psnp_35[] =
    "831101001b01000000230000000000010109100488000000000004000000000001e899";

struct bytes {
    uint8_t at[256];
    size_t length;
};

static struct bytes from_hex(const char *hex)
{
    struct bytes bytes = {0};
    for (; *hex; hex += 2)
        bytes.at[bytes.length++] = g_ascii_xdigit_value(hex[0]) << 4 | g_ascii_xdigit_value(hex[1]);
    return bytes;
}

static struct isis_pdu read_whole(const struct bytes *bytes)
{
    struct isis_pdu pdu;
    CU_ASSERT_PTR_NULL_FATAL(isis_read_pdu(bytes->at, bytes->length, &pdu));
    CU_ASSERT_PTR_NULL(isis_check_tlvs(pdu.tlvs));
    return pdu;
}

static void lsp_header_is_read(void)
{
    struct bytes bytes = from_hex(lsp_615);
    struct isis_pdu pdu = read_whole(&bytes);
    CU_ASSERT(pdu.kind == ISIS_LSP && pdu.level == ISIS_LEVEL_1 && pdu.length == 118);
    CU_ASSERT_STRING_EQUAL(isis_lsp_id_text(pdu.lsp.entry.id).text, "0000.0000.0004.00-00");
    CU_ASSERT(pdu.lsp.entry.sequence == 5 && pdu.lsp.entry.lifetime == 1143);
    CU_ASSERT_EQUAL(pdu.lsp.flags, ISIS_LSP_ATTACHED | ISIS_BOTH_LEVELS);
}

static void checksum_covers_the_body_but_not_the_lifetime(void)
{
    struct bytes bytes = from_hex(lsp_615);
    bytes.at[ISIS_LSP_LIFETIME_OFFSET + 1]--;
    struct isis_pdu pdu = read_whole(&bytes);
    CU_ASSERT(isis_lsp_checksum_ok(&pdu));
    bytes.at[bytes.length - 1]++;
    CU_ASSERT_FALSE(isis_lsp_checksum_ok(&pdu));

    memset(bytes.at + ISIS_LSP_LIFETIME_OFFSET, 0, 2);
    struct isis_pdu purge = read_whole(&bytes);
    CU_ASSERT(isis_lsp_checksum_ok(&purge));
}

static void point_to_point_hello_names_its_neighbour(void)
{
    struct bytes bytes = from_hex(hello_200);
    struct isis_pdu pdu = read_whole(&bytes);
    CU_ASSERT(pdu.kind == ISIS_P2P_HELLO && pdu.source == 4 && pdu.hello.holding_time == 9);
    CU_ASSERT_EQUAL(pdu.hello.circuit_levels, ISIS_BOTH_LEVELS);

    struct isis_three_way three_way;
    CU_ASSERT(isis_find_three_way(pdu.tlvs, &three_way));
    CU_ASSERT(three_way.state == ISIS_ADJACENCY_UP && three_way.names_neighbour);
    CU_ASSERT_EQUAL(three_way.neighbour, 5);

    struct isis_walk walk = isis_walk_over(pdu.tlvs);
    struct isis_area area;
    CU_ASSERT(isis_next_area(&walk, &area));
    CU_ASSERT_STRING_EQUAL(isis_area_text(&area).text, "49.0002");
}

static void sequence_number_pdus_list_instances(void)
{
    struct bytes bytes = from_hex(csnp_21);
    struct isis_pdu pdu = read_whole(&bytes);
    CU_ASSERT(pdu.kind == ISIS_CSNP && pdu.level == ISIS_LEVEL_2 && pdu.source == 4);
    CU_ASSERT(pdu.csnp.first == 0 && pdu.csnp.last == UINT64_MAX);

    bytes = from_hex(psnp_35);
    pdu = read_whole(&bytes);
    CU_ASSERT(pdu.kind == ISIS_PSNP && pdu.source == 1);
    struct isis_walk walk = isis_walk_over(pdu.tlvs);
    struct isis_lsp_entry entry;
    CU_ASSERT(isis_next_lsp_entry(&walk, &entry));
    CU_ASSERT_STRING_EQUAL(isis_lsp_id_text(entry.id).text, "0000.0000.0004.00-00");
    CU_ASSERT(entry.sequence == 1 && entry.lifetime == 1160 && entry.checksum == 0xe899);
    CU_ASSERT_FALSE(isis_next_lsp_entry(&walk, &entry));
}

static void link_padding_is_ignored_and_any_cut_is_refused(void)
{
    const char *const samples[] = {lsp_615, hello_200, csnp_21, psnp_35};
    for (size_t i = 0; i < G_N_ELEMENTS(samples); i++) {
        struct bytes bytes = from_hex(samples[i]);
        struct isis_pdu pdu;
        CU_ASSERT_PTR_NULL(isis_read_pdu(bytes.at, bytes.length + 7, &pdu));
        CU_ASSERT_EQUAL(pdu.length, bytes.length);
        for (size_t length = 0; length < bytes.length; length++)
            CU_ASSERT_PTR_NOT_NULL(isis_read_pdu(bytes.at, length, &pdu));
    }
}

UNIT_MAIN(TEST(lsp_header_is_read), TEST(checksum_covers_the_body_but_not_the_lifetime),
          TEST(point_to_point_hello_names_its_neighbour), TEST(sequence_number_pdus_list_instances),
          TEST(link_padding_is_ignored_and_any_cut_is_refused))
