#include "replay/harness/netlink.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/if.h>
#include <linux/rtnetlink.h>
#include <linux/veth.h>
#include <unistd.h>

#include "wire/base/error.h"

enum {
    BUFFER_SIZE = 32768,
    IPV4_POINT_TO_POINT_LENGTH = 31, /* From here on a subnet has no broadcast address. */
};

struct netlink {
    struct mnl_socket *socket;
    uint32_t sequence;
    _Alignas(struct nlmsghdr) char buffer[BUFFER_SIZE];
};

struct netlink *netlink_adopt(int socket, GError **error)
{
    struct netlink *netlink = g_new0(struct netlink, 1);
    netlink->socket = mnl_socket_fdopen(socket);
    if (netlink->socket && mnl_socket_bind(netlink->socket, 0, MNL_SOCKET_AUTOPID) == 0)
        return netlink;
    error_set(error, "cannot use a netlink socket: %s", g_strerror(errno));
    if (!netlink->socket)
        close(socket);
    netlink_close(netlink);
    return NULL;
}

void netlink_close(struct netlink *netlink)
{
    if (netlink && netlink->socket)
        mnl_socket_close(netlink->socket);
    g_free(netlink);
}

static struct nlmsghdr *begin_request(struct netlink *netlink, uint16_t type, uint16_t flags)
{
    memset(netlink->buffer, 0, sizeof netlink->buffer);
    struct nlmsghdr *request = mnl_nlmsg_put_header(netlink->buffer);
    request->nlmsg_type = type;
    request->nlmsg_flags = NLM_F_REQUEST | flags;
    request->nlmsg_seq = ++netlink->sequence;
    return request;
}

/* Sends the request in the buffer, and reads its answer to the end. False with errno set. */
static bool transact(struct netlink *netlink, mnl_cb_t callback, void *context)
{
    const struct nlmsghdr *request = (const void *)netlink->buffer;
    if (mnl_socket_sendto(netlink->socket, request, request->nlmsg_len) < 0)
        return false;
    int status = MNL_CB_OK;
    while (status == MNL_CB_OK) {
        ssize_t length = mnl_socket_recvfrom(netlink->socket, netlink->buffer, BUFFER_SIZE);
        if (length < 0)
            return false;
        /* A table that changes while it is read is simply read again at the next look. */
        int left = (int)length;
        for (struct nlmsghdr *part = (void *)netlink->buffer; mnl_nlmsg_ok(part, left);
             part = mnl_nlmsg_next(part, &left))
            part->nlmsg_flags &= ~NLM_F_DUMP_INTR;
        status = mnl_cb_run(netlink->buffer, length, netlink->sequence, 0, callback, context);
    }
    return status == MNL_CB_STOP;
}

static void put_link(struct nlmsghdr *request, const char *name, unsigned index, unsigned mtu)
{
    struct ifinfomsg *link = mnl_nlmsg_put_extra_header(request, sizeof *link);
    link->ifi_index = (int)index;
    mnl_attr_put_strz(request, IFLA_IFNAME, name);
    mnl_attr_put_u32(request, IFLA_MTU, mtu);
}

bool netlink_add_veth(struct netlink *netlink, const char *name, unsigned index, unsigned mtu,
                      pid_t process, GError **error)
{
    struct nlmsghdr *request =
        begin_request(netlink, RTM_NEWLINK, NLM_F_ACK | NLM_F_CREATE | NLM_F_EXCL);
    put_link(request, name, index, mtu);
    struct nlattr *info = mnl_attr_nest_start(request, IFLA_LINKINFO);
    mnl_attr_put_strz(request, IFLA_INFO_KIND, "veth");
    struct nlattr *data = mnl_attr_nest_start(request, IFLA_INFO_DATA);
    struct nlattr *peer = mnl_attr_nest_start(request, VETH_INFO_PEER);
    put_link(request, name, index, mtu);
    mnl_attr_put_u32(request, IFLA_NET_NS_PID, process);
    mnl_attr_nest_end(request, peer);
    mnl_attr_nest_end(request, data);
    mnl_attr_nest_end(request, info);
    if (transact(netlink, NULL, NULL))
        return true;
    return fail(error, "cannot make the veth pair for %s: %s%s", name, g_strerror(errno),
                errno == EOPNOTSUPP ? ". Load the kernel's veth module." : "");
}

bool netlink_set_link(struct netlink *netlink, unsigned index, bool up, GError **error)
{
    struct nlmsghdr *request = begin_request(netlink, RTM_NEWLINK, NLM_F_ACK);
    struct ifinfomsg *link = mnl_nlmsg_put_extra_header(request, sizeof *link);
    link->ifi_index = (int)index;
    link->ifi_change = IFF_UP;
    link->ifi_flags = up ? IFF_UP : 0;
    return transact(netlink, NULL, NULL) ||
           fail(error, "cannot set an interface %s: %s", up ? "up" : "down", g_strerror(errno));
}

bool netlink_set_address(struct netlink *netlink, unsigned index, struct address address,
                         struct prefix subnet, bool present, GError **error)
{
    bool ipv4 = address.family == FAMILY_IPV4;
    bool numbered = prefix_contains(subnet, address);
    size_t size = address_bits(address) / 8;
    struct nlmsghdr *request = begin_request(netlink, present ? RTM_NEWADDR : RTM_DELADDR,
                                             NLM_F_ACK | (present ? NLM_F_CREATE : 0));
    struct ifaddrmsg *header = mnl_nlmsg_put_extra_header(request, sizeof *header);
    header->ifa_family = ipv4 ? AF_INET : AF_INET6;
    header->ifa_prefixlen = subnet.length;
    header->ifa_flags = ipv4 ? 0 : IFA_F_NODAD;
    header->ifa_index = index;
    mnl_attr_put(request, IFA_LOCAL, size, address.bytes);
    mnl_attr_put(request, IFA_ADDRESS, size, numbered ? address.bytes : subnet.address.bytes);
    if (ipv4 && numbered && subnet.length < IPV4_POINT_TO_POINT_LENGTH)
        mnl_attr_put_u32(request, IFA_BROADCAST,
                         GUINT32_TO_BE(address_ipv4(address) | ~ipv4_mask(subnet.length)));
    if (transact(netlink, NULL, NULL) || errno == (present ? EEXIST : EADDRNOTAVAIL))
        return true;
    return fail(error, "cannot %s the address %s: %s", present ? "add" : "remove",
                address_text(address).text, g_strerror(errno));
}

static struct address address_in(const void *bytes, size_t length)
{
    struct address address = {.family = length == sizeof address.bytes ? FAMILY_IPV6 : FAMILY_IPV4};
    memcpy(address.bytes, bytes, MIN(length, sizeof address.bytes));
    return address;
}

static struct address address_of(const struct nlattr *attribute)
{
    return address_in(mnl_attr_get_payload(attribute), mnl_attr_get_payload_len(attribute));
}

static int take_gateway(const struct nlattr *attribute, void *context)
{
    struct kernel_hop *hop = context;
    if (mnl_attr_get_type(attribute) == RTA_GATEWAY)
        hop->gateway = address_of(attribute);
    return MNL_CB_OK;
}

static void take_paths(const struct nlattr *paths, struct kernel_hop hop, GArray *hops)
{
    const struct rtnexthop *path = mnl_attr_get_payload(paths);
    for (int left = mnl_attr_get_payload_len(paths); RTNH_OK(path, left);
         left -= RTNH_ALIGN(path->rtnh_len), path = RTNH_NEXT(path)) {
        hop.interface = path->rtnh_ifindex;
        hop.gateway = (struct address){0};
        mnl_attr_parse_payload(RTNH_DATA(path), path->rtnh_len - sizeof *path, take_gateway, &hop);
        if (!(path->rtnh_flags & RTNH_F_DEAD))
            g_array_append_val(hops, hop);
    }
}

static int take_route(const struct nlmsghdr *message, void *context)
{
    GArray *hops = context;
    const struct rtmsg *route = mnl_nlmsg_get_payload(message);
    if (route->rtm_table != RT_TABLE_MAIN || route->rtm_protocol == RTPROT_KERNEL ||
        (route->rtm_family != AF_INET && route->rtm_family != AF_INET6))
        return MNL_CB_OK;

    struct address destination = {route->rtm_family == AF_INET ? FAMILY_IPV4 : FAMILY_IPV6, {0}};
    struct kernel_hop hop = {.discards = route->rtm_type != RTN_UNICAST};
    const struct nlattr *paths = NULL;
    const char *end = (const char *)message + message->nlmsg_len;
    for (const struct nlattr *attribute = mnl_nlmsg_get_payload_offset(message, sizeof *route);
         mnl_attr_ok(attribute, (int)(end - (const char *)attribute));
         attribute = mnl_attr_next(attribute)) {
        uint16_t type = mnl_attr_get_type(attribute);
        if (type == RTA_DST)
            destination = address_of(attribute);
        else if (type == RTA_PRIORITY)
            hop.priority = mnl_attr_get_u32(attribute);
        else if (type == RTA_OIF)
            hop.interface = mnl_attr_get_u32(attribute);
        else if (type == RTA_MULTIPATH)
            paths = attribute;
        else
            take_gateway(attribute, &hop);
    }
    hop.prefix = prefix_of(destination, route->rtm_dst_len);
    if (paths)
        take_paths(paths, hop, hops);
    else
        g_array_append_val(hops, hop);
    return MNL_CB_OK;
}

bool netlink_read_routes(struct netlink *netlink, GArray *hops, GError **error)
{
    g_array_set_size(hops, 0);
    mnl_nlmsg_put_extra_header(begin_request(netlink, RTM_GETROUTE, NLM_F_DUMP),
                               sizeof(struct rtmsg));
    return transact(netlink, take_route, hops) ||
           fail(error, "cannot read the router's kernel routes: %s", g_strerror(errno));
}
