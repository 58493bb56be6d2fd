/*
 * The OSPFv2 stand-ins (RFC 2328). Each keeps its own neighbour state machine towards the router,
 * but all share one database: behind them, the network floods at once and without loss. So that the
 * router's flooding is put to work all the same, each LSA reaches it through one stand-in only, and
 * it owes that LSA to its other links.
 */
#pragma once

#include "replay/player/ospf/key.h"
#include "replay/player/troupe.h"
#include "wire/base/keyset.h"

/* A stand-in's view of the router (section 10.1). */
enum adjacency_state {
    ADJACENCY_DOWN,
    ADJACENCY_INIT,
    ADJACENCY_TWO_WAY,
    ADJACENCY_EXSTART,
    ADJACENCY_EXCHANGE,
    ADJACENCY_LOADING,
    ADJACENCY_FULL,
};

struct adjacency {
    enum adjacency_state state;
    nanos_t dead_at, hello_due, retransmit_due;
    GByteArray *last_hello;

    nanos_t exchange_began;
    bool master;
    uint32_t sequence;
    GByteArray *last_description;
    bool more_to_describe;
    size_t described;             /* So many of the database's entries. */
    struct ospf_description last; /* The router's, to know a repeat by. */
    GArray *requests;             /* struct ospf_lsa_header */
    size_t requests_sent;         /* The first so many are under way. */
};

/* The election on one link. */
struct election {
    uint32_t designated, backup; /* As recorded. */
    struct ospf_hello claim;     /* The router's last hello, without its list. */
};

/* The newest instance of one LSA. */
struct entry {
    struct ospf_key key;
    GBytes *bytes;
    struct ospf_lsa lsa;
    nanos_t installed;

    enum {
        ENTRY_UNTOLD,
        ENTRY_DESCRIBED, /* By `bringer`, who waits for a request. */
        ENTRY_SENT,      /* By `bringer`, who waits for an acknowledgement. */
        ENTRY_HELD,
    } delivery;
    uint32_t bringer; /* While it is untold, the one who should; or NOT_IN_ROLE. */
    nanos_t sent_at;  /* Any instance; 0 if the router never had one. */
    uint16_t first_age;
    bool *owed; /* By interface: the router has yet to flood it there. */
    bool open;  /* It is in the list of that name. */
};

/* A table of LSAs. */
struct ospf_database {
    struct keyset keys;
    GPtrArray *entries; /* struct entry, in order of first appearance. */
};

struct ospf_network {
    struct stage *stage;
    const struct role *role;
    struct adjacency *adjacencies; /* By neighbour. */
    struct election *elections;    /* By interface. */
    struct ospf_database database; /* With what the router under test has originated. */
    struct ospf_database recorded; /* What the recorded router had originated by now. */
    GPtrArray *open;               /* The entries that are not yet held and passed on. */
    nanos_t refresh_due;
};

/* database.c */

void ospf_database_init(struct ospf_database *database);
void ospf_database_release(struct ospf_database *database);
struct entry *ospf_database_find(const struct ospf_database *database, struct ospf_key key);
/* Takes over `bytes`. */
struct entry *ospf_database_put(struct ospf_database *database, const struct stage *stage,
                                uint32_t area, GBytes *bytes);
/* With its age by now. */
struct ospf_lsa_header entry_header(const struct entry *entry, nanos_t now);
/* "router-LSA 10.255.0.4" */
struct label entry_name(const struct entry *entry);
bool ospf_floods_on(const struct role *role, uint32_t interface, const struct ospf_key *key);

/* packets.c */

GByteArray *ospf_begin(const struct ospf_network *network, uint32_t neighbour,
                       enum ospf_packet_type type);
/* Whether so many more bytes fit into a packet on the neighbour's link. */
bool ospf_has_room(const struct ospf_network *network, uint32_t neighbour, const GByteArray *packet,
                   size_t length);
/* Finishes a copy of the packet, and sends it to the router or, if `flooded`, to the right group.
 */
void ospf_send(struct ospf_network *network, uint32_t neighbour, const GByteArray *packet,
               bool flooded);
/* Makes the checks of section 8.2. */
bool ospf_accept(struct ospf_network *network, uint32_t interface, const struct packet *packet,
                 struct ospf_packet *read);
uint8_t ospf_options(const struct role *role, uint32_t interface);

/* hello.c */

void ospf_hear_hello(struct ospf_network *network, uint32_t interface,
                     const struct ospf_packet *packet);
void ospf_advance_hello(struct ospf_network *network, uint32_t neighbour);
void ospf_put_own_hello(const struct ospf_network *network, uint32_t neighbour, GByteArray *out);
/* The recorded designated router if it is there; else the one that the router names. */
uint32_t ospf_designated(const struct ospf_network *network, uint32_t interface);
/* Section 10.4. */
bool ospf_should_be_adjacent(const struct ospf_network *network, uint32_t neighbour);

/* exchange.c */

void ospf_set_state(struct ospf_network *network, uint32_t neighbour, enum adjacency_state state);
void ospf_hear_description(struct ospf_network *network, uint32_t neighbour,
                           const struct ospf_packet *packet);
void ospf_advance_exchange(struct ospf_network *network, uint32_t neighbour);
/* How many stand-ins on the link are fully adjacent. */
size_t ospf_full_on(const struct ospf_network *network, uint32_t interface);
bool ospf_full_in(const struct ospf_network *network, uint32_t area);

/* flooding.c */

/* Makes a recorded instance the newest. False if MinLSArrival does not allow it yet. */
bool ospf_originate(struct ospf_network *network, const struct cue *cue);
void ospf_hear_request(struct ospf_network *network, uint32_t neighbour,
                       const struct ospf_packet *packet);
/* The first half of hearing an update, for all stand-ins on the link; and the second, for each. */
void ospf_hear_update(struct ospf_network *network, uint32_t interface,
                      const struct ospf_packet *packet);
void ospf_acknowledge(struct ospf_network *network, uint32_t neighbour,
                      const struct ospf_packet *packet);
/* The router has shown, in any kind of packet, that it holds this instance. */
void ospf_note_held(struct ospf_network *network, uint32_t area,
                    const struct ospf_lsa_header *header);
void ospf_note_described(struct ospf_network *network, uint32_t neighbour, struct entry *entry);
/* An adjacency has ended: others must bring what it did not, and nothing is owed to it. */
void ospf_release_adjacency(struct ospf_network *network, uint32_t neighbour);
void ospf_advance_flooding(struct ospf_network *network);
void ospf_object_to_flooding(const struct ospf_network *network, GPtrArray *objections);

/* cues.c */

bool ospf_draft(struct script *script, const struct recording *recording, GError **error);
