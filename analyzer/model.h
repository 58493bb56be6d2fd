/*
 * One protocol's network, as the capture shows it. This is the part that the link-state and the
 * distance-vector model share, and all that commands and reports see of either. Each embeds it as
 * its first member.
 */
#pragma once

#include "analyzer/event.h"
#include "analyzer/finding.h"
#include "analyzer/settings.h"

struct analysis;

enum {
    MAX_ROUTERS = 500000,
};

enum model_kind {
    MODEL_LINK_STATE = 1,
    MODEL_VECTOR = 2,
};

/* In rising order of precedence, for a capture with several protocols. */
enum verdict {
    VERDICT_CONVERGED,
    VERDICT_INCONCLUSIVE,
    VERDICT_NOT_CONVERGED,
};

struct router {
    const char *id;
    const char *name;  /* Its host name, from the capture or the user; or NULL. */
    GArray *addresses; /* struct address, ascending: those it was seen sending from; or NULL. */
    enum evidence evidence;
    /* Only named by others, as a next hop or a link's far end: it has no state to list. */
    bool mentioned_only;
    bool named_by_user;
    router_index merged_into; /* NO_ROUTER, unless it turned out to be part of another. */
};

enum standing {
    STANDING_CURRENT,
    STANDING_BEHIND, /* Others know of a change that it has not taken in. */
    STANDING_DOWN,   /* It has stopped, or has not started. */
};

/* Functions that do not apply to a kind of model are NULL. Those that fill an array append. */
struct model_ops {
    enum model_kind kind;
    void (*free)(struct model *model); /* Calls model_release(). */

    /* advance() has run up to the packet's time, which is model->now. */
    void (*hear)(struct model *model, const struct packet *packet);
    /* Runs the timers due by `now`, setting model->now to each. Must be cheap when none is due. */
    void (*advance)(struct model *model, nanos_t now);
    /* Brings routers and episodes up to date before they are read. Hearing may go on afterwards. */
    void (*review)(struct model *model);

    /*
     * Adds sentences (freed with g_free) on why, on what is missing and on what was inferred. It
     * runs after the checks; and for the sentences alone, also without settings->judge.
     */
    enum verdict (*verdict)(struct model *model, GPtrArray *remarks);
    enum standing (*standing)(struct model *model, router_index router);
    /* `what_if` holds struct what_if, or is NULL. */
    void (*routes)(struct model *model, router_index router, const GArray *what_if,
                   struct route_table *out);
    /* Appends the route that forwarding uses, if any. NULL where that costs a whole table. */
    void (*route_to)(struct model *model, router_index router, const struct destination *to,
                     struct route_table *out);
    /* How long a change may take between two routers without anything being wrong. May be NULL. */
    nanos_t (*patience)(struct model *model);
    void (*topology)(struct model *model, struct topology *out);

    /* struct lsdb_entry, by area, type, ID and origin. */
    void (*lsdb)(struct model *model, router_index router, GArray *out);
    /* What the LSA says, on one line: "10.255.0.2 cost 2, 10.0.1.0/24 cost 2". */
    void (*describe_lsa)(struct model *model, const struct lsdb_entry *entry, GString *out);
    /* struct spf_step, a tree for each of the router's areas. */
    void (*spf_steps)(struct model *model, router_index router, GArray *out);

    /* struct distance_cell, by destination and then by neighbour. */
    void (*distances)(struct model *model, router_index router, GArray *out);
};

struct model {
    const struct model_ops *ops;
    enum protocol protocol;
    struct analysis *analysis;
    const struct analysis_settings *settings;
    nanos_t start; /* The capture's. */
    nanos_t now;
    uint64_t packets;
    struct frame_ref frame; /* Of the packet last heard. */

    GArray *routers;     /* struct router */
    GArray *episodes;    /* struct episode, by start; filled only if settings->judge. */
    GPtrArray *findings; /* As of the last analysis_review(), like the verdict. */
    enum verdict verdict;

    GArray *observers;
    bool wants_events, wants_records, wants_changes;
    bool unsettled;
    GTree *strings;
};

/* A router, in the model of one protocol that it runs. */
struct subject {
    struct model *model;
    router_index router;
};

/* The two models. LSDV has one of each, for its two modes. */
struct model *linkstate_model_new(struct analysis *analysis, enum protocol protocol);
struct model *vector_model_new(struct analysis *analysis, enum protocol protocol);

/* For those who ask. */

void model_observe(struct model *model, const struct observer *observer);

/* Follows merges. */
static inline router_index model_resolve(const struct model *model, router_index router)
{
    while (router != NO_ROUTER &&
           g_array_index(model->routers, struct router, router).merged_into != NO_ROUTER)
        router = g_array_index(model->routers, struct router, router).merged_into;
    return router;
}

/* Follows merges. Valid until a router is added. */
static inline struct router *model_router(const struct model *model, router_index router)
{
    return &g_array_index(model->routers, struct router, model_resolve(model, router));
}

/* Whether this index is a router of its own with state to show. */
bool model_lists(const struct model *model, router_index router);
/* The listed routers (router_index), in order of ID. The caller frees the array. */
GArray *model_listed_routers(const struct model *model);
void model_sort_routers(const struct model *model, GArray *routers);
bool router_has_address(const struct router *router, struct address address);
/* By ID, name or address; NO_ROUTER if there is none. */
router_index model_find_router(const struct model *model, const char *text);
/* What to call a router in a sentence: its name if it has one, else its ID. */
const char *router_label(const struct model *model, router_index router);
const char *vertex_label(const struct model *model, struct vertex vertex);
/* What JSON calls it: the router's ID as it now stands, or the LAN's name. */
const char *vertex_id(const struct model *model, struct vertex vertex);
/* "10.255.0.4 (10.0.2.2)", or as much of that as is known. */
void hop_describe(const struct model *model, const struct next_hop *hop, GString *out);
/* "cost 4 via 10.255.0.4 (10.0.2.2)", "connected, cost 1"; or "no route" for NULL. */
void route_describe(const struct model *model, const struct route_table *table,
                    const struct route *route, GString *out);
/* LSDV counts in decimal, as textbooks do; routers print the other protocols' numbers in hex. */
struct label model_sequence_text(const struct model *model, uint32_t sequence);
/* A time as sentences give it: "+43.1 s". */
struct label model_time_text(const struct model *model, nanos_t time);

/* Replaces the table's content with the router's routes, sorted. */
void model_routes(struct model *model, router_index router, const GArray *what_if,
                  struct route_table *out);

/* For the models themselves. */

void model_init(struct model *model, const struct model_ops *ops, struct analysis *analysis,
                enum protocol protocol);
void model_release(struct model *model);

/* One inert copy of the text, which lives as long as the model: equal texts, equal pointers. */
const char *model_intern(struct model *model, const char *text);

/* Adds an inferred router. Past MAX_ROUTERS it still does, but the analysis is refused. */
router_index model_add_router(struct model *model, const char *id);
/* It was seen sending, from this address unless that is FAMILY_NONE. */
void model_router_seen(struct model *model, router_index router, struct address address);
/* A host name from the capture. The user's own name for the router wins. */
void model_name_router(struct model *model, router_index router, const char *name);

void model_emit_event(struct model *model, const struct event *event);
void model_emit_record(struct model *model, const struct record_meaning *record);
void model_emit_change(struct model *model, router_index router, const struct destination *to);
/* Tells observers, if anything changed. The analysis calls it after each packet; timers must too.
 */
void model_settle(struct model *model);

/* Lets the model hear a packet, and tells its observers. */
void model_hear(struct model *model, const struct packet *packet);

/* Counts a packet that is skipped. `reason` is static: "an LSA runs past the packet's end". */
void model_malformed(struct model *model, const struct packet *packet, const char *reason);
/* Ends the analysis with an error, once a stated limit is passed: (model, "LSAs", MAX_LSAS). */
void model_refuse(struct model *model, const char *what, uint64_t limit);
