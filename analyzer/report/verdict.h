/* What `verify` says: the verdict, the findings and the episodes. */
#pragma once

#include "analyzer/report/report.h"

void report_verdict(const struct report *report);
/* The same, as members of an open object. */
void json_put_verdict(struct json *json, const struct report *report);

/* Whether the finding is about a router that was asked for. */
bool report_includes_finding(const struct report *report, const struct finding *finding);
/* One finding on its own, as --follow gives it. */
void report_finding(const struct report *report, const struct finding *finding);
