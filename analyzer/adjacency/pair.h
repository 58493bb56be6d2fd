/*
 * Two neighbours' state machine (RFC 2328, section 10), as far as a tap shows it.
 *
 * A packet that the tap missed must not look like a fault, so nothing is concluded from silence.
 * The evidence is always a packet that would not be there in a healthy network: a hello that leaves
 * out a neighbour who has just spoken, or a packet that is sent again and again.
 */
#pragma once

#include "analyzer/adjacency/speaker.h"

/* One fault between two neighbours, however often it came back. */
struct trouble {
    nanos_t start, last_seen;
    struct frame_list frames;
    char *values[2]; /* Each end's side of it, in words. */
    bool both_designated;
};

/* Packets that repeat the one before. */
struct repeats {
    uint64_t mark; /* What tells the last packet from a new one. */
    nanos_t first, last, longest_gap;
    uint32_t count;
    struct frame_ref first_frame;
};

struct end {
    struct speaker *speaker;
    uint32_t life;      /* The speaker's, when this end was last heard. */
    nanos_t hello_time; /* Of its last hello to the other end; 0 before the first. */
    bool lists;         /* That hello lists the other end. */
    uint32_t refusals;  /* Hellos in a row that do not, though the other end spoke before each. */
    nanos_t refusing_since;

    struct exchange description; /* Its last. */
    struct repeats descriptions, requests;
};

/* What the tap says about whether two speakers should be neighbours. */
enum closeness {
    CLOSENESS_NONE,
    CLOSENESS_PRESUMED, /* They are on one tap, and nothing suggests that it mixes links. */
    CLOSENESS_LISTED,   /* On a tap that does, where parallel links cannot be told apart. */
    CLOSENESS_SURE,     /* They are in one subnet, or one speaks to the other. */
};

struct pair {
    struct end ends[2];
    enum closeness closeness;
    enum fault difference; /* Between their hellos. */
    nanos_t difference_since;
    enum fault harmless;   /* A difference in spite of which they hear each other. */
    nanos_t two_way_since; /* Or NEVER. */
    bool seen_apart;       /* The capture shows them before they heard each other. */
    bool seen_together;

    enum fault fault;          /* As of their last packet. */
    struct trouble **troubles; /* By fault; NULL until there is one. */
};

struct pair *pair_new(struct speaker *a, struct speaker *b);
void pair_free(struct pair *pair);

static inline struct end *pair_end(struct pair *pair, const struct speaker *speaker)
{
    return &pair->ends[pair->ends[0].speaker != speaker];
}

/* The sender has taken the hello in already. `lists` says whether it lists the other end. */
void pair_hear_hello(struct pair *pair, const struct speaker *sender, const struct packet *packet,
                     bool lists, enum closeness closeness);
void pair_hear_description(struct pair *pair, const struct speaker *sender,
                           const struct packet *packet, const struct exchange *description);
/* `first` is the first LSA that the packet asks for. */
void pair_hear_request(struct pair *pair, const struct speaker *sender, const struct packet *packet,
                       const struct lsa_key *first);

/* They need not be neighbours after all, so what was held against them is dropped. */
void pair_acquit(struct pair *pair);
/* One of them has taken up the other's area, so other ports carry on between them. */
void pair_supersede(struct pair *pair);

/* Whether the fault is still there. */
bool pair_suffers(const struct pair *pair, enum fault fault, nanos_t now);
