#include "replay/inject/inject.h"

#include <net/ethernet.h>
#include <poll.h>

#include "replay/inject/port.h"
#include "replay/inject/rewrite.h"
#include "wire/base/error.h"

/* A sleep ends late by the scheduler's whim, so the last stretch before a frame is spun. */
#define SPIN (2 * MILLISECOND)
/* The kernel may stretch a poll by a thousandth of its length, which must stay well within SPIN. */
#define LONGEST_SLEEP (200 * MILLISECOND)

enum {
    FRAMES_BETWEEN_STOP_CHECKS = 64,
};

struct sender {
    const struct playlist *playlist;
    const GArray *ports;
    struct pace pace;
    nanos_t start;
    uint32_t loop;
    int stop_fd;
    uint64_t next_stop_check; /* In frames sent. A sender that is behind never sleeps. */
    struct injection *done;
};

nanos_t inject_due(const struct playlist *playlist, struct pace pace, uint32_t loop, size_t entry)
{
    if (pace.speed == SPEED_TOP)
        return 0;
    size_t gaps = playlist->entries->len - 1;
    nanos_t first = playlist_entry(playlist, 0)->time;
    double span = (double)(playlist_entry(playlist, gaps)->time - first);
    double period = gaps > 0 ? span + span / (double)gaps : 0;
    double recorded = loop * period + (double)(playlist_entry(playlist, entry)->time - first);
    return (nanos_t)MIN(recorded / pace.speed, (double)(NEVER / 2));
}

static const struct bench_port *port_for(const struct sender *sender,
                                         const struct playlist_entry *entry)
{
    return bench_port_at(sender->ports, playlist_link(sender->playlist, entry->link)->interface);
}

static bool check_mtus(const struct sender *sender, GError **error)
{
    const struct playlist *playlist = sender->playlist;
    for (size_t i = 0; i < playlist->entries->len; i++) {
        const struct playlist_entry *entry = playlist_entry(playlist, i);
        const struct bench_port *port = port_for(sender, entry);
        size_t needed = mtu_for_frame(entry->bytes, entry->length);
        if (needed > port->mtu)
            return fail(error,
                        "%s: frame %u needs an MTU of %zu, but that of %s is %zu. Raise it, or "
                        "leave such frames out with --filter 'less %zu'.",
                        playlist->files[entry->ref.file], entry->ref.number, needed, port->name,
                        port->mtu, port->mtu + ETH_HLEN);
    }
    return true;
}

/* Returns false if told to stop. */
static bool pause_for(struct sender *sender, nanos_t duration)
{
    struct pollfd stop = {sender->stop_fd, POLLIN};
    struct timespec timeout = {duration / SECOND, duration % SECOND};
    sender->done->stopped |= ppoll(&stop, 1, &timeout, NULL) > 0;
    return !sender->done->stopped;
}

static nanos_t due_at(const struct sender *sender, size_t entry)
{
    return sender->start + inject_due(sender->playlist, sender->pace, sender->loop, entry);
}

static bool wait_for(struct sender *sender, size_t entry)
{
    if (sender->done->frames >= sender->next_stop_check) {
        sender->next_stop_check = sender->done->frames + FRAMES_BETWEEN_STOP_CHECKS;
        if (!pause_for(sender, 0))
            return false;
    }
    nanos_t due = due_at(sender, entry);
    nanos_t left;
    while ((left = due - bench_clock()) > 0)
        if (left > SPIN && !pause_for(sender, MIN(left - SPIN, LONGEST_SLEEP)))
            return false;
    if (sender->pace.speed != SPEED_TOP)
        sender->done->worst_delay = MAX(sender->done->worst_delay, -left);
    return true;
}

/* The entries from `first` on that are due, as long as they are for the same port. */
static size_t gather_burst(const struct sender *sender, size_t first, struct iovec *frames)
{
    const struct playlist *playlist = sender->playlist;
    const struct bench_port *port = port_for(sender, playlist_entry(playlist, first));
    nanos_t now = bench_clock();
    size_t count = 0;
    for (; count < MIN(MAX_BURST, playlist->entries->len - first); count++) {
        const struct playlist_entry *entry = playlist_entry(playlist, first + count);
        if (port_for(sender, entry) != port || due_at(sender, first + count) > now)
            break;
        frames[count] = (struct iovec){(void *)entry->bytes, entry->length};
    }
    return count;
}

/* Sends the entry, and those due with it. Returns how many; 0 on failure. */
static size_t send_from(struct sender *sender, size_t first, GError **error)
{
    const struct playlist *playlist = sender->playlist;
    const struct playlist_entry *entry = playlist_entry(playlist, first);
    const struct bench_port *port = port_for(sender, entry);
    struct iovec frames[MAX_BURST];
    size_t due = gather_burst(sender, first, frames);
    size_t sent = due > 1 ? bench_port_send_burst(port, frames, due) : 0;
    if (sent == 0)
        sent = bench_port_send(port, entry->bytes, entry->length, error);
    if (sent == 0)
        g_prefix_error(error, "%s: cannot send frame %u on ", playlist->files[entry->ref.file],
                       entry->ref.number);
    sender->done->frames += sent;
    for (size_t i = 0; i < sent; i++)
        sender->done->bytes += playlist_entry(playlist, first + i)->length;
    return sent;
}

static bool send_all(struct sender *sender, GError **error)
{
    for (; sender->loop < sender->pace.loops; sender->loop++) {
        for (size_t next = 0; next < sender->playlist->entries->len;) {
            if (!wait_for(sender, next))
                return true;
            size_t sent = send_from(sender, next, error);
            if (sent == 0)
                return false;
            next += sent;
        }
    }
    return true;
}

bool inject(const struct playlist *playlist, struct pace pace, int stop_fd, struct injection *done,
            GError **error)
{
    *done = (struct injection){0};
    g_autoptr(GArray) ports = bench_ports_open(playlist->interfaces, PORT_SENDS, error);
    struct sender sender = {playlist, ports, pace, .stop_fd = stop_fd, .done = done};
    if (!ports || !check_mtus(&sender, error))
        return false;
    sender.start = bench_clock();
    bool sent = send_all(&sender, error);
    done->duration = bench_clock() - sender.start;
    return sent;
}
