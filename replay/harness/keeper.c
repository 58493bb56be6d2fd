#include "replay/harness/keeper.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/netlink.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "replay/harness/private_files.h"
#include "wire/base/error.h"

enum {
    CHANNEL = 3, /* The keeper's descriptor for it. */
    GRACE_MILLISECONDS = 500,
    EXIT_NOT_FOUND = 127,
};

/* Ends the keeper, which is a process of its own and must not return into the harness's code. */
static _Noreturn void give_up(const char *what)
{
    struct keeper_report report = {.kind = KEEPER_FAILED};
    g_snprintf(report.text, sizeof report.text, "cannot %s: %s", what, g_strerror(errno));
    send(CHANNEL, &report, sizeof report, MSG_NOSIGNAL);
    _exit(1);
}

static bool write_text(const char *path, const char *text)
{
    int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    bool written = write(file, text, strlen(text)) >= 0;
    close(file);
    return written;
}

/* A pipe or socket of the harness's that stayed open here would never reach its end. */
static void keep_only(int channel, int log)
{
    int spare_channel = fcntl(channel, F_DUPFD, CHANNEL + 1);
    int spare_log = fcntl(log, F_DUPFD, CHANNEL + 1);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(spare_log, STDOUT_FILENO);
    dup2(spare_log, STDERR_FILENO);
    dup3(spare_channel, CHANNEL, O_CLOEXEC);
    closefrom(CHANNEL + 1);
}

static void become_root(uid_t user, gid_t group)
{
    g_autofree char *users = g_strdup_printf("0 %u 1", user);
    g_autofree char *groups = g_strdup_printf("0 %u 1", group);
    if (!write_text("/proc/self/setgroups", "deny") || !write_text("/proc/self/uid_map", users) ||
        !write_text("/proc/self/gid_map", groups))
        give_up("become root in a user namespace");
}

/* Most tests pass without these, so a container whose /proc/sys is read-only is not refused. */
static void act_as_a_router(void)
{
    static const char *const settings[][2] = {
        {"/proc/sys/net/ipv4/ip_forward", "1"},
        {"/proc/sys/net/ipv4/conf/all/rp_filter", "0"},
        {"/proc/sys/net/ipv4/conf/default/rp_filter", "0"},
        {"/proc/sys/net/ipv4/igmp_max_memberships", "1024"},
        {"/proc/sys/net/ipv6/conf/all/forwarding", "1"},
        {"/proc/sys/net/ipv6/conf/default/accept_dad", "0"},
        {"/proc/sys/net/ipv6/conf/default/addr_gen_mode", "1"}, /* No address but the recorded. */
    };
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        write_text(settings[i][0], settings[i][1]);
}

static int open_socket(int domain, int protocol)
{
    int opened = socket(domain, SOCK_RAW | SOCK_CLOEXEC, protocol);
    if (opened < 0)
        give_up("open a socket in the private network");
    return opened;
}

static void make_networks(int sockets[KEEPER_SOCKETS])
{
    write_text("/proc/sys/net/ipv6/conf/default/disable_ipv6", "1");
    sockets[KEEPER_OUTER_NETLINK] = open_socket(AF_NETLINK, NETLINK_ROUTE);
    sockets[KEEPER_OUTER_PACKETS] = open_socket(AF_PACKET, 0);
    if (unshare(CLONE_NEWNET) != 0)
        give_up("make the router's network namespace");
    act_as_a_router();
    sockets[KEEPER_INNER_NETLINK] = open_socket(AF_NETLINK, NETLINK_ROUTE);
}

static void report_ready(const int sockets[KEEPER_SOCKETS])
{
    struct keeper_report report = {.kind = KEEPER_READY};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int[KEEPER_SOCKETS]))] = {0};
    struct msghdr message = {
        .msg_iov = &(struct iovec){&report, sizeof report},
        .msg_iovlen = 1,
        .msg_control = control,
        .msg_controllen = sizeof control,
    };
    struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
    rights->cmsg_len = CMSG_LEN(sizeof(int[KEEPER_SOCKETS]));
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(rights), sockets, sizeof(int[KEEPER_SOCKETS]));
    if (sendmsg(CHANNEL, &message, MSG_NOSIGNAL) < 0)
        give_up("hand over the sockets");
    for (size_t i = 0; i < KEEPER_SOCKETS; i++)
        close(sockets[i]);
}

static pid_t start_router(const struct launch *launch)
{
    pid_t shell = fork();
    if (shell < 0)
        give_up("start a process");
    if (shell > 0)
        return shell;

    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    execle("/bin/sh", "sh", "-c", launch->command, NULL, launch->environment);
    perror("/bin/sh");
    _exit(EXIT_NOT_FOUND);
}

static bool is_crash(int status)
{
    int cause = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    return cause == SIGSEGV || cause == SIGABRT || cause == SIGBUS || cause == SIGILL ||
           cause == SIGFPE;
}

/*
 * Reaps what has ended, and says whether that is the router's end. A shell that succeeds and leaves
 * a process behind has started a daemon.
 */
static bool reap(int children, pid_t shell, int *status)
{
    struct signalfd_siginfo signalled;
    while (read(children, &signalled, sizeof signalled) > 0) {
    }
    pid_t ended;
    while ((ended = waitpid(-1, status, WNOHANG)) > 0)
        if (ended == shell ? *status != 0 : is_crash(*status))
            return true;
    return ended < 0;
}

static void watch(int children, pid_t shell)
{
    struct pollfd watched[] = {{CHANNEL, POLLIN, 0}, {children, POLLIN, 0}};
    struct keeper_report report = {.kind = KEEPER_ENDED};
    while (poll(watched, G_N_ELEMENTS(watched), -1) > 0 && !watched[0].revents) {
        if (reap(children, shell, &report.status)) {
            send(CHANNEL, &report, sizeof report, MSG_NOSIGNAL);
            watched[1].fd = -1;
        }
    }
}

/* Daemons get a moment to remove their control sockets and PID files. */
static void ask_all_to_end(int children)
{
    /* As process 1 of a PID namespace, this reaches that namespace's processes and no others. */
    kill(-1, SIGTERM);
    gint64 deadline = g_get_monotonic_time() / 1000 + GRACE_MILLISECONDS;
    int status = 0;
    for (gint64 left = GRACE_MILLISECONDS; left > 0 && !reap(children, 0, &status);
         left = deadline - g_get_monotonic_time() / 1000)
        poll(&(struct pollfd){children, POLLIN, 0}, 1, (int)left);
}

static _Noreturn void keep(const struct launch *launch)
{
    setsid(); /* Ctrl-C is for the harness, whose end is the signal to clean up. */
    int sockets[KEEPER_SOCKETS];
    make_networks(sockets);
    const char *failure = private_files_mount(launch->configuration);
    if (failure)
        give_up(failure);

    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGCHLD);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    signal(SIGCHLD, SIG_DFL);
    int children = signalfd(-1, &blocked, SFD_NONBLOCK | SFD_CLOEXEC);
    if (children < 0)
        give_up("watch the router");

    report_ready(sockets);
    char go;
    if (read(CHANNEL, &go, 1) == 1) {
        watch(children, start_router(launch));
        ask_all_to_end(children);
    }
    _exit(0);
}

/* Like fork(), but the child is process 1 of new namespaces. */
static pid_t fork_into(unsigned long namespaces)
{
    return (pid_t)syscall(SYS_clone, namespaces | SIGCHLD, NULL, NULL, NULL, NULL);
}

pid_t keeper_start(const struct launch *launch, int channel, int log, GError **error)
{
    uid_t user = geteuid();
    gid_t group = getegid();
    unsigned long namespaces = CLONE_NEWNET | CLONE_NEWNS | CLONE_NEWPID;

    /* Root needs no user namespace, and without one a daemon can change to a user of its own. */
    pid_t keeper = user == 0 ? fork_into(namespaces) : -1;
    bool only_root = keeper < 0;
    if (only_root)
        keeper = fork_into(namespaces | CLONE_NEWUSER);
    if (keeper < 0)
        error_set(error,
                  "cannot make private namespaces: %s\n"
                  "Allow user namespaces, or run as root; in a container, as a privileged one.",
                  g_strerror(errno));
    if (keeper != 0)
        return keeper;

    keep_only(channel, log);
    if (only_root)
        become_root(user, group);
    keep(launch);
}
