/* The network's changes, a line or an object each. */
#pragma once

#include "analyzer/report/report.h"

/* Whether the event is about a router that was asked for. */
bool report_includes_event(const struct report *report, const struct model *model,
                           const struct event *event);

/* A line of text, or under json_lines a document. */
void report_event(const struct report *report, const struct model *model,
                  const struct event *event);
void json_put_event(struct json *json, const char *key, const struct report *report,
                    const struct model *model, const struct event *event);
