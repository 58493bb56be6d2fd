#include "replay/inject/port.h"

#include <errno.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <time.h>

#include "wire/base/error.h"

#define QUEUE_PAUSE (50 * MICROSECOND)
#define QUEUE_PATIENCE (2 * SECOND)

enum {
    UNUSED_BUFFER_SIZE = 65536,
    /* In immediate mode each frame takes a slot of the snap length. */
    RECEIVE_SNAP_LENGTH = 16384,
    RECEIVE_BUFFER_SIZE = 512 * RECEIVE_SNAP_LENGTH,
};

static bool explain_activation(const struct bench_port *port, int status, GError **error)
{
    switch (status) {
    case PCAP_ERROR_NO_SUCH_DEVICE:
        return fail(error, "%s: there is no such interface. 'ip link' lists them.", port->name);
    case PCAP_ERROR_IFACE_NOT_UP:
        return fail(error, "%s: the interface is down", port->name);
    case PCAP_ERROR_PERM_DENIED:
        return fail(error, "%s: sending frames needs root, or the capability CAP_NET_RAW",
                    port->name);
    default:
        return fail(error, "%s: cannot open: %s", port->name, pcap_geterr(port->handle));
    }
}

static void prepare(pcap_t *handle, enum port_use use)
{
    if (use == PORT_CONVERSES) {
        pcap_set_promisc(handle, true);
        pcap_set_immediate_mode(handle, true);
        pcap_set_snaplen(handle, RECEIVE_SNAP_LENGTH);
        pcap_set_buffer_size(handle, RECEIVE_BUFFER_SIZE);
        return;
    }
    /* libpcap captures on every handle. Nothing is read from this one, so it gets little room. */
    pcap_set_snaplen(handle, ETH_HLEN);
    pcap_set_buffer_size(handle, UNUSED_BUFFER_SIZE);
}

static bool activate(struct bench_port *port, enum port_use use, GError **error)
{
    prepare(port->handle, use);
    int status = pcap_activate(port->handle);
    if (status < 0)
        return explain_activation(port, status, error);
    if (pcap_datalink(port->handle) != DLT_EN10MB)
        return fail(error, "%s: frames can only be sent on an Ethernet interface", port->name);

    char reason[PCAP_ERRBUF_SIZE];
    if (use == PORT_CONVERSES && (pcap_setdirection(port->handle, PCAP_D_IN) != 0 ||
                                  pcap_setnonblock(port->handle, true, reason) != 0))
        return fail(error, "%s: cannot listen: %s", port->name, pcap_geterr(port->handle));

    struct ifreq request = {0};
    g_strlcpy(request.ifr_name, port->name, sizeof request.ifr_name);
    if (ioctl(pcap_fileno(port->handle), SIOCGIFMTU, &request) != 0)
        return fail(error, "%s: cannot read its MTU: %s", port->name, g_strerror(errno));
    port->mtu = request.ifr_mtu;
    /* Without a carrier the kernel takes frames and drops them without a word. */
    if (ioctl(pcap_fileno(port->handle), SIOCGIFFLAGS, &request) == 0 &&
        !(request.ifr_flags & IFF_RUNNING))
        return fail(error, "%s: the interface has no carrier. Is its other end up?", port->name);
    return true;
}

static void close_port(void *port)
{
    pcap_close(((struct bench_port *)port)->handle);
}

GArray *bench_ports_open(const GPtrArray *names, enum port_use use, GError **error)
{
    g_autoptr(GArray) ports = g_array_new(FALSE, FALSE, sizeof(struct bench_port));
    g_array_set_clear_func(ports, close_port);
    for (size_t i = 0; i < names->len; i++) {
        char reason[PCAP_ERRBUF_SIZE];
        struct bench_port port = {names->pdata[i], pcap_create(names->pdata[i], reason)};
        if (!port.handle) {
            error_set(error, "%s: cannot open: %s", port.name, reason);
            return NULL;
        }
        bool active = activate(&port, use, error);
        g_array_append_val(ports, port);
        if (!active)
            return NULL;
    }
    return g_steal_pointer(&ports);
}

bool bench_port_send(const struct bench_port *port, const uint8_t *frame, size_t length,
                     GError **error)
{
    nanos_t deadline = NEVER;
    while (pcap_inject(port->handle, frame, length) < 0) {
        bool full = errno == ENOBUFS || errno == EAGAIN;
        nanos_t now = bench_clock();
        deadline = MIN(deadline, now + QUEUE_PATIENCE);
        if (!full || now > deadline)
            return fail(error, "%s: %s", port->name, pcap_geterr(port->handle));
        g_usleep(QUEUE_PAUSE / MICROSECOND);
    }
    return true;
}

size_t bench_port_send_burst(const struct bench_port *port, struct iovec *frames, size_t count)
{
    struct mmsghdr messages[MAX_BURST];
    for (size_t i = 0; i < count; i++)
        messages[i] = (struct mmsghdr){.msg_hdr = {.msg_iov = &frames[i], .msg_iovlen = 1}};
    int sent = sendmmsg(pcap_fileno(port->handle), messages, count, 0);
    return MAX(sent, 0);
}

nanos_t bench_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}
