/* What checks need to know of LSDV's links, which are all point to point. */
#pragma once

#include "analyzer/linkstate/linkstate.h"

/* The link's other end, if both are alive and their hellos name each other; or NULL. */
const struct port *lsdv_adjacent_port(const struct linkstate *state, const struct port *port);
