/* One direction of the links between the router and its stand-ins, made as bad as the user asks. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "wire/base/nanos.h"

struct impairment_settings {
    double drop, duplicate, reorder; /* The chance for each frame. */
    nanos_t delay;
    uint32_t seed;
};

struct impairment;

/* Each `stream` has random numbers of its own. */
struct impairment *impairment_new(const struct impairment_settings *settings, uint32_t stream);
void impairment_free(struct impairment *impairment);

void impairment_put(struct impairment *impairment, uint32_t interface, const uint8_t *frame,
                    size_t length, nanos_t now);
/* The next frame that has arrived by now, for the caller to unref; or NULL. */
GBytes *impairment_take(struct impairment *impairment, nanos_t now, uint32_t *interface);
