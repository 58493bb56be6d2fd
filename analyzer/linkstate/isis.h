/*
 * IS-IS in the link-state model. Each level is one area, numbered as the level is. An LSP's key has
 * its system ID as the origin, and its pseudonode and fragment numbers as the ID; its body is its
 * TLVs, and its options are its flags.
 *
 * isis_hello.c and isis_hear.c turn PDUs into evidence, isis.c turns LSPs into the graph,
 * isis_routes.c chooses among the levels, and isis_hops.c finds the addresses that LSPs leave out.
 */
#pragma once

#include "analyzer/linkstate/rules.h"
#include "wire/isis/tlv.h"

enum {
    /* Of one link or one router. Past this, a neighbour's level or address is not known. */
    ISIS_MAX_PORTS_SEARCHED = 512,
};

/* Which route wins, whatever it costs (RFC 5302, section 3.3). */
enum isis_rank {
    ISIS_RANK_OWN,
    ISIS_RANK_LEVEL_1,
    ISIS_RANK_LEVEL_2,
    ISIS_RANK_PASSED_DOWN,
    ISIS_RANK_EXTERNAL_METRIC = ISIS_RANK_PASSED_DOWN, /* Added to one of the three above. */
    ISIS_RANK_ATTACHED = ISIS_RANK_PASSED_DOWN + ISIS_RANK_EXTERNAL_METRIC + 1,
};

static inline struct lsa_key isis_key(const struct area *level, isis_lsp_id_t id)
{
    return (struct lsa_key){
        .origin = isis_node_system(isis_lsp_node(id)),
        .id = (uint16_t)id,
        .area = level->index,
    };
}

static inline isis_lsp_id_t isis_key_id(const struct lsa_key *key)
{
    return key->origin << 16 | key->id;
}

static inline struct cursor isis_content_tlvs(const struct lsa_content *content)
{
    return cursor_over(content->body, content->length);
}

/* Whether two IS-IS hellos have an area address in common. */
bool hellos_share_area(const struct hello *a, const struct hello *b);

/* These are members of struct linkstate_rules. */
void *isis_start(struct linkstate *state);
void isis_stop(void *own);
void isis_hear(struct linkstate *state, const struct packet *packet);
void isis_remarks(struct linkstate *state, GPtrArray *remarks);
void isis_routes(struct calculation *calculation);
struct address isis_hop_address(struct linkstate *state, const struct first_hop *hop,
                                enum family family);
