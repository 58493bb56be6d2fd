/*
 * A private network with no link out, in which the router under test has the role's interfaces. The
 * far end of each is the harness. Nothing of it outlives the harness, however that ends.
 */
#pragma once

#include "replay/harness/launch.h"
#include "replay/harness/netlink.h"

struct sandbox;

/* Links start down and loopback prefixes absent, and the router is not started yet. */
struct sandbox *sandbox_open(const struct role *role, const struct launch *launch, GError **error);
/* Returns once every process in it has ended. */
void sandbox_close(struct sandbox *sandbox);

bool sandbox_set_link(struct sandbox *sandbox, uint32_t interface, bool up, GError **error);
bool sandbox_set_loopback(struct sandbox *sandbox, uint32_t loopback, bool present, GError **error);
void sandbox_start(struct sandbox *sandbox);

/* Waits until there is a frame or news of the router, or for this long. */
void sandbox_wait(struct sandbox *sandbox, nanos_t duration);

/* A frame on a link that is down is lost, as on a cable. */
void sandbox_send(struct sandbox *sandbox, uint32_t interface, const uint8_t *frame, size_t length);
/* The router's next frame, valid until the next call; or NULL if none is waiting. */
const uint8_t *sandbox_receive(struct sandbox *sandbox, uint32_t *interface, size_t *length);

/* struct kernel_hop, whose `interface` is an index into the role, or NOT_IN_ROLE. */
bool sandbox_read_routes(struct sandbox *sandbox, GArray *hops, GError **error);

/* Whether the router has ended; `status` is then as from wait(). */
bool sandbox_ended(const struct sandbox *sandbox, int *status);
/* The last lines that it wrote, as inert text. Free with g_strfreev(). */
char **sandbox_log(struct sandbox *sandbox);
