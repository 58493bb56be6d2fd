/* Interfaces, addresses and routes of one network namespace, through rtnetlink. */
#pragma once

#include <glib.h>
#include <sys/types.h>

#include "wire/base/address.h"

struct netlink;

/* Takes over a NETLINK_ROUTE socket, and acts in the namespace in which that was opened. */
struct netlink *netlink_adopt(int socket, GError **error);
void netlink_close(struct netlink *netlink);

/* One end here, and one of the same name in the namespace of `process`; both have this index. */
bool netlink_add_veth(struct netlink *netlink, const char *name, unsigned index, unsigned mtu,
                      pid_t process, GError **error);
bool netlink_set_link(struct netlink *netlink, unsigned index, bool up, GError **error);

/* Where `subnet` does not contain `address`, it is the peer's. Adding one twice is no error. */
bool netlink_set_address(struct netlink *netlink, unsigned index, struct address address,
                         struct prefix subnet, bool present, GError **error);

/* One next hop of one route. */
struct kernel_hop {
    struct prefix prefix;
    uint32_t priority; /* Of several routes to one prefix, the kernel uses the lowest. */
    bool discards;
    unsigned interface;     /* Its index. */
    struct address gateway; /* FAMILY_NONE if there is none. */
};

/* Replaces `hops` with those of the main table, but for the routes that the kernel made itself. */
bool netlink_read_routes(struct netlink *netlink, GArray *hops, GError **error);
