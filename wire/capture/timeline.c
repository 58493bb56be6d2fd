#include "wire/capture/timeline.h"

#include <glib.h>

nanos_t timeline_mend(struct timeline *timeline, nanos_t time, nanos_t tap_latest, uint32_t frame)
{
    nanos_t latest = timeline->latest;
    if (!timeline->started || (time >= latest && time <= latest + STEP_FORWARD)) {
        timeline->shift = 0;
        return time;
    }
    nanos_t shifted = time + timeline->shift;
    if (shifted >= tap_latest - STEP_BACK && shifted <= latest + STEP_FORWARD)
        return CLAMP(shifted, 0, LATEST_TIME);
    if (timeline->steps++ == 0) {
        timeline->first_step = shifted - latest;
        timeline->first_step_frame = frame;
    }
    timeline->shift = latest - time;
    return latest;
}
