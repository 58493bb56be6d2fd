#include "cli/reading.h"

#include <inttypes.h>
#include <signal.h>
#include <unistd.h>

#include "cli/command.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

enum {
    STEPS_BETWEEN_LOOKS = 4096,
    PROGRESS_DELAY_MICROSECONDS = 1000000,
    PROGRESS_PERIOD_MICROSECONDS = 200000,
    ROUTERS_OFFERED = 8,
};

/* A signal handler can reach nothing but a static flag. */
static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal)
{
    (void)signal;
    interrupted = 1;
}

/* The first Ctrl-C ends the reading; a second one, the program. */
static void catch_interrupt(void)
{
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool reading_open(struct reading *reading, const struct reading_options *options,
                  struct source_settings from, const char *at, GError **error)
{
    reading->files = from.interfaces ? from.interfaces : from.files;
    reading->endless =
        from.interfaces || from.follow || g_strv_contains((const char *const *)from.files, "-");
    if (at && g_ascii_strcasecmp(at, "end") != 0 &&
        !moment_parse(at, reading->files, &reading->until, error))
        return false;
    from.clock_offsets = options->clock_offsets;
    reading->source = source_open(&from, error);
    reading->analysis = analysis_new(&options->settings);
    return reading->source != NULL;
}

void reading_close(struct reading *reading)
{
    g_clear_pointer(&reading->analysis, analysis_free);
    g_clear_pointer(&reading->source, source_close);
}

struct progress {
    bool wanted, shown;
    gint64 due;
};

static void show_progress(struct progress *progress, const struct reading *reading)
{
    gint64 now = g_get_monotonic_time();
    if (!progress->wanted || now < progress->due)
        return;
    progress->due = now + PROGRESS_PERIOD_MICROSECONDS;
    progress->shown = true;
    const struct source_summary *summary = source_summary(reading->source);
    fprintf(stderr, "\rReading: %" PRIu64 " frames, %" PRIu64 " routing packets\033[K",
            summary->frames, summary->routing_packets);
}

/* What the reader knows of the capture bears on the verdict. */
static void weigh_gaps(struct reading *reading)
{
    struct analysis *analysis = reading->analysis;
    if (!source_summary(reading->source)->incomplete || analysis->verdict != VERDICT_CONVERGED)
        return;
    analysis->verdict = VERDICT_INCONCLUSIVE;
    g_ptr_array_add(analysis->remarks,
                    g_strdup("What could be read is consistent, but routing packets are missing."));
}

bool reading_run(struct reading *reading, GError **error)
{
    struct progress progress = {
        .wanted = !reading->tick && isatty(STDERR_FILENO),
        .due = g_get_monotonic_time() + PROGRESS_DELAY_MICROSECONDS,
    };
    if (reading->endless)
        catch_interrupt();

    enum source_step step = SOURCE_IDLE;
    for (unsigned steps = 1;; steps++) {
        if (interrupted)
            source_stop(reading->source);
        step = analysis_step(reading->analysis, reading->source, &reading->until, error);
        if (step != SOURCE_PACKET && step != SOURCE_IDLE)
            break;
        if (reading->tick && !reading->tick(reading->tick_context))
            break;
        if (step == SOURCE_IDLE || steps % STEPS_BETWEEN_LOOKS == 0)
            show_progress(&progress, reading);
    }
    if (progress.shown)
        fputs("\r\033[K", stderr);
    if (step == SOURCE_ERROR) {
        if (reading->analysis->refusal)
            g_prefix_error(error, "%s%s: ", reading->files[0], reading->files[1] ? ", ..." : "");
        return false;
    }

    if (step == SOURCE_END && reading->until.kind != MOMENT_END &&
        reading->analysis->start != NEVER)
        command_notice("the capture ends at %+.3f s, before --at; this is its end",
                       nanos_seconds(source_now(reading->source) - source_start(reading->source)));
    analysis_review(reading->analysis);
    weigh_gaps(reading);
    return true;
}

static void tell_why_empty(const struct reading *reading, const struct source_summary *summary)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "%s%s: no routing packets", reading->files[0],
                    reading->files[1] ? " and the other files" : "");
    if (summary->routing_packets > 0 && reading->analysis->settings->protocols)
        g_string_append(text, " of that --protocol");
    if (reading->until.kind != MOMENT_END)
        g_string_append(text, " up to that moment");
    else if (summary->frames == 0)
        g_string_append(text, "; the capture is empty");
    else if (summary->other_traffic->len > 0)
        g_string_append_printf(text, "; it has %s", summary->other_traffic->str);
    command_notice("%s", text->str);
}

void reading_tell(const struct reading *reading)
{
    const struct source_summary *summary = source_summary(reading->source);
    for (size_t i = 0; i < summary->notices->len; i++)
        command_notice("%s", (const char *)summary->notices->pdata[i]);

    const GArray *all = reading->analysis->malformed;
    for (size_t i = 0; i < all->len; i++) {
        const struct malformed *malformed = &g_array_index(all, struct malformed, i);
        g_autoptr(GString) frames = g_string_new(NULL);
        if (!reading->files[1])
            g_string_printf(frames, "%s, ", reading->files[0]);
        report_append_frames(reading->files, &malformed->frames, frames);
        command_notice("%s: %" PRIu64 " malformed %s packet%s skipped: %s", frames->str,
                       malformed->frames.total, protocol_name(malformed->protocol),
                       plural(malformed->frames.total), malformed->reason);
    }
    if (reading->analysis->models->len == 0)
        tell_why_empty(reading, summary);
}

static bool refuse_router(const struct reading *reading, const char *text, GError **error)
{
    struct suggestion suggestion = {.typed = text};
    g_autoptr(GString) known = g_string_new(NULL);
    size_t count = 0;
    for (size_t i = 0; i < reading->analysis->models->len; i++) {
        const struct model *model = reading->analysis->models->pdata[i];
        g_autoptr(GArray) routers = model_listed_routers(model);
        for (size_t j = 0; j < routers->len; j++) {
            router_index router = g_array_index(routers, router_index, j);
            suggestion_consider(&suggestion, model_router(model, router)->id);
            suggestion_consider(&suggestion, router_label(model, router));
            if (count++ < ROUTERS_OFFERED)
                g_string_append_printf(known, "%s%s", known->len > 0 ? ", " : "",
                                       router_label(model, router));
        }
    }
    if (count > ROUTERS_OFFERED)
        g_string_append_printf(known, " and %zu more", count - ROUTERS_OFFERED);

    g_autofree char *hint =
        suggestion.best ? g_strdup_printf(" Did you mean %s?", suggestion.best) : g_strdup("");
    return fail(error, "there is no router '%s' in the capture%s.%s\nIt has %s.", text,
                reading->until.kind == MOMENT_END ? "" : " at that moment", hint,
                count > 0 ? known->str : "none");
}

bool reading_find_router(const struct reading *reading, const char *text, GArray *subjects,
                         GError **error)
{
    size_t before = subjects->len;
    for (size_t i = 0; i < reading->analysis->models->len; i++) {
        struct model *model = reading->analysis->models->pdata[i];
        struct subject subject = {model, model_find_router(model, text)};
        if (subject.router != NO_ROUTER)
            g_array_append_val(subjects, subject);
    }
    return subjects->len > before || (error && refuse_router(reading, text, error));
}
