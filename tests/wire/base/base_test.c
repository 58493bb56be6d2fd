#include "tests/support/unit.h"
#include "wire/base/address.h"
#include "wire/base/cursor.h"
#include "wire/base/nanos.h"
#include "wire/base/text.h"

static void cursor_remembers_an_overrun(void)
{
    struct cursor in = cursor_over((const uint8_t[]){1, 2, 3}, 3);
    CU_ASSERT_EQUAL(take_u16(&in), 0x0102);
    CU_ASSERT_TRUE(cursor_ok(&in));
    CU_ASSERT_EQUAL(take_u16(&in), 0);
    CU_ASSERT_EQUAL(take_u8(&in), 0);
    CU_ASSERT_FALSE(cursor_ok(&in));
}

static void prefixes_lose_their_host_bits_and_print_as_rfc_5952_says(void)
{
    static const char *const cases[][2] = {
        {"10.1.255.3/17", "10.1.128.0/17"},
        {"192.0.2.1", "192.0.2.1/32"},
        {"9.9.9.9/0", "0.0.0.0/0"},
        {"2001:0DB8:0:0:1:0:0:FF/121", "2001:db8::1:0:0:80/121"},
    };
    struct prefix prefix;
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        CU_ASSERT_TRUE(prefix_parse(cases[i][0], &prefix));
        CU_ASSERT_STRING_EQUAL(prefix_text(prefix).text, cases[i][1]);
    }
    CU_ASSERT_FALSE(prefix_parse("10.0.0.0/33", &prefix));
    CU_ASSERT_FALSE(prefix_parse("10.0.0/8", &prefix));
}

static void seconds_are_read_to_the_nanosecond(void)
{
    nanos_t time;
    CU_ASSERT_TRUE(nanos_parse("1797834120.000000801", &time));
    CU_ASSERT_EQUAL(time, INT64_C(1797834120000000801));
    CU_ASSERT_TRUE(nanos_parse("-.25", &time));
    CU_ASSERT_EQUAL(time, -250000000);
    CU_ASSERT_FALSE(nanos_parse("1,5", &time));
    CU_ASSERT_FALSE(nanos_parse(".", &time));
    CU_ASSERT_FALSE(nanos_parse("99999999999999999999", &time));
}

static void escapes_overrides_and_broken_utf8_become_inert(void)
{
    /* An escape, a C1 control, a broken sequence, a zero byte, and a letter that stays. */
    static const char raw[] = "\033[2J\xc2\x9b\xff\0\xc3\xa9";
    g_autofree char *once = text_inert(raw, sizeof raw - 1);
    g_autofree char *twice = text_inert(once, strlen(once));
    CU_ASSERT_STRING_EQUAL(once, "\\x1b[2J\\xc2\\x9b\\xff\\x00\xc3\xa9");
    CU_ASSERT_STRING_EQUAL(twice, once);

    char override[4] = "";
    g_autofree char *plain = text_inert(override, g_unichar_to_utf8(0x202e, override));
    CU_ASSERT_STRING_EQUAL(plain, "\\xe2\\x80\\xae");
}

static void every_encoding_and_line_end_reads_the_same(void)
{
    static const struct {
        const char *bytes;
        size_t length;
    } forms[] = {
        {"\xef\xbb\xbfx y\r\n", 8},
        {"x\xc2\xa0y\r", 5},
        {"\xff\xfex\0 \0y\0\n\0", 10},
        {"\0x\0 \0y\0\n", 8},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *text = text_decode("form", forms[i].bytes, forms[i].length, NULL);
        CU_ASSERT_TRUE(g_strcmp0(text, "x y\n") == 0);
    }
    g_autofree char *binary = text_decode("binary", "\xd4\xc3\xb2\xa1\2\0", 6, NULL);
    CU_ASSERT_PTR_NULL(binary);
}

UNIT_MAIN(TEST(cursor_remembers_an_overrun),
          TEST(prefixes_lose_their_host_bits_and_print_as_rfc_5952_says),
          TEST(seconds_are_read_to_the_nanosecond),
          TEST(escapes_overrides_and_broken_utf8_become_inert),
          TEST(every_encoding_and_line_end_reads_the_same))
