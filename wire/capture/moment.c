#include "wire/capture/moment.h"

#include "wire/base/error.h"

#define FRAME_PREFIX "frame:"

bool find_capture(char *const *files, const char *name, uint32_t *file, GError **error)
{
    unsigned matches = 0;
    for (uint32_t i = 0; files && files[i]; i++) {
        const char *slash = strrchr(files[i], '/');
        if (strcmp(files[i], name) == 0) {
            *file = i;
            return true;
        }
        if (slash && strcmp(slash + 1, name) == 0) {
            *file = i;
            matches++;
        }
    }
    if (matches > 1)
        return fail(error, "several captures are named '%s': give its path", name);
    return matches == 1 || fail(error, "'%s' is not one of the captures given", name);
}

static bool parse_frame(const char *text, char *const *files, struct moment *moment, GError **error)
{
    const char *colon = strrchr(text, ':');
    guint64 number;
    if (!g_ascii_string_to_unsigned(colon ? colon + 1 : text, 10, 1, UINT32_MAX, &number, NULL))
        return fail(error, "'frame:%s' names no frame: they are numbered from 1, as in frame:42",
                    text);
    *moment = (struct moment){.kind = MOMENT_FRAME, .frame.number = number};
    if (colon) {
        g_autofree char *name = g_strndup(text, colon - text);
        return find_capture(files, name, &moment->frame.file, error);
    }
    if (files && files[0] && files[1])
        return fail(error, "with several captures, say whose frame it is: frame:%s:%s", files[0],
                    text);
    return true;
}

/* GLib keeps microseconds, but Wireshark shows nanoseconds; so the fraction is read here. */
static bool parse_calendar(const char *text, nanos_t *time)
{
    g_autoptr(GString) whole = g_string_new(text);
    size_t point = strcspn(text, ".,");
    nanos_t fraction = 0;
    if (text[point]) {
        size_t digits = strspn(text + point + 1, "0123456789");
        g_autofree char *decimal = g_strdup_printf("0.%.*s", (int)digits, text + point + 1);
        if (digits == 0 || !nanos_parse(decimal, &fraction))
            return false;
        g_string_erase(whole, point, digits + 1);
    }
    g_autoptr(GTimeZone) local = g_time_zone_new_local();
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(whole->str, local);
    int64_t seconds = date ? g_date_time_to_unix(date) : -1;
    if (seconds < 0 || seconds >= LATEST_TIME / SECOND)
        return false;
    *time = seconds * SECOND + fraction;
    return true;
}

bool moment_parse(const char *text, char *const *files, struct moment *moment, GError **error)
{
    if (g_str_has_prefix(text, FRAME_PREFIX))
        return parse_frame(text + strlen(FRAME_PREFIX), files, moment, error);
    *moment = (struct moment){.kind = MOMENT_END};
    if (strcmp(text, "end") == 0)
        return true;
    /* Reports write moments as "+43.1 s", so a plus sign is taken too. */
    bool epoch = text[0] == '@';
    if (nanos_parse(text + (epoch || text[0] == '+'), &moment->time)) {
        moment->kind = epoch ? MOMENT_EPOCH : MOMENT_OFFSET;
        return moment->time >= 0 || fail(error, "'%s' is before any capture's start", text);
    }
    moment->kind = MOMENT_EPOCH;
    return parse_calendar(text, &moment->time) ||
           fail(error,
                "'%s' is no moment: give seconds into the capture (12.5), an epoch time "
                "(@1797834120.8), an ISO 8601 time (2026-12-21T06:22:00Z) or a frame (frame:42)",
                text);
}
