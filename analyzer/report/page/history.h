/*
 * One model's state through time, as the page shows it. The rows of each track are laid out in
 * web/data.js, which reads them.
 */
#pragma once

#include "analyzer/model.h"
#include "analyzer/report/page/track.h"

struct history;

/* Records tables for the `detailed` routers (router_index), and the topology for all. */
struct history *history_new(const GArray *detailed);
void history_free(struct history *history);

/* Pass on what the model's observer is told. */
void history_note_change(struct history *history, router_index router);
void history_note_event(struct history *history, struct model *model, const struct event *event);

/* Adds a moment with the model's present state: of every router, or of those that changed. */
void history_record(struct history *history, struct model *model, bool every_router);
size_t history_changes(const struct history *history);

/* The rows that the topology has now, and that a typical one of these routers has. */
void history_measure(struct model *model, const GArray *routers, uint64_t *of_moment,
                     uint64_t *of_router);

/* Members of an open object. `model` is that of the whole capture. */
void json_put_history(struct json *json, const struct history *history, struct model *model);
