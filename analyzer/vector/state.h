/*
 * The distance-vector model's state.
 *
 * A speaker is one interface of a router, and keeps what was said on it. A column is what one
 * speaker has heard from another. A station is a router: its speakers' columns side by side are its
 * distance table, and a row sums up the table for one destination.
 *
 * The table is the textbook's, which keeps every neighbour's last word. Real routers keep less, and
 * miss packets that a tap sees, so what a router itself advertises (its claim) overrules the table
 * on which cells it uses.
 */
#pragma once

#include "analyzer/destination_key.h"
#include "analyzer/vector/credentials.h"
#include "analyzer/vector/offers.h"
#include "analyzer/vector/profile.h"
#include "wire/base/keyset.h"

enum {
    MAX_VECTOR_DESTINATIONS = 100000,
    MAX_SPEAKERS = 8192,
    MAX_SEGMENT_SPEAKERS = 1024,
    MAX_COLUMNS = 65536,
    MAX_VECTOR_CELLS = 8000000,

    PERIOD_SAMPLES = 15,
    /* After this many doubts a cell stays unused, though its offer is repeated. */
    SETTLED_DOUBTS = 2,
};

/* The time that a router gets to act on a packet before its own packets must show it. */
#define REACTION_TIME SECOND
/* In place of the time of something that has not happened. Adding a timer to it is safe. */
#define LONG_AGO (-LATEST_TIME / 10)

struct column {
    struct speaker *sender, *receiver;
    struct offers cells;
    bool up;
    nanos_t heard;       /* The last sign of life that reached the receiver. */
    nanos_t round_heard; /* When it last got a whole vector. */
    nanos_t oldest;      /* No cell that can time out was heard before this. */
    nanos_t suspected;   /* When the receiver last gave up a route that it had through it. */
};

/* Packets that a speaker sends back to back. A burst that holds its whole vector is a round. */
struct burst {
    nanos_t start, last; /* `start` is NEVER between bursts. */
    struct frame_ref frame;
    uint32_t repeats, changes;
    bool whole;
    bool answer; /* To a request, and so not on the update timer. */
};

enum cost_basis {
    COST_ASSUMED,
    COST_CONFIRMED, /* Routes were passed on with this cost added. */
    COST_LEAST,     /* The link is never used, so its cost is this or more. */
    COST_GIVEN,     /* By the protocol or the user. */
};

struct speaker {
    uint32_t number;
    router_index router; /* Where routers have no names, each speaker starts as a router. */
    struct station *station;
    struct address address;
    uint32_t segment;               /* A number in the model's `segments`. */
    GPtrArray *incoming, *outgoing; /* struct column */

    /* Of its last packet. */
    uint32_t link;
    bool link_mixed;
    uint8_t mac[6];
    struct frame_ref frame;
    size_t sighting_count;
    uint32_t own_file; /* The file that it left from, or NO_FILE. */
    uint16_t port, target_port;
    struct address target;
    uint8_t version;
    uint32_t boot_id, serial;
    bool has_serial;
    struct credentials credentials;

    struct offers said;
    uint32_t reachable; /* How many of them are. */
    GArray *own;        /* destination_id: those that it advertises as the router's own. */
    metric_t offset;    /* What it adds to all that it sends. */

    struct prefix subnet; /* FAMILY_NONE if not known. */
    destination_id subnet_id;
    uint32_t destinations_searched; /* How many there were when the subnet was last looked for. */
    metric_t cost;
    enum cost_basis cost_basis;
    enum horizon horizon;

    nanos_t last_sent, last_request;
    struct burst burst;
    uint32_t rounds;
    nanos_t round_start; /* Of the last round. */
    nanos_t intervals[PERIOD_SAMPLES];
    uint32_t interval_count;
    nanos_t period, timeout, dead_interval; /* 0 if not known. */
    bool silent;
    bool down; /* It has lost its link, and hears nothing. */

    uint32_t user_group; /* Its place in the user's list of routers, from 1; or 0. */
    uint8_t join_tries;

    nanos_t due;
    GSequenceIter *timer;
};

#define NO_FILE UINT32_MAX

enum row_source {
    FROM_TABLE,
    FROM_OWN,    /* Advertised at the metric of a router's own destinations. */
    FROM_BEYOND, /* Advertised below any cell: learned where the capture does not see. */
    FROM_IMPORT, /* The same, but the capture sees all the router's links. */
};

struct row {
    nanos_t changed; /* When `least` last did. */
    nanos_t raised;  /* When it last rose. */
    nanos_t claimed; /* When `claim` last changed. */
    metric_t least;  /* Bellman-Ford's minimum. */
    metric_t cost;   /* Of the route in use. */
    uint32_t hops;   /* A hash of the route's next hops. */
    metric_t claim;
    uint8_t source; /* enum row_source */
    bool connected; /* It is the subnet of a working interface. */
    bool supported; /* Some claim has equalled a cell. */
    bool ever_own;
};

struct station {
    router_index router;
    GPtrArray *speakers;
    GPtrArray *columns; /* All its speakers' incoming ones. */
    struct row *rows;   /* By destination. */
    uint32_t width;

    metric_t infinity;
    nanos_t period; /* The last that one of its speakers showed, or 0. */
    uint32_t boot_id;
    uint32_t stated_neighbours; /* 0 if it does not say. */
    uint32_t own_networks;      /* Own destinations that could be a link's subnet. */
    nanos_t last_sent;
    nanos_t lost_network; /* When it last withdrew one of those. */
    bool announced;       /* An event has said that it is up. */
    bool starting;        /* It was seen to start, so it knew nothing before. */
    bool down;
    bool costs_in_doubt;
};

/* For checks that need more than events. Each function may be NULL. */
struct vector_watcher {
    void *context;
    /* The speaker advertised this, and the model has taken it in. */
    void (*told)(void *context, struct speaker *speaker, destination_id to);
    /* It sent an update, and the model has taken all of it in. */
    void (*updated)(void *context, struct speaker *speaker);
    /* Its `burst` was a round, and is over. */
    void (*round)(void *context, struct speaker *speaker);
    /* It has stopped mentioning a destination that it last called reachable. */
    void (*vanished)(void *context, struct speaker *speaker, destination_id to);
};

/* What the packets that leave from a capture file say about it. */
struct file_role {
    struct speaker *sender; /* One that sends from it, or NULL. */
    bool receives;          /* It has incoming packets too. */
    bool shared;            /* Several routers send from it, as when a bridge was captured. */
};

struct vector {
    struct model model;
    const struct adapter *adapter;
    void *adapter_state;

    struct keyset destination_keys;
    GArray *destinations; /* struct destination, by destination_id. */
    bool has_length[129]; /* The lengths of their prefixes. */
    struct keyset next_hops;
    GPtrArray *speakers;
    GPtrArray *stations; /* By router_index; NULL for one that is part of another. */
    struct keyset segment_keys;
    GPtrArray *segments; /* Each a GPtrArray of the speakers that may hear each other. */
    GArray *files;       /* struct file_role */
    GArray *watchers;
    GSequence *timers; /* Speakers, by `due`. */
    nanos_t next_due;
    size_t cells, columns;

    int64_t identity_credit;
    bool links_confused; /* A tap holds several links that nothing tells apart. */

    nanos_t first_heard;
    struct frame_ref frame; /* The packet being heard; number 0 while a timer runs. */
    bool discovering;       /* What changes now is the model's knowledge, and not the network. */
    nanos_t last_change;
    struct event cause; /* The latest event that could start an episode. */
    GString *unsettled; /* As of the last review: why the network is still changing, if it is. */
};

static inline struct vector *vector_of(struct model *model)
{
    return (struct vector *)model;
}

static inline const struct destination *vector_destination(const struct vector *vector,
                                                           destination_id to)
{
    return &g_array_index(vector->destinations, struct destination, to);
}

static inline struct station *vector_station(const struct vector *vector, router_index router)
{
    return vector->stations->pdata[model_resolve(&vector->model, router)];
}

/* Adds it if it is new. NO_DESTINATION past the limit. A name must be interned. */
destination_id vector_destination_id(struct vector *vector, const struct destination *to);
/* NO_DESTINATION if it was never mentioned. */
destination_id vector_find_destination(const struct vector *vector, const struct destination *to);

void vector_watch(struct vector *vector, const struct vector_watcher *watcher);

#define VECTOR_NOTIFY(vector, function, ...)                                                       \
    for (size_t watcher_place = 0; watcher_place < (vector)->watchers->len; watcher_place++) {     \
        const struct vector_watcher *watcher =                                                     \
            &g_array_index((vector)->watchers, struct vector_watcher, watcher_place);              \
        if (watcher->function)                                                                     \
            watcher->function(watcher->context, __VA_ARGS__);                                      \
    }

/* False, with the analysis refused, once the tables have passed their limit. */
bool vector_has_room(struct vector *vector);
