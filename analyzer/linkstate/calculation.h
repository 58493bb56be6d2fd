/*
 * One router's route calculation. The model grows a shortest-path tree in each of the router's
 * areas, from the instances that this router holds and with any supposed changes. The protocol's
 * rules then offer routes, and the best offers for each destination become the table.
 */
#pragma once

#include "analyzer/linkstate/rules.h"

/* A set of first hops, valid during its calculation. */
typedef uint32_t hop_set;
enum {
    NO_HOPS = 0,
};

/* An LSA that the router holds and that adds something. */
struct held_lsa {
    const struct lsa *lsa;
    const struct lsa_content *content;
};

struct tree {
    const struct area *area;
    uint8_t topology;
    const struct held_lsa *lsas;
    size_t lsa_count;
    struct tree_state *state;
};

/* The way to a node. */
struct path {
    cost_t cost;    /* COST_INFINITE if there is none. */
    hop_set hops;   /* Empty for the router itself. */
    bool connected; /* The router itself, or a LAN that it is on. */
    unsigned flags; /* enum node_flag, of all the node's LSAs. */
};

struct calculation {
    struct linkstate *state;
    router_index router;
    node_index root;
    struct tree *trees; /* One for each area that the router is in; the backbone's is last. */
    size_t tree_count;
    const GArray *what_if; /* Or NULL. */
    struct calculation_state *own;
};

/* Grows the trees. The model must not hear a packet before the calculation is freed. */
struct calculation *calculation_begin(struct linkstate *state, router_index router,
                                      const GArray *what_if);
/* Has the rules make their offers. */
void calculation_run(struct calculation *calculation);
void calculation_free(struct calculation *calculation);
void calculation_table(struct calculation *calculation, struct route_table *out);

struct path tree_path(const struct tree *tree, node_index node);
/* The area's tree over the edges of a topology other than 0. Valid during the calculation. */
const struct tree *calculation_topology_tree(struct calculation *calculation,
                                             const struct area *area, uint8_t topology);

/* Of two offers the lower rank wins, then the lower cost, then the lower tie_break. Equals join. */
struct offer {
    uint32_t destination; /* reach->number, or from calculation_destination(). */
    uint8_t rank;
    cost_t cost;
    cost_t tie_break;
    enum route_kind kind;
    hop_set hops;
    const struct area *area; /* Where it was found; may be NULL. */
};

uint32_t calculation_destination(struct calculation *calculation, struct destination to);
void calculation_offer(struct calculation *calculation, const struct offer *offer);
/* Makes a ROUTE_CONNECTED offer the best, whatever others were made. */
void calculation_connect(struct calculation *calculation, const struct offer *offer);

/* struct offer: the best so far for each destination. */
GArray *calculation_offers(struct calculation *calculation);
/* The best so far, or NULL. Valid until the next offer. */
struct offer *calculation_best(struct calculation *calculation, uint32_t destination);
/* The best for the longest prefix that holds the address, among ranks up to `rank`; or NULL. */
const struct offer *calculation_match(struct calculation *calculation, struct address address,
                                      uint8_t rank);

hop_set calculation_join_hops(struct calculation *calculation, hop_set a, hop_set b);
/* A hop straight to an address on a connected network. */
hop_set calculation_hop_to(struct calculation *calculation, struct address address);
/* The LSAs of a whole domain that the router holds. Valid until the next call. */
const struct held_lsa *calculation_domain_lsas(struct calculation *calculation,
                                               const struct area *domain, size_t *count);
