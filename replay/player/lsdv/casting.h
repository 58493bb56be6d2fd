/* Works out an LSDV router's role. LSDV says outright what OSPF and RIP leave to be inferred. */
#pragma once

#include "replay/player/lsdv/links.h"

#define UNCAPTURED UINT32_MAX

/* A link of the router's. Where all links share one tap, the neighbour's name tells them apart. */
struct recorded_link {
    uint32_t link; /* As in struct packet; UNCAPTURED if only the router's LSP tells of it. */
    struct role_interface interface;
    struct role_neighbour neighbour;
};

struct lsdv_casting {
    struct script *script;
    const struct recording *recording;
    struct lsdv_reader *reader;
    GArray *links; /* struct recorded_link, in the end in the order of the role's interfaces. */
};

bool cast_lsdv(struct lsdv_casting *casting, GError **error);

/* The recording's packet of this number; NULL if it is bad or of the other mode. */
const Lsdv__Packet *lsdv_recorded(const struct lsdv_casting *casting, size_t number);
/* The router's link that the packet crossed, in either direction; or NOT_IN_ROLE. */
uint32_t lsdv_link_crossed(const struct lsdv_casting *casting, size_t number,
                           const Lsdv__Packet *packet);
