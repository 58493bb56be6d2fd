/* An OSPF routing table in the making, as ospf_routes.c and ospf_summaries.c share it. */
#pragma once

#include "analyzer/linkstate/calculation.h"

/* RFC 2328, sections 11 and 16.4.1. */
enum ospf_rank {
    RANK_INTRA_AREA = 1,
    RANK_RANGE,
    RANK_INTER_AREA,
    RANK_EXTERNAL_1_PREFERRED,
    RANK_EXTERNAL_1,
    RANK_EXTERNAL_2,
};

/* Each stage needs those before it. */
enum ospf_stage {
    STAGE_INTRA_AREA,
    STAGE_BACKBONE, /* And the backbone's summaries. */
    STAGE_INTER_AREA,
};

struct ospf_table {
    struct calculation *calculation;
    bool is_border;
    GHashTable *boundaries; /* By node: a struct offer, from summaries. NULL while there is none. */
};

/* What a border router says that it reaches in other areas: a prefix, or a boundary router. */
struct summary {
    node_index border;
    node_index boundary; /* Or NO_NODE. */
    uint32_t destination;
    cost_t cost;
};

void ospf_table_fill(struct ospf_table *table, struct calculation *calculation,
                     enum ospf_stage stage);
void ospf_table_release(struct ospf_table *table);
/* The way to a boundary router for AS-wide externals. Its cost is COST_INFINITE if there is none.
 */
struct offer ospf_boundary_way(const struct ospf_table *table, node_index boundary);

/*
 * struct summary: those of the other border routers in the tree. Under supposed changes they are
 * what each would then announce, by its own table up to `stage`. The caller frees the array.
 */
GArray *ospf_summaries(const struct ospf_table *table, const struct tree *tree,
                       enum ospf_stage stage);
/* Offers a discard route for each address range that the router seems to be configured with. */
void ospf_offer_ranges(struct calculation *calculation, const struct tree *tree, bool in_backbone);
