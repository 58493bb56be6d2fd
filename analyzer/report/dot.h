/* The topology at the analysis's present moment, for Graphviz. */
#pragma once

#include "analyzer/report/report.h"

void report_dot(const struct report *report);
