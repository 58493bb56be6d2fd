/*
 * Link costs that a protocol does not state. A router's metric is at most the link's cost plus
 * what it heard on that link, and for the routes that use the link exactly that.
 */
#pragma once

#include "analyzer/vector/state.h"

/* Revises the costs of the station's links, if its claims have cast doubt on them. */
void costs_infer(struct vector *vector, struct station *station);
