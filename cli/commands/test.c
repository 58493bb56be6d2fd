#include "cli/question.h"
#include "cli/test/options.h"
#include "replay/harness/results.h"
#include "wire/base/output_file.h"

/* A signal handler can reach nothing but a static flag. */
static volatile sig_atomic_t caught_signal;

static const int ending_signals[] = {SIGINT, SIGTERM, SIGHUP};

static void note_signal(int number)
{
    caught_signal = number;
}

/*
 * The sandbox goes away by itself however we end. Catching these only makes sure that it has gone
 * by the time the shell sees us end.
 */
static bool run_trial(struct test *test, const struct launch *launch,
                      const struct trial_settings *settings, GError **error)
{
    struct sigaction catching = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    struct sigaction before[G_N_ELEMENTS(ending_signals)];
    for (size_t i = 0; i < G_N_ELEMENTS(ending_signals); i++) {
        sigaction(ending_signals[i], &catching, &before[i]);
        if (ending_signals[i] == SIGHUP && before[i].sa_handler == SIG_IGN) /* As under nohup. */
            signal(SIGHUP, SIG_IGN);
    }
    bool ran = trial_run(test->script, launch, settings, &test->outcome, error);
    for (size_t i = 0; i < G_N_ELEMENTS(ending_signals); i++)
        sigaction(ending_signals[i], &before[i], NULL);
    if (caught_signal) {
        signal(caught_signal, SIG_DFL);
        raise(caught_signal);
    }
    return ran;
}

static void print_step(void *report, size_t number, const struct step_outcome *step)
{
    results_print_step(report, number, step);
}

static bool run_test(const struct test_options *options, struct report *report, char *const *files,
                     struct test *test, GError **error)
{
    struct source_settings captures = {files, .clock_offsets = options->reading.clock_offsets};
    test->script = script_read(&captures, &options->reading.settings, options->router, error);
    struct launch launch;
    if (!test->script ||
        !launch_init(&launch, &test->script->role, options->command, options->daemon, error))
        return false;
    for (size_t i = 0; i < test->script->notes->len; i++)
        command_notice("%s", (const char *)test->script->notes->pdata[i]);

    struct trial_settings settings = options->trial;
    settings.interrupted = &caught_signal;
    if (!options->json) {
        settings.judged = print_step;
        settings.context = report;
        results_print_heading(report, test);
    }
    bool ran = run_trial(test, &launch, &settings, error);
    if (ran && !options->json)
        results_print_outcome(report, &test->outcome);
    launch_release(&launch);
    return ran;
}

static struct test *add_test(GPtrArray *tests, const char *name)
{
    struct test *test = g_new0(struct test, 1);
    test->name = g_strdup(name);
    outcome_init(&test->outcome);
    g_ptr_array_add(tests, test);
    return test;
}

static void free_test(void *pointer)
{
    struct test *test = pointer;
    outcome_release(&test->outcome);
    script_free(test->script);
    g_free(test->name);
    g_free(test->error);
    g_free(test);
}

/* In a suite, a capture that cannot be run does not stop the others. */
static bool run_tests(const struct test_options *options, GPtrArray *tests, GError **error)
{
    struct report report = {.out = stdout, .colour = output_takes_colour()};
    if (!options->suite)
        return run_test(options, &report, options->files, add_test(tests, options->files[0]),
                        error);

    for (char **file = options->files; *file; file++) {
        g_autoptr(GError) failure = NULL;
        struct test *test = add_test(tests, *file);
        if (!run_test(options, &report, (char *[]){*file, NULL}, test, &failure)) {
            test->error = g_strdup(failure->message);
            command_notice("%s", test->error);
        }
        if (!options->json)
            putchar('\n');
    }
    if (!options->json)
        results_print_suite(&report, tests);
    return true;
}

static bool open_output(const char *path, char *const *inputs, struct output_file **file,
                        GError **error)
{
    return !path || (*file = output_file_open(path, inputs, error));
}

static bool finish_output(struct output_file *file, bool wanted, GError **error)
{
    if (file && wanted)
        return output_file_commit(file, error);
    if (file)
        output_file_discard(file);
    return wanted;
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_auto(TestOptions) options = {0};
    g_autoptr(GPtrArray) tests = g_ptr_array_new_with_free_func(free_test);
    struct output_file *junit = NULL;
    struct output_file *capture = NULL;
    bool done = test_options_parse(&options, command, argv, error) &&
                open_output(options.junit, options.files, &junit, error) &&
                open_output(options.capture, options.files, &capture, error);
    options.trial.bench.capture = capture ? output_file_stream(capture) : NULL;

    done = done && run_tests(&options, tests, error);
    if (done && options.json)
        results_write_json(stdout, tests, options.suite);
    if (done && junit)
        results_write_junit(output_file_stream(junit), tests);
    if (!finish_output(junit, finish_output(capture, done, error), error))
        return STATUS_USAGE;

    const char *verdict = results_verdict((struct test **)tests->pdata, tests->len);
    return strcmp(verdict, "pass") == 0   ? STATUS_OK
           : strcmp(verdict, "fail") == 0 ? STATUS_FAULT
                                          : STATUS_USAGE;
}

const struct command test_command = {
    .name = "test",
    .rank = 110,
    .summary = "Put a router in a recorded one's place, replay the rest to it, and judge it",
    .arguments = "CAPTURE... --as ROUTER --run COMMAND",
    .description =
        "COMMAND runs in a private network with no link out. It finds the recorded\n"
        "router's interfaces as eth0, eth1, ... in ascending order of address, its\n"
        "loopback prefixes on lo, and its settings in variables named ROUTECAP_*.\n"
        "Stand-in neighbours speak OSPFv2, RIP, RIPng or LSDV to it. After each episode\n"
        "its routes, and what it sends, must be right. A folder runs as a suite.\n"
        "Exit status: 0 passed, 1 failed, 2 could not run.\n",
    .examples = "routecap test links.pcapng --as 10.255.0.1 --with bird\n"
                "routecap test links.pcapng --as 10.255.0.1 --run 'bird -f -c my.conf -s my.ctl'\n"
                "routecap test captures/ --as u --run ./my-router --junit results.xml\n",
    .run = run,
};
