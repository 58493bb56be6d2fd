/*
 * The rules that OSPFv2 and OSPFv3 share: all but the bodies of their LSAs.
 *
 * For ospf_routes(), a version's `decode` gives
 * - a router-LSA: its router's node with NODE_PRESENT and its other flags, and its edges;
 * - a network-LSA: its LAN's node with NODE_PRESENT, and an edge of cost 0 to each router;
 * - prefixes within the area: ROUTE_INTERNAL reaches, on the node that they belong to;
 * - a summary: a ROUTE_INTER_AREA reach with REACH_PASSED_ON, or an EDGE_SUMMARY, on its origin;
 * - an external: a ROUTE_EXTERNAL_1 or _2 reach on its origin, from an NSSA-LSA with REACH_NSSA.
 */
#pragma once

#include "analyzer/linkstate/rules.h"

#define OSPF_DEFAULT_DEAD_INTERVAL (40 * SECOND)

/* LSAs get their type as on the wire, and in version 2 their header's options. */
void ospf_hear(struct linkstate *state, const struct packet *packet);
int ospf_compare(struct lsa_version a, struct lsa_version b);
/* RFC 2328, section 16, and RFC 3101, section 2.5. */
void ospf_routes(struct calculation *calculation);

/* A router-LSA's enum ospf_router_flag as enum node_flag, with NODE_PRESENT. */
unsigned ospf_node_flags(uint8_t router_flags);

struct label ospf_router_text(router_id id);
struct label ospf_id_text(struct linkstate *state, const struct lsa_key *key);

/* The instance ID's address family (RFC 5838): areas of different families are kept apart. */
enum family ospf3_area_family(const struct area *area);
