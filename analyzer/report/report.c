#include "analyzer/report/report.h"

#include <inttypes.h>

#include "wire/base/text.h"

enum {
    LINE_WIDTH = 100,
    FRAMES_SHOWN = 6,
};

void report_print(const struct report *report, enum tone tone, const char *format, ...)
{
    static const char *const codes[] = {
        [TONE_BOLD] = "1",
        [TONE_GOOD] = "1;32",
        [TONE_DOUBT] = "1;33",
        [TONE_BAD] = "1;31",
    };
    bool coloured = report->colour && tone != TONE_PLAIN;
    if (coloured)
        fprintf(report->out, "\033[%sm", codes[tone]);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(report->out, format, arguments);
    va_end(arguments);
    if (coloured)
        fputs("\033[0m", report->out);
}

static void wrap_line(FILE *out, int indent, const char *line)
{
    while (g_utf8_strlen(line, -1) > LINE_WIDTH - indent) {
        const char *limit = g_utf8_offset_to_pointer(line, LINE_WIDTH - indent);
        const char *space = memrchr(line, ' ', limit - line + 1);
        if (!space && !(space = strchr(limit, ' ')))
            break;
        fprintf(out, "%*s%.*s\n", indent, "", (int)(space - line), line);
        line = space + 1;
    }
    fprintf(out, "%*s%s\n", indent, "", line);
}

void report_paragraph(const struct report *report, int indent, const char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        g_autofree char *inert = text_inert(*line, strlen(*line));
        wrap_line(report->out, indent, inert);
    }
}

bool report_includes(const struct report *report, const struct model *model, router_index router)
{
    if (!report->narrowed)
        return true;
    router = model_resolve(model, router);
    for (size_t i = 0; i < report->subjects->len; i++) {
        const struct subject *subject = &g_array_index(report->subjects, struct subject, i);
        if (subject->model == model && subject->router == router)
            return true;
    }
    return false;
}

static void print_heading(const struct report *report, const struct subject *subject)
{
    const struct model *model = subject->model;
    const struct router *router = model_router(model, subject->router);
    if (subject != &g_array_index(report->subjects, struct subject, 0))
        fputc('\n', report->out);
    report_print(report, TONE_BOLD, "Router %s", router->id);
    if (router->name && strcmp(router->name, router->id) != 0)
        report_print(report, TONE_BOLD, " (%s)", router->name);
    fprintf(report->out, ", %s, at %s", protocol_name(model->protocol),
            model_time_text(model, model->now).text);
    if (model->ops->standing(subject->model, subject->router) == STANDING_DOWN)
        fputs(", down", report->out);
    if (router->evidence == EVIDENCE_INFERRED)
        fputs(", inferred: its links are not in the capture", report->out);
    fputc('\n', report->out);
}

void report_append_frame(char *const *files, struct frame_ref frame, GString *out)
{
    if (frame.number == 0)
        return;
    if (files[1]) {
        g_autofree char *name = g_path_get_basename(files[frame.file]);
        g_autofree char *inert = text_inert(name, strlen(name));
        g_string_append_printf(out, "%s:", inert);
    }
    g_string_append_printf(out, "%" PRIu32, frame.number);
}

void report_append_frames(char *const *files, const struct frame_list *frames, GString *out)
{
    size_t shown = MIN(frames->kept, FRAMES_SHOWN);
    g_string_append_printf(out, "frame%s ", plural(frames->total));
    for (size_t i = 0; i < shown; i++) {
        g_string_append(out, i > 0 ? ", " : "");
        report_append_frame(files, frames->frames[i], out);
    }
    if (frames->total > shown)
        g_string_append_printf(out, " and %" PRIu64 " more", frames->total - shown);
}

struct json report_json(const struct report *report)
{
    return (struct json){.out = report->out, .one_line = report->json_lines};
}

void json_put_router(struct json *json, const char *key, const struct model *model,
                     router_index router)
{
    json_put_string(json, key, router == NO_ROUTER ? NULL : model_router(model, router)->id);
}

void json_put_vertex(struct json *json, const char *key, const struct model *model,
                     struct vertex vertex)
{
    json_put_string(json, key, vertex_id(model, vertex));
}

void json_put_frame(struct json *json, const char *key, char *const *files, struct frame_ref frame)
{
    if (frame.number == 0) {
        json_put_null(json, key);
        return;
    }
    json_open_object(json, key);
    json_put_string(json, "file", files[frame.file]);
    json_put_number(json, "number", frame.number);
    json_close_object(json);
}

void json_put_hop(struct json *json, const struct model *model, const struct next_hop *hop)
{
    json_put_router(json, "router", model, hop->router);
    json_put_address(json, "address", hop->address);
}

const char *evidence_name(enum evidence evidence)
{
    return evidence == EVIDENCE_SEEN ? "seen" : "inferred";
}

static void put_identity(struct json *json, const struct subject *subject)
{
    const struct router *router = model_router(subject->model, subject->router);
    json_put_string(json, "id", router->id);
    json_put_string(json, "name", router->name);
    json_put_string(json, "protocol", protocol_name(subject->model->protocol));
    json_put_string(json, "evidence", evidence_name(router->evidence));
    json_open_array(json, "addresses");
    for (size_t i = 0; router->addresses && i < router->addresses->len; i++)
        json_put_address(json, NULL, g_array_index(router->addresses, struct address, i));
    json_close_array(json);
}

void report_routers(const struct report *report, const struct router_view *view,
                    const void *context)
{
    struct json json = report_json(report);
    if (report->json) {
        json_open_document(&json);
        json_put_time(&json, "time", report->analysis->now);
        json_open_array(&json, "routers");
    }
    for (size_t i = 0; i < report->subjects->len && !ferror(report->out); i++) {
        const struct subject *subject = &g_array_index(report->subjects, struct subject, i);
        if (report->json) {
            json_open_object(&json, NULL);
            put_identity(&json, subject);
            view->json(report, subject, context, &json);
            json_close_object(&json);
        } else {
            print_heading(report, subject);
            view->text(report, subject, context);
        }
    }
    if (report->json) {
        json_close_array(&json);
        json_put_strings(&json, "remarks", report->analysis->remarks);
        json_close_object(&json);
    }
}
