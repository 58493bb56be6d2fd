#include "replay/inject/map.h"

#include "wire/base/error.h"

enum {
    LINKS_OFFERED = 12,
};

struct choice {
    char *link;
    uint32_t interface;
    bool matched;
};

struct link_map {
    GArray *choices;
    uint32_t for_others;
};

static uint32_t interface_number(GPtrArray *interfaces, const char *name)
{
    guint number = interfaces->len;
    if (!g_ptr_array_find_with_equal_func(interfaces, name, g_str_equal, &number))
        g_ptr_array_add(interfaces, g_strdup(name));
    return number;
}

static bool add_choice(struct link_map *map, const char *text, GPtrArray *interfaces,
                       GError **error)
{
    const char *equals = strrchr(text, '=');
    const char *name = equals ? equals + 1 : text;
    if (!*name || equals == text)
        return fail(error, "--interface '%s': write IF, or LINK=IF", text);
    if (!equals) {
        if (map->for_others != NO_INTERFACE)
            return fail(error, "with several interfaces, say which link goes to each: --interface "
                               "LINK=IF. --dry-run lists the links.");
        map->for_others = interface_number(interfaces, name);
        return true;
    }
    struct choice choice = {g_strndup(text, equals - text), interface_number(interfaces, name)};
    g_array_append_val(map->choices, choice);
    for (size_t i = 0; i + 1 < map->choices->len; i++)
        if (strcmp(g_array_index(map->choices, struct choice, i).link, choice.link) == 0)
            return fail(error, "--interface: link %s is given twice", choice.link);
    return true;
}

struct link_map *link_map_new(char *const *texts, GPtrArray *interfaces, GError **error)
{
    struct link_map *map = g_new(struct link_map, 1);
    *map = (struct link_map){g_array_new(FALSE, FALSE, sizeof(struct choice)), NO_INTERFACE};
    for (char *const *text = texts; text && *text; text++) {
        if (!add_choice(map, *text, interfaces, error)) {
            link_map_free(map);
            return NULL;
        }
    }
    return map;
}

void link_map_free(struct link_map *map)
{
    if (!map)
        return;
    for (size_t i = 0; i < map->choices->len; i++)
        g_free(g_array_index(map->choices, struct choice, i).link);
    g_array_unref(map->choices);
    g_free(map);
}

uint32_t link_map_find(struct link_map *map, const struct playlist_link *link, const char *file)
{
    g_autofree char *base = g_path_get_basename(file);
    const char *names[] = {link->id.text, file, base, link->name, NULL};
    uint32_t interface = NO_INTERFACE;
    for (size_t i = 0; i < map->choices->len; i++) {
        struct choice *choice = &g_array_index(map->choices, struct choice, i);
        if (!g_strv_contains(names, choice->link))
            continue;
        choice->matched = true;
        if (interface == NO_INTERFACE)
            interface = choice->interface;
    }
    return interface == NO_INTERFACE ? map->for_others : interface;
}

bool link_map_check(const struct link_map *map, const struct playlist *playlist, GError **error)
{
    for (size_t i = 0; i < map->choices->len; i++) {
        const struct choice *choice = &g_array_index(map->choices, struct choice, i);
        if (choice->matched)
            continue;
        g_autoptr(GString) known = g_string_new(NULL);
        for (size_t j = 0; j < MIN(playlist->links->len, LINKS_OFFERED); j++) {
            const struct playlist_link *link = playlist_link(playlist, j);
            g_string_append_printf(known, "%s%s", j > 0 ? ", " : "", link->id.text);
            if (link->name)
                g_string_append_printf(known, " (%s)", link->name);
        }
        return fail(error, "there is no link '%s' in the capture. It has %s%s.", choice->link,
                    known->len > 0 ? known->str : "none",
                    playlist->links->len > LINKS_OFFERED ? " and more, which --dry-run lists" : "");
    }
    return true;
}
