#include "cli/test/options.h"

#include "wire/base/error.h"

#define LONGEST_TIMEOUT (86400 * SECOND)
#define LONGEST_DELAY (10 * SECOND)

enum {
    DEFAULT_SEED = 1,
    DEEPEST_FOLDER = 16,
};

void test_options_release(struct test_options *options)
{
    char *texts[] = {options->router,  options->command, options->daemon,    options->junit,
                     options->capture, options->speed,   options->timeout,   options->drop,
                     options->reorder, options->delay,   options->duplicate, options->seed};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    g_strfreev(options->files);
    reading_options_release(&options->reading);
}

static bool read_chance(const char *option, const char *text, double *chance, GError **error)
{
    if (!text)
        return true;
    char *end;
    *chance = g_ascii_strtod(text, &end);
    bool has_number = end != text;
    if (*end == '%') {
        *chance /= 100;
        end++;
    }
    return (has_number && !*end && *chance >= 0 && *chance <= 1) ||
           fail(error, "%s: '%s' is not a chance from 0 to 1, or from 0%% to 100%%", option, text);
}

static bool read_seconds(const char *option, const char *text, nanos_t least, nanos_t most,
                         nanos_t *seconds, GError **error)
{
    return !text || (nanos_parse(text, seconds) && *seconds >= least && *seconds <= most) ||
           fail(error, "%s: '%s' is not a number of seconds from %g to %g", option, text,
                nanos_seconds(least), nanos_seconds(most));
}

static bool read_numbers(struct test_options *options, GError **error)
{
    struct bench_settings *bench = &options->trial.bench;
    struct impairment_settings *impairment = &bench->impairment;
    nanos_t speed = 0;
    if (options->speed && !(nanos_parse(options->speed, &speed) && speed > 0))
        return fail(error, "--speed: '%s' is not a factor above 0", options->speed);
    bench->speed = nanos_seconds(speed);

    guint64 seed = DEFAULT_SEED;
    if (options->seed && !g_ascii_string_to_unsigned(options->seed, 10, 0, UINT32_MAX, &seed, NULL))
        return fail(error, "--seed: '%s' is not a number from 0 to %u", options->seed, UINT32_MAX);
    impairment->seed = seed;

    return read_seconds("--timeout", options->timeout, SECOND, LONGEST_TIMEOUT,
                        &options->trial.timeout, error) &&
           read_seconds("--delay", options->delay, 0, LONGEST_DELAY, &impairment->delay, error) &&
           read_chance("--drop", options->drop, &impairment->drop, error) &&
           read_chance("--duplicate", options->duplicate, &impairment->duplicate, error) &&
           read_chance("--reorder", options->reorder, &impairment->reorder, error);
}

static bool check_choices(const struct test_options *options, GError **error)
{
    if (!options->router)
        return fail(error, "test needs --as ROUTER: the recorded router whose place is taken. "
                           "'routecap routes CAPTURE' lists them.");
    if (!options->command == !options->daemon)
        return fail(error, "test needs either --run COMMAND, or --with frr, bird or reference");
    if (options->command && !options->command[strspn(options->command, " \t\n")])
        return fail(error, "--run: the command is empty");
    if (g_strcmp0(options->junit, "-") == 0 || g_strcmp0(options->capture, "-") == 0)
        return fail(error, "--junit and -w need a file: standard output has the results");
    if (options->junit && g_strcmp0(options->junit, options->capture) == 0)
        return fail(error, "--junit and -w name the same file");
    return !options->daemon || launch_knows(options->daemon, error);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool add_folder(GPtrArray *files, const char *folder, unsigned depth, GError **error)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, error);
    if (!listing)
        return false;
    for (const char *name; (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (name[0] == '.')
            continue;
        if (!g_file_test(path, G_FILE_TEST_IS_DIR)) {
            if (g_regex_match_simple("\\.(pcapng|pcap|cap)(\\.(gz|xz|bz2|zst|lz4))?$", name,
                                     G_REGEX_CASELESS | G_REGEX_RAW, 0))
                g_ptr_array_add(files, g_steal_pointer(&path));
        } else if (depth < DEEPEST_FOLDER && !g_file_test(path, G_FILE_TEST_IS_SYMLINK) &&
                   !add_folder(files, path, depth + 1, error)) {
            return false;
        }
    }
    return true;
}

static bool find_files(struct test_options *options, char *const *arguments, GError **error)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    for (char *const *argument = arguments; *argument; argument++) {
        size_t before = files->len;
        if (!g_file_test(*argument, G_FILE_TEST_IS_DIR)) {
            g_ptr_array_add(files, g_strdup(*argument));
            continue;
        }
        options->suite = true;
        if (!add_folder(files, *argument, 0, error))
            return false;
        if (files->len == before)
            return fail(error, "%s: the folder has no .pcap, .pcapng or .cap file", *argument);
    }
    if (files->len == 0)
        return fail(error,
                    "test needs a capture, or a folder of them. See 'routecap test --help'.");
    if (options->suite)
        g_ptr_array_sort(files, by_name);
    g_ptr_array_add(files, NULL);
    options->files = (char **)g_ptr_array_steal(files, NULL);
    return true;
}

bool test_options_parse(struct test_options *options, const struct command *command, char **argv,
                        GError **error)
{
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionEntry entries[] = {
        {"as", 0, 0, text, &options->router, "The recorded router whose place is taken", "ROUTER"},
        {"run", 0, 0, text, &options->command, "Start the router under test with sh -c", "COMMAND"},
        {"with", 0, 0, text, &options->daemon, "Or set up and start frr, bird or reference",
         "NAME"},
        {"json", 0, 0, G_OPTION_ARG_NONE, &options->json, "Print one JSON document", NULL},
        {"junit", 0, 0, text, &options->junit, "Write the results as JUnit XML too", "FILE"},
        {"write", 'w', 0, text, &options->capture, "Write the run's own capture, as pcapng",
         "FILE"},
        {"speed", 0, 0, text, &options->speed,
         "1 keeps the recorded timing; by default idle time is skipped", "FACTOR"},
        {"timeout", 0, 0, text, &options->timeout,
         "Fail a router that stays silent or wrong this long (15)", "SECONDS"},
        {"drop", 0, 0, text, &options->drop, "Lose frames, both ways: 0.1 or 10%", "CHANCE"},
        {"duplicate", 0, 0, text, &options->duplicate, "Deliver frames twice", "CHANCE"},
        {"reorder", 0, 0, text, &options->reorder, "Hold frames back for others to pass", "CHANCE"},
        {"delay", 0, 0, text, &options->delay, "Delay every frame", "SECONDS"},
        {"seed", 0, 0, text, &options->seed, "For those chances (1)", "N"},
        {NULL},
    };
    reading_options_init(&options->reading);
    g_auto(GStrv) arguments = command_parse(
        command, argv, (const GOptionEntry *[]){entries, options->reading.entries, NULL}, error);
    return arguments && find_files(options, arguments, error) && check_choices(options, error) &&
           read_numbers(options, error) && reading_options_apply(&options->reading, error);
}
