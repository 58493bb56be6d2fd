/*
 * What each LSDV router was sent and has shown, and the rules of flooding that it broke in doing
 * so. Each rule rests on what that router itself sent, so one that merely passes on another's
 * mistake is not blamed. Not forwarding shows only by silence, and is left to whoever reads this.
 */
#pragma once

#include "analyzer/linkstate/rules.h"
#include "wire/base/keyset.h"

enum rule {
    RULE_FORWARD,
    RULE_NOT_BACK,
    RULE_NEWEST,
    RULE_AGEING,
    RULE_COUNT,
};

/* The newest instance of one LSP that one router was sent or has shown. */
struct possession {
    const struct lsa *lsa;
    router_index router;
    uint32_t boot; /* Counts the router's reboots; a record from an earlier one is void. */
    struct lsa_version version;
    uint32_t source;     /* The port by which it came before the router showed it. */
    uint32_t ttl;        /* The greatest that it came with, in seconds. */
    nanos_t shown_at;    /* When the router first showed that it holds it; or NEVER. */
    nanos_t lasts_until; /* At least; 0 if not known. */
    nanos_t must_end;    /* At most; NEVER if not known. */
    struct frame_ref frame;
};

struct offence {
    uint32_t count;
    nanos_t first;
    char *example;
    struct frame_list frames;
};

struct conduct {
    uint32_t boot;
    uint32_t chances_to_send_back;
    struct offence *offences[RULE_COUNT];
};

struct port_history {
    nanos_t up_since; /* Its hellos have named a neighbour since then; or 0. */
    nanos_t described_at;
    bool was_alone; /* A hello named nobody, so the capture has the start of its adjacency. */
    bool forwarded; /* It has sent another router's LSP since it came up. */
};

struct ledger {
    struct linkstate *state;
    struct keyset possession_keys, showing_keys;
    GArray *possessions, *showings;
    GArray *conducts; /* By router. */
    GArray *ports;    /* struct port_history, by port number. */
};

/* Observes the model from now on. */
struct ledger *ledger_new(struct model *model);
void ledger_free(struct ledger *ledger);

/* Both are valid until the next call. */
struct conduct *ledger_conduct(struct ledger *ledger, router_index router);
struct port_history *ledger_history(struct ledger *ledger, const struct port *port);
/* NULL if it has had no instance since it started. */
const struct possession *ledger_find(struct ledger *ledger, router_index router,
                                     const struct lsa *lsa);

/* Counts one more, and keeps the words for the first. */
void offence_count(struct offence **slot, nanos_t time, struct frame_ref before,
                   struct frame_ref frame, const char *format, ...) G_GNUC_PRINTF(5, 6);
void offence_free(struct offence *offence);
