/* Picks the command, runs it, and turns its error or a failed write into exit status 2. */
#include <errno.h>
#include <locale.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/command.h"
#include "wire/base/error.h"
#include "wire/base/text.h"
#include "wire/lsdv/lsdv.h"

#define COMMAND(name) extern const struct command name##_command;
#include "commands.inc"
#undef COMMAND

static const struct command *const commands[] = {
#define COMMAND(name) &name##_command,
#include "commands.inc"
#undef COMMAND
};

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    return NULL;
}

static int by_rank(const void *a, const void *b)
{
    const struct command *const *left = a;
    const struct command *const *right = b;
    return (int)(*left)->rank - (int)(*right)->rank;
}

static void print_help(FILE *out)
{
    const struct command *ranked[G_N_ELEMENTS(commands)];
    memcpy(ranked, commands, sizeof ranked);
    qsort(ranked, G_N_ELEMENTS(ranked), sizeof *ranked, by_rank);

    fputs("Usage:\n"
          "  routecap COMMAND [OPTION...] CAPTURE...\n"
          "  routecap CAPTURE...          the same as verify\n\n"
          "Shows what each router in a packet capture believed, whether the network\n"
          "converged to the right routes, and why not. Reads OSPFv2, OSPFv3, IS-IS, RIP,\n"
          "RIPng and LSDV.\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < G_N_ELEMENTS(ranked); i++)
        fprintf(out, "  %-10s  %s\n", ranked[i]->name, ranked[i]->summary);
    fputs("\nExit status:\n"
          "  0  converged without an error, or the question was answered\n"
          "  1  not converged, an error finding, a failed test, or a difference\n"
          "  2  wrong usage, or input that cannot be read\n"
          "  3  inconclusive: the capture does not show enough\n\n"
          "Examples:\n"
          "  routecap outage.pcapng\n"
          "  routecap routes --router 10.255.0.1 --at 12.5 outage.pcapng\n\n"
          "'routecap COMMAND --help' lists a command's options.\n",
          out);
}

/* A bare word that is no file was meant as a command. */
static bool is_mistyped_command(const char *word, GError **error)
{
    if (word[0] == '-' || strpbrk(word, "./") || g_file_test(word, G_FILE_TEST_EXISTS))
        return false;
    struct suggestion suggestion = {.typed = word};
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        suggestion_consider(&suggestion, commands[i]->name);
    if (suggestion.best)
        error_set(error, "'%s' is neither a command nor a file. Did you mean '%s'?", word,
                  suggestion.best);
    else
        error_set(error, "'%s' is neither a command nor a file. See 'routecap --help'.", word);
    return true;
}

static enum status dispatch(char **argv, GError **error)
{
    const char *first = argv[1];
    if (!first) {
        print_help(stderr);
        return STATUS_USAGE;
    }
    if (g_strv_contains((const char *[]){"--help", "-h", "help", NULL}, first)) {
        const struct command *topic = argv[2] ? find_command(argv[2]) : NULL;
        if (topic)
            return topic->run(topic, (char *[]){argv[2], (char[]){"--help"}, NULL}, error);
        print_help(stdout);
        return STATUS_OK;
    }
    if (g_strv_contains((const char *[]){"--version", "-V", NULL}, first)) {
        printf("routecap %s\nLSDV wire format %d\n", ROUTECAP_VERSION, LSDV_VERSION);
        return STATUS_OK;
    }

    const struct command *command = find_command(first);
    if (command)
        return command->run(command, argv + 1, error);
    if (is_mistyped_command(first, error))
        return STATUS_USAGE;
    return verify_command.run(&verify_command, argv, error);
}

/*
 * A large network's LSAs are read in no order, so that page faults and address translation cost as
 * much as the work. The heap is therefore grown in one step, which only reserves addresses, and the
 * kernel is asked to back it with huge pages. Where any of that fails, nothing is lost but speed.
 */
static void prefer_huge_pages(void)
{
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
    enum {
        RESERVED = 192 << 20,
        LARGEST_ON_HEAP = 32 << 20,
        HUGE_PAGE = 2 << 20,
    };
    mallopt(M_MMAP_THRESHOLD, LARGEST_ON_HEAP);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVED);
    char *start = sbrk(0);
    mallopt(M_TOP_PAD, RESERVED);
    void *volatile block = malloc(HUGE_PAGE);
    mallopt(M_TOP_PAD, HUGE_PAGE);
    free(block);
    start += -(uintptr_t)start % HUGE_PAGE;
    char *end = sbrk(0);
    if (end > start)
        madvise(start, end - start, MADV_HUGEPAGE);
#endif
}

int main(int argc, char **argv)
{
    (void)argc;
    prefer_huge_pages();
    setlocale(LC_CTYPE, ""); /* Numbers keep their decimal point in every locale. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    g_autoptr(GError) error = NULL;
    enum status status = dispatch(argv, &error);
    if (!error && (fflush(stdout) != 0 || ferror(stdout)))
        error_set(&error, "standard output: cannot write: %s", g_strerror(errno));
    if (error) {
        command_notice("%s", error->message);
        return STATUS_USAGE;
    }
    return status;
}
