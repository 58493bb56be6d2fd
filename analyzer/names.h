/* The user's names for routers, from a hosts-style file: an ID or address, then a name. */
#pragma once

#include <glib.h>
#include <stdbool.h>

struct host_names;

struct host_names *host_names_new(void);
void host_names_free(struct host_names *names);

/* As in /etc/hosts, the first line for an ID wins, and aliases are ignored. */
bool host_names_read(struct host_names *names, const char *path, GError **error);

/* `names` may be NULL. Returns NULL for an ID or address without a name. */
const char *host_names_find(const struct host_names *names, const char *id);
