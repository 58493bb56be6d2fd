#include "analyzer/report/path.h"

#include "analyzer/report/table.h"

static const struct path_hop *hop_at(const struct branch *branch, size_t i)
{
    return &g_array_index(branch->hops, struct path_hop, i);
}

static void print_branch(const struct report *report, const struct model *model,
                         const struct branch *branch)
{
    struct table table;
    table_init(&table);
    table_right_column(&table, "hop");
    table_left_column(&table, "router");
    table_left_column(&table, "its route");
    table_right_column(&table, "cost");
    table_left_column(&table, "next hop");
    g_autoptr(GString) next = g_string_new(NULL);
    for (size_t i = 0; i < branch->hops->len; i++) {
        const struct path_hop *hop = hop_at(branch, i);
        g_string_truncate(next, 0);
        if (hop->forwards)
            hop_describe(model, &hop->next, next);
        table_cell(&table, "%zu", i);
        table_cell(&table, "%s", router_label(model, hop->router));
        table_cell(&table, "%s", hop->routed ? destination_text(&hop->matched).text : "none");
        table_cell(&table, "%s", hop->routed ? cost_text(hop->cost).text : "");
        table_cell(&table, "%s", next->str);
    }
    table_finish(&table, report->out);
    fprintf(report->out, "  %s %s.\n",
            router_label(model, hop_at(branch, branch->hops->len - 1)->router), branch->reason);
}

static void print_path(const struct report *report, const struct path *path)
{
    static const struct {
        const char *text;
        enum tone tone;
    } outcomes[] = {
        [PATH_DELIVERED] = {"DELIVERED", TONE_GOOD},
        [PATH_UNKNOWN] = {"UNKNOWN", TONE_DOUBT},
        [PATH_BLACK_HOLE] = {"BLACK HOLE", TONE_BAD},
        [PATH_LOOP] = {"LOOP", TONE_BAD},
    };
    const struct model *model = path->model;
    size_t count = path->branches->len;
    report_print(report, outcomes[path->outcome].tone, "%s", outcomes[path->outcome].text);
    fprintf(report->out, "   %s to %s, %s, at %s", router_label(model, path->from),
            destination_text(&path->to).text, protocol_name(model->protocol),
            model_time_text(model, model->now).text);
    if (count > 1)
        fprintf(report->out, ", %s%zu branches", path->more_branches ? "more than " : "", count);
    fputc('\n', report->out);

    for (size_t i = 0; i < count; i++) {
        const struct branch *branch = &g_array_index(path->branches, struct branch, i);
        fputc('\n', report->out);
        if (count > 1)
            fprintf(report->out, "Branch %zu: %s\n", i + 1, path_outcome_name(branch->outcome));
        print_branch(report, model, branch);
    }
}

static void put_branch(struct json *json, const struct model *model, const struct branch *branch)
{
    json_open_object(json, NULL);
    json_put_string(json, "outcome", path_outcome_name(branch->outcome));
    json_open_array(json, "hops");
    for (size_t i = 0; i < branch->hops->len; i++) {
        const struct path_hop *hop = hop_at(branch, i);
        json_open_object(json, NULL);
        json_put_router(json, "router", model, hop->router);
        json_put_string(json, "route", hop->routed ? destination_text(&hop->matched).text : NULL);
        json_put_cost(json, "cost", hop->routed ? hop->cost : COST_INFINITE);
        if (hop->forwards) {
            json_open_object(json, "next_hop");
            json_put_hop(json, model, &hop->next);
            json_close_object(json);
        } else {
            json_put_null(json, "next_hop");
        }
        json_close_object(json);
    }
    json_close_array(json);
    json_close_object(json);
}

static void put_path(struct json *json, const struct path *path)
{
    json_open_object(json, NULL);
    json_put_string(json, "protocol", protocol_name(path->model->protocol));
    json_put_router(json, "from", path->model, path->from);
    json_put_string(json, "to", destination_text(&path->to).text);
    json_put_string(json, "outcome", path_outcome_name(path->outcome));
    json_put_bool(json, "more_branches", path->more_branches);
    json_open_array(json, "branches");
    for (size_t i = 0; i < path->branches->len; i++)
        put_branch(json, path->model, &g_array_index(path->branches, struct branch, i));
    json_close_array(json);
    json_close_object(json);
}

void report_paths(const struct report *report, const GArray *paths)
{
    if (!report->json) {
        for (size_t i = 0; i < paths->len; i++) {
            fputs(i > 0 ? "\n" : "", report->out);
            print_path(report, &g_array_index(paths, struct path, i));
        }
        return;
    }
    struct json json = report_json(report);
    json_open_document(&json);
    json_put_time(&json, "time", report->analysis->now);
    json_open_array(&json, "paths");
    for (size_t i = 0; i < paths->len; i++)
        put_path(&json, &g_array_index(paths, struct path, i));
    json_close_array(&json);
    json_put_strings(&json, "remarks", report->analysis->remarks);
    json_close_object(&json);
}
