#include "replay/player/inject.h"

#include <net/ethernet.h>
#include <poll.h>

#include "replay/player/inject_port.h"
#include "replay/player/inject_rewrite.h"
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
    int stop_fd;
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

static bool wait_until(struct sender *sender, nanos_t due)
{
    nanos_t left;
    while ((left = due - bench_clock()) > 0)
        if (left > SPIN && !pause_for(sender, MIN(left - SPIN, LONGEST_SLEEP)))
            return false;
    sender->done->worst_delay = MAX(sender->done->worst_delay, -left);
    return true;
}

static bool send_entry(struct sender *sender, const struct playlist_entry *entry, GError **error)
{
    if (!bench_port_send(port_for(sender, entry), entry->bytes, entry->length, error)) {
        g_prefix_error(error, "%s: cannot send frame %u on ",
                       sender->playlist->files[entry->ref.file], entry->ref.number);
        return false;
    }
    sender->done->frames++;
    sender->done->bytes += entry->length;
    return true;
}

static bool send_all(struct sender *sender, struct pace pace, nanos_t start, GError **error)
{
    const struct playlist *playlist = sender->playlist;
    for (uint32_t loop = 0; loop < pace.loops; loop++) {
        for (size_t i = 0; i < playlist->entries->len; i++) {
            if (sender->done->frames % FRAMES_BETWEEN_STOP_CHECKS == 0)
                pause_for(sender, 0);
            if (sender->done->stopped ||
                (pace.speed != SPEED_TOP &&
                 !wait_until(sender, start + inject_due(playlist, pace, loop, i))))
                return true;
            if (!send_entry(sender, playlist_entry(playlist, i), error))
                return false;
        }
    }
    return true;
}

bool inject(const struct playlist *playlist, struct pace pace, int stop_fd, struct injection *done,
            GError **error)
{
    *done = (struct injection){0};
    g_autoptr(GArray) ports = bench_ports_open(playlist->interfaces, PORT_SENDS, error);
    struct sender sender = {playlist, ports, stop_fd, done};
    if (!ports || !check_mtus(&sender, error))
        return false;
    nanos_t start = bench_clock();
    bool sent = send_all(&sender, pace, start, error);
    done->duration = bench_clock() - start;
    return sent;
}
