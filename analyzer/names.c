#include "analyzer/names.h"

#include <string.h>

#include "wire/base/address.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

struct host_names {
    GHashTable *by_id;
};

struct host_names *host_names_new(void)
{
    struct host_names *names = g_new(struct host_names, 1);
    names->by_id = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    return names;
}

void host_names_free(struct host_names *names)
{
    if (!names)
        return;
    g_hash_table_unref(names->by_id);
    g_free(names);
}

static bool is_system_id(const char *word)
{
    return g_regex_match_simple("^[0-9a-f]{4}(\\.[0-9a-f]{4}){2}$", word, G_REGEX_CASELESS, 0);
}

/* The ID as routers' IDs are spelled; NULL if the word is no ID. */
static char *spell_id(const char *word)
{
    struct address address;
    g_autofree char *unzoned = g_strndup(word, strcspn(word, "%"));
    if (address_parse(unzoned, &address))
        return g_strdup(address_text(address).text);
    return is_system_id(word) ? g_ascii_strdown(word, -1) : NULL;
}

static bool add_line(struct host_names *names, const char *line, GError **error)
{
    g_autofree char *uncommented = g_strndup(line, strcspn(line, "#"));
    g_auto(GStrv) words = text_words(uncommented);
    if (!words[0])
        return true;
    g_autofree char *id = spell_id(words[0]);
    if (!id)
        return fail(error, "'%s' is no router ID or address; a line is 'ID NAME'", words[0]);
    if (!words[1])
        return fail(error, "%s has no name after it", words[0]);
    if (strstr(words[1], TEXT_UNDECODED))
        return fail(error, "the name is not in UTF-8; save the file as UTF-8");
    if (!g_hash_table_contains(names->by_id, id))
        g_hash_table_insert(names->by_id, g_steal_pointer(&id), g_strdup(words[1]));
    return true;
}

bool host_names_read(struct host_names *names, const char *path, GError **error)
{
    g_autofree char *text = text_read_file(path, error);
    if (!text)
        return false;
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (size_t i = 0; lines[i]; i++) {
        if (!add_line(names, lines[i], error)) {
            g_prefix_error(error, "%s:%zu: ", path, i + 1);
            return false;
        }
    }
    return true;
}

const char *host_names_find(const struct host_names *names, const char *id)
{
    return names ? g_hash_table_lookup(names->by_id, id) : NULL;
}
