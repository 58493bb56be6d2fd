/*
 * Brings several files onto one clock, before they are read. An offset is given by the user, or is
 * estimated from packets that two files both hold.
 */
#pragma once

#include "wire/capture/input.h"

/* Takes "FILE=SECONDS" each, or NULL. */
bool clocks_take_offsets(struct input *inputs, char *const *names, char *const *offsets,
                         GError **error);

/* Reads the beginning of each file that can be read twice, and sets its `start` and `offset`. */
void clocks_survey(struct input *inputs, uint32_t count);
