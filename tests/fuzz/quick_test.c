/*
 * A short pass of every fuzz target that needs no libFuzzer: the seeds, some mutations of them that
 * are the same each time, and the inputs in finds/, which once broke something.
 */
#include "tests/fuzz/mutator.h"
#include "tests/fuzz/target.h"
#include "tests/support/unit.h"

enum {
    MUTANTS = 300,
    MOST_CHANGES = 24,
};

static void run_exact_copy(const struct target *target, const void *bytes, size_t length)
{
    g_autofree uint8_t *copy = g_memdup2(bytes, length);
    target->run(target, copy, length);
}

static void run_mutants(const struct target *target, const GPtrArray *seeds)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (guint i = 0; seeds->len > 0 && i < seeds->len + MUTANTS; i++) {
        const GByteArray *seed = seeds->pdata[i % seeds->len];
        g_autoptr(GArray) bytes = g_array_new(false, false, 1);
        g_array_append_vals(bytes, seed->data, seed->len);
        for (int n = i < seeds->len ? 0 : g_rand_int_range(random, 1, MOST_CHANGES); n > 0; n--)
            mutate(bytes, random);
        run_exact_copy(target, bytes->data, bytes->len);
    }
}

static void every_target_survives_its_mutated_seeds(void)
{
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    for (const struct target *target = targets; target->name; target++) {
        fprintf(stderr, "%s ", target->name);
        g_autoptr(GPtrArray) seeds = target_seeds(target);
        CU_ASSERT(seeds->len > 0);
        run_mutants(target, seeds);
    }
}

/* A find's name is its target's, a hyphen, and what it broke. */
static void past_finds_stay_fixed(void)
{
    g_auto(GStrv) paths = project_files("../tests/fuzz/finds/*");
    for (char **path = paths; *path; path++) {
        const char *name = strrchr(*path, '/') + 1;
        g_autofree char *wanted = g_strndup(name, strcspn(name, "-"));
        const struct target *target = targets;
        while (target->name && strcmp(target->name, wanted) != 0)
            target++;
        g_autofree char *bytes = NULL;
        size_t length = 0;
        CU_ASSERT_FATAL(target->name && g_file_get_contents(*path, &bytes, &length, NULL));
        fprintf(stderr, "%s ", name);
        run_exact_copy(target, bytes, length);
    }
}

UNIT_MAIN(TEST(every_target_survives_its_mutated_seeds), TEST(past_finds_stay_fixed))
