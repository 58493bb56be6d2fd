/* The bodies are laid out as in RFC 5340, appendix A.4, unless a test says otherwise. */
#include "wire/ospf/lsa3.h"

#include "tests/support/unit.h"

#define BODY(...) cursor_over((const uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__}))
#define RT3 192, 0, 2, 3
#define RT4 192, 0, 2, 4
#define DOCUMENTATION 0x20, 0x01, 0x0d, 0xb8

static void router_lsa_lists_a_transit_link(void)
{
    struct cursor body = BODY(0x01, 0, 0, 0x13, 2, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, RT4);
    struct ospf3_router_lsa lsa;
    struct ospf3_router_link link;
    CU_ASSERT(ospf3_read_router_lsa(body, &lsa));
    CU_ASSERT(lsa.flags == 1 && (lsa.options & OSPF3_OPTION_R) && (lsa.options & OSPF3_OPTION_V6));
    CU_ASSERT(ospf3_next_router_link(&lsa.links, &link));
    CU_ASSERT(link.type == 2 && link.metric == 1 && link.interface == 1);
    CU_ASSERT(link.neighbour_interface == 1 && link.neighbour == 0xc0000204);
    CU_ASSERT_FALSE(ospf3_next_router_link(&lsa.links, &link));
}

static void network_lsa_lists_its_routers(void)
{
    struct cursor body = BODY(0, 0, 0, 0x13, RT4, RT3);
    struct cursor routers;
    CU_ASSERT(ospf3_read_network_lsa(body, &routers));
    CU_ASSERT_EQUAL(take_u32(&routers), 0xc0000204);
    CU_ASSERT_EQUAL(take_u32(&routers), 0xc0000203);
    CU_ASSERT_EQUAL(routers.left, 0);
}

static void inter_area_lsas_give_a_destination_and_a_metric(void)
{
    struct ospf3_inter_area_prefix_lsa prefix;
    CU_ASSERT(ospf3_read_inter_area_prefix_lsa(
        BODY(0, 0, 0, 4, 48, 0, 0, 0, DOCUMENTATION, 0xc0, 0x01, 0, 0), FAMILY_IPV6, &prefix));
    CU_ASSERT_STRING_EQUAL(prefix_text(prefix.prefix.prefix).text, "2001:db8:c001::/48");
    CU_ASSERT_EQUAL(prefix.metric, 4);

    struct ospf3_inter_area_router_lsa router;
    CU_ASSERT(ospf3_read_inter_area_router_lsa(BODY(0, 0, 0, 0x13, 0, 0, 0, 14, RT3), &router));
    CU_ASSERT(router.metric == 14 && router.router == 0xc0000203);
}

static void external_lsa_has_the_fields_that_its_flags_announce(void)
{
    struct ospf3_external_lsa lsa;
    CU_ASSERT(ospf3_read_external_lsa(
        BODY(0x05, 0, 0, 2, 40, 0, 0, 0, DOCUMENTATION, 0x0a, 0, 0, 0, 0, 0, 0, 77), FAMILY_IPV6,
        &lsa));
    CU_ASSERT_STRING_EQUAL(prefix_text(lsa.prefix.prefix).text, "2001:db8:a00::/40");
    CU_ASSERT(lsa.type_2 && lsa.metric == 2 && lsa.tag == 77);
    CU_ASSERT_EQUAL(lsa.forwarding.family, FAMILY_NONE);

    CU_ASSERT(ospf3_read_external_lsa(
        BODY(0x02, 0, 0, 9, 0, 0x08, 0, 0, DOCUMENTATION, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5),
        FAMILY_IPV6, &lsa));
    CU_ASSERT_STRING_EQUAL(prefix_text(lsa.prefix.prefix).text, "::/0");
    CU_ASSERT_STRING_EQUAL(address_text(lsa.forwarding).text, "2001:db8::5");
    CU_ASSERT(!lsa.type_2 && lsa.prefix.options == OSPF3_PREFIX_PROPAGATE);
}

static void intra_area_prefix_lsa_names_its_vertex(void)
{
    struct cursor body =
        BODY(0, 1, 0x20, 0x01, 0, 0, 0, 0, RT3, 56, 0, 0, 2, DOCUMENTATION, 0xc0, 0x01, 0x04, 0);
    struct ospf3_intra_area_prefix_lsa lsa;
    struct ospf3_prefix prefix;
    CU_ASSERT(ospf3_read_intra_area_prefix_lsa(body, FAMILY_IPV6, &lsa));
    CU_ASSERT(lsa.referenced_type == OSPF3_ROUTER_LSA && lsa.referenced_router == 0xc0000203);
    CU_ASSERT(ospf3_next_prefix(&lsa.prefixes, &prefix));
    CU_ASSERT_STRING_EQUAL(prefix_text(prefix.prefix).text, "2001:db8:c001:400::/56");
    CU_ASSERT_EQUAL(prefix.metric, 2);
    CU_ASSERT_FALSE(ospf3_next_prefix(&lsa.prefixes, &prefix));
}

/* RFC 5838, sections 2.3 and 2.5. */
static void link_lsa_may_carry_ipv4(void)
{
    struct cursor body = BODY(1, 0, 1, 0x12, RT3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1,
                              24, 0, 0, 0, 192, 0, 2, 0);
    struct ospf3_link_lsa lsa;
    struct ospf3_prefix prefix;

    CU_ASSERT(ospf3_read_link_lsa(body, FAMILY_IPV4, &lsa));
    CU_ASSERT_STRING_EQUAL(address_text(lsa.address).text, "192.0.2.3");
    CU_ASSERT(ospf3_next_prefix(&lsa.prefixes, &prefix));
    CU_ASSERT_STRING_EQUAL(prefix_text(prefix.prefix).text, "192.0.2.0/24");
}

static void bodies_that_promise_more_than_they_hold_are_refused(void)
{
    CU_ASSERT_FALSE(ospf3_lsa_body_ok(OSPF3_ROUTER_LSA, BODY(0, 0, 0, 0x13, 1, 0), FAMILY_IPV6));
    CU_ASSERT_FALSE(ospf3_lsa_body_ok(OSPF3_INTRA_AREA_PREFIX_LSA,
                                      BODY(0, 2, 0x20, 0x01, 0, 0, 0, 0, RT3, 0, 0, 0, 2),
                                      FAMILY_IPV6));
    CU_ASSERT_FALSE(
        ospf3_lsa_body_ok(OSPF3_EXTERNAL_LSA, BODY(0x02, 0, 0, 9, 0, 0, 0, 0), FAMILY_IPV6));
    struct cursor length_64 = BODY(0, 0, 0, 4, 64, 0, 0, 0, DOCUMENTATION, 0, 0, 0, 0);
    CU_ASSERT(ospf3_lsa_body_ok(OSPF3_INTER_AREA_PREFIX_LSA, length_64, FAMILY_IPV6));
    CU_ASSERT_FALSE(ospf3_lsa_body_ok(OSPF3_INTER_AREA_PREFIX_LSA, length_64, FAMILY_IPV4));
}

UNIT_MAIN(TEST(router_lsa_lists_a_transit_link), TEST(network_lsa_lists_its_routers),
          TEST(inter_area_lsas_give_a_destination_and_a_metric),
          TEST(external_lsa_has_the_fields_that_its_flags_announce),
          TEST(intra_area_prefix_lsa_names_its_vertex), TEST(link_lsa_may_carry_ipv4),

          TEST(bodies_that_promise_more_than_they_hold_are_refused))
