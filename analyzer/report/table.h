/* Text in aligned columns. */
#pragma once

#include <glib.h>
#include <stdio.h>

struct table {
    GPtrArray *cells;
    GArray *columns;
};

void table_init(struct table *table);

/* Adds a column with this heading, in the first row. */
void table_left_column(struct table *table, const char *heading);
void table_right_column(struct table *table, const char *heading);

/* Fills the next cell. A row ends by itself at the last column. */
void table_cell(struct table *table, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Prints the table, indented, and releases it. */
void table_finish(struct table *table, FILE *out);
