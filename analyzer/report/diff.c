#include "analyzer/report/diff.h"

#include "wire/base/text.h"

struct listing {
    const struct report *report;
    struct json json;
    bool several_protocols;
    enum difference_kind heading; /* The last one printed. */
};

static void print_difference(void *context, const struct difference *difference)
{
    static const char *const headings[] = {"Routers", "Links", "Prefixes", "Routes"};
    static const char *const joints[] = {"", " to ", " has ", " to "};
    struct listing *listing = context;
    const struct report *report = listing->report;
    if (listing->heading != difference->kind)
        report_print(report, TONE_BOLD, "\n%s\n", headings[difference->kind]);
    listing->heading = difference->kind;

    const char *old = difference->sides[0].text;
    const char *new = difference->sides[1].text;
    if (old && new)
        report_print(report, TONE_DOUBT, "  ~ ");
    else
        report_print(report, new ? TONE_GOOD : TONE_BAD, new ? "  + " : "  - ");
    if (listing->several_protocols)
        fprintf(report->out, "%s: ", protocol_name(difference->protocol));
    fputs(difference->router_label, report->out);
    if (difference->subject)
        fprintf(report->out, "%s%s: %s%s%s", joints[difference->kind], difference->subject_label,
                old ? old : "", old && new ? " → " : "", new ? new : "");
    fputc('\n', report->out);
}

static void put_difference(void *context, const struct difference *difference)
{
    static const char *const kinds[] = {"router", "link", "prefix", "route"};
    static const char *const sides[] = {"before", "after"};
    struct json *json = &((struct listing *)context)->json;
    json_open_object(json, NULL);
    json_put_string(json, "kind", kinds[difference->kind]);
    json_put_string(json, "protocol", protocol_name(difference->protocol));
    json_put_string(json, "router", difference->router);
    json_put_string(json, "subject", difference->subject);
    for (size_t i = 0; i < G_N_ELEMENTS(sides); i++) {
        if (!difference->sides[i].text) {
            json_put_null(json, sides[i]);
            continue;
        }
        json_open_object(json, sides[i]);
        json_put_cost(json, "cost", difference->sides[i].cost);
        json_put_string(json, "text", difference->sides[i].text);
        json_close_object(json);
    }
    json_close_object(json);
}

size_t report_diff(const struct report *report, struct diff_request request,
                   const char *const names[2])
{
    struct listing listing = {
        .report = report,
        .json = report_json(report),
        .several_protocols = request.sides[0]->models->len > 1 || request.sides[1]->models->len > 1,
        .heading = DIFFERENCE_KINDS,
    };
    request.context = &listing;
    request.found = report->json ? put_difference : print_difference;
    if (report->json) {
        json_open_document(&listing.json);
        json_open_array(&listing.json, "differences");
    } else {
        g_autofree char *from = g_strdup_printf("From %s\nto   %s", names[0], names[1]);
        report_paragraph(report, 0, from);
    }

    size_t count = diff_analyses(&request);
    if (report->json) {
        json_close_array(&listing.json);
        json_close_object(&listing.json);
    } else if (count == 0) {
        report_print(report, TONE_GOOD, "\nNo difference.\n");
    } else {
        fprintf(report->out, "\n%zu difference%s.\n", count, plural(count));
    }
    return count;
}
