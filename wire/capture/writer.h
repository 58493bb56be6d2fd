/* Writes pcapng with nanosecond times. The same calls give the same bytes. */
#pragma once

#include <stdio.h>

#include "wire/frame/frame.h"

/* A failed write shows in ferror(), which output_file_commit() reports. */
void pcapng_write_section(FILE *out);
/* Interfaces are numbered from 0 in the order written; a frame's `tap` is that number. */
void pcapng_write_interface(FILE *out, int link_type, const char *name);
void pcapng_write_frame(FILE *out, const struct frame *frame);
