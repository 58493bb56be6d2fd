/*
 * libFuzzer's way in. FUZZ_TARGET names the target; if FUZZ_SEEDS names a folder, the target's
 * seeds are written there first. Without a target it lists them.
 */
#include <stdio.h>

#include "tests/fuzz/mutator.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t room);

static const struct target *chosen;

static void write_seeds(const char *folder)
{
    g_autoptr(GPtrArray) seeds = target_seeds(chosen);
    for (guint i = 0; i < seeds->len; i++) {
        const GByteArray *seed = seeds->pdata[i];
        g_autofree char *path = g_strdup_printf("%s/seed-%u", folder, i);
        if (!g_file_set_contents_full(path, (const char *)seed->data, seed->len,
                                      G_FILE_SET_CONTENTS_NONE, 0666, NULL))
            g_error("cannot write %s", path);
    }
}

int LLVMFuzzerInitialize(int *argc G_GNUC_UNUSED, char ***argv G_GNUC_UNUSED)
{
    const char *name = g_getenv("FUZZ_TARGET");
    for (chosen = targets; chosen->name && g_strcmp0(chosen->name, name) != 0; chosen++)
        if (!name)
            puts(chosen->name);
    if (!chosen->name) {
        if (name)
            fprintf(stderr, "There is no fuzz target '%s'.\n", name);
        exit(name != NULL);
    }
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    if (g_getenv("FUZZ_SEEDS"))
        write_seeds(g_getenv("FUZZ_SEEDS"));
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    chosen->run(chosen, bytes, length);
    return 0;
}

/* libFuzzer's own mutations know nothing of records, so ours take every other turn. */
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed)
{
    if (seed % 2 || length == 0)
        return LLVMFuzzerMutate(bytes, length, room);
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autoptr(GArray) changed = g_array_new(false, false, 1);
    g_array_append_vals(changed, bytes, length);
    mutate(changed, random);
    length = MIN(changed->len, room);
    memcpy(bytes, changed->data, length);
    return length;
}
