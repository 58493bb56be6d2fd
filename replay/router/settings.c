#include "replay/router/settings.h"

#include "replay/router/words.h"
#include "wire/base/error.h"

#define DEFAULT_JITTER 0.25
#define MAX_JITTER 0.5
#define MAX_TIMER (LSDV_MAX_TTL * SECOND)
#define MIN_LIFETIME (3 * SECOND)

static const char *const timer_names[TIMER_COUNT + 1] = {
    [TIMER_HELLO] = "hello",           [TIMER_DEAD] = "dead",
    [TIMER_TRIGGER] = "trigger",       [TIMER_REPORT] = "report",
    [TIMER_RETRANSMIT] = "retransmit", [TIMER_REFRESH] = "refresh",
    [TIMER_LIFETIME] = "lifetime",     [TIMER_UPDATE] = "update",
    [TIMER_TIMEOUT] = "timeout",       [TIMER_PROCESSING] = "processing",
    [TIMER_MEASURE] = "measure",
};

static const nanos_t default_timers[TIMER_COUNT] = {
    [TIMER_HELLO] = 2 * SECOND,     [TIMER_TRIGGER] = 100 * MILLISECOND,
    [TIMER_REPORT] = 30 * SECOND,   [TIMER_RETRANSMIT] = 2 * SECOND,
    [TIMER_REFRESH] = 600 * SECOND, [TIMER_UPDATE] = 15 * SECOND,
    [TIMER_MEASURE] = 10 * SECOND,
};

/* Something is repeated each `period`, and given up after `limit`. Either follows the other. */
static const struct timer_pair {
    enum timer period, limit;
    int ratio;
    bool jittered;
} timer_pairs[] = {
    {TIMER_HELLO, TIMER_DEAD, 5, false},
    {TIMER_REFRESH, TIMER_LIFETIME, 3, true},
    {TIMER_UPDATE, TIMER_TIMEOUT, 6, true},
};

struct node_settings node_settings_default(void)
{
    return (struct node_settings){
        .mode = LSDV_LINK_STATE,
        .horizon = LSDV__HORIZON__HORIZON_POISON,
        .infinity = UINT32_MAX,
        .jitter = DEFAULT_JITTER,
    };
}

static bool set_jitter(struct node_settings *settings, const char *value, GError **error)
{
    if (!word_share(value, "jitter", &settings->jitter, NULL) || settings->jitter > MAX_JITTER)
        return fail(error, "jitter is a share of the period, from 0 to 0.5 or 50%%, not '%.80s'",
                    value);
    return true;
}

bool node_settings_set(struct node_settings *settings, const char *name, const char *value,
                       GError **error)
{
    unsigned choice;
    if (strcmp(name, "infinity") == 0)
        return word_number(value, name, 2, &settings->infinity, error);
    if (strcmp(name, "jitter") == 0)
        return set_jitter(settings, value, error);

    if (strcmp(name, "protocol") == 0) {
        if (!word_choice(value, name, (const char *[]){"ls", "dv", NULL}, &choice, error))
            return false;
        settings->mode = choice == 0 ? LSDV_LINK_STATE : LSDV_DISTANCE_VECTOR;
    } else if (strcmp(name, "horizon") == 0) {
        const char *in_wire_order[] = {"none", "split", "poison", NULL};
        if (!word_choice(value, name, in_wire_order, &choice, error))
            return false;
        settings->horizon = choice;
    } else {
        if (!word_choice(value, name, (const char *[]){"fixed", "delay", NULL}, &choice, error))
            return false;
        settings->delay_is_cost = choice == 1;
    }
    return true;
}

bool node_settings_set_timer(struct node_settings *settings, const char *name, const char *value,
                             GError **error)
{
    unsigned timer;
    if (!word_choice(name, "timer", timer_names, &timer, error))
        return false;
    if (timer == TIMER_REPORT && g_ascii_strcasecmp(value, "off") == 0) {
        settings->timers[timer] = NEVER;
        return true;
    }
    nanos_t least = timer == TIMER_PROCESSING ? 0
                    : timer == TIMER_LIFETIME ? MIN_LIFETIME
                    : timer == TIMER_REFRESH  ? SECOND
                                              : MILLISECOND;
    g_autofree char *what = g_strdup_printf("the %s timer", timer_names[timer]);
    return word_seconds(value, what, least, MAX_TIMER, &settings->timers[timer], error);
}

static bool complete_pair(struct node_settings *settings, const struct timer_pair *pair,
                          GError **error)
{
    nanos_t *period = &settings->timers[pair->period];
    nanos_t *limit = &settings->timers[pair->limit];
    if (!*period)
        *period = *limit ? MAX(*limit / pair->ratio, MILLISECOND) : default_timers[pair->period];
    if (!*limit)
        *limit = MIN(*period * pair->ratio, MAX_TIMER);

    nanos_t longest = *period + (pair->jittered ? (nanos_t)(*period * settings->jitter) : 0);
    if (*limit / MILLISECOND <= longest / MILLISECOND)
        return fail(error, "the %s timer (%g s) must be longer than the %s timer (%s%g s)",
                    timer_names[pair->limit], nanos_seconds(*limit), timer_names[pair->period],
                    longest > *period ? "with jitter, up to " : "", nanos_seconds(longest));
    return true;
}

bool node_settings_complete(struct node_settings *settings, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(timer_pairs); i++)
        if (!complete_pair(settings, &timer_pairs[i], error))
            return false;
    for (size_t i = 0; i < TIMER_COUNT; i++)
        if (!settings->timers[i])
            settings->timers[i] = default_timers[i];
    return true;
}

nanos_t node_settings_period(const struct node_settings *settings, enum timer timer, GRand *random)
{
    nanos_t period = settings->timers[timer];
    nanos_t offset = (nanos_t)(period * settings->jitter * g_rand_double_range(random, -1, 1));
    return period + offset / MICROSECOND * MICROSECOND;
}
