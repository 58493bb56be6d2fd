/* What isis_hear.c and isis_hello.c share. */
#pragma once

#include "analyzer/linkstate/isis.h"
#include "wire/base/keyset.h"

/* Where hellos come from. An LSP does not name its sender, and a LAN hello lists only these. */
struct station {
    uint64_t link;
    uint64_t mac;
};

struct occupant {
    isis_system_t system;
    bool on_lan;
};

struct isis {
    struct keyset stations;
    GArray *occupants;  /* By station. */
    GArray *neighbours; /* router_index: those of the hello that is being read. */
    size_t host_name_bytes;
    uint64_t of_other_instances;
    bool other_topologies;
};

/* The PDU that is being heard, at one level. */
struct isis_hearing {
    struct linkstate *state;
    struct isis *isis;
    const struct packet *packet;
    const struct isis_pdu *pdu;
    struct area *level;
    struct port *sender; /* NULL if it is not known. */
    bool on_lan;
};

/* Whether the capture tells the packet's sender from the others on its link. */
bool isis_has_station(const struct packet *packet);
/* Sets the level and the sender. */
void isis_enter_level(struct isis_hearing *heard, uint8_t level);
void isis_hear_hello(struct isis_hearing *heard);
/*
 * FRR goes on sending PDUs on a point-to-point link whose far end is dead, and at level 1 to a
 * router of another area, which drops them. That is no flooding, and nobody is behind for it.
 */
bool isis_lacks_adjacency(const struct isis_hearing *heard);
