#include "analyzer/report/page/schedule.h"

struct burst {
    size_t first, count;
    uint64_t router_changes;
};

static GArray *find_bursts(const GArray *changes)
{
    const struct change_time *all = (const struct change_time *)changes->data;
    GArray *bursts = g_array_new(FALSE, FALSE, sizeof(struct burst));
    for (size_t i = 0; i < changes->len; i++) {
        if (i == 0 || all[i].time - all[i - 1].time > BURST_GAP)
            g_array_append_val(bursts, ((struct burst){.first = i}));
        struct burst *burst = &g_array_index(bursts, struct burst, bursts->len - 1);
        burst->count++;
        burst->router_changes += all[i].routers;
    }
    return bursts;
}

static uint64_t cost_with(const GArray *bursts, size_t per_burst, struct recording_cost cost)
{
    uint64_t total = 0;
    for (size_t i = 0; i < bursts->len; i++) {
        const struct burst *burst = &g_array_index(bursts, struct burst, i);
        uint64_t moments = MIN(burst->count, per_burst);
        total += moments * cost.of_moment +
                 MIN(burst->router_changes + cost.routers, moments * cost.routers) * cost.of_router;
    }
    return total;
}

/* The most moments for each burst that the budget allows; at least one. */
static size_t affordable(const GArray *bursts, size_t most, struct recording_cost cost)
{
    size_t least = 1;
    while (least < most) {
        size_t middle = most - (most - least) / 2;
        if (cost_with(bursts, middle, cost) <= cost.budget)
            least = middle;
        else
            most = middle - 1;
    }
    return least;
}

enum detail schedule_moments(const GArray *changes, struct recording_cost cost, GArray *moments)
{
    g_autoptr(GArray) bursts = find_bursts(changes);
    size_t per_burst = affordable(bursts, changes->len, cost);
    uint64_t stride = cost_with(bursts, 1, cost) / (cost.budget + 1) + 1;

    g_array_set_size(moments, 0);
    for (size_t i = 0; i < bursts->len; i++) {
        if ((bursts->len - 1 - i) % stride != 0)
            continue;
        const struct burst *burst = &g_array_index(bursts, struct burst, i);
        size_t taken = MIN(burst->count, per_burst);
        for (size_t j = 1; j <= taken; j++) {
            size_t change = burst->first + j * burst->count / taken - 1;
            g_array_append_val(moments, g_array_index(changes, struct change_time, change).time);
        }
    }
    if (moments->len == changes->len)
        return DETAIL_EVERY_CHANGE;
    return stride == 1 || bursts->len == 1 ? DETAIL_EVERY_BURST : DETAIL_SOME_BURSTS;
}
