#include "replay/harness/trial.h"

#include <sys/wait.h>

#include "replay/harness/judge.h"
#include "wire/base/error.h"

/* Above twice MinLSInterval, and above the two RxmtIntervals that FRR may take to retransmit. */
#define DEFAULT_TIMEOUT (15 * SECOND)
/* Longer than routers put off their route calculation: it may yet make right routes wrong. */
#define STEADY_TIME (2 * SECOND)
#define LOOK_PERIOD (100 * MILLISECOND)

enum {
    LOSSY_TIMEOUTS = 3,    /* The default is so many times longer when frames are lost. */
    RESTLESS_TIMEOUTS = 8, /* A router that keeps changing gets so many timeouts. */
    IDLE_SHARE = 5,        /* Judging a huge table takes no more than a fifth of the time. */
    CANNOT_EXECUTE = 126,  /* The shell's exit statuses. */
    NOT_FOUND = 127,
};

struct trial {
    const struct trial_settings *settings;
    struct bench bench;
    struct expectation expectation;
    GArray *kernel_hops;
    nanos_t timeout;
    bool over; /* The router is gone, or never came. */
};

/* How one step is going. */
struct watch {
    nanos_t started, played, look_due;
    nanos_t changed; /* When the judgement last differed from the one before. */
    GString *complaints;
};

static bool turn(struct trial *trial, GError **error)
{
    if (*trial->settings->interrupted)
        return fail(error, "interrupted");
    return bench_turn(&trial->bench, error);
}

static GString *complaints_of(const struct judgement *judgement)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < judgement->problems->len; i++)
        g_string_append(text, judgement->problems->pdata[i]);
    for (size_t i = 0; i < judgement->wrong_routes->len; i++) {
        const struct wrong_route *wrong =
            &g_array_index(judgement->wrong_routes, struct wrong_route, i);
        g_autofree char *actual = plain_route_text(&wrong->actual, false);
        g_string_append_printf(text, "%s %s", wrong->destination.text, actual);
    }
    return text;
}

static bool look(struct trial *trial, struct watch *watch, struct judgement *judgement,
                 GError **error)
{
    struct bench *bench = &trial->bench;
    gint64 began = g_get_monotonic_time();
    if (!sandbox_read_routes(bench->sandbox, trial->kernel_hops, error))
        return false;
    judgement_release(judgement);
    judge(bench->player, &trial->expectation, trial->kernel_hops, judgement);

    g_autoptr(GString) before = watch->complaints;
    watch->complaints = complaints_of(judgement);
    if (!before || !g_string_equal(before, watch->complaints))
        watch->changed = bench->now;
    nanos_t took = (g_get_monotonic_time() - began) * MICROSECOND;
    watch->look_due = bench->now + MAX(LOOK_PERIOD, took * IDLE_SHARE);
    return true;
}

static void give_up(struct trial *trial, struct step_outcome *step, char *reason)
{
    judgement_release(&step->judgement);
    judgement_init(&step->judgement);
    g_ptr_array_add(step->judgement.problems, reason);
    trial->over = true;
}

static bool take_end(struct trial *trial, int status, struct step_outcome *step, GError **error)
{
    bool spoke = player_stage(trial->bench.player)->router_spoke;
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    if (!spoke && (code == CANNOT_EXECUTE || code == NOT_FOUND)) {
        g_auto(GStrv) lines = sandbox_log(trial->bench.sandbox);
        g_autofree char *log = g_strjoinv("\n", lines);
        return fail(error, "the router's command cannot start (exit status %d)%s%s", code,
                    *log ? "\n" : "", log);
    }
    give_up(trial, step,
            WIFSIGNALED(status) ? g_strdup_printf("The router crashed: signal %d (%s).",
                                                  WTERMSIG(status), g_strsignal(WTERMSIG(status)))
                                : g_strdup_printf("The router ended with exit status %d.", code));
    return true;
}

/* Whether the step has come to a result. */
static bool conclude(struct trial *trial, const struct watch *watch, struct step_outcome *step)
{
    const struct stage *stage = player_stage(trial->bench.player);
    nanos_t now = trial->bench.now;
    nanos_t expected_by = MAX(watch->played, stage->waiting_until);
    if (!stage->router_spoke) {
        if (now - watch->started < trial->timeout)
            return false;
        give_up(trial, step,
                g_strdup_printf("The router never spoke: no %s packet within the timeout of %g s.",
                                protocol_name(stage->role->protocol),
                                nanos_seconds(trial->timeout)));
        return true;
    }
    if (judgement_is_right(&step->judgement)) {
        if (now - watch->changed < STEADY_TIME + 2 * trial->settings->bench.impairment.delay)
            return false;
        step->result = RESULT_PASS;
        step->convergence = watch->changed - watch->started;
        return true;
    }
    if (now - MAX(watch->changed, expected_by) >= trial->timeout)
        return true;
    if (now - expected_by < RESTLESS_TIMEOUTS * trial->timeout)
        return false;
    add_sentence(step->judgement.problems, "It did not come to rest within %g s.",
                 nanos_seconds(now - watch->started));
    return true;
}

static bool watch_step(struct trial *trial, struct watch *watch, struct step_outcome *step,
                       GError **error)
{
    struct bench *bench = &trial->bench;
    while (turn(trial, error)) {
        int status;
        if (sandbox_ended(bench->sandbox, &status))
            return take_end(trial, status, step, error);
        if (!player_step_played(bench->player) || bench->now < watch->look_due)
            continue;
        watch->played = MIN(watch->played, bench->now);
        if (!look(trial, watch, &step->judgement, error))
            return false;
        if (conclude(trial, watch, step))
            return true;
    }
    return false;
}

static bool run_step(struct trial *trial, size_t number, struct step_outcome *step, GError **error)
{
    struct bench *bench = &trial->bench;
    int status;
    while (bench->now < player_next_step_due(bench->player) &&
           !sandbox_ended(bench->sandbox, &status))
        if (!turn(trial, error))
            return false;

    struct watch watch = {.started = bench->now, .played = NEVER};
    player_begin_step(bench->player, bench->now);
    if (number == 0)
        sandbox_start(bench->sandbox);
    step->result = RESULT_FAIL;
    bool watched = watch_step(trial, &watch, step, error);
    step->duration = bench->now - watch.started;
    if (watch.complaints)
        g_string_free(watch.complaints, TRUE);
    return watched;
}

static bool run_steps(struct trial *trial, const struct script *script, struct outcome *outcome,
                      GError **error)
{
    nanos_t started = trial->bench.now;
    outcome->passed = true;
    for (size_t i = 0; i < script->steps->len; i++) {
        const struct step *step = script_step(script, i);
        g_array_append_val(outcome->steps,
                           ((struct step_outcome){step->title, step->start - script->start,
                                                  RESULT_SKIPPED, NEVER}));
        struct step_outcome *result = &g_array_index(outcome->steps, struct step_outcome, i);
        judgement_init(&result->judgement);
        if (!trial->over && !run_step(trial, i, result, error))
            return false;
        outcome->passed &= result->result == RESULT_PASS;
        if (trial->settings->judged)
            trial->settings->judged(trial->settings->context, i, result);
    }
    outcome->duration = trial->bench.now - started;
    if (!outcome->passed)
        outcome->log = sandbox_log(trial->bench.sandbox);
    return true;
}

static nanos_t timeout_of(const struct trial_settings *settings)
{
    const struct impairment_settings *impairment = &settings->bench.impairment;
    if (settings->timeout)
        return settings->timeout;
    bool lossy = impairment->drop > 0 || impairment->reorder > 0;
    return DEFAULT_TIMEOUT * (lossy ? LOSSY_TIMEOUTS : 1) + 2 * impairment->delay;
}

bool trial_run(const struct script *script, const struct launch *launch,
               const struct trial_settings *settings, struct outcome *outcome, GError **error)
{
    g_autoptr(GArray) kernel_hops = g_array_new(FALSE, FALSE, sizeof(struct kernel_hop));
    struct trial trial = {settings, .kernel_hops = kernel_hops, .timeout = timeout_of(settings)};
    expectation_init(&trial.expectation, &script->role);
    bool ran = bench_open(&trial.bench, script, launch, &settings->bench, error) &&
               run_steps(&trial, script, outcome, error);
    bench_close(&trial.bench);
    expectation_release(&trial.expectation);
    return ran;
}
