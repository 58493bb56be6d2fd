#include <unistd.h>

#include "cli/command.h"
#include "replay/router/words.h"
#include "replay/simulator/simulator.h"
#include "wire/base/error.h"
#include "wire/base/output_file.h"
#include "wire/base/text.h"

enum {
    DEFAULT_SEED = 1,
};

static bool write_capture(const struct scenario *scenario, uint32_t seed, const char *path,
                          char *const *inputs, GError **error)
{
    struct output_file *file = output_file_open(path, inputs, error);
    if (!file)
        return false;
    struct simulation_result result;
    bool simulated = simulate(scenario, seed, output_file_stream(file), &result, error);
    g_autofree char *warning = result.warning;
    if (!simulated)
        output_file_discard(file);
    if (!simulated || !output_file_commit(file, error))
        return false;

    if (warning)
        command_notice("%s", warning);
    unsigned links = scenario->ends->len / 2;
    command_notice("%s: %s, %u routers, %u link%s, %g s, %" G_GUINT64_FORMAT " frames", path,
                   scenario->settings.mode == LSDV_LINK_STATE ? "link state" : "distance vector",
                   scenario->routers->len, links, plural(links), nanos_seconds(result.duration),
                   result.frames);
    return true;
}

static bool check_usage(char *const *files, const char *path, GError **error)
{
    if (!files[0])
        return fail(error, "simulate needs a scenario file. See 'routecap simulate --help'.");
    if (!path)
        return fail(error, "simulate needs -w FILE, the capture to write.");
    if (strcmp(path, "-") == 0 && isatty(STDOUT_FILENO))
        return fail(error, "a capture is not written to a terminal. Give -w a file, or a pipe.");
    return true;
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    g_autofree char *path = NULL;
    g_autofree char *seed_text = NULL;
    const GOptionEntry options[] = {
        {"write", 'w', 0, G_OPTION_ARG_FILENAME, &path,
         "The pcapng file to write; - for standard output", "FILE"},
        {"seed", 0, 0, G_OPTION_ARG_FILENAME, &seed_text,
         "For jitter and loss (default 1); the same seed gives the same bytes", "N"},
        {NULL},
    };
    g_auto(GStrv) files =
        command_parse(command, argv, (const GOptionEntry *[]){options, NULL}, error);
    uint32_t seed = DEFAULT_SEED;
    if (!files || !check_usage(files, path, error) ||
        (seed_text && !word_number(seed_text, "--seed", 0, &seed, error)))
        return STATUS_USAGE;

    struct scenario *scenario = scenario_read(files, error);
    if (!scenario)
        return STATUS_USAGE;
    bool written = write_capture(scenario, seed, path, files, error);
    scenario_free(scenario);
    return written ? STATUS_OK : STATUS_USAGE;
}

const struct command simulate_command = {
    .name = "simulate",
    .rank = 100,
    .summary = "Write a capture of simulated LSDV routers",
    .arguments = "SCENARIO... -w FILE",
    .description = "A scenario has one statement a line. Several files are read as one.\n\n"
                   "  protocol dv            # or ls (the default)\n"
                   "  horizon none           # or split, or poison (the default)\n"
                   "  link X Y 4             # a second cost is that of the way back\n"
                   "  loss X Y 10%           # also: delay, duplicate, reorder\n"
                   "  at 100 cost X Y 60     # also: down X Y, up X Y, crash X, boot X\n"
                   "  end 300                # default: once the network is quiet\n\n"
                   "docs/scenarios.md has every statement.",
    .examples = "routecap simulate network.txt -w network.pcapng\n"
                "routecap simulate network.txt failure.txt --seed 7 -w - | routecap verify -\n",
    .run = run,
};
