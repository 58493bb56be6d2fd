/*
 * Which addresses are one router, where the protocol does not say. The user's word decides; then
 * the file that packets left from; then the destinations that speakers advertise as their own.
 * A conclusion from the last is taken back if the speakers go on to contradict each other.
 */
#pragma once

#include "analyzer/vector/state.h"

/* After each packet, once its `entries` are noted as said. */
void identity_hear(struct vector *vector, struct speaker *speaker, size_t entries,
                   bool own_changed);
/* They are known to be one router. */
void identity_join(struct vector *vector, const struct speaker *a, const struct speaker *b);
/* After each round. */
void identity_review(struct vector *vector, struct speaker *speaker);
