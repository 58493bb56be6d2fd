#include "replay/harness/results.h"

#include "analyzer/report/table.h"
#include "wire/base/text.h"

enum {
    INDENT = 6,
    MAX_PRINTED = 20, /* Problems, and wrong routes, of one step. */
};

const char *results_verdict(struct test *const *tests, size_t count)
{
    const char *verdict = "pass";
    for (size_t i = 0; i < count; i++) {
        if (tests[i]->error)
            return "error";
        if (!tests[i]->outcome.passed)
            verdict = "fail";
    }
    return verdict;
}

void results_print_heading(const struct report *report, const struct test *test)
{
    const struct role *role = &test->script->role;
    g_autofree char *name = text_inert(test->name, strlen(test->name));
    report_print(report, TONE_BOLD, "%s as %s", name, role->name.text);
    fprintf(report->out, ": %s, %u interface%s, %u neighbour%s\n", protocol_name(role->protocol),
            role->interfaces->len, plural(role->interfaces->len), role->neighbours->len,
            plural(role->neighbours->len));
    fflush(report->out);
}

static void print_rest(const struct report *report, size_t count, const char *what)
{
    if (count > MAX_PRINTED)
        fprintf(report->out, "%*s... and %zu more %s; --json has all.\n", INDENT, "",
                count - MAX_PRINTED, what);
}

static void print_wrong_routes(const struct report *report, const GArray *routes)
{
    struct table table;
    table_init(&table);
    table_left_column(&table, "    destination");
    table_left_column(&table, "expected");
    table_left_column(&table, "actual");
    for (size_t i = 0; i < MIN(routes->len, MAX_PRINTED); i++) {
        const struct wrong_route *wrong = &g_array_index(routes, struct wrong_route, i);
        g_autofree char *expected = plain_route_text(&wrong->expected, true);
        g_autofree char *actual = plain_route_text(&wrong->actual, false);
        table_cell(&table, "    %s", wrong->destination.text);
        table_cell(&table, "%s", expected);
        table_cell(&table, "%s", actual);
    }
    table_finish(&table, report->out);
    print_rest(report, routes->len, "routes");
}

void results_print_step(const struct report *report, size_t number, const struct step_outcome *step)
{
    static const struct {
        enum tone tone;
        const char *word;
    } marks[] = {
        [RESULT_PASS] = {TONE_GOOD, "pass"},
        [RESULT_FAIL] = {TONE_BAD, "FAIL"},
        [RESULT_SKIPPED] = {TONE_DOUBT, "skip"},
    };
    const struct judgement *judgement = &step->judgement;
    report_print(report, marks[step->result].tone, "%s", marks[step->result].word);
    fprintf(report->out, "  step %zu, %s", number + 1, step->title);
    if (number > 0)
        fprintf(report->out, " (+%.1f s)", nanos_seconds(step->recorded_at));
    if (step->result == RESULT_PASS)
        fprintf(report->out, ": converged in %.1f s, %zu route%s", nanos_seconds(step->convergence),
                judgement->routes, plural(judgement->routes));
    fputc('\n', report->out);

    for (size_t i = 0; i < MIN(judgement->problems->len, MAX_PRINTED); i++)
        report_paragraph(report, INDENT, judgement->problems->pdata[i]);
    print_rest(report, judgement->problems->len, "problems");
    if (judgement->wrong_routes->len > 0)
        print_wrong_routes(report, judgement->wrong_routes);
    fflush(report->out);
}

static size_t count_steps(const struct outcome *outcome, enum result result)
{
    size_t count = 0;
    for (size_t i = 0; i < outcome->steps->len; i++)
        count += g_array_index(outcome->steps, struct step_outcome, i).result == result;
    return count;
}

void results_print_outcome(const struct report *report, const struct outcome *outcome)
{
    if (outcome->log && outcome->log[0]) {
        fputs("The end of the router's log:\n", report->out);
        for (char **line = outcome->log; *line; line++)
            fprintf(report->out, "%*s%s\n", INDENT, "", *line);
    }
    report_print(report, outcome->passed ? TONE_GOOD : TONE_BAD, outcome->passed ? "PASS" : "FAIL");
    fprintf(report->out, "  %zu of %u step%s passed in %.1f s\n", count_steps(outcome, RESULT_PASS),
            outcome->steps->len, plural(outcome->steps->len), nanos_seconds(outcome->duration));
}

void results_print_suite(const struct report *report, const GPtrArray *tests)
{
    size_t passed = 0;
    for (size_t i = 0; i < tests->len; i++) {
        const struct test *test = tests->pdata[i];
        passed += !test->error && test->outcome.passed;
    }
    bool all = passed == tests->len;
    report_print(report, all ? TONE_GOOD : TONE_BAD, all ? "PASS" : "FAIL");
    fprintf(report->out, "  %zu of %u capture%s passed\n", passed, tests->len, plural(tests->len));
}

static void put_route(struct json *json, const char *key, const struct plain_route *route)
{
    if (!route->hops) {
        json_put_null(json, key);
        return;
    }
    json_open_object(json, key);
    json_put_cost(json, "cost", route->cost);
    json_put_strings(json, "next_hops", route->hops);
    json_close_object(json);
}

static void put_step(struct json *json, const struct step_outcome *step)
{
    const GArray *routes = step->judgement.wrong_routes;
    json_open_object(json, NULL);
    json_put_string(json, "name", step->title);
    json_put_string(json, "result", result_name(step->result));
    json_put_time(json, "offset", step->recorded_at);
    json_put_time(json, "convergence", step->convergence);
    json_put_number(json, "routes", step->judgement.routes);
    json_put_strings(json, "problems", step->judgement.problems);
    json_open_array(json, "wrong_routes");
    for (size_t i = 0; i < routes->len; i++) {
        const struct wrong_route *wrong = &g_array_index(routes, struct wrong_route, i);
        json_open_object(json, NULL);
        json_put_string(json, "destination", wrong->destination.text);
        put_route(json, "expected", &wrong->expected);
        put_route(json, "actual", &wrong->actual);
        json_close_object(json);
    }
    json_close_array(json);
    json_close_object(json);
}

static void put_test(struct json *json, struct test *test)
{
    json_put_string(json, "result", results_verdict(&test, 1));
    json_put_string(json, "capture", test->name);
    if (test->error) {
        json_put_string(json, "error", test->error);
        return;
    }
    json_put_string(json, "router", test->script->role.name.text);
    json_put_string(json, "protocol", protocol_name(test->script->role.protocol));
    json_put_time(json, "duration", test->outcome.duration);
    json_put_strings(json, "notes", test->script->notes);
    json_open_array(json, "steps");
    for (size_t i = 0; i < test->outcome.steps->len; i++)
        put_step(json, &g_array_index(test->outcome.steps, struct step_outcome, i));
    json_close_array(json);
    json_open_array(json, "log");
    for (char **line = test->outcome.log; line && *line; line++)
        json_put_string(json, NULL, *line);
    json_close_array(json);
}

void results_write_json(FILE *out, const GPtrArray *tests, bool suite)
{
    struct json json = {out};
    json_open_document(&json);
    if (suite) {
        json_put_string(&json, "result", results_verdict((struct test **)tests->pdata, tests->len));
        json_open_array(&json, "tests");
        for (size_t i = 0; i < tests->len; i++) {
            json_open_object(&json, NULL);
            put_test(&json, tests->pdata[i]);
            json_close_object(&json);
        }
        json_close_array(&json);
    } else {
        put_test(&json, tests->pdata[0]);
    }
    json_close_object(&json);
}

/* Writes the text between two pieces of markup. */
static void put_xml(FILE *out, const char *before, const char *text, const char *after)
{
    g_autofree char *inert = text_inert(text, strlen(text));
    g_autofree char *escaped = g_markup_escape_text(inert, -1);
    fprintf(out, "%s%s%s", before, escaped, after);
}

static void put_failure(FILE *out, const struct judgement *judgement)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < judgement->problems->len; i++)
        g_ptr_array_add(lines, g_strdup(judgement->problems->pdata[i]));
    for (size_t i = 0; i < judgement->wrong_routes->len; i++) {
        const struct wrong_route *wrong =
            &g_array_index(judgement->wrong_routes, struct wrong_route, i);
        g_autofree char *expected = plain_route_text(&wrong->expected, true);
        g_autofree char *actual = plain_route_text(&wrong->actual, false);
        g_ptr_array_add(lines, g_strdup_printf("%s: expected %s; actual %s",
                                               wrong->destination.text, expected, actual));
    }
    put_xml(out, "<failure message=\"", lines->pdata[0], "\">");
    for (size_t i = 0; i < lines->len; i++)
        put_xml(out, "", lines->pdata[i], "\n");
    fputs("</failure>", out);
}

static void put_test_cases(FILE *out, const struct test *test)
{
    const struct outcome *outcome = &test->outcome;
    fprintf(out, " tests=\"%u\" failures=\"%zu\" errors=\"0\" skipped=\"%zu\" time=\"%.3f\">\n",
            outcome->steps->len, count_steps(outcome, RESULT_FAIL),
            count_steps(outcome, RESULT_SKIPPED), nanos_seconds(outcome->duration));
    for (size_t i = 0; i < outcome->steps->len; i++) {
        const struct step_outcome *step = &g_array_index(outcome->steps, struct step_outcome, i);
        put_xml(out, "    <testcase classname=\"", test->name, "\"");
        fprintf(out, " time=\"%.3f\" name=\"step %zu", nanos_seconds(step->duration), i + 1);
        put_xml(out, ", ", step->title, "\">");
        if (step->result == RESULT_FAIL)
            put_failure(out, &step->judgement);
        fprintf(out, "%s</testcase>\n", step->result == RESULT_SKIPPED ? "<skipped/>" : "");
    }
    fputs("    <system-err>", out);
    for (char **line = outcome->log; line && *line; line++)
        put_xml(out, "", *line, "\n");
    fputs("</system-err>\n", out);
}

void results_write_junit(FILE *out, const GPtrArray *tests)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"routecap\">\n", out);
    for (size_t i = 0; i < tests->len; i++) {
        const struct test *test = tests->pdata[i];
        put_xml(out, "  <testsuite name=\"", test->name, "\"");
        if (test->error)
            put_xml(out,
                    " tests=\"1\" failures=\"0\" errors=\"1\">\n"
                    "    <testcase name=\"set-up\"><error message=\"",
                    test->error, "\"/></testcase>\n");
        else
            put_test_cases(out, test);
        fputs("  </testsuite>\n", out);
    }
    fputs("</testsuites>\n", out);
}
