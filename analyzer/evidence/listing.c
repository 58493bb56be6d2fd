#include "analyzer/evidence/listing.h"

enum {
    MOST_ROUTERS = 6,
    MOST_DESTINATIONS = 3,
};

/* Puts in what goes before item `i`. False, with the rest counted, once enough are listed. */
static bool make_room(GString *text, size_t i, size_t count, size_t most)
{
    if (i == most && count > most + 1) {
        g_string_append_printf(text, " and %zu more", count - most);
        return false;
    }
    if (i > 0 && i < count)
        g_string_append(text, i + 1 == count ? " and " : ", ");
    return i < count;
}

char *listing_routers(const struct finding *finding)
{
    GString *text = g_string_new(NULL);
    const GArray *routers = finding->routers;
    for (size_t i = 0; make_room(text, i, routers->len, MOST_ROUTERS); i++)
        g_string_append(text,
                        router_label(finding->model, g_array_index(routers, router_index, i)));
    return g_string_free(text, FALSE);
}

char *listing_destinations(const struct finding *finding)
{
    GString *text = g_string_new(NULL);
    const GArray *all = finding->destinations;
    for (size_t i = 0; make_room(text, i, all->len, MOST_DESTINATIONS); i++)
        g_string_append(text, destination_text(&g_array_index(all, struct destination, i)).text);
    return g_string_free(text, FALSE);
}
