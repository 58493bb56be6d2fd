/* Holds the router's routes, and what it advertises, against the expectation. */
#pragma once

#include "replay/harness/expectation.h"
#include "replay/harness/outcome.h"

/* Fills a new judgement. `kernel_hops` are from sandbox_read_routes(); LSDV does not use them. */
void judge(const struct player *player, struct expectation *expectation, const GArray *kernel_hops,
           struct judgement *judgement);

/*
 * Expected routes rest on the router's own LSAs or costs. These hold them against the recording, so
 * that a router cannot pass by being consistent with itself; and they check what it passes on.
 */
void audit_ospf_links(const struct stage *stage, GPtrArray *problems);
void audit_ospf_prefixes(const struct stage *stage, const struct route_table *routes,
                         GPtrArray *problems);
void audit_lsdv(const struct stage *stage, GPtrArray *problems);
void audit_vectors(const struct stage *stage, const struct expectation *expectation,
                   GPtrArray *problems);
