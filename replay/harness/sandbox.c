#include "replay/harness/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "replay/harness/keeper.h"
#include "wire/base/error.h"
#include "wire/base/text.h"

enum {
    LOOPBACK_INDEX = 1,
    /* Clear of the tunnel devices that some kernels put into every namespace. */
    FIRST_LINK_INDEX = 100,
    LARGEST_FRAME = 65536 + ETH_HLEN,
    RECEIVE_BUFFER = 8 << 20,
    LOG_BYTES = 8192,
    LOG_LINES = 20,
    LOG_READS = 64, /* At one go, so that a router that never stops writing cannot hold us. */
};

struct sandbox {
    const struct role *role;
    pid_t keeper;
    int channel, log, packets;
    struct netlink *outer, *inner;
    bool ended;
    int status;
    GString *log_end;
    uint8_t frame[LARGEST_FRAME];
};

static bool start_keeper(struct sandbox *sandbox, const struct launch *launch, GError **error)
{
    int channel[2];
    int log[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, channel) != 0)
        return fail(error, "cannot make a socket pair: %s", g_strerror(errno));
    sandbox->channel = channel[0];
    if (pipe2(log, O_CLOEXEC) == 0) {
        sandbox->log = log[0];
        fcntl(sandbox->log, F_SETFL, O_NONBLOCK);
        sandbox->keeper = keeper_start(launch, channel[1], log[1], error);
        close(log[1]);
    } else {
        error_set(error, "cannot make a pipe: %s", g_strerror(errno));
    }
    close(channel[1]);
    return sandbox->keeper > 0;
}

static bool receive_sockets(int channel, int sockets[KEEPER_SOCKETS], GError **error)
{
    struct keeper_report report = {KEEPER_FAILED, 0, "it ended without a word"};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int[KEEPER_SOCKETS]))];
    struct msghdr message = {
        .msg_iov = &(struct iovec){&report, sizeof report},
        .msg_iovlen = 1,
        .msg_control = control,
        .msg_controllen = sizeof control,
    };
    bool ready = recvmsg(channel, &message, MSG_CMSG_CLOEXEC) > 0 && report.kind == KEEPER_READY;
    const struct cmsghdr *rights = ready ? CMSG_FIRSTHDR(&message) : NULL;
    if (!rights || message.msg_flags & MSG_CTRUNC)
        return fail(error, "the private network could not be made: %s",
                    ready ? "too many files are open" : report.text);
    memcpy(sockets, CMSG_DATA(rights), sizeof(int[KEEPER_SOCKETS]));
    return true;
}

static bool take_sockets(struct sandbox *sandbox, GError **error)
{
    int sockets[KEEPER_SOCKETS];
    if (!receive_sockets(sandbox->channel, sockets, error))
        return false;
    sandbox->packets = sockets[KEEPER_OUTER_PACKETS];
    sandbox->outer = netlink_adopt(sockets[KEEPER_OUTER_NETLINK], error);
    sandbox->inner = netlink_adopt(sockets[KEEPER_INNER_NETLINK], sandbox->outer ? error : NULL);
    if (!sandbox->outer || !sandbox->inner)
        return false;

    int size = RECEIVE_BUFFER;
    if (setsockopt(sandbox->packets, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof size) != 0)
        setsockopt(sandbox->packets, SOL_SOCKET, SO_RCVBUF, &size, sizeof size);
    /* Every interface of the outer namespace, which has only our links. */
    struct sockaddr_ll all = {.sll_family = AF_PACKET, .sll_protocol = GUINT16_TO_BE(ETH_P_ALL)};
    return bind(sandbox->packets, (struct sockaddr *)&all, sizeof all) == 0 ||
           fail(error, "cannot listen in the private network: %s", g_strerror(errno));
}

static bool add_addresses(struct sandbox *sandbox, uint32_t number, GError **error)
{
    const struct role_interface *interface = role_interface(sandbox->role, number);
    unsigned index = FIRST_LINK_INDEX + number;
    return netlink_set_address(sandbox->inner, index, interface->address, interface->subnet, true,
                               error) &&
           (interface->global.address.family == FAMILY_NONE ||
            netlink_set_address(sandbox->inner, index, role_host_address(interface->global),
                                interface->global, true, error));
}

static bool make_links(struct sandbox *sandbox, GError **error)
{
    for (uint32_t i = 0; i < sandbox->role->interfaces->len; i++) {
        unsigned index = FIRST_LINK_INDEX + i;
        if (!netlink_add_veth(sandbox->outer, role_interface_name(i).text, index,
                              role_interface(sandbox->role, i)->mtu, sandbox->keeper, error) ||
            !netlink_set_link(sandbox->outer, index, true, error) ||
            !add_addresses(sandbox, i, error))
            return false;
    }
    return netlink_set_link(sandbox->inner, LOOPBACK_INDEX, true, error);
}

struct sandbox *sandbox_open(const struct role *role, const struct launch *launch, GError **error)
{
    struct sandbox *sandbox = g_new0(struct sandbox, 1);
    sandbox->role = role;
    sandbox->channel = sandbox->log = sandbox->packets = -1;
    sandbox->log_end = g_string_new(NULL);
    if (start_keeper(sandbox, launch, error) && take_sockets(sandbox, error) &&
        make_links(sandbox, error))
        return sandbox;
    sandbox_close(sandbox);
    return NULL;
}

static void close_if_open(int descriptor)
{
    if (descriptor >= 0)
        close(descriptor);
}

void sandbox_close(struct sandbox *sandbox)
{
    close_if_open(sandbox->channel);
    if (sandbox->keeper > 0)
        waitpid(sandbox->keeper, NULL, 0);
    close_if_open(sandbox->log);
    close_if_open(sandbox->packets);
    netlink_close(sandbox->outer);
    netlink_close(sandbox->inner);
    g_string_free(sandbox->log_end, TRUE);
    g_free(sandbox);
}

bool sandbox_set_link(struct sandbox *sandbox, uint32_t interface, bool up, GError **error)
{
    /* A link loses its IPv6 addresses when it goes down. */
    return (!up || add_addresses(sandbox, interface, error)) &&
           netlink_set_link(sandbox->inner, FIRST_LINK_INDEX + interface, up, error);
}

bool sandbox_set_loopback(struct sandbox *sandbox, uint32_t loopback, bool present, GError **error)
{
    struct prefix prefix = role_loopback(sandbox->role, loopback)->prefix;
    return netlink_set_address(sandbox->inner, LOOPBACK_INDEX, role_host_address(prefix), prefix,
                               present, error);
}

void sandbox_start(struct sandbox *sandbox)
{
    send(sandbox->channel, "", 1, MSG_NOSIGNAL); /* If the keeper is gone, the next wait says so. */
}

static void read_log(struct sandbox *sandbox)
{
    char text[LOG_BYTES];
    ssize_t length = -1;
    for (unsigned i = 0; i < LOG_READS && (length = read(sandbox->log, text, sizeof text)) > 0;
         i++) {
        g_string_append_len(sandbox->log_end, text, length);
        if (sandbox->log_end->len > LOG_BYTES)
            g_string_erase(sandbox->log_end, 0, (gssize)(sandbox->log_end->len - LOG_BYTES));
    }
}

void sandbox_wait(struct sandbox *sandbox, nanos_t duration)
{
    struct pollfd watched[] = {
        {sandbox->channel, POLLIN, 0},
        {sandbox->log, POLLIN, 0},
        {sandbox->packets, POLLIN, 0},
    };
    if (poll(watched, G_N_ELEMENTS(watched), (int)((duration + MILLISECOND - 1) / MILLISECOND)) < 1)
        return;
    if (watched[1].revents)
        read_log(sandbox);
    if (watched[0].revents && !sandbox->ended) {
        struct keeper_report report = {.status = SIGKILL}; /* So it is, if the keeper was killed. */
        recv(sandbox->channel, &report, sizeof report, 0);
        sandbox->ended = true;
        sandbox->status = report.status;
    }
}

void sandbox_send(struct sandbox *sandbox, uint32_t interface, const uint8_t *frame, size_t length)
{
    struct sockaddr_ll link = {
        .sll_family = AF_PACKET,
        .sll_ifindex = (int)(FIRST_LINK_INDEX + interface),
    };
    sendto(sandbox->packets, frame, length, MSG_DONTWAIT, (struct sockaddr *)&link, sizeof link);
}

static uint32_t interface_at(const struct sandbox *sandbox, unsigned index)
{
    uint32_t interface = index - FIRST_LINK_INDEX;
    return interface < sandbox->role->interfaces->len ? interface : NOT_IN_ROLE;
}

const uint8_t *sandbox_receive(struct sandbox *sandbox, uint32_t *interface, size_t *length)
{
    for (;;) {
        struct sockaddr_ll link = {0};
        socklen_t link_size = sizeof link;
        ssize_t received = recvfrom(sandbox->packets, sandbox->frame, sizeof sandbox->frame,
                                    MSG_DONTWAIT, (struct sockaddr *)&link, &link_size);
        if (received < 0)
            return NULL;
        *interface = interface_at(sandbox, link.sll_ifindex);
        *length = received;
        if (link.sll_pkttype != PACKET_OUTGOING && *interface != NOT_IN_ROLE)
            return sandbox->frame;
    }
}

bool sandbox_read_routes(struct sandbox *sandbox, GArray *hops, GError **error)
{
    if (!netlink_read_routes(sandbox->inner, hops, error))
        return false;
    for (size_t i = 0; i < hops->len; i++) {
        struct kernel_hop *hop = &g_array_index(hops, struct kernel_hop, i);
        hop->interface = interface_at(sandbox, hop->interface);
    }
    return true;
}

bool sandbox_ended(const struct sandbox *sandbox, int *status)
{
    *status = sandbox->status;
    return sandbox->ended;
}

char **sandbox_log(struct sandbox *sandbox)
{
    read_log(sandbox);
    g_autofree char *text = g_utf8_make_valid(sandbox->log_end->str, (gssize)sandbox->log_end->len);
    g_auto(GStrv) lines = g_strsplit(g_strchomp(text), "\n", -1);
    size_t count = g_strv_length(lines);
    g_autoptr(GStrvBuilder) last = g_strv_builder_new();
    for (size_t i = count > LOG_LINES ? count - LOG_LINES : 0; i < count; i++) {
        g_autofree char *inert = text_inert(lines[i], strlen(lines[i]));
        g_strv_builder_add(last, inert);
    }
    return g_strv_builder_end(last);
}
