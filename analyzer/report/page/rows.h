/* A model's present state as rows for tracks. web/data.js lists the fields of each. */
#pragma once

#include "analyzer/model.h"
#include "analyzer/report/page/track.h"

enum router_table {
    TABLE_ROUTES,
    TABLE_LSDB,
    TABLE_TREE,
    TABLE_DISTANCES,
    ROUTER_TABLES,
};

struct rows {
    struct model *model;
    struct pool *pool;
    GArray *found; /* struct row; each function below appends to it. */
    GString *key, *text;
};

void rows_init(struct rows *rows, struct model *model, struct pool *pool);
void rows_release(struct rows *rows);

void rows_of_links(struct rows *rows);
void rows_of_standings(struct rows *rows);
/* Nothing for a table that this kind of model does not have. */
void rows_of_router(struct rows *rows, router_index router, enum router_table table);
