/* Finds, among the findings made so far, the one that another is an effect of. */
#pragma once

#include "analyzer/model.h"

enum {
    /* Both how many findings are searched, and how many a check of effects should make. */
    MAX_CAUSES = 1000,
};

/* One of this kind that names the router; or any router, for NO_ROUTER. NULL if there is none. */
struct finding *cause_of_kind(const struct model *model, const char *kind, router_index router);
/* A fault of the adjacency between the two, or NULL. */
struct finding *cause_between(const struct model *model, router_index a, router_index b);
/* Whether the two findings' times meet, give or take what a change needs to show. */
bool cause_coincides(const struct finding *cause, const struct finding *effect);
/* Folds the effect if there is such a cause, and says whether it did. `cause` may be NULL. */
bool cause_absorb(struct model *model, struct finding *cause, struct finding *effect);
