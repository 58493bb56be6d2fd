/* Puts into sentences what reading has found wrong with a capture, or has done about it. */
#pragma once

#include "wire/capture/input.h"
#include "wire/capture/source.h"

/* Packets that came too late to be put in order. */
struct stragglers {
    uint64_t count;
    struct frame_ref first;
};

/* Replaces the summary's `notices`, `incomplete` and `other_traffic`. */
void notices_write(const struct input *inputs, uint32_t count, const struct tally *tally,
                   const struct stragglers *stragglers, struct source_summary *summary);

/* "holds 12 frames of link type 105 (802.11), which ...". The caller frees it. */
char *notices_unknown_link(const struct input *inputs, const struct tally *tally);
