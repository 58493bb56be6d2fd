#include <glib.h>

#include "tests/support/unit.h"
#include "wire/base/put.h"
#include "wire/lsdv/reader.h"

/* Calls `check` with each vector of the specification, and the reason to refuse it or NULL. */
static unsigned each_vector(void (*check)(GByteArray *bytes, const char *refusal))
{
    g_autofree char *text = NULL;
    CU_ASSERT_FATAL(g_file_get_contents(SOURCE_DIR "/docs/wire-format.md", &text, NULL, NULL));
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    const char *refusal = NULL;
    unsigned count = 0;
    for (char **line = lines; *line; line++) {
        if (g_str_has_prefix(*line, "refused ")) {
            refusal = *line + strlen("refused ");
        } else if (g_str_has_prefix(*line, "hex ")) {
            for (const char *at = *line + strlen("hex "); *at; at += 2 + (at[2] == ' '))
                put_u8(bytes, g_ascii_xdigit_value(at[0]) << 4 | g_ascii_xdigit_value(at[1]));
        } else if (bytes->len > 0) {
            check(bytes, refusal);
            g_byte_array_set_size(bytes, 0);
            refusal = NULL;
            count++;
        }
    }
    return count;
}

static enum lsdv_status status_of(const uint8_t *bytes, size_t length)
{
    g_autofree uint8_t *exact = g_memdup2(bytes, length); /* So that ASan sees an overrun. */
    struct lsdv_header header;
    Lsdv__Packet *packet;
    enum lsdv_status status = lsdv_decode(exact, length, NULL, &header, &packet);
    CU_ASSERT_EQUAL(packet != NULL, status == LSDV_OK);
    CU_ASSERT(!packet || !packet->body_case || lsdv_may_hold(exact, length, packet->body_case));
    lsdv__packet__free_unpacked(packet, NULL);
    return status;
}

static void check_round_trip(GByteArray *bytes, const char *refusal)
{
    struct lsdv_header header;
    Lsdv__Packet *packet;
    enum lsdv_status status = lsdv_decode(bytes->data, bytes->len, NULL, &header, &packet);
    CU_ASSERT_STRING_EQUAL(lsdv_status_text(status), refusal ? refusal : "no error");
    if (!packet)
        return;
    uint8_t again[LSDV_SAFE_LENGTH];
    size_t length;
    CU_ASSERT_EQUAL(lsdv_encode(header.mode, packet, again, bytes->len - 1, &length),
                    LSDV_TOO_LONG);
    CU_ASSERT_EQUAL(length, bytes->len);
    CU_ASSERT_EQUAL(lsdv_encode(header.mode, packet, again, bytes->len, &length), LSDV_OK);
    CU_ASSERT(length == bytes->len && memcmp(again, bytes->data, length) == 0);
    CU_ASSERT_EQUAL(lsdv_may_hold(again, length, LSDV__PACKET__BODY_REPORT),
                    packet->body_case == LSDV__PACKET__BODY_REPORT);
    lsdv__packet__free_unpacked(packet, NULL);
}

static void vectors_of_the_specification_decode_and_encode(void)
{
    CU_ASSERT_EQUAL(each_vector(check_round_trip), 17);
}

static void check_damage(GByteArray *bytes, const char *refusal)
{
    for (size_t length = 0; !refusal && length < bytes->len; length++)
        CU_ASSERT_NOT_EQUAL(status_of(bytes->data, length), LSDV_OK);
    for (size_t bit = 0; !refusal && bit < bytes->len * 8; bit++) {
        g_autofree uint8_t *copy = g_memdup2(bytes->data, bytes->len);
        copy[bit / 8] ^= 1 << bit % 8;
        CU_ASSERT_NOT_EQUAL(status_of(copy, bytes->len), LSDV_OK);

        uint32_t mended = GUINT32_TO_BE(lsdv_checksum(copy, bytes->len));
        memcpy(copy + LSDV_HEADER_LENGTH - sizeof mended, &mended, sizeof mended);
        CU_ASSERT_NOT_EQUAL(status_of(copy, bytes->len), LSDV_BAD_CHECKSUM);
    }
}

static void each_cut_and_each_flipped_bit_is_refused(void)
{
    each_vector(check_damage);
}

static void sequence_numbers_wrap(void)
{
    static const uint32_t newer_and_older[][2] = {
        {1, 0}, {0, UINT32_MAX}, {0x7fffffff, 0}, {0x80000000, 0}, {0, 0x80000001}};
    for (size_t i = 0; i < G_N_ELEMENTS(newer_and_older); i++) {
        CU_ASSERT(lsdv_sequence_compare(newer_and_older[i][0], newer_and_older[i][1]) > 0);
        CU_ASSERT(lsdv_sequence_compare(newer_and_older[i][1], newer_and_older[i][0]) < 0);
    }
    CU_ASSERT_EQUAL(lsdv_sequence_compare(7, 7), 0);
}

static void names_are_utf8_as_glib_reads_it(void)
{
    unsigned disagreements = 0;
    for (unsigned pair = 0x8000; pair <= 0xffff; pair++) {
        for (size_t length = 2; length <= 4; length++) {
            char name[5] = {pair >> 8, pair & 0xff, '\x80', '\xbf'};
            name[length] = '\0';
            disagreements += lsdv_name_valid(name) != g_utf8_validate(name, -1, NULL);
        }
    }
    CU_ASSERT_EQUAL(disagreements, 0);
}

static void names_are_one_word_of_at_most_63_bytes(void)
{
    g_autofree char *name = g_strnfill(LSDV_MAX_NAME + 1, 'n');
    CU_ASSERT(!lsdv_name_valid(name) && lsdv_name_valid(name + 1));
    const char *bad[] = {NULL, "", "a b", "a\tb", "a\x7f", "10.0.0.0/8"};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        CU_ASSERT_FALSE(lsdv_name_valid(bad[i]));
}

static void a_destination_is_one_name_or_one_prefix(void)
{
    char name[] = "A";
    uint8_t address[] = {192, 0, 2, 77}, buffer[LSDV_SAFE_LENGTH];
    Lsdv__Prefix prefix = LSDV__PREFIX__INIT;
    Lsdv__Route route = LSDV__ROUTE__INIT;
    Lsdv__Report report = LSDV__REPORT__INIT;
    Lsdv__Packet packet = LSDV__PACKET__INIT;
    report.parts = report.n_routes = 1;
    report.routes = (Lsdv__Route *[]){&route};
    packet.sender = name;
    packet.body_case = LSDV__PACKET__BODY_REPORT;
    packet.report = &report;

    static const struct {
        bool named;
        size_t bytes;
        unsigned length;
        bool good;
    } cases[] = {{true, 0, 0, true},    {false, 4, 32, true}, {false, 0, 0, false},
                 {false, 4, 33, false}, {false, 3, 8, false}, {true, 4, 24, false}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        prefix.address = (ProtobufCBinaryData){cases[i].bytes, address};
        prefix.length = cases[i].length;
        route.destination = cases[i].named ? name : NULL;
        route.prefix = cases[i].bytes ? &prefix : NULL;
        size_t length;
        CU_ASSERT_EQUAL(lsdv_encode(LSDV_LINK_STATE, &packet, buffer, sizeof buffer, &length),
                        cases[i].good ? LSDV_OK : LSDV_BAD_DESTINATION);
    }
    CU_ASSERT_STRING_EQUAL(prefix_text(lsdv_prefix_value(&prefix)).text, "192.0.2.0/24");
}

UNIT_MAIN(TEST(vectors_of_the_specification_decode_and_encode),
          TEST(each_cut_and_each_flipped_bit_is_refused), TEST(sequence_numbers_wrap),
          TEST(names_are_utf8_as_glib_reads_it), TEST(names_are_one_word_of_at_most_63_bytes),
          TEST(a_destination_is_one_name_or_one_prefix))
