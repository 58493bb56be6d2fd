/*
 * RIP messages: version 1 (RFC 1058), version 2 (RFC 2453) with its authentication (RFC 4822), and
 * RIPng (RFC 2080). All three read into, and are written from, the same structures.
 */
#pragma once

#include <glib.h>

#include "wire/base/cursor.h"
#include "wire/packet.h"

enum {
    RIP_PORT = 520,
    RIPNG_PORT = 521,
    RIP_INFINITY = 16,
    RIP_HEADER_SIZE = 4,
    RIP_ENTRY_SIZE = 20,
    RIP_MAX_ENTRIES = 25, /* In an IPv4 message, the authentication entry included. */
    RIP_PASSWORD_SIZE = 16,
};

enum rip_command {
    RIP_REQUEST = 1,
    RIP_RESPONSE = 2,
};

enum rip_authentication_type {
    RIP_AUTHENTICATION_NONE = 0,
    RIP_AUTHENTICATION_PASSWORD = 2,
    RIP_AUTHENTICATION_DIGEST = 3,
};

struct rip_authentication {
    uint16_t type; /* An enum rip_authentication_type, or a type that is not known. */
    /* The padded password, or the digest. It points into the packet, and must never be shown. */
    const uint8_t *data;
    size_t length;

    /* The rest is for digests only. A digest covers all of the packet that lies before `data`. */
    uint8_t key_id;
    uint8_t stated_length; /* Some routers count the trailer's own four bytes, and some do not. */
    uint32_t sequence;
};

struct rip_entry {
    /* Version 1 has no masks: see rip_classful_prefix(). Until then its entries are hosts. */
    struct prefix prefix;
    bool maskless;
    struct address next_hop; /* FAMILY_NONE for the sender itself. */
    uint16_t tag;
    uint32_t metric;
    /* Why a receiver ignores this entry, or NULL. Static text. */
    const char *flaw;
    size_t offset; /* Of its RIP_ENTRY_SIZE bytes in the packet. */
};

struct rip_message {
    enum protocol protocol; /* PROTOCOL_RIP or PROTOCOL_RIPNG. */
    uint8_t command;        /* Other than an enum rip_command, it has no entries. */
    uint8_t version;
    struct rip_authentication authentication;
    bool wants_whole_table; /* A request for everything; it has no entries. */

    /* The reader's place. Copy the message to go through its entries twice. */
    struct cursor entries;
    const uint8_t *start;
    struct address next_hop;
};

/* Returns NULL, or static text on why the packet is malformed. The message points into it. */
const char *rip_read(const struct packet *packet, struct rip_message *message);
/* False after the last one. RIPng's next-hop entries are applied, and not given. */
bool rip_next_entry(struct rip_message *message, struct rip_entry *entry);

/* The address's class A, B or C network. */
struct prefix rip_natural_network(struct address address);
/*
 * What a maskless address stands for at a receiver, whose interface has this address and prefix
 * length: the default route, a network, a subnet or a host (RFC 1058, section 3.2).
 */
struct prefix rip_classful_prefix(struct address address, struct address interface,
                                  unsigned interface_length);

/* 224.0.0.9 or ff02::9. */
struct address rip_group(enum protocol protocol);

/*
 * Replaces `out` with a message that has the protocol, command, version, authentication and
 * `wants_whole_table` of `message`, and as many of the entries as fit. Returns how many did.
 * A digest is left as `authentication.length` zeros at the end, for the caller to fill in.
 */
size_t rip_write(const struct rip_message *message, const struct rip_entry *entries, size_t count,
                 GByteArray *out);
