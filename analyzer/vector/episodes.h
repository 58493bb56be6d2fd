/* Events and route changes on their way to observers, and the episodes that they make up. */
#pragma once

#include "analyzer/vector/state.h"

/* Both fill in the event's router, time and frame; the second also its peer. */
void vector_emit(struct vector *vector, const struct station *station, struct event event);
void vector_emit_link(struct vector *vector, const struct column *column, struct event event);
void vector_route_changed(struct vector *vector, const struct station *station, destination_id to);

/* Leaves the last episode open, or ends it with the last change. */
void episodes_review(struct vector *vector, bool open);

/* Whether its first words are old news, because the capture began while it was running. */
bool speaker_is_being_discovered(const struct vector *vector, const struct speaker *speaker);
