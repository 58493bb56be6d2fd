/* Whether two speakers advertise like interfaces of one router. */
#pragma once

#include "analyzer/vector/state.h"

/* In rising order of strength. */
enum likeness {
    UNLIKE,
    LIKE_IN_VECTOR,  /* They differ only in what split horizon would hide. */
    LIKE_IN_SUBNETS, /* Each has the other's subnet as its own. */
    LIKE_IN_HOSTS,   /* They have the same loopback addresses. */
};

enum likeness speakers_likeness(const struct vector *vector, const struct speaker *a,
                                const struct speaker *b);
/* Whether `b` keeps giving a greater metric to something that `a` keeps calling its own. */
bool speaker_contradicted(const struct vector *vector, const struct speaker *a,
                          const struct speaker *b);
