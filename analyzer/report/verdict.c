#include "analyzer/report/verdict.h"

#include <inttypes.h>

#include "analyzer/report/table.h"
#include "wire/base/text.h"

enum {
    EPISODES_SHOWN = 15,
    FINDING_INDENT = 9, /* Past "warning  ". */
};

struct coverage {
    uint64_t seen, inferred;
};

static struct model *model_at(const struct report *report, size_t i)
{
    return report->analysis->models->pdata[i];
}

static void add_coverage(struct coverage *coverage, const struct model *model)
{
    for (router_index router = 0; router < model->routers->len; router++) {
        if (!model_lists(model, router))
            continue;
        if (model_router(model, router)->evidence == EVIDENCE_SEEN)
            coverage->seen++;
        else
            coverage->inferred++;
    }
}

bool report_includes_finding(const struct report *report, const struct finding *finding)
{
    for (size_t i = 0; i < finding->routers->len; i++)
        if (report_includes(report, finding->model,
                            g_array_index(finding->routers, router_index, i)))
            return true;
    return finding->routers->len == 0;
}

/* Walks all models' episodes in order of their start. Begin with {report}. */
struct episode_walk {
    const struct report *report;
    size_t taken[2 * PROTOCOL_COUNT];
    const struct model *model;
    const struct episode *episode;
};

static bool next_episode(struct episode_walk *walk)
{
    size_t chosen = 0;
    walk->episode = NULL;
    for (size_t i = 0; i < walk->report->analysis->models->len; i++) {
        const struct model *model = model_at(walk->report, i);
        if (walk->taken[i] == model->episodes->len)
            continue;
        const struct episode *first =
            &g_array_index(model->episodes, struct episode, walk->taken[i]);
        if (!walk->episode || first->start < walk->episode->start) {
            walk->episode = first;
            walk->model = model;
            chosen = i;
        }
    }
    walk->taken[chosen] += walk->episode != NULL;
    return walk->episode != NULL;
}

static size_t count_errors(const struct analysis *analysis)
{
    size_t errors = 0;
    for (size_t i = 0; i < analysis->findings->len; i++) {
        const struct finding *finding = analysis->findings->pdata[i];
        errors += finding->severity == SEVERITY_ERROR && !finding->cause;
    }
    return errors;
}

static void print_headline(const struct report *report)
{
    static const struct {
        const char *text;
        enum tone tone;
    } verdicts[] = {
        [VERDICT_CONVERGED] = {"CONVERGED", TONE_GOOD},
        [VERDICT_INCONCLUSIVE] = {"INCONCLUSIVE", TONE_DOUBT},
        [VERDICT_NOT_CONVERGED] = {"NOT CONVERGED", TONE_BAD},
    };
    const struct analysis *analysis = report->analysis;
    size_t errors = analysis->verdict == VERDICT_NOT_CONVERGED ? 0 : count_errors(analysis);
    g_autoptr(GString) verdict = g_string_new(verdicts[analysis->verdict].text);
    if (errors > 0)
        g_string_append_printf(verdict, ", WITH %zu ERROR%s", errors, errors == 1 ? "" : "S");
    report_print(report, errors > 0 ? TONE_BAD : verdicts[analysis->verdict].tone, "%s",
                 verdict->str);
    if (analysis->models->len == 0)
        fputs("   no routing packets\n", report->out);
    for (size_t i = 0; i < analysis->models->len; i++) {
        const struct model *model = model_at(report, i);
        struct coverage coverage = {0};
        add_coverage(&coverage, model);
        uint64_t routers = coverage.seen + coverage.inferred;
        fprintf(report->out,
                "%*s   %s, %" PRIu64 " router%s (%" PRIu64 " seen), %.0f s, %" PRIu64 " packet%s",
                i > 0 ? (int)verdict->len : 0, "", protocol_name(model->protocol), routers,
                plural(routers), coverage.seen, nanos_seconds(analysis->now - analysis->start),
                model->packets, plural(model->packets));
        if (analysis->models->len > 1)
            fprintf(report->out, ": %s", verdict_name(model->verdict));
        fputc('\n', report->out);
    }
}

static void print_finding(const struct report *report, const struct finding *finding)
{
    static const enum tone tones[] = {
        [SEVERITY_NOTE] = TONE_BOLD,
        [SEVERITY_WARNING] = TONE_DOUBT,
        [SEVERITY_ERROR] = TONE_BAD,
    };
    report_print(report, tones[finding->severity], "%-*s", FINDING_INDENT,
                 severity_name(finding->severity));
    report_print(report, TONE_BOLD, "%s", finding->kind);
    if (report->analysis->models->len > 1)
        fprintf(report->out, " (%s)", protocol_name(finding->model->protocol));
    fputc('\n', report->out);

    g_autoptr(GString) text = g_string_new(finding->message->str);
    for (size_t i = 0; i < finding->effects->len; i++)
        g_string_append_printf(text, "\nEffect: %s", (const char *)finding->effects->pdata[i]);
    if (finding->frames.total > 0) {
        g_string_append(text, "\nSee ");
        report_append_frames(report->files, &finding->frames, text);
        g_string_append_c(text, '.');
    }
    if (finding->advice->len > 0)
        g_string_append_printf(text, "\n%s", finding->advice->str);
    report_paragraph(report, FINDING_INDENT, text->str);
}

static void print_episodes(const struct report *report)
{
    size_t count = 0;
    for (size_t i = 0; i < report->analysis->models->len; i++)
        count += model_at(report, i)->episodes->len;
    if (count == 0)
        return;
    size_t skipped = count > EPISODES_SHOWN ? count - EPISODES_SHOWN : 0;
    report_print(report, TONE_BOLD, "\n%zu episode%s", count, plural(count));
    if (skipped > 0)
        fprintf(report->out, ", of which these are the last (--json has all)");
    fputc('\n', report->out);

    struct table table;
    table_init(&table);
    table_right_column(&table, "start");
    table_right_column(&table, "took");
    table_left_column(&table, "cause");
    g_autoptr(GString) cause = g_string_new(NULL);
    struct episode_walk walk = {report};
    for (size_t i = 0; next_episode(&walk); i++) {
        if (i < skipped)
            continue;
        const struct episode *episode = walk.episode;
        g_string_truncate(cause, 0);
        if (report->analysis->models->len > 1)
            g_string_printf(cause, "%s: ", protocol_name(walk.model->protocol));
        event_describe(walk.model, &episode->cause, cause);
        table_cell(&table, "%s", model_time_text(walk.model, episode->start).text);
        if (episode->end == NEVER)
            table_cell(&table, "still open");
        else
            table_cell(&table, "%.3f s", nanos_seconds(episode->end - episode->start));
        table_cell(&table, "%s", cause->str);
    }
    table_finish(&table, report->out);
}

static void print_verdict(const struct report *report)
{
    const struct analysis *analysis = report->analysis;
    print_headline(report);
    for (size_t i = 0; i < analysis->remarks->len; i++)
        report_paragraph(report, 2, analysis->remarks->pdata[i]);
    for (size_t i = 0; i < analysis->findings->len; i++) {
        const struct finding *finding = analysis->findings->pdata[i];
        bool under_cause = finding->cause && report_includes_finding(report, finding->cause);
        if (report_includes_finding(report, finding) && !under_cause) {
            fputc('\n', report->out);
            print_finding(report, finding);
        }
    }
    print_episodes(report);
}

static void put_frames(struct json *json, char *const *files, const struct frame_list *frames)
{
    json_open_array(json, "frames");
    for (size_t i = 0; i < frames->kept; i++)
        json_put_frame(json, NULL, files, frames->frames[i]);
    json_close_array(json);
}

static void put_finding(struct json *json, const char *key, const struct report *report,
                        const struct finding *finding)
{
    json_open_object(json, key);
    json_put_string(json, "kind", finding->kind);
    json_put_string(json, "severity", severity_name(finding->severity));
    json_put_string(json, "protocol", protocol_name(finding->model->protocol));
    json_put_time(json, "start", finding->start);
    json_put_time(json, "end", finding->end);
    json_open_array(json, "routers");
    for (size_t i = 0; i < finding->routers->len; i++)
        json_put_router(json, NULL, finding->model,
                        g_array_index(finding->routers, router_index, i));
    json_close_array(json);
    json_open_array(json, "destinations");
    for (size_t i = 0; i < finding->destinations->len; i++) {
        const struct destination *to = &g_array_index(finding->destinations, struct destination, i);
        json_put_string(json, NULL, destination_text(to).text);
    }
    json_close_array(json);
    json_put_string(json, "message", finding->message->str);
    json_put_string(json, "effect_of", finding->cause ? finding->cause->kind : NULL);
    json_put_strings(json, "effects", finding->effects);
    json_put_string(json, "advice", finding->advice->str);
    put_frames(json, report->files, &finding->frames);
    json_close_object(json);
}

static void put_episodes(struct json *json, const struct report *report)
{
    g_autoptr(GString) cause = g_string_new(NULL);
    json_open_array(json, "episodes");
    for (struct episode_walk walk = {report}; next_episode(&walk);) {
        event_describe(walk.model, &walk.episode->cause, g_string_truncate(cause, 0));
        json_open_object(json, NULL);
        json_put_time(json, "start", walk.episode->start);
        json_put_time(json, "end", walk.episode->end);
        json_put_string(json, "protocol", protocol_name(walk.model->protocol));
        json_put_string(json, "cause", cause->str);
        json_close_object(json);
    }
    json_close_array(json);
}

static void put_coverage(struct json *json, struct coverage coverage)
{
    json_open_object(json, "coverage");
    json_put_number(json, "seen", coverage.seen);
    json_put_number(json, "inferred", coverage.inferred);
    json_close_object(json);
}

static void put_protocols(struct json *json, const struct report *report)
{
    struct coverage all = {0};
    json_open_array(json, "protocols");
    for (size_t i = 0; i < report->analysis->models->len; i++) {
        const struct model *model = model_at(report, i);
        struct coverage own = {0};
        add_coverage(&own, model);
        all = (struct coverage){all.seen + own.seen, all.inferred + own.inferred};
        json_open_object(json, NULL);
        json_put_string(json, "protocol", protocol_name(model->protocol));
        json_put_string(json, "verdict", verdict_name(model->verdict));
        json_put_number(json, "packets", model->packets);
        put_coverage(json, own);
        json_close_object(json);
    }
    json_close_array(json);
    put_coverage(json, all);
}

static void put_malformed(struct json *json, const struct report *report)
{
    const GArray *all = report->analysis->malformed;
    json_open_array(json, "malformed");
    for (size_t i = 0; i < all->len; i++) {
        const struct malformed *malformed = &g_array_index(all, struct malformed, i);
        json_open_object(json, NULL);
        json_put_string(json, "protocol", protocol_name(malformed->protocol));
        json_put_string(json, "reason", malformed->reason);
        json_put_number(json, "packets", malformed->frames.total);
        put_frames(json, report->files, &malformed->frames);
        json_close_object(json);
    }
    json_close_array(json);
}

void json_put_verdict(struct json *json, const struct report *report)
{
    const struct analysis *analysis = report->analysis;
    json_put_string(json, "verdict", verdict_name(analysis->verdict));
    json_put_time(json, "start", analysis->start);
    json_put_time(json, "time", analysis->now);
    put_protocols(json, report);
    json_put_strings(json, "remarks", analysis->remarks);
    json_open_array(json, "findings");
    for (size_t i = 0; i < analysis->findings->len; i++)
        if (report_includes_finding(report, analysis->findings->pdata[i]))
            put_finding(json, NULL, report, analysis->findings->pdata[i]);
    json_close_array(json);
    put_episodes(json, report);
    put_malformed(json, report);
}

void report_verdict(const struct report *report)
{
    if (!report->json) {
        print_verdict(report);
        return;
    }
    struct json json = report_json(report);
    json_open_document(&json);
    json_put_verdict(&json, report);
    json_close_object(&json);
}

void report_finding(const struct report *report, const struct finding *finding)
{
    if (!report->json) {
        print_finding(report, finding);
        return;
    }
    struct json json = report_json(report);
    json_open_document(&json);
    put_finding(&json, "finding", report, finding);
    json_close_object(&json);
}
