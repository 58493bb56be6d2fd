#include "tests/fuzz/target.h"

#include <glob.h>
#include <sys/mman.h>
#include <unistd.h>

#include "analyzer/query/dump.h"
#include "replay/simulator/scenario.h"
#include "wire/base/put.h"
#include "wire/base/text.h"

void put_record_mark(GByteArray *out)
{
    put_bytes(out, RECORD_MARK, strlen(RECORD_MARK));
}

GBytes *take_record(struct cursor *in)
{
    if (in->left == 0)
        return NULL;
    const uint8_t *mark = memmem(in->at, in->left, RECORD_MARK, strlen(RECORD_MARK));
    size_t length = mark ? (size_t)(mark - in->at) : in->left;
    GBytes *record = g_bytes_new(take_bytes(in, length), length);
    cursor_skip(in, strlen(RECORD_MARK));
    return record;
}

char **project_files(const char *pattern)
{
    g_autofree char *whole = g_build_filename(SOURCE_DIR, "captures", pattern, NULL);
    glob_t found;
    if (glob(whole, GLOB_BRACE, NULL, &found) != 0)
        g_error("nothing matches %s", whole);
    char **paths = g_strdupv(found.gl_pathv);
    globfree(&found);
    return paths;
}

void seed_from_files(const char *pattern, GPtrArray *seeds)
{
    g_auto(GStrv) paths = project_files(pattern);
    for (char **path = paths; *path; path++) {
        char *bytes;
        size_t length;
        if (g_file_get_contents(*path, &bytes, &length, NULL))
            g_ptr_array_add(seeds, g_byte_array_new_take((uint8_t *)bytes, MIN(length, SEED_SIZE)));
    }
}

struct memory_file memory_file_new(const void *bytes, size_t length)
{
    struct memory_file file = {memfd_create("fuzz", MFD_CLOEXEC)};
    if (file.descriptor < 0 || write(file.descriptor, bytes, length) != (ssize_t)length)
        g_error("cannot make a file in memory");
    g_snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    return file;
}

static void run_scenario(const struct target *target G_GNUC_UNUSED, const uint8_t *bytes,
                         size_t length)
{
    struct memory_file file = memory_file_new(bytes, length);
    g_autoptr(GError) error = NULL;
    struct scenario *scenario = scenario_read((char *[]){file.path, NULL}, &error);
    g_assert_true(!scenario != !error);
    if (scenario)
        scenario_free(scenario);
    close(file.descriptor);
}

static void seed_scenario(const struct target *target G_GNUC_UNUSED, GPtrArray *seeds)
{
    seed_from_files("*/*.txt", seeds);
}

static void run_table(const struct target *target G_GNUC_UNUSED, const uint8_t *bytes,
                      size_t length)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = text_decode("table", length ? (const char *)bytes : "", length, &error);
    g_autoptr(Dump) dump = text ? dump_parse("table", text, &error) : NULL;
    g_assert_true(!dump != !error);
}

static void seed_table(const struct target *target G_GNUC_UNUSED, GPtrArray *seeds)
{
    seed_from_files("recorded/*/dumps/[abu].*", seeds);
}

const struct target targets[] = {
    {"capture", run_capture, seed_capture},
    {"frames", run_frames, seed_frames},
    {"ospfv2", run_protocol, seed_protocol, PROTOCOL_OSPFV2},
    {"ospfv3", run_protocol, seed_protocol, PROTOCOL_OSPFV3},
    {"isis", run_protocol, seed_protocol, PROTOCOL_ISIS},
    {"rip", run_protocol, seed_protocol, PROTOCOL_RIP},
    {"ripng", run_protocol, seed_protocol, PROTOCOL_RIPNG},
    {"lsdv", run_protocol, seed_protocol, PROTOCOL_LSDV},
    {"scenario", run_scenario, seed_scenario},
    {"table", run_table, seed_table},
    {NULL},
};

GPtrArray *target_seeds(const struct target *target)
{
    GPtrArray *seeds = g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
    target->seed(target, seeds);
    return seeds;
}
