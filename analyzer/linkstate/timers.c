#include "analyzer/linkstate/timers.h"

void timers_add(GArray *timers, struct timer timer)
{
    size_t at = timers->len;
    g_array_set_size(timers, at + 1);
    struct timer *heap = &g_array_index(timers, struct timer, 0);
    for (; at > 0 && heap[(at - 1) / 2].due > timer.due; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = timer;
}

struct timer timers_take(GArray *timers)
{
    struct timer *heap = &g_array_index(timers, struct timer, 0);
    size_t count = timers->len - 1;
    struct timer first = heap[0];
    struct timer last = heap[count];
    size_t at = 0;
    for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1].due < heap[child].due;
        if (heap[child].due >= last.due)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    g_array_set_size(timers, count);
    return first;
}
