/* What a router's own advertisements say about its table. */
#pragma once

#include "analyzer/vector/adapter.h"

void claim_hear(struct vector *vector, struct speaker *speaker, const struct update_entry *entry);
/* Gives up the claim if none of the router's speakers stands by it any more. */
void claim_reconsider(struct vector *vector, struct station *station, destination_id to);

/* The speaker's last word on it, less the speaker's offset. */
metric_t speaker_claim(const struct speaker *speaker, destination_id to);
/* A speaker of the station that is still heard, and last gave this metric; or NULL. */
const struct speaker *station_witness(const struct vector *vector, const struct station *station,
                                      destination_id to, metric_t claim);
