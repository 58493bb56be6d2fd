/* Something that happens again and again. It is a fault only if it does, and an error while it
 * does. */
#pragma once

#include "analyzer/finding.h"

/* The zero value has not happened yet. */
struct recurrence {
    uint32_t count;
    nanos_t first, last, longest_gap;
    struct frame_list frames;
};

void recurrence_add(struct recurrence *recurrence, nanos_t time, struct frame_ref frame);
/* Whether the next one is not yet overdue. */
bool recurrence_goes_on(const struct recurrence *recurrence, nanos_t now);
/* Widens the finding by its frames and times. If it `lasts`, the finding is an error with no end.
 */
void recurrence_report(const struct recurrence *recurrence, bool lasts, struct finding *finding);
