/* The routes that the router must have: those that the analyzer computes from what it was sent. */
#pragma once

#include "replay/player/stage.h"

struct expectation {
    struct analysis_settings settings;
    struct analysis *analysis;
    struct model *model;       /* NULL while the router has told nothing to compute from. */
    struct route_table routes; /* Names and routers in it are the model's. */
    uint64_t version;          /* The stage's, when it was computed. */
};

void expectation_init(struct expectation *expectation, const struct role *role);
void expectation_release(struct expectation *expectation);

/* Cheap unless something has changed. */
void expectation_update(struct expectation *expectation, const struct player *player);
