#include <inttypes.h>

#include "analyzer/report/table.h"
#include "analyzer/report/tables.h"

static GArray *entries_of(const struct subject *subject)
{
    GArray *entries = g_array_new(FALSE, FALSE, sizeof(struct lsdb_entry));
    subject->model->ops->lsdb(subject->model, subject->router, entries);
    return entries;
}

static const char *content_of(struct model *model, const struct lsdb_entry *entry, GString *text)
{
    model->ops->describe_lsa(model, entry, g_string_truncate(text, 0));
    return text->str;
}

/* A long list goes on in further rows, broken after its commas. */
static void add_content(struct table *table, const char *content)
{
    enum {
        WIDTH = 48
    };
    while (strnlen(content, WIDTH + 1) > WIDTH) {
        const char *comma = g_strrstr_len(content, WIDTH + 1, ", ");
        if (!comma && !(comma = strstr(content, ", ")))
            break;
        table_cell(table, "%.*s,", (int)(comma - content), content);
        for (size_t i = 1; i < table->columns->len; i++)
            table_cell(table, "%s", "");
        content = comma + strlen(", ");
    }
    table_cell(table, "%s", content);
}

static void print_lsdb(const struct report *report, const struct subject *subject,
                       const void *unused)
{
    (void)unused;
    g_autoptr(GArray) entries = entries_of(subject);
    g_autoptr(GString) text = g_string_new(NULL);
    struct table table;
    table_init(&table);
    table_left_column(&table, "area");
    table_left_column(&table, "type");
    table_left_column(&table, "id");
    table_left_column(&table, "origin");
    table_left_column(&table, "sequence");
    table_right_column(&table, "age");
    table_left_column(&table, "evidence");
    table_left_column(&table, "content");
    for (size_t i = 0; i < entries->len; i++) {
        const struct lsdb_entry *entry = &g_array_index(entries, struct lsdb_entry, i);
        table_cell(&table, "%s", *entry->area.text ? entry->area.text : "-");
        table_cell(&table, "%s", entry->type_name);
        table_cell(&table, "%s", entry->id.text);
        table_cell(&table, "%s", router_label(subject->model, entry->origin));
        table_cell(&table, "%s", model_sequence_text(subject->model, entry->sequence).text);
        table_cell(&table, "%" PRIu32, entry->age);
        table_cell(&table, "%s", evidence_name(entry->evidence));
        add_content(&table, content_of(subject->model, entry, text));
    }
    table_finish(&table, report->out);
}

static void put_lsdb(const struct report *report, const struct subject *subject, const void *unused,
                     struct json *json)
{
    (void)unused;
    g_autoptr(GArray) entries = entries_of(subject);
    g_autoptr(GString) text = g_string_new(NULL);
    json_open_array(json, "lsdb");
    for (size_t i = 0; i < entries->len; i++) {
        const struct lsdb_entry *entry = &g_array_index(entries, struct lsdb_entry, i);
        json_open_object(json, NULL);
        json_put_string(json, "area", *entry->area.text ? entry->area.text : NULL);
        json_put_number(json, "type", entry->type);
        json_put_string(json, "id", entry->id.text);
        json_put_router(json, "origin", subject->model, entry->origin);
        json_put_number(json, "sequence", entry->sequence);
        json_put_number(json, "age", entry->age);
        json_put_string(json, "evidence", evidence_name(entry->evidence));
        json_put_frame(json, "frame", report->files, entry->frame);
        json_put_string(json, "content", content_of(subject->model, entry, text));
        json_close_object(json);
    }
    json_close_array(json);
}

const struct router_view lsdb_view = {print_lsdb, put_lsdb};
