/*
 * What LSDV stand-ins do in both modes: hellos, echoes, and asking for the router's route report.
 * Links are point to point, so neighbour and interface have the same number.
 */
#pragma once

#include "replay/player/destinations.h"
#include "replay/player/troupe.h"
#include "wire/lsdv/reader.h"

struct lsdv_link {
    bool heard, up;
    bool just_up; /* For the mode to see, and to clear. */
    nanos_t dead_at, hello_due;
    uint32_t boot_id, router_boot_id;
    uint32_t router_cost; /* From its hello. */
};

/* A route in a report. The item is one allocation, with `hops` at its end. */
struct reported_route {
    struct destination to;
    cost_t cost;
    size_t hop_count;
    const char *hops[];
};

struct lsdv_links {
    struct stage *stage;
    struct lsdv_reader *reader;
    struct lsdv_link *links;
    GStringChunk *names; /* Inert copies of those that the router uses. */

    GTree *report; /* struct reported_route: the last whole report. */
    nanos_t reported_at, report_request_due;
    GTree *next_report; /* The parts so far. */
    uint32_t next_serial, next_part;

    /* Link state: the router's newest, by fragment; or NULL. */
    const Lsdv__Lsp *own_lsps[LSDV_MAX_FRAGMENT + 1];
};

void lsdv_links_init(struct lsdv_links *links, struct stage *stage);
void lsdv_links_release(struct lsdv_links *links);

void lsdv_links_play(struct lsdv_links *links, const struct cue *cue);
/* Returns a packet that is for the mode to handle, or NULL. */
const Lsdv__Packet *lsdv_links_hear(struct lsdv_links *links, uint32_t link,
                                    const struct packet *packet);
void lsdv_links_advance(struct lsdv_links *links);
void lsdv_links_object(const struct lsdv_links *links, GPtrArray *objections);
/* Hellos from both ends of each link that is up. */
void lsdv_links_recite(const struct lsdv_links *links, struct analysis *analysis);

/* `body` is the message that `kind` names. */
void lsdv_send(const struct lsdv_links *links, uint32_t link, Lsdv__Packet__BodyCase kind,
               void *body);
void lsdv_recite(const struct lsdv_links *links, struct analysis *analysis, uint32_t link,
                 bool from_router, Lsdv__Packet__BodyCase kind, void *body);

/* Of an entry or a route, which has a name or a prefix. The name is kept in `names`. */
struct destination lsdv_destination(GStringChunk *names, const char *name,
                                    const Lsdv__Prefix *prefix);

bool lsdv_draft(struct script *script, const struct recording *recording, GError **error);
