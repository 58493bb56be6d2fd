/* What the parts of the reference router share. Users of the router need only node.h. */
#pragma once

#include "replay/router/node.h"
#include "wire/base/keyset.h"
#include "wire/lsdv/reader.h"

enum {
    /* What is left of a safe packet after the header, two names and a body's own fields. */
    PACKET_ROOM = LSDV_SAFE_LENGTH - 192,
    ITEM_OVERHEAD = 3, /* The tag and length of one item of a list. */
};

/* A destination's number in node->destinations; KEY_ABSENT if the table was full. */
typedef uint32_t destination_id;

struct node_link {
    uint32_t cost;
    char neighbour[LSDV_MAX_NAME + 1]; /* The last one heard. */
    uint32_t boot_id;
    nanos_t dead_at;   /* NEVER while no neighbour is heard. */
    bool up;           /* The neighbour hears this router too. */
    nanos_t echo_sent; /* NEVER unless a reply is awaited. */
    bool measured;
};

/* What differs between link state and distance vector. */
struct node_mode {
    void (*start)(struct node *node);
    void (*stop)(struct node *node);
    /* Does what is due, and calls node_wake() for what is due later. */
    void (*run)(struct node *node);
    void (*link_up)(struct node *node, size_t link);
    void (*link_down)(struct node *node, size_t link);
    void (*cost_changed)(struct node *node, size_t link);
    /* A packet from a neighbour that is up. */
    void (*hear)(struct node *node, size_t link, const Lsdv__Packet *packet);
    void (*routes)(const struct node *node, node_route_visitor *visit, void *context);
};

extern const struct node_mode node_link_state, node_distance_vector;

struct node {
    struct node_settings settings;
    const struct node_mode *mode;
    void *state; /* The mode's. */

    char name[LSDV_MAX_NAME + 1];
    uint32_t boot_id;
    struct node_link *links;
    size_t link_count;
    struct node_stub *stubs;
    size_t stub_count;
    struct keyset destinations; /* struct node_destination. The router itself is number 0. */

    nanos_t now, deadline, changed_at;
    nanos_t hello_due, measure_due, report_due;
    uint32_t report_serial;
    size_t report_link;

    GRand *random;
    struct lsdv_reader *reader;
    void (*send)(void *context, size_t link, const uint8_t *bytes, size_t length);
    void *context;
};

enum {
    NODE_SELF = 0,
};

static inline nanos_t node_timer(const struct node *node, enum timer timer)
{
    return node->settings.timers[timer];
}

static inline void node_wake(struct node *node, nanos_t when)
{
    node->deadline = MIN(node->deadline, when);
}

/* Makes a timer run out no later than `when`. */
static inline void node_schedule(struct node *node, nanos_t *due, nanos_t when)
{
    *due = MIN(*due, when);
    node_wake(node, when);
}

/* Valid until a destination is added. */
static inline struct node_destination *node_destination(const struct node *node, destination_id id)
{
    return (struct node_destination *)keyset_key(&node->destinations, id);
}

destination_id node_name_id(struct node *node, const char *name);
destination_id node_prefix_id(struct node *node, struct prefix prefix);

/* The routes may have changed. */
void node_note_change(struct node *node);

/* `body` is the message that belongs to `kind`. */
void node_send(struct node *node, size_t link, Lsdv__Packet__BodyCase kind, void *body);
/* How many of these messages fit one packet: at least one, if there is any. */
size_t items_that_fit(void *const *items, size_t count);

void report_send(struct node *node, size_t link);
