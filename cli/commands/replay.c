#include <errno.h>
#include <signal.h>
#include <sys/signalfd.h>

#include "cli/replay/request.h"
#include "wire/base/error.h"

#define SLOWEST 0.001
#define FASTEST 1e9
#define DEFAULT_TIMEOUT (90 * SECOND) /* OSPF's usual wait before an election is 40 s. */
#define LONGEST_WAIT (365 * 24 * 3600 * SECOND)

/* Options that are checked and converted before use. */
struct texts {
    char *speed, *loops, *timeout, *linger;
};

int replay_catch_stop(GError **error)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    int descriptor = signalfd(-1, &signals, SFD_CLOEXEC);
    if (descriptor < 0)
        error_set(error, "cannot wait for signals: %s", g_strerror(errno));
    else
        sigprocmask(SIG_BLOCK, &signals, NULL);
    return descriptor;
}

static bool read_pace(const struct texts *texts, struct pace *pace, GError **error)
{
    *pace = (struct pace){.speed = 1, .loops = 1};
    if (texts->speed && g_ascii_strcasecmp(texts->speed, "top") == 0) {
        pace->speed = SPEED_TOP;
    } else if (texts->speed) {
        char *end;
        pace->speed = g_ascii_strtod(texts->speed, &end);
        if (*end || !(pace->speed >= SLOWEST && pace->speed <= FASTEST))
            return fail(error, "--speed: '%s' is neither 'top' nor a factor from %g to %.0f",
                        texts->speed, SLOWEST, FASTEST);
    }
    guint64 loops = 1;
    if (texts->loops && !g_ascii_string_to_unsigned(texts->loops, 10, 1, UINT32_MAX, &loops, NULL))
        return fail(error, "--loop: '%s' is not a count from 1 to %u", texts->loops, UINT32_MAX);
    pace->loops = loops;
    return true;
}

static bool read_wait(const char *option, const char *text, nanos_t *wait, GError **error)
{
    if (!text || (nanos_parse(text, wait) && *wait >= 0 && *wait <= LONGEST_WAIT))
        return true;
    return fail(error, "%s: '%s' is not a number of seconds, up to a year's", option, text);
}

/* An option that would be ignored is refused. Each of these tables holds texts alone. */
static bool refuse_any(const GOptionEntry *table, const char *reason, GError **error)
{
    for (; table->long_name; table++)
        if (*(void **)table->arg_data)
            return fail(error, "--%s %s", table->long_name, reason);
    return true;
}

static bool check(struct replay_request *request, const struct texts *texts, GError **error)
{
    if (!request->files[0])
        return fail(error, "replay needs a capture. See 'routecap replay --help'.");
    if (!request->interfaces && !request->dry_run && !request->output)
        return fail(error, "say where to send, with --interface. There is no default, because "
                           "injected routes change a live network.\n"
                           "--dry-run shows what would be sent.");
    if (!request->router && request->reading.clock_offsets)
        return fail(error, "--clock-offset applies only with --as");
    if (request->output && (request->dry_run || (request->json && !strcmp(request->output, "-"))))
        return fail(error, "--write %s cannot be combined with %s", request->output,
                    request->dry_run ? "--dry-run; it sends nothing anyway" : "--json");
    request->timeout = DEFAULT_TIMEOUT;
    return read_pace(texts, &request->pace, error) &&
           read_wait("--timeout", texts->timeout, &request->timeout, error) &&
           read_wait("--linger", texts->linger, &request->linger, error) &&
           reading_options_apply(&request->reading, error);
}

static void free_texts(const GOptionEntry *table)
{
    for (; table->long_name; table++) {
        if (table->arg == G_OPTION_ARG_FILENAME_ARRAY)
            g_strfreev(*(char ***)table->arg_data);
        else if (table->arg == G_OPTION_ARG_FILENAME)
            g_free(*(char **)table->arg_data);
    }
}

static enum status run(const struct command *command, char **argv, GError **error)
{
    const GOptionArg one = G_OPTION_ARG_FILENAME;
    const GOptionArg many = G_OPTION_ARG_FILENAME_ARRAY;
    struct replay_request request = {0};
    struct texts texts = {0};
    const GOptionEntry common[] = {
        {"interface", 'i', 0, many, &request.interfaces, "Send on IF: this link, or all others",
         "[LINK=]IF"},
        {"speed", 0, 0, one, &texts.speed, "Times the recorded pace (default 1), or 'top'",
         "FACTOR"},
        {"dry-run", 'n', 0, G_OPTION_ARG_NONE, &request.dry_run,
         "Show what would be sent, and send nothing"},
        {"json", 0, 0, G_OPTION_ARG_NONE, &request.json, "Write one JSON document"},
        {NULL},
    };
    const GOptionEntry for_frames[] = {
        {"loop", 0, 0, one, &texts.loops, "Send it all this many times", "COUNT"},
        {"filter", 0, 0, one, &request.filter, "Only frames that match, in tcpdump's syntax",
         "EXPRESSION"},
        {"from", 0, 0, many, &request.from, "Only frames of this router, address or MAC", "SENDER"},
        {"not-from", 0, 0, many, &request.not_from, "Leave that sender's frames out", "SENDER"},
        {"rewrite", 0, 0, many, &request.rewrites, "Replace an address, prefix or MAC in headers",
         "OLD=NEW"},
        {"write", 'w', 0, one, &request.output, "Save the frames as pcapng, and send nothing",
         "FILE"},
        {NULL},
    };
    const GOptionEntry for_neighbours[] = {
        {"as", 0, 0, one, &request.router, "Play this router's neighbours, keeping their state",
         "ROUTER"},
        {"timeout", 0, 0, one, &texts.timeout, "With --as: how long a step may take (default 90)",
         "SECONDS"},
        {"linger", 0, 0, one, &texts.linger, "With --as: stay this long after the last step",
         "SECONDS"},
        {NULL},
    };
    reading_options_init(&request.reading);
    request.files = command_parse(
        command, argv,
        (const GOptionEntry *[]){common, for_frames, for_neighbours, request.reading.entries, NULL},
        error);

    enum status status = STATUS_USAGE;
    if (request.files &&
        (request.router ? refuse_any(for_frames, "cannot be combined with --as", error)
                        : refuse_any(for_neighbours, "applies only with --as", error)) &&
        check(&request, &texts, error))
        status = (request.router ? replay_neighbours : replay_frames)(&request, error);

    free_texts(common);
    free_texts(for_frames);
    free_texts(for_neighbours);
    reading_options_release(&request.reading);
    g_strfreev(request.files);
    return status;
}

const struct command replay_command = {
    .name = "replay",
    .rank = 120,
    .summary = "Send a capture to a device on your own bench",
    .arguments = "CAPTURE... --interface IF",
    .description =
        "Injected routes change a live network. Send only on links that you may disturb.\n"
        "The recorded frames are sent as they were, on Ethernet. To bring an adjacency\n"
        "up, use --as: the device then takes that router's place.",
    .examples = "routecap replay --dry-run links.pcapng\n"
                "routecap replay one-link.pcap --interface lab0 --from 10.0.1.2 --speed 10\n"
                "routecap replay links.pcapng --as 10.255.0.6 -i lab0 -i lab1\n",
    .run = run,
};
