/*
 * A file that appears whole or not at all. It is written without a name where the system allows,
 * so even a kill leaves nothing behind, and an existing file survives a failed run.
 * "-" is standard output; pipes and devices are written in place.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>

struct output_file;

/* Refuses a path that is one of `inputs`, a NULL-terminated list that may itself be NULL. */
struct output_file *output_file_open(const char *path, char *const *inputs, GError **error);
FILE *output_file_stream(const struct output_file *file);

/* Each of these frees the file. Commit reports any earlier failed write too. */
bool output_file_commit(struct output_file *file, GError **error);
void output_file_discard(struct output_file *file);
