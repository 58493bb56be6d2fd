/* The parts into which two-way links join an area's routers, by the newest LSAs. */
#pragma once

#include "analyzer/linkstate/linkstate.h"
#include "wire/base/keyset.h"

struct part {
    uint32_t routers;  /* Of one that is heard, only those that have not stopped. */
    bool is_heard;     /* One of its routers was, in the area and since the last change. */
    bool is_rejoining; /* One of its routers hears a router of another part. */
    bool reaches_backbone;
};

struct survey {
    struct linkstate *state;
    const struct area *area;
    GArray *routers;   /* router_index: those that the parts count. */
    GHashTable *heads; /* By router: the content that makes it so. */
    struct keyset numbers;
    GArray *parts;
    router_index *joined_to; /* A forest of the routers that any area joins; made when needed. */
};

void survey_init(struct survey *survey, struct linkstate *state, const struct area *area);
void survey_release(struct survey *survey);
/* Whether both are present, and a link would count. IS-IS has none between areas at level 1.
 */
bool survey_may_link(const struct survey *survey, router_index a, router_index b);
/* Whether the two are joined when the links of all areas are taken together. */
bool survey_joins_anyhow(struct survey *survey, router_index a, router_index b);
/* NULL for a router that is not present in the area. */
struct part *survey_part(const struct survey *survey, router_index router);
