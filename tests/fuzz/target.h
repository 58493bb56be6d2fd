/*
 * The fuzz targets. libFuzzer drives them through libfuzzer.c, and the ordinary tests through
 * quick_test.c. A target aborts if the code under test breaks a promise.
 */
#pragma once

#include <glib.h>

#include "wire/base/cursor.h"
#include "wire/packet.h"

enum {
    SEED_SIZE = 12000, /* A seed ends with the first record that passes this. */
};

struct target {
    const char *name;
    void (*run)(const struct target *target, const uint8_t *bytes, size_t length);
    /* Appends GByteArrays, made from the project's own captures and scenarios. */
    void (*seed)(const struct target *target, GPtrArray *seeds);
    enum protocol protocol;
};

/* Ends with one that has no name. */
extern const struct target targets[];

/* The caller frees the array. */
GPtrArray *target_seeds(const struct target *target);

void run_capture(const struct target *target, const uint8_t *bytes, size_t length);
void seed_capture(const struct target *target, GPtrArray *seeds);
void run_frames(const struct target *target, const uint8_t *bytes, size_t length);
void seed_frames(const struct target *target, GPtrArray *seeds);
void run_protocol(const struct target *target, const uint8_t *bytes, size_t length);
void seed_protocol(const struct target *target, GPtrArray *seeds);

/*
 * An input of several records has a mark after each, so that inserting or deleting bytes changes
 * one record and not all that follow. A record is a copy of its exact size, for ASan to guard.
 */
#define RECORD_MARK "\xfe\xed\xfa\xce"
void put_record_mark(GByteArray *out);
GBytes *take_record(struct cursor *in);

/* The project's files that match a pattern below captures/, in order. Free with g_strfreev(). */
char **project_files(const char *pattern);
/* Seeds with the start of each such file. */
void seed_from_files(const char *pattern, GPtrArray *seeds);

/* A file in memory, for code that takes a path. */
struct memory_file {
    int descriptor;
    char path[32];
};

struct memory_file memory_file_new(const void *bytes, size_t length);
