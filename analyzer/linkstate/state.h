/*
 * The link-state model's insides, for its own files alone:
 *
 *   directory.c    routers, nodes, areas and destinations, each by number
 *   port.c         interfaces and hellos: who is alive, and who is watched
 *   store.c        LSAs, their instances and their ageing
 *   content.c      what a body adds to the graph
 *   flooding.c     what one mention of an instance means
 *   evidence.c     what each router was seen to hold, and what it was sent in vain
 *   belief.c       what it is taken to hold where there is no evidence
 *   parts.c        which routers the links join
 *   changes.c      events
 *   episodes.c     which events belong together
 *   backlog.c      who is behind
 *   verdict.c      whether that matters, and what the capture does not show
 *   listing.c      LSDBs and the topology, for commands
 */
#pragma once

#include "analyzer/linkstate/backlog.h"
#include "analyzer/linkstate/rules.h"
#include "analyzer/linkstate/timers.h"
#include "wire/base/keyset.h"

enum {
    MAX_AREAS = 4000,
    MAX_PORTS = 200000,
    MAX_LSAS = 1000000,
    MAX_LANS = 500000,
    MAX_DESTINATIONS = 1000000,
    MAX_EPISODES = 100000, /* Later changes lengthen the last. */
    /* Of LSAs, of hellos' neighbour lists, and of the evidence on who holds what. */
    MAX_STORED_MEGABYTES = 400,
};

#define NO_WITNESS UINT32_MAX
#define LONG_AGO (-LATEST_TIME)

/* A router in an area. */
struct member {
    struct area *area;
    struct member *next;
    uint32_t flooding_ports;
    nanos_t watched_since; /* NEVER while no port floods. */
    nanos_t watched_until; /* When it last ceased to be watched; or 0. */
    bool was_alone;        /* It was seen without a neighbour on some link. */
    bool exchanged;        /* It was seen to start a database exchange. */
    bool described;        /* And to describe its whole LSDB, since when it has been watched. */
};

/* What the link-state model adds to struct router. */
struct speaker {
    router_id id;
    uint32_t witness; /* Its number among those that have a port; or NO_WITNESS. */
    struct member *members;
    struct port *ports;
    uint32_t alive_ports;
    bool announced, down;
    nanos_t last_originated, last_reboot;
    nanos_t last_alone;        /* When a port last appeared, or lost its last neighbour. */
    struct lateness *lateness; /* Or NULL. */
};

struct holding {
    struct lsa_instance *instance;
    uint32_t lag; /* Its place in `lags`, counted from 1; or 0. */
    bool presumed;
    bool answered; /* It is presumed from the answer to a request, where nobody acknowledges. */
    bool offered;  /* A neighbour described the LSA to it, so it need not do so (RFC 5243). */
};

enum {
    BUILT_IN_HOLDINGS = 2,
    BUILT_IN_INSTANCES = 2,
};

/*
 * Reading a large capture is mostly waiting for memory. So an LSA lies in one piece with what it
 * needs where one link is captured, and a refresh allocates nothing.
 */
struct stored_lsa {
    struct lsa lsa;
    struct holding holdings[BUILT_IN_HOLDINGS];
    struct lsa_instance instances[BUILT_IN_INSTANCES]; /* Free while their `lsa` is NULL. */
};

/* A router was sent an instance, or showed that it lacks one, and has not confirmed it since. */
struct lag {
    struct lsa *lsa;
    const struct port *port;    /* The router's. */
    const struct port *sender;  /* The last; or NULL. */
    struct lsa_version version; /* What `sends` counts. */
    uint32_t sends;
    bool admitted;  /* The router itself showed that it lacks the instance. */
    bool described; /* Where nobody acknowledges: to it, since it last asked. */
    nanos_t since, last_sent;
    nanos_t overdue; /* When it had been sent too often; or NEVER. */
    struct frame_ref first_frame;
    struct frame_list *frames; /* NULL until it is repeated. */
};

struct area_state {
    bool parts_stale;
    struct keyset part_nodes;  /* node_index */
    GArray *parts;             /* uint32_t, by the number in part_nodes. */
    GHashTable *watched_parts; /* Filled on demand; NULL until then. */
    uint64_t watched_parts_at;
    struct area_graph *graph; /* The last that was built, or NULL. */
};

struct watcher {
    struct linkstate_observer observer;
    uint64_t told_at; /* The count of changes when it was last told of a pause. */
};

struct content_builder {
    struct linkstate *state;
    node_index node;
    unsigned flags;
    GArray *edges, *reaches;
    const struct lsa_content *predecessor; /* Decoded, or NULL. */
};

struct linkstate {
    struct model model;
    const struct linkstate_rules *rules;
    void *rules_state;
    GArray *watchers;
    bool wants_mentions;
    GArray *timers;
    size_t stored_bytes;

    struct keyset router_ids; /* Numbered as model.routers. */
    GArray *speakers;
    GHashTable *named_ids;
    GArray *witnesses; /* router_index */
    struct keyset lans;
    GPtrArray *lan_names; /* Each NULL until it is asked for. */
    struct keyset area_numbers;
    GPtrArray *areas;
    struct keyset destinations;
    GArray *destination_order; /* Their numbers, as far as they were sorted. */

    GPtrArray *ports;
    struct keyset port_keys;
    GPtrArray *keyed_ports;
    GArray *neighbours; /* Scratch: those of the hello being heard. */

    struct keyset lsa_keys;
    GPtrArray *lsas;
    GArray *expiries;      /* nanos_t, by LSA: when its first instance in use expires. */
    GArray *expiry_timers; /* nanos_t: one timer serves a group of LSAs. */
    uint32_t meanings;
    uint64_t contents_freed;
    struct content_builder builder;

    GPtrArray *audience; /* Of the update being heard. */
    bool audience_silent;
    GArray *lags;
    bool lag_timer_set;
    uint64_t acknowledgements, unconfirmed;
    struct keyset sent_keys; /* A port and an LSA, while records are observed. */
    GArray *sent_versions;

    GPtrArray *unsettled; /* struct lsa */
    bool all_unsettled;
    uint64_t touches, sifted_at; /* Changes so far, and when `unsettled` was last gone through. */
    nanos_t last_change;
    bool pause_untold;
    GArray *episode_ends;
    GArray *open_episodes; /* uint32_t: those that the last review found open. */
    bool episodes_merged;
    struct event last_omen; /* A router went or came: the cause of an episode that follows. */
};

/* Calls one function of each link-state observer that has it. */
#define TELL_WATCHERS(state, function, ...)                                                        \
    for (size_t watcher_ = 0; watcher_ < (state)->watchers->len; watcher_++) {                     \
        const struct linkstate_observer *observer_ =                                               \
            &g_array_index((state)->watchers, struct watcher, watcher_).observer;                  \
        if (observer_->function)                                                                   \
            observer_->function(observer_->context, __VA_ARGS__);                                  \
    }

/* Valid until a router is added. */
static inline struct speaker *speaker_of(const struct linkstate *state, router_index router)
{
    return &g_array_index(state->speakers, struct speaker, router);
}

static inline struct area *area_of(const struct linkstate *state, const struct lsa *lsa)
{
    return state->areas->pdata[lsa->key.area];
}

/* NULL if there is no evidence. */
static inline struct holding *holding_of(const struct linkstate *state, const struct lsa *lsa,
                                         router_index router)
{
    uint32_t witness = speaker_of(state, router)->witness;
    return witness < lsa->holding_count ? &lsa->holdings[witness] : NULL;
}

static inline struct lag *lag_of(const struct linkstate *state, const struct holding *holding)
{
    return &g_array_index(state->lags, struct lag, holding->lag - 1);
}

static inline bool version_equal(struct lsa_version a, struct lsa_version b)
{
    return a.sequence == b.sequence && a.checksum == b.checksum && a.flushed == b.flushed;
}

/* Whether anyone cares what an LSA changes before the LSDBs are asked for. */
static inline bool follows_changes(const struct linkstate *state)
{
    const struct model *model = &state->model;
    return model->settings->judge || model->observers->len > 0 || state->watchers->len > 0;
}

/* directory.c */
void directory_init(struct linkstate *state);
void directory_release(struct linkstate *state);
/* Counts memory that the capture makes the model keep; negative when it is given back. */
void directory_charge(struct linkstate *state, ptrdiff_t bytes);
struct member *directory_join(struct linkstate *state, router_index router, struct area *area);
/* NULL for a whole domain, and for a router that is not in the area. */
struct member *directory_member(const struct linkstate *state, router_index router,
                                const struct area *area);
/* NEVER if it is not watched. */
nanos_t directory_watched_since(const struct linkstate *state, router_index router,
                                const struct area *area);
uint32_t directory_add_destination(struct linkstate *state, struct destination to);
/* KEY_ABSENT if no LSA has it. */
uint32_t directory_find_destination(const struct linkstate *state, struct destination to);
/* All destinations' numbers, in destination_compare() order. */
const GArray *directory_sorted_destinations(struct linkstate *state);

/* port.c */
void ports_init(struct linkstate *state);
void ports_release(struct linkstate *state);
void port_set_flooding(struct linkstate *state, struct port *port, bool flooding);
void port_check_silence(struct linkstate *state, struct port *port, nanos_t due);

/* store.c */
void store_init(struct linkstate *state);
void store_release(struct linkstate *state);
/* The caller gives the new LSA its first instance. */
struct lsa *store_add_lsa(struct linkstate *state, const struct lsa_record *record);
/* Links a new instance, as yet without a body, in at `place`. */
struct lsa_instance *store_add_instance(struct linkstate *state, struct lsa *lsa,
                                        struct lsa_instance **place, uint32_t life,
                                        const struct lsa_record *record);
/* A content of this LSA with the record's body, or NULL. */
struct lsa_content *store_find_content(const struct lsa *lsa, const struct lsa_record *record);
/* `known` is what store_find_content() gave. */
void store_set_body(struct linkstate *state, struct lsa_instance *instance,
                    struct lsa_content *known, const struct lsa_record *record);
/* Call when its instances or their holders have changed. Keeps the newest two, and those held. */
void store_prune(struct linkstate *state, struct lsa *lsa);
void store_check_expiry(struct linkstate *state, uint32_t group, nanos_t due);
/* Makes room for the evidence of witnesses up to this one. */
void store_grow_holdings(struct linkstate *state, struct lsa *lsa, uint32_t witness);

/* content.c */
struct lsa_content *content_new(struct linkstate *state, const struct lsa_record *record);
void content_unref(struct linkstate *state, struct lsa_content *content);
const struct lsa_content *content_decode(struct linkstate *state, const struct lsa *lsa,
                                         struct lsa_content *content);
size_t content_decoded_size(const struct lsa_content *content);
/* Both are decoded. */
bool content_means_the_same(const struct lsa_content *a, const struct lsa_content *b);
/* What sets it apart from an ordinary link, or NULL. */
const char *edge_remark(const struct edge *edge);
/* The order of a content's edges and reaches: 0 for the same link or route, whatever its cost. */
int edge_compare(const struct edge *a, const struct edge *b);
int reach_compare(const struct reach *a, const struct reach *b);

/* evidence.c */
void evidence_hold(struct linkstate *state, router_index router, struct lsa_instance *instance,
                   bool presumed);
/* The instance was sent to each port of state->audience. */
void evidence_deliver(struct linkstate *state, const struct port *sender, enum mention_kind kind,
                      const struct packet *packet, struct lsa_instance *instance);
/* The LSA was described to each port of state->audience. */
void evidence_offer(struct linkstate *state, struct lsa *lsa);
/* The port's router showed that it lacks the newest instance. */
void evidence_lack(struct linkstate *state, const struct port *port, const struct packet *packet,
                   struct lsa *lsa);
void evidence_forget(struct linkstate *state, router_index router, struct lsa *lsa);
void evidence_check_lags(struct linkstate *state);
/* Whether the router has had every chance to confirm the instance, and is still there. */
bool lag_is_proven(const struct lag *lag);

/* belief.c */
/* Whether the capture would show the instance on its way to a router watched since then. */
bool belief_expects(const struct lsa_instance *instance, nanos_t watched_since);
/* Whether flooding can bring the instance to the router, as the links now are. */
bool belief_reaches(struct linkstate *state, const struct lsa_instance *instance,
                    router_index router);
/* Whether it has lost all its links in the area, and could tell nobody what it then believed. */
bool belief_cut_off(struct linkstate *state, router_index router, const struct area *area);
void belief_unsettle(struct linkstate *state, struct lsa *lsa);
/* The LSAs on whose meaning the evidence of routers differs. */
const GPtrArray *belief_unsettled(struct linkstate *state);
bool belief_differs(struct linkstate *state);

/* parts.c */
void parts_note_change(struct area *area, const struct lsa_content *before,
                       const struct lsa_content *after);
/* Whether a watched router is in the part. */
bool parts_watched(struct linkstate *state, const struct area *area, uint32_t part);

/* changes.c */
/* Tells of the newest instance. `before` is what the LSA said until now, if it was live. */
void changes_renew(struct linkstate *state, struct renewal *renewal, struct lsa_content *before);
void changes_emit(struct linkstate *state, struct event event, const struct packet *packet);
/* A router's LSDB has a new meaning. NO_ROUTER stands for the inferred ones. */
void changes_touch(struct linkstate *state, router_index router);

/* episodes.c */
/* Starts an episode with this change, or lengthens the last. */
void episodes_join(struct linkstate *state, const struct event *event);
/* The event becomes the last episode's cause, if it explains its start better. */
void episodes_offer_cause(struct linkstate *state, const struct event *event);
/* A router took in an instance that was first sent to it at `since`, and last at `when`. */
void episodes_extend(struct linkstate *state, const struct lsa_instance *instance, nanos_t since,
                     nanos_t when);

/* verdict.c */
void verdict_close_episodes(struct linkstate *state);
enum verdict linkstate_verdict(struct model *model, GPtrArray *remarks);
enum standing linkstate_standing(struct model *model, router_index router);

/* listing.c */
void linkstate_list_lsdb(struct model *model, router_index router, GArray *out);
void linkstate_describe_lsa(struct model *model, const struct lsdb_entry *entry, GString *out);
void linkstate_list_topology(struct model *model, struct topology *out);
void linkstate_list_spf_steps(struct model *model, router_index router, GArray *out);
