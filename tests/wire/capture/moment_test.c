#include "tests/support/unit.h"
#include "wire/capture/moment.h"

static bool parses_as(const char *text, const char *names, struct moment expected)
{
    g_auto(GStrv) files = g_strsplit(names, " ", 0);
    struct moment moment;
    return moment_parse(text, files, &moment, NULL) && moment.kind == expected.kind &&
           moment.time == expected.time && moment.frame.file == expected.frame.file &&
           moment.frame.number == expected.frame.number;
}

static bool is_refused(const char *text, const char *names, const char *words)
{
    g_auto(GStrv) files = g_strsplit(names, " ", 0);
    g_autoptr(GError) error = NULL;
    struct moment moment;
    return !moment_parse(text, files, &moment, &error) && strstr(error->message, words);
}

/* `date -u -d 2026-12-21T06:22:00Z +%s` prints 1797834120. */
static void times_are_read_to_the_nanosecond(void)
{
    const nanos_t epoch = 1797834120 * SECOND;
    CU_ASSERT(parses_as("12.5", "a", (struct moment){MOMENT_OFFSET, 12500 * MILLISECOND}));
    CU_ASSERT(parses_as("+43", "a", (struct moment){MOMENT_OFFSET, 43 * SECOND}));
    CU_ASSERT(parses_as("@1797834120.000000001", "a", (struct moment){MOMENT_EPOCH, epoch + 1}));
    CU_ASSERT(parses_as("2026-12-21T06:22:00Z", "a", (struct moment){MOMENT_EPOCH, epoch}));
    CU_ASSERT(parses_as("2026-12-21 07:22:00.123456789+01:00", "a",
                        (struct moment){MOMENT_EPOCH, epoch + 123456789}));
}

static void a_time_without_a_zone_is_local(void)
{
    g_setenv("TZ", "EST5", true);
    CU_ASSERT(
        parses_as("2026-12-21T01:22:00", "a", (struct moment){MOMENT_EPOCH, 1797834120 * SECOND}));
}

static void a_frame_is_of_the_only_file_or_of_the_one_named(void)
{
    CU_ASSERT(parses_as("frame:42", "a", (struct moment){MOMENT_FRAME, .frame = {0, 42}}));
    CU_ASSERT(parses_as("frame:b:c:7", "a x/b:c", (struct moment){MOMENT_FRAME, .frame = {1, 7}}));
    CU_ASSERT(is_refused("frame:42", "a b", "frame:a:42"));
    CU_ASSERT(is_refused("frame:c:42", "a b", "not one of the captures"));
    CU_ASSERT(is_refused("frame:a:42", "x/a y/a", "give its path"));
}

static void nonsense_is_refused(void)
{
    CU_ASSERT(is_refused("frame:0", "a", "from 1"));
    CU_ASSERT(is_refused("-3", "a", "before"));
    const char *others[] = {
        "", "@", "noon", "1e9", "12.5.1", "2026-13-01T00:00:00Z", "@99999999999"};
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
        CU_ASSERT(is_refused(others[i], "a", "no moment"));
}

UNIT_MAIN(TEST(times_are_read_to_the_nanosecond), TEST(a_time_without_a_zone_is_local),
          TEST(a_frame_is_of_the_only_file_or_of_the_one_named), TEST(nonsense_is_refused))
