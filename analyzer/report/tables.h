/* Each router's tables, for report_routers(). */
#pragma once

#include "analyzer/report/report.h"

/* Its context is NULL, or a GHashTable from models to their struct what_if arrays. */
extern const struct router_view routes_view;
extern const struct router_view lsdb_view;
extern const struct router_view distances_view;
/* Dijkstra's steps or the Bellman-Ford sums, whichever the router runs. */
extern const struct router_view explain_view;

/* The router's struct distance_cell array. The caller frees it. */
GArray *subject_distances(const struct subject *subject);
/* Where the row of the distance table that starts at cell `first` ends. */
size_t distance_row_end(const GArray *cells, size_t first);
