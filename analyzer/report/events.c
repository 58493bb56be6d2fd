#include "analyzer/report/events.h"

bool report_includes_event(const struct report *report, const struct model *model,
                           const struct event *event)
{
    return report_includes(report, model, event->router) ||
           (event_has_peer(event) && report_includes(report, model, event->peer.router));
}

void json_put_event(struct json *json, const char *key, const struct report *report,
                    const struct model *model, const struct event *event)
{
    g_autoptr(GString) message = g_string_new(NULL);
    event_describe(model, event, message);
    json_open_object(json, key);
    json_put_time(json, "time", event->time);
    json_put_string(json, "protocol", protocol_name(model->protocol));
    json_put_string(json, "kind", event_kind_name(event->kind));
    json_put_router(json, "router", model, event->router);
    json_put_string(json, "peer", event_has_peer(event) ? vertex_id(model, event->peer) : NULL);
    json_put_string(json, "destination",
                    event_has_destination(event) ? destination_text(&event->to).text : NULL);
    json_put_cost(json, "old_cost", event_old_cost(event));
    json_put_cost(json, "new_cost", event_new_cost(event));
    json_put_string(json, "area", event->area);
    json_put_string(json, "message", message->str);
    json_put_frame(json, "frame", report->files, event->frame);
    json_close_object(json);
}

void report_event(const struct report *report, const struct model *model, const struct event *event)
{
    if (report->json) {
        struct json json = report_json(report);
        json_open_document(&json);
        json_put_event(&json, "event", report, model, event);
        json_close_object(&json);
        return;
    }
    g_autoptr(GString) text = g_string_new(event->frame.number ? "frame " : "timer");
    report_append_frame(report->files, event->frame, text);
    fprintf(report->out, "%+11.3f s  %-6s  %-*s  ", nanos_seconds(event->time - model->start),
            protocol_name(model->protocol), report->files[1] ? 24 : 12, text->str);
    event_describe(model, event, g_string_truncate(text, 0));
    fprintf(report->out, "%s\n", text->str);
}
