/* What all reports share: where they write, and how they name routers, frames and times. */
#pragma once

#include "analyzer/analysis.h"
#include "analyzer/report/json.h"

struct report {
    FILE *out;
    bool json;
    bool json_lines; /* One document a line, as things happen. */
    bool colour;
    struct analysis *analysis;
    char *const *files; /* By frame_ref.file. */
    /* struct subject: the routers asked about, or all. `narrowed` says that some were asked for. */
    GArray *subjects;
    bool narrowed;
};

enum tone {
    TONE_PLAIN,
    TONE_BOLD,
    TONE_GOOD,
    TONE_DOUBT,
    TONE_BAD,
};

void report_print(const struct report *report, enum tone tone, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
/* Breaks the text into lines that fit a terminal, each after `indent` spaces. */
void report_paragraph(const struct report *report, int indent, const char *text);

bool report_includes(const struct report *report, const struct model *model, router_index router);

/* "frame 7", "frames 7, 9 and 40 more"; with the files' names if there are several. */
void report_append_frames(char *const *files, const struct frame_list *frames, GString *out);
/* "7", or "u.pcap:7" among several files; empty for no frame. */
void report_append_frame(char *const *files, struct frame_ref frame, GString *out);

struct json report_json(const struct report *report);
void json_put_router(struct json *json, const char *key, const struct model *model,
                     router_index router);
void json_put_vertex(struct json *json, const char *key, const struct model *model,
                     struct vertex vertex);
void json_put_frame(struct json *json, const char *key, char *const *files, struct frame_ref frame);
/* The members "router" and "address". */
void json_put_hop(struct json *json, const struct model *model, const struct next_hop *hop);
const char *evidence_name(enum evidence evidence);

/* A report that shows one thing about each router. */
struct router_view {
    void (*text)(const struct report *report, const struct subject *subject, const void *context);
    /* Adds members to the router's object. */
    void (*json)(const struct report *report, const struct subject *subject, const void *context,
                 struct json *json);
};

void report_routers(const struct report *report, const struct router_view *view,
                    const void *context);
