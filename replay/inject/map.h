/* Which interface each captured link is sent on, as the user's "IF" and "LINK=IF" say. */
#pragma once

#include "replay/inject/playlist.h"

struct link_map;

/* Adds the interfaces' names, each once, to `interfaces`. `texts` may be NULL. */
struct link_map *link_map_new(char *const *texts, GPtrArray *interfaces, GError **error);
void link_map_free(struct link_map *map);

/* The first choice that names the link, else the one for all others, else NO_INTERFACE. */
uint32_t link_map_find(struct link_map *map, const struct playlist_link *link, const char *file);

/* Refuses a LINK that named none of the playlist's links. */
bool link_map_check(const struct link_map *map, const struct playlist *playlist, GError **error);
