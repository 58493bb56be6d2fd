/* The results of tests: as text while they run, and afterwards as JSON or JUnit XML. */
#pragma once

#include "analyzer/report/report.h"
#include "replay/harness/outcome.h"
#include "replay/player/script.h"

/* One recording, played to the router. */
struct test {
    char *name;            /* Its first file's. */
    struct script *script; /* NULL if it could not be read. */
    struct outcome outcome;
    char *error; /* Why there is no outcome; or NULL. */
};

void results_print_heading(const struct report *report, const struct test *test);
void results_print_step(const struct report *report, size_t number,
                        const struct step_outcome *step);
void results_print_outcome(const struct report *report, const struct outcome *outcome);
/* `tests` holds pointers to struct test. */
void results_print_suite(const struct report *report, const GPtrArray *tests);

/* One test's members stand in the document itself; a suite's are objects in its "tests". */
void results_write_json(FILE *out, const GPtrArray *tests, bool suite);
void results_write_junit(FILE *out, const GPtrArray *tests);

/* "pass", "fail", or "error" if a test could not be run. */
const char *results_verdict(struct test *const *tests, size_t count);
