/* What `path` says. */
#pragma once

#include "analyzer/query/path.h"
#include "analyzer/report/report.h"

/* `paths` holds a struct path for each protocol that could carry the packet. */
void report_paths(const struct report *report, const GArray *paths);
