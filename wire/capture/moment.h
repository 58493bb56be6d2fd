/* A point in a capture, as --at names it. The zero value is the capture's end. */
#pragma once

#include <glib.h>

#include "wire/packet.h"

struct moment {
    enum {
        MOMENT_END,
        MOMENT_OFFSET, /* After the capture's first frame. */
        MOMENT_EPOCH,
        MOMENT_FRAME,
    } kind;
    nanos_t time;
    struct frame_ref frame;
};

/* Reads 12.5, @1797834120.8, an ISO 8601 time, frame:42, or frame:FILE:42 with one of `files`. */
bool moment_parse(const char *text, char *const *files, struct moment *moment, GError **error);

/* Finds the file that an option names: as it was given, or without its folder. */
bool find_capture(char *const *files, const char *name, uint32_t *file, GError **error);
