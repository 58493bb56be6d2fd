#include "replay/harness/private_files.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "replay/harness/launch.h"

#define GROUP_FILE LAUNCH_FOLDER "/group"

enum {
    SHARED_FOLDER = 01777,
};

/* Shows an entry of a covered folder again. One that has gone meanwhile does not matter. */
static void uncover(int covered, const char *folder, const char *name)
{
    g_autofree char *from = g_strdup_printf("/proc/self/fd/%d/%s", covered, name);
    g_autofree char *to = g_build_filename(folder, name, NULL);
    struct stat entry;
    if (fstatat(covered, name, &entry, AT_SYMLINK_NOFOLLOW) != 0)
        return;
    if (S_ISLNK(entry.st_mode)) {
        g_autofree char *target = g_file_read_link(from, NULL);
        if (target && symlink(target, to) != 0)
            return;
    } else if ((S_ISDIR(entry.st_mode) ? mkdir(to, 0) : mknod(to, S_IFREG, 0)) == 0) {
        mount(from, to, NULL, MS_BIND | MS_REC, NULL);
    }
}

/* Lays a temporary folder over this one, with its old entries and with empty daemons' folders. */
static bool cover(const char *folder, const char *const *emptied)
{
    DIR *old = opendir(folder);
    if (!old)
        return false;
    bool covered = mount("routecap", folder, "tmpfs", MS_NOSUID | MS_NODEV, NULL) == 0;
    for (size_t i = 0; covered && emptied[i]; i++) {
        g_autofree char *path = g_build_filename(folder, emptied[i], NULL);
        covered = mkdir(path, 0) == 0 && chmod(path, SHARED_FOLDER) == 0;
    }
    /* "." and "..", like the emptied folders, exist already and so are left alone. */
    for (const struct dirent *entry; covered && (entry = readdir(old));)
        uncover(dirfd(old), folder, entry->d_name);
    closedir(old);
    return covered;
}

/*
 * FRR refuses to run as a user who is not in the group frrvty, and gives its sockets to that group.
 * Where root is the only user, it can run in no other way.
 */
static void admit_root_to_frr(void)
{
    g_autofree char *groups = NULL;
    if (!g_file_get_contents("/etc/group", &groups, NULL, NULL))
        return;
    g_autoptr(GRegex) line = g_regex_new("^frrvty:[^:]*:[^:]*:", G_REGEX_MULTILINE, 0, NULL);
    g_autofree char *changed = g_regex_replace(line, groups, -1, 0, "frrvty:x:0:root,", 0, NULL);
    if (changed && strcmp(changed, groups) != 0 &&
        g_file_set_contents(GROUP_FILE, changed, -1, NULL))
        mount(GROUP_FILE, "/etc/group", NULL, MS_BIND, NULL);
}

const char *private_files_mount(const char *configuration)
{
    if (mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) != 0)
        return "make the mounts private";
    /* These show the sandbox's own processes and interfaces. Some containers forbid them. */
    mount("proc", "/proc", "proc", MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL);
    mount("sysfs", "/sys", "sysfs", MS_NOSUID | MS_NODEV | MS_NOEXEC | MS_RDONLY, NULL);

    if (!cover("/run", (const char *[]){"frr", "bird", "routecap", NULL}))
        return "make /run private";
    if (g_file_test("/var/tmp", G_FILE_TEST_IS_DIR) &&
        !cover("/var/tmp", (const char *[]){"frr", NULL}))
        return "make /var/tmp private";
    admit_root_to_frr();
    if (configuration && !g_file_set_contents_full(LAUNCH_CONFIGURATION, configuration, -1,
                                                   G_FILE_SET_CONTENTS_NONE, 0600, NULL))
        return "write " LAUNCH_CONFIGURATION;
    return NULL;
}
