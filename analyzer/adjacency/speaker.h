/* A port as its hellos present it, and the ways in which two of them can disagree. */
#pragma once

#include "analyzer/adjacency/credentials.h"
#include "analyzer/linkstate/port.h"

/* What keeps two neighbours apart. */
enum fault {
    FAULT_NONE,

    /* Their hellos differ. */
    FAULT_SAME_ID,
    FAULT_INSTANCE,
    FAULT_SUBNET,
    FAULT_LEVEL,
    FAULT_AREA,
    FAULT_AREA_KIND,
    FAULT_HELLO_TYPE,
    FAULT_CREDENTIALS,
    FAULT_TIMERS,
    FAULT_PADDING,

    /* Their hellos agree, and are ignored all the same. */
    FAULT_SECRET,
    FAULT_ONE_WAY,
    FAULT_UNHEARD,

    /* They hear each other, and get no further. */
    FAULT_ELECTION,
    FAULT_NO_CANDIDATE,
    FAULT_MTU,
    FAULT_EXSTART,
    FAULT_EXCHANGE,
    FAULT_LOADING,

    FAULT_COUNT,
};

struct speaker {
    const struct port *port;
    /* An interface has a port for each area, level or address family that it speaks in. */
    uint32_t interface;
    const struct speaker *next_of_interface;

    struct hello hello; /* The last, without its list of neighbours. */
    struct credentials credentials;
    uint16_t padded_to; /* Some routers pad only their first hellos. */
    bool unicasts;      /* Its last hello went to one neighbour. */
    bool is_virtual;    /* An end of a virtual link. */

    nanos_t hello_time;
    struct frame_ref hello_frame;
    uint64_t files;          /* A bit for each of the capture files that had its last hello. */
    uint32_t life;           /* Counts its returns from silence. */
    nanos_t designated_time; /* Of its last hello that named a designated router. */
    nanos_t packet_time;     /* Of its last packet of any kind. */
    nanos_t flooding_time;   /* Of its last packet that was no hello. */
    struct pair *only_pair;  /* If its hellos list one neighbour alone. */
};

/* Whether a hello of it came within its dead interval. */
bool speaker_is_alive(const struct speaker *speaker, nanos_t now);
/* False where hellos carry no mask, and on an unnumbered link. */
bool speaker_has_subnet(const struct speaker *speaker);
/* Whether the subnet of either holds the address of the other. */
bool speakers_share_subnet(const struct speaker *a, const struct speaker *b);

/* The first difference between their hellos that could make one drop the other's; or FAULT_NONE. */
enum fault speakers_difference(const struct speaker *a, const struct speaker *b,
                               enum protocol protocol);
/* Appends its own side of the fault: "hello 10 s, dead 40 s". May append nothing. */
void speaker_describe(const struct speaker *speaker, enum fault fault, GString *out);
