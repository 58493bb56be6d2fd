#include "wire/base/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "wire/base/error.h"

struct output_file {
    char *path;   /* As the user gave it. */
    char *target; /* What the finished file replaces; NULL when writing in place. */
    char *draft;  /* Its name until then. */
    bool named;   /* The draft exists under that name. */
    FILE *stream;
};

static bool is_an_input(const struct stat *output, char *const *inputs)
{
    for (; inputs && *inputs; inputs++) {
        struct stat input;
        int failed = strcmp(*inputs, "-") == 0 ? fstat(0, &input) : stat(*inputs, &input);
        if (!failed && input.st_dev == output->st_dev && input.st_ino == output->st_ino)
            return true;
    }
    return false;
}

static int open_draft(struct output_file *file, const struct stat *replaced)
{
    char *resolved = realpath(file->path, NULL);
    file->target = g_strdup(resolved ? resolved : file->path);
    free(resolved);
    if (replaced && access(file->target, W_OK) != 0)
        return -1;

    g_autofree char *folder = g_path_get_dirname(file->target);
    file->draft = g_strdup_printf("%s/.routecap-%08x%08x", folder, g_random_int(), g_random_int());
    int descriptor = -1;
    if (access("/proc/self/fd", F_OK) == 0)
        descriptor = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor < 0) {
        descriptor = open(file->draft, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
        file->named = descriptor >= 0;
    }
    if (descriptor >= 0 && replaced)
        fchmod(descriptor, replaced->st_mode & 0777);
    return descriptor;
}

struct output_file *output_file_open(const char *path, char *const *inputs, GError **error)
{
    struct stat status;
    bool piped = strcmp(path, "-") == 0;
    bool exists = !piped && stat(path, &status) == 0;
    if (exists && S_ISREG(status.st_mode) && is_an_input(&status, inputs)) {
        error_set(error, "%s: this is also an input; name another file for the output", path);
        return NULL;
    }

    struct output_file *file = g_new0(struct output_file, 1);
    file->path = g_strdup(piped ? "standard output" : path);
    int descriptor;
    if (piped)
        descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    else if (exists && !S_ISREG(status.st_mode))
        descriptor = open(path, O_WRONLY | O_CLOEXEC);
    else
        descriptor = open_draft(file, exists ? &status : NULL);
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (!file->stream) {
        error_set(error, "%s: cannot write: %s", file->path, g_strerror(errno));
        output_file_discard(file);
        return NULL;
    }
    return file;
}

FILE *output_file_stream(const struct output_file *file)
{
    return file->stream;
}

static bool publish(struct output_file *file)
{
    if (fflush(file->stream) != 0 || ferror(file->stream))
        return false;
    if (!file->target)
        return true;
    if (!file->named) {
        g_autofree char *open_file = g_strdup_printf("/proc/self/fd/%d", fileno(file->stream));
        if (linkat(AT_FDCWD, open_file, AT_FDCWD, file->draft, AT_SYMLINK_FOLLOW) != 0)
            return false;
        file->named = true;
    }
    if (fclose(g_steal_pointer(&file->stream)) != 0 || rename(file->draft, file->target) != 0)
        return false;
    file->named = false;
    return true;
}

bool output_file_commit(struct output_file *file, GError **error)
{
    bool done = publish(file) || fail(error, "%s: cannot write: %s", file->path, g_strerror(errno));
    output_file_discard(file);
    return done;
}

void output_file_discard(struct output_file *file)
{
    if (!file)
        return;
    if (file->stream)
        fclose(file->stream);
    if (file->named)
        unlink(file->draft);
    g_free(file->draft);
    g_free(file->target);
    g_free(file->path);
    g_free(file);
}
