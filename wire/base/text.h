/* Text that comes from outside: names in packets, and files that people type or paste. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/*
 * Returns valid UTF-8 that a terminal shows and does not act on: control and formatting characters
 * and invalid bytes become \xNN. Applying it twice changes nothing. The caller frees the result.
 */
char *text_inert(const char *bytes, size_t length);

/*
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark, to UTF-8 with \n line ends and plain
 * spaces for no-break ones. Bytes of a legacy code page become U+FFFD, which is harmless in a
 * comment; a parser that meets one elsewhere must refuse it. `name` is for messages.
 */
char *text_decode(const char *name, const char *bytes, size_t length, GError **error);
char *text_read_file(const char *path, GError **error);
#define TEXT_UNDECODED "\xef\xbf\xbd"

/* The words of a line, up to a '#' that starts a word. Free with g_strfreev(). */
char **text_words(const char *line);

/* Collects the candidate nearest to a mistyped word. Start with {.typed = word}. */
struct suggestion {
    const char *typed;
    const char *best; /* NULL if none is near enough. */
    size_t distance;
};

void suggestion_consider(struct suggestion *suggestion, const char *candidate);

/* For printf("%u router%s", n, plural(n)). */
static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}
