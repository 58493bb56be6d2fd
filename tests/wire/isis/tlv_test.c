/* Each TLV is laid out as the RFC beside it says. */
#include "wire/isis/tlv.h"

#include "tests/support/unit.h"

#define TLVS(...) cursor_over((const uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__}))
#define SYSTEM(last) 0, 0, 0, 0, 0, last
#define UNSUPPORTED_METRICS 0x80, 0x80, 0x80

static struct isis_prefix expect_prefix(struct isis_walk *walk, const char *text, uint32_t metric)
{
    struct isis_prefix prefix = {0};
    CU_ASSERT(isis_next_prefix(walk, &prefix));
    CU_ASSERT_STRING_EQUAL(prefix_text(prefix.prefix).text, text);
    CU_ASSERT_EQUAL(prefix.metric, metric);
    return prefix;
}

/* ISO 10589, section 9.8; RFC 5305, section 3; RFC 5120, section 7.2. */
static void neighbours_come_from_narrow_wide_and_multi_topology_tlvs(void)
{
    struct isis_walk walk = isis_walk_over(
        TLVS(2, 12, 0, 0x40 | 63, UNSUPPORTED_METRICS, SYSTEM(2), 1,                  //
             137, 1, 'a',                                                             //
             22, 23, SYSTEM(3), 0, 1, 0, 0, 12, 6, 4, 10, 0, 0, 1, 8, 4, 10, 0, 0, 2, //
             222, 13, 0, 2, SYSTEM(4), 0, 0, 0, 7, 0));
    struct isis_neighbour neighbour;
    CU_ASSERT(isis_next_neighbour(&walk, &neighbour));
    CU_ASSERT(neighbour.node == isis_node_of(2, 1) && neighbour.metric == 63 && !neighbour.wide);
    CU_ASSERT(isis_next_neighbour(&walk, &neighbour));
    CU_ASSERT(neighbour.node == isis_node_of(3, 0) && neighbour.metric == 65536 && neighbour.wide);
    CU_ASSERT(neighbour.local_ipv4 == 0x0a000001 && neighbour.remote_ipv4 == 0x0a000002);
    CU_ASSERT(isis_next_neighbour(&walk, &neighbour));
    CU_ASSERT(neighbour.topology == ISIS_TOPOLOGY_IPV6 && neighbour.metric == 7);
    CU_ASSERT_FALSE(isis_next_neighbour(&walk, &neighbour));
}

/* RFC 1195, section 5.3.4; RFC 5302, section 2. */
static void narrow_prefixes_keep_their_bits_out_of_the_metric(void)
{
    struct isis_walk walk =
        isis_walk_over(TLVS(128, 12, 0x80 | 10, UNSUPPORTED_METRICS, 10, 1, 2, 3, 255, 255, 0, 0, //
                            130, 12, 0x40 | 5, UNSUPPORTED_METRICS, 0, 0, 0, 0, 0, 0, 0, 0));
    struct isis_prefix prefix = expect_prefix(&walk, "10.1.0.0/16", 10);
    CU_ASSERT(prefix.down && !prefix.external && !prefix.external_metric);
    prefix = expect_prefix(&walk, "0.0.0.0/0", 5);
    CU_ASSERT(!prefix.down && prefix.external && prefix.external_metric);
}

/* RFC 5305, section 4; RFC 5308, section 2; RFC 5120, section 7.4. */
static void wide_prefixes_are_packed_and_may_have_sub_tlvs(void)
{
    struct isis_walk walk =
        isis_walk_over(TLVS(135, 16, 0, 0, 1, 0, 0xc0 | 9, 10, 128, 3, 4, 1, 0, 0, 0, 0, 1, 0, //
                            236, 11, 0, 0, 0, 20, 0x60, 32, 0x20, 0x01, 0x0d, 0xb8, 0,         //
                            237, 8, 0, 2, 0, 0, 0, 3, 0, 0));
    CU_ASSERT(expect_prefix(&walk, "10.128.0.0/9", 256).down);
    expect_prefix(&walk, "0.0.0.0/0", 1);
    CU_ASSERT(expect_prefix(&walk, "2001:db8::/32", 20).external);
    CU_ASSERT_EQUAL(expect_prefix(&walk, "::/0", 3).topology, ISIS_TOPOLOGY_IPV6);
}

/* RFC 5120, sections 7.1 and 7.4. */
static void topologies_have_their_own_flags_and_cannot_name_the_standard_one(void)
{
    struct cursor tlvs = TLVS(229, 2, 0xc0, 2, 237, 8, 0, 0, 0, 0, 0, 3, 0, 0);
    struct isis_walk walk = isis_walk_over(tlvs);
    struct isis_topology topology;
    CU_ASSERT(isis_next_topology(&walk, &topology));
    CU_ASSERT(topology.id == ISIS_TOPOLOGY_IPV6 && topology.overload && topology.attached);
    walk = isis_walk_over(tlvs);
    CU_ASSERT_FALSE(isis_next_prefix(&walk, &(struct isis_prefix){0}));
}

/* RFC 5303, section 3.1. */
static void three_way_state_may_stand_alone(void)
{
    struct isis_three_way three_way;
    CU_ASSERT(isis_find_three_way(TLVS(240, 1, 1), &three_way));
    CU_ASSERT(three_way.state == ISIS_ADJACENCY_INITIALIZING && !three_way.names_neighbour);
    CU_ASSERT_FALSE(isis_find_three_way(TLVS(8, 1, 0), &three_way));
}

/* ISO 10589, section 8.2.5.2: one common area address is enough. */
static void areas_are_apart_only_if_none_is_common(void)
{
    struct cursor one_and_two = TLVS(1, 6, 2, 0x49, 1, 2, 0x49, 2);
    CU_ASSERT_FALSE(isis_areas_are_apart(one_and_two, TLVS(1, 3, 2, 0x49, 2)));
    CU_ASSERT(isis_areas_are_apart(one_and_two, TLVS(1, 4, 3, 0x49, 2, 0)));
    CU_ASSERT_FALSE(isis_areas_are_apart(one_and_two, TLVS(8, 0)));
}

static void malformed_tlvs_are_named_and_unknown_ones_are_not(void)
{
    CU_ASSERT_PTR_NULL(isis_check_tlvs(TLVS(250, 3, 1, 2, 3, 8, 0)));
    CU_ASSERT_PTR_NOT_NULL(isis_check_tlvs(TLVS(250, 4, 1, 2, 3)));
    CU_ASSERT_PTR_NOT_NULL(isis_check_tlvs(TLVS(8, 0, 8)));
    CU_ASSERT_PTR_NOT_NULL(isis_check_tlvs(TLVS(1, 1, 0)));
    CU_ASSERT_PTR_NOT_NULL(isis_check_tlvs(TLVS(2, 0)));
    CU_ASSERT_PTR_NOT_NULL(isis_check_tlvs(TLVS(132, 3, 10, 0, 0)));
    CU_ASSERT_PTR_NOT_NULL(isis_check_tlvs(TLVS(22, 11, SYSTEM(3), 0, 0, 0, 1, 9)));
    CU_ASSERT_PTR_NOT_NULL(isis_check_tlvs(TLVS(135, 10, 0, 0, 0, 1, 33, 10, 0, 0, 0, 0)));
}

UNIT_MAIN(TEST(neighbours_come_from_narrow_wide_and_multi_topology_tlvs),
          TEST(narrow_prefixes_keep_their_bits_out_of_the_metric),
          TEST(wide_prefixes_are_packed_and_may_have_sub_tlvs),
          TEST(topologies_have_their_own_flags_and_cannot_name_the_standard_one),
          TEST(three_way_state_may_stand_alone), TEST(areas_are_apart_only_if_none_is_common),
          TEST(malformed_tlvs_are_named_and_unknown_ones_are_not))
