#include "replay/daemon/sockets.h"

#include <errno.h>
#include <net/if.h>
#include <sys/socket.h>
#include <unistd.h>

#include "wire/base/error.h"

union socket_address {
    struct sockaddr any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
};

static bool parse_port(const char *text, uint16_t *port)
{
    guint64 value;
    if (!g_ascii_string_to_unsigned(text, 10, 1, UINT16_MAX, &value, NULL))
        return false;
    *port = value;
    return true;
}

bool endpoint_parse(const char *text, struct endpoint *endpoint, GError **error)
{
    struct address address;
    if (parse_port(text, &endpoint->port))
        return true;
    if (address_parse(text, &address)) {
        endpoint->address = address;
        return true;
    }
    const char *colon = strrchr(text, ':');
    if (colon) {
        size_t brackets = text[0] == '[' && colon[-1] == ']';
        g_autofree char *host = g_strndup(text + brackets, colon - text - 2 * brackets);
        if (address_parse(host, &endpoint->address) && parse_port(colon + 1, &endpoint->port))
            return true;
    }
    return fail(error, "'%s' is not a port, an IP address, ADDRESS:PORT or [ADDRESS]:PORT", text);
}

struct label endpoint_text(struct endpoint endpoint)
{
    bool ipv6 = endpoint.address.family == FAMILY_IPV6;
    struct label label;
    g_snprintf(label.text, sizeof label.text, "%s%s%s:%u", ipv6 ? "[" : "",
               address_text(endpoint.address).text, ipv6 ? "]" : "", endpoint.port);
    return label;
}

bool endpoint_equal(struct endpoint a, struct endpoint b)
{
    return a.port == b.port && address_equal(a.address, b.address);
}

static union socket_address socket_address_of(struct endpoint endpoint)
{
    union socket_address result = {.ipv6 = {.sin6_port = htons(endpoint.port)}};
    if (endpoint.address.family == FAMILY_IPV6) {
        result.any.sa_family = AF_INET6;
        memcpy(&result.ipv6.sin6_addr, endpoint.address.bytes, sizeof result.ipv6.sin6_addr);
    } else {
        result.any.sa_family = AF_INET;
        result.ipv4.sin_addr.s_addr = htonl(address_ipv4(endpoint.address));
    }
    return result;
}

static int open_socket(struct address address)
{
    return socket(address.family == FAMILY_IPV6 ? AF_INET6 : AF_INET,
                  SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
}

static bool bind_to(int socket, struct endpoint local)
{
    union socket_address address = socket_address_of(local);
    return bind(socket, &address.any, sizeof address) == 0;
}

static int give_up(int socket, const char *place, GError **error)
{
    error_set(error, "cannot listen on %s: %s", place, g_strerror(errno));
    if (socket >= 0)
        close(socket);
    return -1;
}

int socket_at(struct endpoint local, GError **error)
{
    struct label place = endpoint_text(local);
    int socket = open_socket(local.address);
    return socket >= 0 && bind_to(socket, local) ? socket : give_up(socket, place.text, error);
}

static bool set_option(int socket, int level, int name, int value)
{
    return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

static bool join_group(int socket, int interface, struct endpoint group)
{
    union socket_address address = socket_address_of(group);
    if (group.address.family == FAMILY_IPV6) {
        struct ipv6_mreq request = {address.ipv6.sin6_addr, interface};
        return setsockopt(socket, IPPROTO_IPV6, IPV6_JOIN_GROUP, &request, sizeof request) == 0 &&
               set_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, true) &&
               set_option(socket, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, false);
    }
    struct ip_mreqn request = {.imr_multiaddr = address.ipv4.sin_addr, .imr_ifindex = interface};
    return setsockopt(socket, IPPROTO_IP, IP_ADD_MEMBERSHIP, &request, sizeof request) == 0 &&
           set_option(socket, IPPROTO_IP, IP_MULTICAST_LOOP, false);
}

int socket_on_interface(const char *interface, struct endpoint group, GError **error)
{
    unsigned index = if_nametoindex(interface);
    if (index == 0)
        return give_up(-1, interface, error);
    struct endpoint any = {{.family = group.address.family}, group.port};
    int socket = open_socket(group.address);
    bool ready =
        socket >= 0 &&
        setsockopt(socket, SOL_SOCKET, SO_BINDTODEVICE, interface, strlen(interface)) == 0 &&
        join_group(socket, index, group) && bind_to(socket, any);
    return ready ? socket : give_up(socket, interface, error);
}

bool socket_send(int socket, struct endpoint to, const uint8_t *bytes, size_t length)
{
    union socket_address address = socket_address_of(to);
    return sendto(socket, bytes, length, 0, &address.any, sizeof address) >= 0;
}

ssize_t socket_receive(int socket, struct endpoint *from, uint8_t *buffer, size_t capacity)
{
    union socket_address address = {0};
    socklen_t size = sizeof address;
    ssize_t length = recvfrom(socket, buffer, capacity, 0, &address.any, &size);
    from->port = ntohs(address.ipv4.sin_port);
    from->address = address.any.sa_family == AF_INET6
                        ? address_from_ipv6(address.ipv6.sin6_addr.s6_addr)
                        : address_from_ipv4(ntohl(address.ipv4.sin_addr.s_addr));
    return length;
}
