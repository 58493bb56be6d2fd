#include "replay/daemon/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "replay/router/words.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

#define SETTLE_TIME (500 * MILLISECOND)

/* Places in `waits`. Each interface's socket follows, by link. An unused place holds -1. */
enum {
    WAIT_SIGNALS,
    WAIT_CONTROL,
    WAIT_PEERS,
    WAIT_FIRST_LINK,
};

enum {
    MAX_CONTROL_LINE = 256,
};

/* What the user was last told of a link, so that each thing is said once. */
struct link_news {
    char neighbour[LSDV_MAX_NAME + 1];
    const char *refusal;
    int send_error;
};

struct daemon {
    const struct daemon_config *config;
    struct node *node;
    struct pollfd *waits;
    size_t wait_count;
    struct link_news *news;
    bool told_of_stranger;
    GString *control_line;
    nanos_t started;
    nanos_t shown_change; /* The node's last change that `settled` was called for. */
};

static nanos_t clock_now(void)
{
    return g_get_monotonic_time() * MICROSECOND;
}

static const struct daemon_link *link_at(const struct daemon *daemon, size_t link)
{
    return &g_array_index(daemon->config->links, struct daemon_link, link);
}

static size_t wait_of(const struct daemon *daemon, size_t link)
{
    return link_at(daemon, link)->is_interface ? WAIT_FIRST_LINK + link : WAIT_PEERS;
}

static void send_packet(void *context, size_t link, const uint8_t *bytes, size_t length)
{
    struct daemon *daemon = context;
    int socket = daemon->waits[wait_of(daemon, link)].fd;
    int failure = socket_send(socket, link_at(daemon, link)->to, bytes, length) ? 0 : errno;
    if (failure && failure != daemon->news[link].send_error)
        daemon->config->notice("%s: cannot send: %s", link_at(daemon, link)->name,
                               g_strerror(failure));
    daemon->news[link].send_error = failure;
}

static void receive_packet(struct daemon *daemon, size_t wait)
{
    uint8_t bytes[LSDV_MAX_LENGTH];
    struct endpoint from;
    ssize_t length = socket_receive(daemon->waits[wait].fd, &from, bytes, sizeof bytes);
    if (length < 0)
        return;
    for (size_t link = 0; link < daemon->config->links->len; link++) {
        if (wait_of(daemon, link) != wait ||
            (wait == WAIT_PEERS && !endpoint_equal(from, link_at(daemon, link)->to)))
            continue;
        const char *refusal = node_receive(daemon->node, clock_now(), link, bytes, length);
        if (refusal && refusal != daemon->news[link].refusal) {
            daemon->config->notice("%s: ignoring a packet: %s", link_at(daemon, link)->name,
                                   refusal);
            daemon->news[link].refusal = refusal;
        }
        return;
    }
    if (!daemon->told_of_stranger)
        daemon->config->notice("ignoring %s, which is not a --peer", endpoint_text(from).text);
    daemon->told_of_stranger = true;
}

static bool obey(struct daemon *daemon, const char *line, GError **error)
{
    g_auto(GStrv) words = text_words(line);
    uint32_t cost;
    if (!words[0])
        return true;
    if (g_strv_length(words) != 3 || g_ascii_strcasecmp(words[0], "cost") != 0)
        return fail(error, "expected 'cost LINK COST'");
    if (!word_number(words[2], "a cost", 1, &cost, error))
        return false;
    for (size_t link = 0; link < daemon->config->links->len; link++) {
        if (strcmp(link_at(daemon, link)->name, words[1]) == 0) {
            node_set_cost(daemon->node, clock_now(), link, cost);
            return true;
        }
    }
    return fail(error, "'%s' was not given as an --interface or a --peer", words[1]);
}

static void read_control(struct daemon *daemon)
{
    char bytes[MAX_CONTROL_LINE];
    ssize_t length = read(daemon->waits[WAIT_CONTROL].fd, bytes, sizeof bytes);
    for (ssize_t i = 0; i < length; i++) {
        if (bytes[i] != '\n') {
            g_string_append_c(daemon->control_line, bytes[i]);
            g_string_truncate(daemon->control_line, MAX_CONTROL_LINE);
            continue;
        }
        g_autoptr(GError) error = NULL;
        if (daemon->control_line->len == MAX_CONTROL_LINE)
            error_set(&error, "the line is too long");
        if (error || !obey(daemon, daemon->control_line->str, &error))
            daemon->config->notice("%s: %s", daemon->config->control, error->message);
        g_string_truncate(daemon->control_line, 0);
    }
}

static void tell_of_neighbours(struct daemon *daemon)
{
    for (size_t link = 0; link < daemon->config->links->len; link++) {
        const char *neighbour = node_neighbour(daemon->node, link);
        char *known = daemon->news[link].neighbour;
        if (strcmp(neighbour ? neighbour : "", known) == 0)
            continue;
        daemon->config->notice("%s: neighbour %s is %s", link_at(daemon, link)->name,
                               neighbour ? neighbour : known, neighbour ? "up" : "down");
        g_strlcpy(known, neighbour ? neighbour : "", sizeof daemon->news[link].neighbour);
    }
}

/* Returns when to call again. */
static nanos_t tell_if_settled(struct daemon *daemon, nanos_t now)
{
    nanos_t changed_at = node_changed_at(daemon->node);
    if (changed_at == daemon->shown_change)
        return NEVER;
    if (now < changed_at + SETTLE_TIME)
        return changed_at + SETTLE_TIME;
    daemon->shown_change = changed_at;
    daemon->config->settled(daemon->config->context, daemon->node, changed_at - daemon->started);
    return NEVER;
}

static void serve(struct daemon *daemon)
{
    nanos_t duration = daemon->config->duration;
    nanos_t stop_at = duration == NEVER ? NEVER : daemon->started + duration;
    for (nanos_t now = clock_now(); now < stop_at; now = clock_now()) {
        if (node_deadline(daemon->node) <= now)
            node_run(daemon->node, now);
        tell_of_neighbours(daemon);
        nanos_t until = tell_if_settled(daemon, now);
        nanos_t wait = MAX(MIN(until, MIN(stop_at, node_deadline(daemon->node))) - now, 0);
        struct timespec timeout = {wait / SECOND, wait % SECOND};
        if (ppoll(daemon->waits, daemon->wait_count, &timeout, NULL) <= 0)
            continue;
        if (daemon->waits[WAIT_SIGNALS].revents)
            return;
        if (daemon->waits[WAIT_CONTROL].revents)
            read_control(daemon);
        for (size_t i = WAIT_PEERS; i < daemon->wait_count; i++)
            if (daemon->waits[i].revents)
                receive_packet(daemon, i);
    }
}

/* The two stay blocked afterwards, so that a second Ctrl-C does not cut the exit short. */
static bool catch_signals(struct daemon *daemon, GError **error)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    daemon->waits[WAIT_SIGNALS].fd = signalfd(-1, &signals, SFD_CLOEXEC);
    return daemon->waits[WAIT_SIGNALS].fd >= 0 ||
           fail(error, "cannot catch signals: %s", g_strerror(errno));
}

/* It is opened for writing too, so that it does not end when one writer leaves. */
static bool open_control(struct daemon *daemon, const char *path, GError **error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISFIFO(status.st_mode))
        return fail(error, "%s: --control needs a FIFO, as mkfifo makes", path);
    daemon->waits[WAIT_CONTROL].fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    return daemon->waits[WAIT_CONTROL].fd >= 0 || fail(error, "%s: %s", path, g_strerror(errno));
}

static bool open_all(struct daemon *daemon, GError **error)
{
    const struct daemon_config *config = daemon->config;
    for (size_t i = 0; i < config->links->len; i++) {
        const struct daemon_link *link = link_at(daemon, i);
        int *socket = &daemon->waits[wait_of(daemon, i)].fd;
        if (*socket < 0)
            *socket = link->is_interface ? socket_on_interface(link->name, link->to, error)
                                         : socket_at(config->local, error);
        if (*socket < 0)
            return false;
    }
    return (!config->control || open_control(daemon, config->control, error)) &&
           catch_signals(daemon, error);
}

static struct node *start_node(struct daemon *daemon)
{
    const struct daemon_config *config = daemon->config;
    uint32_t costs[NODE_MAX_LINKS];
    for (size_t i = 0; i < config->links->len; i++)
        costs[i] = link_at(daemon, i)->cost;
    struct node_config node = {
        .name = config->name,
        .settings = &config->settings,
        .link_costs = costs,
        .link_count = config->links->len,
        .stubs = (const struct node_stub *)config->stubs->data,
        .stub_count = config->stubs->len,
        .seed = g_random_int(),
        .send = send_packet,
        .context = daemon,
    };
    return node_new(&node, daemon->started);
}

bool daemon_run(const struct daemon_config *config, GError **error)
{
    size_t wait_count = WAIT_FIRST_LINK + config->links->len;
    struct pollfd *waits = g_new(struct pollfd, wait_count);
    struct link_news *news = g_new0(struct link_news, config->links->len);
    g_autoptr(GString) control_line = g_string_new(NULL);
    for (size_t i = 0; i < wait_count; i++)
        waits[i] = (struct pollfd){.fd = -1, .events = POLLIN};
    struct daemon daemon = {
        .config = config,
        .waits = waits,
        .wait_count = wait_count,
        .news = news,
        .control_line = control_line,
        .started = clock_now(),
        .shown_change = NEVER,
    };

    bool opened = open_all(&daemon, error);
    if (opened) {
        daemon.node = start_node(&daemon);
        serve(&daemon);
        node_free(daemon.node);
    }
    for (size_t i = 0; i < wait_count; i++)
        if (waits[i].fd >= 0)
            close(waits[i].fd);
    g_free(waits);
    g_free(news);
    return opened;
}
