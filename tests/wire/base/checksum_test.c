#include "wire/base/checksum.h"

#include <glib.h>

#include "tests/support/unit.h"

enum {
    LONGEST = UINT16_MAX,
    EACH_UP_TO = 100,
};

/* RFC 905, annex B.4, a byte at a time. */
static bool sums_to_zero(const uint8_t *bytes, size_t length)
{
    unsigned c0 = 0;
    unsigned c1 = 0;
    for (size_t i = 0; i < length; i++) {
        c0 = (c0 + bytes[i]) % 255;
        c1 = (c1 + c0) % 255;
    }
    return c0 == 0 && c1 == 0;
}

/* RFC 1071, section 4.1. */
static uint16_t word_by_word(const uint8_t *bytes, size_t length)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += i % 2 ? bytes[i] : bytes[i] << 8;
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return ~sum;
}

static void check(uint8_t *bytes, size_t length)
{
    CU_ASSERT_EQUAL(internet_checksum(internet_sum(0, bytes, length)), word_by_word(bytes, length));
    fletcher_seal(bytes, length, length / 3);
    CU_ASSERT(sums_to_zero(bytes, length));
    CU_ASSERT(fletcher_ok(bytes, length));
    bytes[length - 1] ^= 1;
    CU_ASSERT_FALSE(fletcher_ok(bytes, length));
}

static void every_length_and_alignment_agrees_with_the_rfcs(void)
{
    g_autoptr(GRand) dice = g_rand_new_with_seed(1);
    uint8_t bytes[2 * EACH_UP_TO];
    for (size_t length = 2; length < EACH_UP_TO; length++) {
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = g_rand_int(dice);
        check(bytes + length % 7, length);
    }
}

static void longest_input_does_not_overflow(void)
{
    g_autofree uint8_t *bytes = g_malloc(LONGEST);
    memset(bytes, 0xfe, LONGEST);
    check(bytes, LONGEST);
}

UNIT_MAIN(TEST(every_length_and_alignment_agrees_with_the_rfcs),
          TEST(longest_input_does_not_overflow))
