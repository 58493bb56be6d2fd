/* The values that people type in scenarios and options. Each error quotes the word. */
#pragma once

#include <glib.h>

#include "wire/base/address.h"
#include "wire/base/nanos.h"

/* `choices` ends with NULL, and case does not matter. `what` is a noun for the message. */
bool word_choice(const char *word, const char *what, const char *const *choices, unsigned *choice,
                 GError **error);
bool word_number(const char *word, const char *what, uint32_t least, uint32_t *number,
                 GError **error);
bool word_seconds(const char *word, const char *what, nanos_t least, nanos_t most, nanos_t *time,
                  GError **error);
/* From 0 to 1, or from 0% to 100%. */
bool word_share(const char *word, const char *what, double *share, GError **error);
bool word_name(const char *word, GError **error);
bool word_prefix(const char *word, struct prefix *prefix, GError **error);
