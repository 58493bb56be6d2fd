/* The UDP sockets under a reference router's links. */
#pragma once

#include <glib.h>
#include <netinet/in.h>
#include <stdbool.h>

#include "wire/base/address.h"

struct endpoint {
    struct address address;
    uint16_t port;
};

/* PORT, ADDRESS, ADDRESS:PORT or [ADDRESS]:PORT. What the text leaves out stays as it was. */
bool endpoint_parse(const char *text, struct endpoint *endpoint, GError **error);
struct label endpoint_text(struct endpoint endpoint);
bool endpoint_equal(struct endpoint a, struct endpoint b);

/* Both return a socket that does not block, or -1. */
int socket_at(struct endpoint local, GError **error);
/* Sends on this interface alone, and takes what comes there for the group or for this machine. */
int socket_on_interface(const char *interface, struct endpoint group, GError **error);

/* False, with errno set, if the packet did not leave. */
bool socket_send(int socket, struct endpoint to, const uint8_t *bytes, size_t length);
/* Negative if nothing is waiting. */
ssize_t socket_receive(int socket, struct endpoint *from, uint8_t *buffer, size_t capacity);
