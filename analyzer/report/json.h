/*
 * Writes JSON as it goes. Jansson reads JSON here, but does not write the reports: it builds each
 * value on the heap, which takes longer than the analysis on a large capture, and its doubles
 * cannot hold an epoch time to the nanosecond.
 *
 * Each function takes the member's key, or NULL inside an array and for the document itself.
 * Strings come out as valid UTF-8 that is also safe inside an HTML <script>.
 */
#pragma once

#include <stdio.h>

#include "analyzer/route.h"
#include "wire/base/nanos.h"

struct json {
    FILE *out;
    bool one_line; /* Otherwise each object in an array starts a line. */
    bool needs_comma;
    unsigned depth;
};

/* A document with its "schema"; closing it ends the line. */
void json_open_document(struct json *json);
void json_open_object(struct json *json, const char *key);
void json_close_object(struct json *json);
void json_open_array(struct json *json, const char *key);
void json_close_array(struct json *json);

void json_put_null(struct json *json, const char *key);
void json_put_bool(struct json *json, const char *key, bool value);
void json_put_number(struct json *json, const char *key, uint64_t value);

/* These write null for NULL, COST_INFINITE, NEVER and FAMILY_NONE. */
void json_put_string(struct json *json, const char *key, const char *text);
void json_put_cost(struct json *json, const char *key, cost_t cost);
void json_put_time(struct json *json, const char *key, nanos_t time);
void json_put_address(struct json *json, const char *key, struct address address);

/* An array of the strings in `texts`. */
void json_put_strings(struct json *json, const char *key, const GPtrArray *texts);
