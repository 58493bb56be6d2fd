#include "wire/keyring.h"

#include <string.h>

#include "wire/base/error.h"
#include "wire/base/text.h"

bool keyring_add(struct keyring *ring, const char *text, GError **error)
{
    const char *colon = strchr(text, ':');
    g_autofree char *number = colon ? g_strstrip(g_strndup(text, colon - text)) : NULL;
    guint64 id;
    if (!number || !g_ascii_string_to_unsigned(number, 10, 0, UINT16_MAX, &id, NULL) || !colon[1])
        return fail(error, "a key is ID:SECRET, with an ID from 0 to %u", UINT16_MAX);
    ring->keys = g_renew(struct key, ring->keys, ring->count + 1);
    ring->keys[ring->count++] = (struct key){id, (uint8_t *)g_strdup(colon + 1), strlen(colon + 1)};
    return true;
}

bool keyring_read(struct keyring *ring, const char *path, GError **error)
{
    g_autofree char *text = text_read_file(path, error);
    if (!text)
        return false;
    size_t before = ring->count;
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (size_t i = 0; lines[i]; i++) {
        const char *line = g_strstrip(lines[i]);
        if (*line == '\0' || *line == '#')
            continue;
        if (strstr(line, TEXT_UNDECODED))
            return fail(error, "%s:%zu: the key is not in UTF-8; save the file as UTF-8", path,
                        i + 1);
        if (!keyring_add(ring, line, error)) {
            g_prefix_error(error, "%s:%zu: ", path, i + 1);
            return false;
        }
    }
    return ring->count > before || fail(error, "%s: there is no key in it", path);
}

void keyring_release(struct keyring *ring)
{
    for (size_t i = 0; i < ring->count; i++) {
        explicit_bzero(ring->keys[i].secret, ring->keys[i].length);
        g_free(ring->keys[i].secret);
    }
    g_free(ring->keys);
    *ring = (struct keyring){0};
}
