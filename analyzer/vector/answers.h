/* The distance-vector model's answers to the questions of struct model_ops. */
#pragma once

#include "analyzer/vector/state.h"

void vector_routes(struct model *model, router_index router, const GArray *what_if,
                   struct route_table *out);
void vector_route_to(struct model *model, router_index router, const struct destination *to,
                     struct route_table *out);
void vector_distances(struct model *model, router_index router, GArray *out);
void vector_topology(struct model *model, struct topology *out);

/* The routes to which the network would converge after the changes. */
void vector_supposed_routes(struct vector *vector, const struct station *station,
                            const GArray *what_if, struct route_table *out);

void vector_review(struct model *model);
enum verdict vector_verdict(struct model *model, GPtrArray *remarks);
enum standing vector_standing(struct model *model, router_index router);
/* Whether the router has yet to advertise a change in its route to it. */
bool vector_owes_news(struct model *model, router_index router, const struct destination *to);
nanos_t vector_patience(struct model *model);

/* Adds a next hop to the table's last route, unless it has it. */
void route_table_add_hop(struct route_table *table, struct next_hop hop);

/* If the router has no route of its own to it, appends the neighbours that forward to the router.
 */
void vector_stranded(struct model *model, router_index router, const struct destination *to,
                     GArray *routers);
