/*
 * Decides whether two packets with the same addresses and bytes, close in time, are one sending
 * seen twice. They need not be: routers repeat themselves, and flood the same bytes on many links.
 */
#pragma once

#include "wire/capture/links.h"
#include "wire/capture/queue.h"

/* Two taps see a packet within this time: a link's delay, and what is left of a clock offset. */
#define COPY_SPREAD (250 * MILLISECOND)

/* Whether the two show their segments to be one link. */
bool copies_prove_link(const struct held *one, const struct held *other);

/* Whether `later` is one more sighting of the packet of which `group` (struct held *) are some. */
bool copies_belongs(struct links *links, const GPtrArray *group, const struct held *later);
