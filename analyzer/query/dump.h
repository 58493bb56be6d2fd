/*
 * A router's real routing table, as FRR's `show ip route json`, BIRD's `show route` or
 * `ip -j route` prints it. Prompts around it are passed over.
 */
#pragma once

#include "analyzer/route.h"
#include "wire/packet.h"

struct dump_route {
    struct prefix prefix;
    /* Bit 1 << protocol for each that may have made it; 0 for a connected, static or BGP route. */
    unsigned protocols;
    bool source_unknown; /* The kernel does not say who made it. */
    cost_t cost;         /* COST_INFINITE if the format does not give the protocol's own. */
    GArray *gateways;    /* struct address; empty for a connected or discard route. */
};

typedef struct dump {
    char *name;
    GArray *routes; /* struct dump_route, by prefix. */
} Dump;

/* `text` is as text_decode() gives it; `name` is for messages. */
struct dump *dump_parse(const char *name, const char *text, GError **error);
void dump_free(struct dump *dump);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dump, dump_free)

/* For the parsers. */

#define ANY_PROTOCOL ((1U << PROTOCOL_COUNT) - 1)

/* Valid until the next one is added. */
struct dump_route *dump_add(struct dump *dump, struct prefix prefix, unsigned protocols);
/* Where the next JSON table starts, at or after `text`; or NULL. */
const char *dump_find_json(const char *text);
bool dump_parse_json(struct dump *dump, const char *text, GError **error);
bool dump_parse_bird(struct dump *dump, const char *text, GError **error);
