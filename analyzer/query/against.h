/* Compares a router's real table with the routes that follow from the capture. */
#pragma once

#include "analyzer/analysis.h"
#include "analyzer/query/dump.h"

/*
 * `subjects` (struct subject) are one router, in each protocol that it runs. Adds a `wrong-route`
 * finding to the reviewed analysis for each protocol that differs, and a remark for each that
 * agrees. Fails if the table has nothing to compare.
 */
bool compare_against(struct analysis *analysis, const GArray *subjects, const struct dump *dump,
                     GError **error);
