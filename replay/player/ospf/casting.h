/*
 * Works out an OSPFv2 router's role. Its own LSAs are the main source, because they tell of every
 * link, captured or not; hellos add the timers and authentication.
 */
#pragma once

#include "replay/player/ospf/history.h"

/* Its interfaces, neighbours, loopback prefixes and areas. */
bool cast_ospf_links(struct script *script, const struct history *history, GError **error);
/* Its ranges, default routes and external routes, as they were before `until`. */
void cast_ospf_policy(struct role *role, const struct history *history, nanos_t until);
