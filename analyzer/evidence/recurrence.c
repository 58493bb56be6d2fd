#include "analyzer/evidence/recurrence.h"

#define LEAST_PATIENCE (2 * SECOND)

void recurrence_add(struct recurrence *recurrence, nanos_t time, struct frame_ref frame)
{
    if (recurrence->count++ == 0)
        recurrence->first = time;
    else
        recurrence->longest_gap = MAX(recurrence->longest_gap, time - recurrence->last);
    recurrence->last = time;
    frame_list_add(&recurrence->frames, frame);
}

bool recurrence_goes_on(const struct recurrence *recurrence, nanos_t now)
{
    nanos_t gap = recurrence->longest_gap;
    return recurrence->count > 1 && now - recurrence->last - gap <= MAX(gap / 4, LEAST_PATIENCE);
}

void recurrence_report(const struct recurrence *recurrence, bool lasts, struct finding *finding)
{
    frame_list_merge(&finding->frames, &recurrence->frames);
    finding->start = MIN(finding->start, recurrence->first);
    if (lasts)
        finding->severity = SEVERITY_ERROR;
    if (finding->severity == SEVERITY_ERROR)
        finding->end = NEVER;
    else if (finding->end == NEVER || finding->end < recurrence->last)
        finding->end = recurrence->last;
}
