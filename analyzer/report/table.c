#include "analyzer/report/table.h"

#include <stdbool.h>

struct column {
    int width;
    bool right;
};

/* As a terminal shows it. */
static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text = g_utf8_next_char(text)) {
        gunichar c = g_utf8_get_char(text);
        width += c < 0x80 ? 1 : g_unichar_iswide(c) + !g_unichar_iszerowidth(c);
    }
    return width;
}

void table_init(struct table *table)
{
    table->cells = g_ptr_array_new_with_free_func(g_free);
    table->columns = g_array_new(FALSE, FALSE, sizeof(struct column));
}

static void add_column(struct table *table, const char *heading, bool right)
{
    struct column column = {width_of(heading), right};
    g_array_append_val(table->columns, column);
    g_ptr_array_add(table->cells, g_strdup(heading));
}

void table_left_column(struct table *table, const char *heading)
{
    add_column(table, heading, false);
}

void table_right_column(struct table *table, const char *heading)
{
    add_column(table, heading, true);
}

static struct column *column_of(const struct table *table, size_t cell)
{
    return &g_array_index(table->columns, struct column, cell % table->columns->len);
}

void table_cell(struct table *table, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    struct column *column = column_of(table, table->cells->len);
    int width = width_of(text);
    column->width = MAX(column->width, width);
    g_ptr_array_add(table->cells, text);
}

void table_finish(struct table *table, FILE *out)
{
    int owed = 0; /* Spaces are written only before text, so no line ends in them. */
    for (size_t i = 0; i < table->cells->len; i++) {
        const char *text = table->cells->pdata[i];
        const struct column *column = column_of(table, i);
        int padding = column->width - width_of(text);
        owed += 2 + (column->right ? padding : 0);
        if (*text) {
            for (; owed > 0; owed--)
                putc_unlocked(' ', out);
            fputs_unlocked(text, out);
        }
        owed += column->right ? 0 : padding;
        if ((i + 1) % table->columns->len == 0) {
            putc_unlocked('\n', out);
            owed = 0;
        }
    }
    g_ptr_array_unref(table->cells);
    g_array_unref(table->columns);
}
