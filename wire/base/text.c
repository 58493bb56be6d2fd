#include "wire/base/text.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "wire/base/error.h"

enum {
    MAX_TEXT_MEGABYTES = 256,
    MAX_SUGGESTED_LENGTH = 64,
};

static bool is_inert(gunichar c)
{
    if (!g_unichar_validate(c))
        return false;
    GUnicodeType type = g_unichar_type(c);
    return type != G_UNICODE_CONTROL && type != G_UNICODE_FORMAT &&
           type != G_UNICODE_LINE_SEPARATOR && type != G_UNICODE_PARAGRAPH_SEPARATOR;
}

char *text_inert(const char *bytes, size_t length)
{
    GString *out = g_string_sized_new(length);
    for (const char *end = bytes + length; bytes < end;) {
        if (g_ascii_isprint(*bytes)) {
            g_string_append_c(out, *bytes++);
        } else if (is_inert(g_utf8_get_char_validated(bytes, end - bytes))) {
            const char *next = g_utf8_next_char(bytes);
            g_string_append_len(out, bytes, next - bytes);
            bytes = next;
        } else {
            g_string_append_printf(out, "\\x%02x", (unsigned char)*bytes++);
        }
    }
    return g_string_free(out, FALSE);
}

/* Without a mark, UTF-16 shows by the zero half of its first character, which is ASCII here. */
static const char *utf16_kind(const unsigned char *bytes, size_t length)
{
    if (length < 2)
        return NULL;
    if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

static char *normalise(const char *text)
{
    GString *out = g_string_new(NULL);
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar c = g_utf8_get_char(text);
        if (c == 0xfeff || c == 0x200b || c == 0x1a || (c == '\r' && text[1] == '\n'))
            continue;
        if (c == '\r')
            c = '\n';
        else if (c > 0x7f && g_unichar_type(c) == G_UNICODE_SPACE_SEPARATOR)
            c = ' ';
        g_string_append_unichar(out, c);
    }
    return g_string_free(out, FALSE);
}

char *text_decode(const char *name, const char *bytes, size_t length, GError **error)
{
    g_autofree char *converted = NULL;
    const char *kind = utf16_kind((const unsigned char *)bytes, length);
    if (kind) {
        converted = g_convert(bytes, length, "UTF-8", kind, NULL, &length, NULL);
        bytes = converted;
    }
    if (!bytes || memchr(bytes, '\0', length)) {
        error_set(error, "%s: this is not text in UTF-8 or UTF-16", name);
        return NULL;
    }
    g_autofree char *valid = g_utf8_make_valid(bytes, length);
    return normalise(valid);
}

static bool read_all(const char *path, FILE *file, GString *content, GError **error)
{
    char block[BUFSIZ];
    for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0;) {
        g_string_append_len(content, block, got);
        if (content->len > (size_t)MAX_TEXT_MEGABYTES << 20)
            return fail(error, "%s: a text file may have at most %d MB", path, MAX_TEXT_MEGABYTES);
    }
    return !ferror(file) || fail(error, "%s: %s", path, g_strerror(errno));
}

char *text_read_file(const char *path, GError **error)
{
    bool piped = strcmp(path, "-") == 0;
    FILE *file = piped ? stdin : fopen(path, "rbe");
    if (!file) {
        error_set(error, "%s: %s", path, g_strerror(errno));
        return NULL;
    }
    g_autoptr(GString) content = g_string_new(NULL);
    bool read = read_all(path, file, content, error);
    if (!piped)
        fclose(file);
    return read ? text_decode(path, content->str, content->len, error) : NULL;
}

char **text_words(const char *line)
{
    static const char blank[] = " \t\f\v\r\n";
    GPtrArray *words = g_ptr_array_new();
    for (line += strspn(line, blank); *line && *line != '#'; line += strspn(line, blank)) {
        size_t length = strcspn(line, blank);
        g_ptr_array_add(words, g_strndup(line, length));
        line += length;
    }
    g_ptr_array_add(words, NULL);
    return (char **)g_ptr_array_free(words, FALSE);
}

/* Insertions, deletions, replacements and swaps of neighbours, ignoring case. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    unsigned char cost[MAX_SUGGESTED_LENGTH + 1][MAX_SUGGESTED_LENGTH + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            bool differ = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            best = MIN(best, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[a_length][b_length];
}

void suggestion_consider(struct suggestion *suggestion, const char *candidate)
{
    size_t typed_length = strlen(suggestion->typed);
    size_t length = strlen(candidate);
    if (typed_length > MAX_SUGGESTED_LENGTH || length > MAX_SUGGESTED_LENGTH)
        return;
    size_t distance = edit_distance(suggestion->typed, typed_length, candidate, length);
    if (distance > MIN(2, (typed_length + 1) / 3))
        return;
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
