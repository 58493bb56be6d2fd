/* What came of a test: for each step, whether the router passed, and if not, why. */
#pragma once

#include "analyzer/route.h"
#include "wire/base/nanos.h"

/* A route in a form that kernel tables, route reports and the analyzer can all be put in. */
struct plain_route {
    cost_t cost;     /* COST_INFINITE where the source has none, as a kernel table. */
    GPtrArray *hops; /* Addresses, or LSDV names. NULL if there is no route. */
};

struct wrong_route {
    struct label destination;
    struct plain_route expected, actual;
};

/* The router as seen at one moment. It is right if both lists are empty. */
struct judgement {
    size_t routes;        /* How many it must have. */
    GArray *wrong_routes; /* struct wrong_route */
    GPtrArray *problems;  /* Sentences. */
};

void judgement_init(struct judgement *judgement);
void judgement_release(struct judgement *judgement);
bool judgement_is_right(const struct judgement *judgement);

/* "10.0.1.2 or 10.0.2.2, cost 4", "no route". Expected next hops are alternatives. */
char *plain_route_text(const struct plain_route *route, bool expected);

enum result {
    RESULT_PASS,
    RESULT_FAIL,
    RESULT_SKIPPED, /* The router was gone before the step. */
};

const char *result_name(enum result result);

struct step_outcome {
    const char *title;
    nanos_t recorded_at; /* Into the recording. */
    enum result result;
    nanos_t convergence; /* From the step's start until it was right for good; or NEVER. */
    nanos_t duration;
    struct judgement judgement;
};

struct outcome {
    GArray *steps; /* struct step_outcome */
    bool passed;
    nanos_t duration;
    char **log; /* The end of the router's, if it failed; or NULL. */
};

void outcome_init(struct outcome *outcome);
void outcome_release(struct outcome *outcome);
