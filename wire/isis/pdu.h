/*
 * IS-IS PDUs (ISO 10589, section 9): their fixed parts. The variable part is read with
 * wire/isis/tlv.h. Nothing is copied: a PDU points into its packet.
 */
#pragma once

#include "wire/base/cursor.h"

/* The six bytes of a system ID. */
typedef uint64_t isis_system_t;
/* A system ID and a pseudonode number, which is 0 for the router itself. */
typedef uint64_t isis_node_t;
/* A node and a fragment number. As numbers, LSP IDs are in the order that CSNPs use. */
typedef uint64_t isis_lsp_id_t;

static inline isis_node_t isis_node_of(isis_system_t system, uint8_t pseudonode)
{
    return system << 8 | pseudonode;
}

static inline isis_system_t isis_node_system(isis_node_t node)
{
    return node >> 8;
}

static inline uint8_t isis_node_pseudonode(isis_node_t node)
{
    return node & 0xff;
}

static inline isis_node_t isis_lsp_node(isis_lsp_id_t id)
{
    return id >> 8;
}

static inline uint8_t isis_lsp_fragment(isis_lsp_id_t id)
{
    return id & 0xff;
}

/* Six bytes as a number: a system ID, or a MAC address. */
static inline uint64_t take_u48(struct cursor *in)
{
    uint64_t high = take_u16(in);
    return high << 32 | take_u32(in);
}

static inline isis_node_t take_isis_node(struct cursor *in)
{
    isis_system_t system = take_u48(in);
    return isis_node_of(system, take_u8(in));
}

static inline isis_lsp_id_t take_isis_lsp_id(struct cursor *in)
{
    isis_node_t node = take_isis_node(in);
    return node << 8 | take_u8(in);
}

struct label isis_system_text(isis_system_t system); /* 0000.0000.0002 */
struct label isis_node_text(isis_node_t node);       /* 0000.0000.0002.02 */
struct label isis_lsp_id_text(isis_lsp_id_t id);     /* 0000.0000.0002.02-00 */

/* A level's number is also its bit in a set of levels. */
enum {
    ISIS_LEVEL_1 = 1,
    ISIS_LEVEL_2 = 2,
    ISIS_BOTH_LEVELS = ISIS_LEVEL_1 | ISIS_LEVEL_2,
};

enum isis_pdu_kind {
    ISIS_LAN_HELLO,
    ISIS_P2P_HELLO,
    ISIS_LSP,
    ISIS_CSNP,
    ISIS_PSNP,
};

struct isis_hello {
    uint8_t circuit_levels; /* Those that the sender runs on this circuit. */
    uint16_t holding_time;
    uint8_t priority;   /* On a LAN. */
    isis_node_t lan_id; /* On a LAN: the pseudonode of the sender's designated router. */
};

/* What tells one instance of an LSP from another: an LSP's header, or an entry in an SNP. */
struct isis_lsp_entry {
    isis_lsp_id_t id;
    uint32_t sequence; /* 0 in a request for an LSP that the sender lacks. */
    uint16_t lifetime; /* Seconds left; 0 for a purge. */
    uint16_t checksum;
};

/* In an LSP's flags. They count only in fragment 0. */
enum {
    ISIS_LSP_LEVELS = 0x03, /* The levels that the origin runs. */
    ISIS_LSP_OVERLOAD = 0x04,
    ISIS_LSP_ATTACHED = 0x08, /* By the default metric. */
};

enum {
    ISIS_LSP_HEADER_SIZE = 27,
    ISIS_LSP_LIFETIME_OFFSET = 10,
    ISIS_LSP_CHECKSUM_OFFSET = 24,
    ISIS_LSP_FLAGS_OFFSET = 26,
};

struct isis_pdu {
    enum isis_pdu_kind kind;
    uint8_t level;        /* 0 for a point-to-point hello, which serves both. */
    isis_system_t source; /* Not for an LSP, which does not name its sender. */
    union {
        struct isis_hello hello;
        struct {
            struct isis_lsp_entry entry;
            uint8_t flags;
        } lsp;
        struct {
            isis_lsp_id_t first, last;
        } csnp;
    };
    struct cursor tlvs;
    const uint8_t *bytes;
    size_t length; /* As the PDU states it, so without link padding. */
};

/* Returns NULL, or why the PDU is malformed. It does not look into the TLVs. */
const char *isis_read_pdu(const uint8_t *bytes, size_t length, struct isis_pdu *pdu);

/* A purge's checksum is not checked, as its body may have been removed (RFC 3719, section 7). */
bool isis_lsp_checksum_ok(const struct isis_pdu *lsp);
