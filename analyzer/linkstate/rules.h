/*
 * What a link-state protocol gives the model, and what it calls to feed it. A new protocol is one
 * `struct linkstate_rules`, and a row in the table in model.c.
 */
#pragma once

#include "analyzer/linkstate/linkstate.h"

struct calculation;
struct content_builder;

/* The first step of a path: from `router`, perhaps across a LAN, to `neighbour`. */
struct first_hop {
    const struct area *area;
    router_index router, neighbour;
    node_index lan;         /* Or NO_NODE. */
    const struct edge *out; /* The router's, to the neighbour or the LAN. */
    /* The neighbour's, to the router or the LAN. Of parallel ones, that which fits `out` best. */
    const struct edge *back;
};

struct linkstate_rules {
    /* The rules' own state, for linkstate_rules_state(). Both may be NULL. */
    void *(*start)(struct linkstate *state);
    void (*stop)(void *own);
    /* Reads a packet, and calls the functions below. */
    void (*hear)(struct linkstate *state, const struct packet *packet);

    /* Positive if `a` is the newer, 0 if they are the same instance. */
    int (*compare)(struct lsa_version a, struct lsa_version b);
    uint32_t first_sequence; /* With which a router starts. */
    nanos_t dead_interval;   /* For a port whose hello was not seen. */

    /*
     * Checks an LSA whose body is new to the model; one that only repeats a known body is not
     * checked again. Returns NULL, or a static sentence on why it is malformed. May be NULL.
     */
    const char *(*fault)(const struct lsa_key *key, const uint8_t *body, size_t length);
    /* Says what a body adds to the graph, with the content_ functions. */
    void (*decode)(struct linkstate *state, const struct lsa *lsa, uint32_t options,
                   const uint8_t *body, size_t length, struct content_builder *out);
    /*
     * Whether a link that both ends list counts, given their NODE_PRESENT contents. NULL if all do.
     */
    bool (*may_link)(const struct area *area, const struct lsa_content *a,
                     const struct lsa_content *b);
    /* Offers one router's routes (calculation.h). NULL: each reach, by its own rank.
     */
    void (*routes)(struct calculation *calculation);
    /*
     * The neighbour's address for destinations of this family (FAMILY_NONE for names). If this is
     * NULL or gives FAMILY_NONE, the model takes out->remote or back->local; if it is NULL, also
     * what hellos show.
     */
    struct address (*hop_address)(struct linkstate *state, const struct first_hop *hop,
                                  enum family family);
    /* Adds sentences for the verdict, on what the capture has and is not modelled. May be NULL. */
    void (*remarks)(struct linkstate *state, GPtrArray *sentences);

    /* NULL where routers have names. */
    struct label (*router_text)(router_id id);
    struct label (*lan_text)(router_id id, uint32_t number);
    struct label (*id_text)(struct linkstate *state, const struct lsa_key *key);
    const char *(*type_name)(uint16_t type); /* "router", "LSP" */
    const char *type_suffix;                 /* Makes that a noun: "-LSA"; or NULL. */
    bool id_names_origin;                    /* So a sentence need not add the origin. */
};

extern const struct linkstate_rules ospf2_rules, ospf3_rules, isis_rules, lsdv_rules;

void *linkstate_rules_state(const struct linkstate *state);

/* These add what they do not find. Past a limit they refuse the analysis, and still return. */

/* The caller sets the other fields of a new area. `name` may be NULL. */
struct area *linkstate_add_area(struct linkstate *state, uint64_t number, const char *name);
/* NULL if there is none yet. */
struct area *linkstate_find_area(const struct linkstate *state, uint64_t number);
/* It stays `mentioned_only` until it sends, or originates in an area. */
router_index linkstate_router(struct linkstate *state, router_id id);
/* For protocols whose routers have names. The ID is also the router's index. */
router_id linkstate_named_id(struct linkstate *state, const char *name);
node_index linkstate_router_node(struct linkstate *state, router_id id);
/* Any pair that is unique to the LAN: the designated router and its interface or pseudonode. */
node_index linkstate_lan_node(struct linkstate *state, router_id id, uint32_t number);

/*
 * The port that sent this packet, now marked as heard. Call it once for each packet and area whose
 * sender is known, before the functions below. Their `sender` may be NULL where it says so.
 */
struct port *linkstate_hear_from(struct linkstate *state, const struct packet *packet,
                                 router_id sender, struct area *area);

/* Room for a hello's neighbours (router_index), which the next hello uses again. */
GArray *linkstate_neighbour_room(struct linkstate *state, size_t count);
void linkstate_hear_hello(struct linkstate *state, struct port *sender, const struct packet *packet,
                          const struct hello *hello);
/* Sets area->described at the end of an exchange. Without such packets, the rules set it. */
void linkstate_hear_exchange(struct linkstate *state, struct port *sender,
                             const struct packet *packet, const struct exchange *exchange);
/* It lacks the LSA's newest instance, whatever was presumed. */
void linkstate_hear_request(struct linkstate *state, struct port *sender,
                            const struct packet *packet, const struct lsa_key *key);
/* Both `sender` and `key` may be NULL. */
void linkstate_hear_bad_checksum(struct linkstate *state, const struct port *sender,
                                 const struct packet *packet, const struct lsa_key *key);
/* It lost its LSDB. The model finds this out by itself when a router's own sequence starts anew. */
void linkstate_hear_reboot(struct linkstate *state, router_index router,
                           const struct packet *packet);

/* An LSA, or its header, as a packet has it. */
struct lsa_record {
    struct lsa_key key;
    struct lsa_version version;
    uint32_t age;     /* Seconds since it was originated; a guess where that is not sent. */
    nanos_t lifetime; /* What is left of it, or NEVER. */
    bool link_local;
    uint32_t options;    /* Header fields that belong to its content. */
    const uint8_t *body; /* Without what a refresh changes. */
    size_t body_length;
    size_t offset, length; /* In packet->bytes, for record_meaning. */
};

/* Who is to take an update in. */
enum audience {
    AUDIENCE_NEIGHBOURS, /* Those that the sender's hello lists; of a unicast, its addressee. */
    AUDIENCE_DESIGNATED, /* Of those, the designated router and its backup. */
    /* As the first, where nobody acknowledges (an IS-IS LAN): they are presumed to hold it. */
    AUDIENCE_SILENT,
};

/* Call once for each update, before its LSAs. `sender` may be NULL: then nobody is its audience. */
void linkstate_hear_update(struct linkstate *state, struct port *sender,
                           const struct packet *packet, enum audience audience);

enum {
    MAX_EXPECTED_LSAS = 16,
};
/* Only for speed: fetches from memory, all at once, what hearing these LSAs will need. */
void linkstate_expect_lsas(const struct linkstate *state, const struct lsa_key *keys, size_t count);

/* The caller has checked the checksum of an LSA that is sent. `sender` may be NULL. */
void linkstate_hear_lsa(struct linkstate *state, struct port *sender, const struct packet *packet,
                        enum mention_kind kind, const struct lsa_record *record);

/* For linkstate_rules.decode. */

/* The node that the LSA speaks of, with its enum node_flag. Without this call it adds nothing. */
void content_set_node(struct content_builder *out, node_index node, unsigned flags);
void content_add_edge(struct content_builder *out, const struct edge *edge);
void content_add_reach(struct content_builder *out, const struct reach *reach);
