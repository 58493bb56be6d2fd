/* The packets here are laid out by hand from RFC 2453, 4822 and 2080. */
#include "tests/support/unit.h"
#include "wire/rip/rip.h"

#define HEADER(command, version) command, version, 0, 0
#define ROUTE(a, b, c, mask3, metric)                                                              \
    0, 2, 0, 0, a, b, c, 0, 255, 255, mask3, 0, 0, 0, 0, 0, 0, 0, 0, metric
#define ZEROS_12 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0

static const uint8_t PASSWORD[] = {
    HEADER(2, 2), 0xff, 0xff, 0, 2,  'k', 'e', 'y', 0, ZEROS_12, 0, 2, 0, 7, 192, 0, 2, 0,
    255,          255,  255,  0, 10, 0,   0,   9,   0, 0,        0, 3,
};
static const uint8_t DIGEST[] = {
    HEADER(2, 2),
    0xff,
    0xff,
    0,
    3,
    0,
    44,
    5,
    16,
    0,
    0,
    1,
    2,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    ROUTE(192, 0, 2, 255, 1),
    0xff,
    0xff,
    0,
    1,
    0,
    0,
    0,
    0,
    ZEROS_12,
};
static const uint8_t NEXT_GENERATION[] = {
    HEADER(2, 1),
    0x20,
    0x01,
    0x0d,
    0xb8,
    ZEROS_12,
    0,
    0,
    32,
    1,
    0xfe,
    0x80,
    ZEROS_12,
    0,
    7,
    0,
    0,
    0,
    0xff,
    0,
    0,
    0,
    0,
    ZEROS_12,
    0,
    0,
    0,
    16,
};
static const uint8_t REQUEST[] = {HEADER(1, 2), ZEROS_12, 0, 0, 0, 0, 0, 0, 0, 16};

struct reading {
    const char *problem;
    struct rip_message message;
    struct rip_entry entries[64];
    size_t count;
};

static struct reading read_bytes(enum protocol protocol, const uint8_t *bytes, size_t length)
{
    struct reading read = {0};
    struct packet packet = {.protocol = protocol, .bytes = bytes, .length = length};
    read.problem = rip_read(&packet, &read.message);
    while (!read.problem && rip_next_entry(&read.message, &read.entries[read.count]))
        read.count++;
    return read;
}

#define READ(protocol, bytes) read_bytes(protocol, bytes, sizeof(bytes))

static void password_is_not_a_route(void)
{
    struct reading read = READ(PROTOCOL_RIP, PASSWORD);
    CU_ASSERT_EQUAL(read.message.authentication.type, RIP_AUTHENTICATION_PASSWORD);
    CU_ASSERT_EQUAL_FATAL(read.count, 1);
    CU_ASSERT_STRING_EQUAL(prefix_text(read.entries[0].prefix).text, "192.0.2.0/24");
    CU_ASSERT_STRING_EQUAL(address_text(read.entries[0].next_hop).text, "10.0.0.9");
    CU_ASSERT(read.entries[0].tag == 7 && read.entries[0].metric == 3);
    CU_ASSERT_EQUAL(read.entries[0].offset, 24);
}

static void digest_follows_the_routes(void)
{
    struct reading read = READ(PROTOCOL_RIP, DIGEST);
    const struct rip_authentication *given = &read.message.authentication;
    CU_ASSERT_EQUAL(read.count, 1);
    CU_ASSERT(given->key_id == 5 && given->sequence == 258);
    CU_ASSERT(given->data == DIGEST + 48 && given->length == 16);
}

static void next_hop_entry_applies_to_what_follows_it(void)
{
    struct reading read = READ(PROTOCOL_RIPNG, NEXT_GENERATION);
    CU_ASSERT_EQUAL_FATAL(read.count, 2);
    CU_ASSERT_STRING_EQUAL(prefix_text(read.entries[0].prefix).text, "2001:db8::/32");
    CU_ASSERT_EQUAL(read.entries[0].next_hop.family, FAMILY_NONE);
    CU_ASSERT_STRING_EQUAL(prefix_text(read.entries[1].prefix).text, "::/0");
    CU_ASSERT_STRING_EQUAL(address_text(read.entries[1].next_hop).text, "fe80::7");
}

static void request_for_everything_has_no_entries(void)
{
    for (enum protocol protocol = PROTOCOL_RIP; protocol <= PROTOCOL_RIPNG; protocol++) {
        struct reading read = READ(protocol, REQUEST);
        CU_ASSERT(read.message.wants_whole_table && read.count == 0);
    }
}

static void entries_that_a_router_ignores_are_marked(void)
{
    static const uint8_t bytes[] = {
        HEADER(2, 2),
        ROUTE(192, 0, 2, 255, 0),
        ROUTE(192, 0, 2, 255, 17),
        ROUTE(127, 0, 0, 255, 1),
        ROUTE(224, 0, 0, 255, 1),
        ROUTE(192, 0, 2, 0x0f, 1),
        ROUTE(192, 0, 2, 255, 16),
    };
    struct reading read = READ(PROTOCOL_RIP, bytes);
    CU_ASSERT_EQUAL_FATAL(read.count, 6);
    for (size_t i = 0; i < read.count; i++)
        CU_ASSERT_EQUAL(read.entries[i].flaw != NULL, i < 5);
}

static void packet_cut_inside_an_entry_or_before_its_trailer_is_malformed(void)
{
    for (size_t length = 0; length < sizeof PASSWORD; length++)
        CU_ASSERT_EQUAL(read_bytes(PROTOCOL_RIP, PASSWORD, length).problem == NULL,
                        length % RIP_ENTRY_SIZE == RIP_HEADER_SIZE);
    for (size_t length = 24; length < 48; length++)
        CU_ASSERT_PTR_NOT_NULL(read_bytes(PROTOCOL_RIP, DIGEST, length).problem);
}

static void assert_rewritten(enum protocol protocol, const uint8_t *bytes, size_t length)
{
    struct reading read = read_bytes(protocol, bytes, length);
    g_autoptr(GByteArray) out = g_byte_array_new();
    CU_ASSERT_EQUAL(rip_write(&read.message, read.entries, read.count, out), read.count);
    CU_ASSERT(out->len == length && memcmp(out->data, bytes, length) == 0);
}

static void writing_gives_the_same_bytes(void)
{
    assert_rewritten(PROTOCOL_RIP, PASSWORD, sizeof PASSWORD);
    assert_rewritten(PROTOCOL_RIP, DIGEST, sizeof DIGEST);
    assert_rewritten(PROTOCOL_RIP, REQUEST, sizeof REQUEST);
    assert_rewritten(PROTOCOL_RIPNG, NEXT_GENERATION, sizeof NEXT_GENERATION);
}

static void a_message_holds_25_entries_with_its_authentication(void)
{
    struct reading read = READ(PROTOCOL_RIP, PASSWORD);
    g_autoptr(GByteArray) out = g_byte_array_new();
    CU_ASSERT_EQUAL(rip_write(&read.message, read.entries, 40, out), 24);
    read.message.authentication.type = RIP_AUTHENTICATION_NONE;
    CU_ASSERT_EQUAL(rip_write(&read.message, read.entries, 40, out), 25);
}

UNIT_MAIN(TEST(password_is_not_a_route), TEST(digest_follows_the_routes),
          TEST(next_hop_entry_applies_to_what_follows_it),
          TEST(request_for_everything_has_no_entries),
          TEST(entries_that_a_router_ignores_are_marked),
          TEST(packet_cut_inside_an_entry_or_before_its_trailer_is_malformed),
          TEST(writing_gives_the_same_bytes),
          TEST(a_message_holds_25_entries_with_its_authentication))
