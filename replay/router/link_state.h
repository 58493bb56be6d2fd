/*
 * The reference router's link-state mode. database.c stores and ages LSPs, flooding.c passes them
 * on, origination.c makes the router's own, and dijkstra.c turns them into routes.
 */
#pragma once

#include "replay/router/core.h"

/* A link to a router, or an attached prefix. */
struct arc {
    destination_id to;
    uint32_t cost;
};

/* What one neighbour is owed of one LSP. */
struct debt {
    nanos_t due; /* When to send it, or send it again; NEVER if nothing is owed. */
    bool listed; /* It is in that link's `owed`. */
};

/* The place for one fragment of one origin. It outlasts the instances that fill it. */
struct stored_lsp {
    destination_id origin;
    uint32_t fragment;
    struct stored_lsp *next_fragment;

    bool held;
    uint32_t sequence, boot_id;
    nanos_t expires;
    struct arc *arcs;
    size_t arc_count;
    struct debt debts[]; /* By link. */
};

struct flood_queue {
    GPtrArray *owed; /* struct stored_lsp */
    GArray *acks;    /* struct instance_id, in flooding.c */
    nanos_t due;
};

struct link_state {
    GPtrArray *by_origin; /* The first fragment, or NULL, by destination_id. */
    GPtrArray *lsps;      /* All, which it owns. */
    nanos_t expiry_due;
    struct flood_queue *queues; /* By link. */

    nanos_t originate_due, refresh_due, originated_at;
    bool overtaken; /* It was sent an LSP of its own that it had not made since it started. */
};

struct stored_lsp *database_first_fragment(const struct node *node, destination_id origin);
/* NULL if there is no such place yet. */
struct stored_lsp *database_find(const struct node *node, destination_id origin, uint32_t fragment);
struct stored_lsp *database_place(struct node *node, destination_id origin, uint32_t fragment);
/* Positive if the instance is newer than the one held, or if none is held. */
int database_compare(const struct stored_lsp *lsp, uint32_t sequence, uint32_t boot_id);
bool database_has_arcs(const struct stored_lsp *lsp, const GArray *arcs);
void database_install(struct node *node, struct stored_lsp *lsp, uint32_t sequence,
                      uint32_t boot_id, uint32_t ttl, const GArray *arcs);
void database_age(struct node *node);

struct flood_queue *flooding_queues_new(size_t link_count);
void flooding_queues_free(struct flood_queue *queues, size_t link_count);
/* Owes the LSP to every neighbour that is up. */
void flooding_spread(struct node *node, struct stored_lsp *lsp);
void flooding_link_up(struct node *node, size_t link);
void flooding_link_down(struct node *node, size_t link);
void flooding_hear(struct node *node, size_t link, const Lsdv__Packet *packet);
void flooding_run(struct node *node);

void origination_request(struct node *node);
void origination_run(struct node *node);

void dijkstra_routes(const struct node *node, node_route_visitor *visit, void *context);
