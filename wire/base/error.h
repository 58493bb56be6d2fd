/* Errors are sentences handed back to the caller, naming the file, the place and the cause. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Sets *error, unless error is NULL. */
void error_set(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Sets *error and is false, for `return fail(error, ...)`. */
#define fail(...) (error_set(__VA_ARGS__), false)
