/* A finding's routers and destinations, in words. */
#pragma once

#include "analyzer/model.h"

/* "a", "a and b", "a, b, c and 4 more". The caller frees the text. */
char *listing_routers(const struct finding *finding);
char *listing_destinations(const struct finding *finding);
