/* What `diff` says. */
#pragma once

#include "analyzer/query/diff.h"
#include "analyzer/report/report.h"

/* `names` say which capture and moment each side is. Returns the number of differences. */
size_t report_diff(const struct report *report, struct diff_request request,
                   const char *const names[2]);
