/* The expected bytes are those that FRR and BIRD sent: each packet is read, and written again. */
#include "wire/ospf/write.h"

#include "tests/support/unit.h"
#include "wire/capture/source.h"

static void put_update(const struct ospf_packet *read, GByteArray *out)
{
    struct ospf_lsa lsa;
    for (struct cursor in = ospf_read_update(read); ospf_take_lsa(&in, 2, &lsa);) {
        g_autoptr(GByteArray) body = g_byte_array_new();
        struct cursor recorded = ospf_lsa_body(&lsa);
        if (lsa.header.type == OSPF2_ROUTER_LSA) {
            g_autoptr(GArray) links = g_array_new(FALSE, FALSE, sizeof(struct ospf2_link));
            struct ospf2_router_lsa router = ospf2_read_router_lsa(recorded);
            for (struct ospf2_link link; ospf2_take_link(&router, &link);)
                g_array_append_val(links, link);
            ospf2_put_router_lsa(body, router.flags, links);
        } else {
            put_bytes(body, recorded.at, recorded.left);
        }
        g_autoptr(GBytes) made = ospf_make_lsa(&lsa.header, body->data, body->len);
        struct ospf_lsa again = ospf_lsa_in(made);
        ospf_put_lsa(out, &again, lsa.header.age);
    }
}

static void put_headers(struct cursor in, GByteArray *out)
{
    for (struct ospf_lsa_header header; ospf_take_lsa_header(&in, 2, &header);)
        ospf_put_lsa_header(out, &header);
}

static void put_body(const struct ospf_packet *read, GByteArray *out)
{
    if (read->type == OSPF_HELLO) {
        struct ospf_hello hello = ospf_read_hello(read);
        ospf_put_hello(out, &hello);
        put_bytes(out, hello.neighbours.at, hello.neighbours.left);
    } else if (read->type == OSPF_DESCRIPTION) {
        struct ospf_description description = ospf_read_description(read);
        ospf_put_description(out, &description);
        put_headers(description.headers, out);
    } else if (read->type == OSPF_REQUEST) {
        struct ospf_request request;
        for (struct cursor in = read->body; ospf_take_request(&in, &request);)
            ospf_put_request(out, &request);
    } else if (read->type == OSPF_UPDATE) {
        put_update(read, out);
    } else {
        put_headers(read->body, out);
    }
}

static void rewrite_all(const char *file, enum ospf_auth_type authentication)
{
    struct source *source =
        source_open(&(struct source_settings){(char *[]){(char *)file, NULL}}, NULL);
    CU_ASSERT_PTR_NOT_NULL_FATAL(source);
    unsigned types = 0;
    unsigned differing = 0;
    g_autoptr(GByteArray) out = g_byte_array_new();
    const struct packet *packet;
    for (enum source_step step = SOURCE_IDLE; step == SOURCE_IDLE || step == SOURCE_PACKET;) {
        step = source_next(source, &(struct moment){0}, &packet, NULL);
        struct ospf_packet read;
        if (step != SOURCE_PACKET || ospf_read_packet(packet, &read) ||
            read.auth_type != authentication)
            continue;
        ospf_begin_packet(out, read.type, read.router_id, read.area_id);
        put_body(&read, out);
        ospf_finish_packet(out, (const char *)read.password);
        differing += out->len != read.length || memcmp(out->data, packet->bytes, out->len) != 0;
        types |= 1U << read.type;
    }
    CU_ASSERT_EQUAL(differing, 0);
    CU_ASSERT_EQUAL(types, (2U << OSPF_ACK) - (1U << OSPF_HELLO));
    source_close(source);
}

static void every_kind_of_packet_comes_out_as_routers_wrote_it(void)
{
    rewrite_all(SOURCE_DIR "/captures/recorded/ospf-areas/links.pcapng", OSPF_AUTH_NULL);
}

static void a_password_is_left_out_of_the_checksum(void)
{
    rewrite_all(SOURCE_DIR "/captures/recorded/ospf-digests/links.pcapng", OSPF_AUTH_SIMPLE);
}

UNIT_MAIN(TEST(every_kind_of_packet_comes_out_as_routers_wrote_it),
          TEST(a_password_is_left_out_of_the_checksum))
