#include "wire/isis/pdu.h"

#include <glib.h>

#include "wire/base/checksum.h"

enum {
    DISCRIMINATOR = 0x83,
    VERSION = 1,
    SYSTEM_ID_SIZE = 6,
    TYPE_MASK = 0x1f,
    PRIORITY_MASK = 0x7f,
    LSP_ID_OFFSET = 12, /* The checksum covers the LSP from here on. */
};

struct layout {
    enum isis_pdu_kind kind;
    uint8_t level;
    uint8_t header_size; /* 0 for an unassigned type. */
};

static const struct layout layouts[TYPE_MASK + 1] = {
    [15] = {ISIS_LAN_HELLO, ISIS_LEVEL_1, 27},
    [16] = {ISIS_LAN_HELLO, ISIS_LEVEL_2, 27},
    [17] = {ISIS_P2P_HELLO, 0, 20},
    [18] = {ISIS_LSP, ISIS_LEVEL_1, ISIS_LSP_HEADER_SIZE},
    [20] = {ISIS_LSP, ISIS_LEVEL_2, ISIS_LSP_HEADER_SIZE},
    [24] = {ISIS_CSNP, ISIS_LEVEL_1, 33},
    [25] = {ISIS_CSNP, ISIS_LEVEL_2, 33},
    [26] = {ISIS_PSNP, ISIS_LEVEL_1, 17},
    [27] = {ISIS_PSNP, ISIS_LEVEL_2, 17},
};

/* ISO 10589, sections 9.5 to 9.7. */
static void read_hello(struct cursor *in, struct isis_pdu *pdu)
{
    pdu->hello.circuit_levels = take_u8(in) & ISIS_BOTH_LEVELS;
    pdu->source = take_u48(in);
    pdu->hello.holding_time = take_u16(in);
    pdu->length = take_u16(in);
    if (pdu->kind == ISIS_P2P_HELLO) {
        cursor_skip(in, 1); /* The local circuit ID. */
        return;
    }
    pdu->hello.priority = take_u8(in) & PRIORITY_MASK;
    pdu->hello.lan_id = take_isis_node(in);
}

/* Sections 9.8 and 9.9. */
static void read_lsp(struct cursor *in, struct isis_pdu *pdu)
{
    pdu->length = take_u16(in);
    pdu->lsp.entry.lifetime = take_u16(in);
    pdu->lsp.entry.id = take_isis_lsp_id(in);
    pdu->lsp.entry.sequence = take_u32(in);
    pdu->lsp.entry.checksum = take_u16(in);
    pdu->lsp.flags = take_u8(in);
}

/* Sections 9.10 to 9.13. */
static void read_snp(struct cursor *in, struct isis_pdu *pdu)
{
    pdu->length = take_u16(in);
    pdu->source = isis_node_system(take_isis_node(in));
    if (pdu->kind == ISIS_CSNP) {
        pdu->csnp.first = take_isis_lsp_id(in);
        pdu->csnp.last = take_isis_lsp_id(in);
    }
}

static const char *read_common_header(struct cursor *in, const struct layout **layout)
{
    uint8_t discriminator = take_u8(in);
    uint8_t header_size = take_u8(in);
    uint8_t protocol_version = take_u8(in);
    uint8_t id_size = take_u8(in);
    *layout = &layouts[take_u8(in) & TYPE_MASK];
    uint8_t version = take_u8(in);
    cursor_skip(in, 2); /* Reserved, and the most area addresses that the sender allows. */

    if (!cursor_ok(in))
        return "it is shorter than an IS-IS header";
    if (discriminator != DISCRIMINATOR || protocol_version != VERSION || version != VERSION)
        return "it is not IS-IS version 1";
    if (id_size != 0 && id_size != SYSTEM_ID_SIZE)
        return "its system IDs are not six bytes long";
    if ((*layout)->header_size == 0)
        return "its PDU type is unknown";
    if (header_size != (*layout)->header_size)
        return "its header length does not suit its PDU type";
    return NULL;
}

const char *isis_read_pdu(const uint8_t *bytes, size_t length, struct isis_pdu *pdu)
{
    struct cursor in = cursor_over(bytes, length);
    const struct layout *layout;
    const char *fault = read_common_header(&in, &layout);
    if (fault)
        return fault;

    *pdu = (struct isis_pdu){.kind = layout->kind, .level = layout->level, .bytes = bytes};
    bool is_hello = pdu->kind == ISIS_LAN_HELLO || pdu->kind == ISIS_P2P_HELLO;
    if (is_hello)
        read_hello(&in, pdu);
    else if (pdu->kind == ISIS_LSP)
        read_lsp(&in, pdu);
    else
        read_snp(&in, pdu);

    if (!cursor_ok(&in))
        return "it ends within its header";
    if (pdu->length < layout->header_size || pdu->length > length)
        return "its PDU length does not fit the packet";
    if (is_hello && pdu->hello.circuit_levels == 0)
        return "a hello's circuit type names no level";
    pdu->tlvs = take_cursor(&in, pdu->length - layout->header_size);
    return NULL;
}

bool isis_lsp_checksum_ok(const struct isis_pdu *lsp)
{
    if (lsp->lsp.entry.lifetime == 0)
        return true;
    return lsp->lsp.entry.checksum != 0 &&
           fletcher_ok(lsp->bytes + LSP_ID_OFFSET, lsp->length - LSP_ID_OFFSET);
}

struct label isis_system_text(isis_system_t system)
{
    struct label label;
    g_snprintf(label.text, sizeof label.text, "%04x.%04x.%04x", (uint16_t)(system >> 32),
               (uint16_t)(system >> 16), (uint16_t)system);
    return label;
}

struct label isis_node_text(isis_node_t node)
{
    struct label label;
    g_snprintf(label.text, sizeof label.text, "%s.%02x",
               isis_system_text(isis_node_system(node)).text, isis_node_pseudonode(node));
    return label;
}

struct label isis_lsp_id_text(isis_lsp_id_t id)
{
    struct label label;
    g_snprintf(label.text, sizeof label.text, "%s-%02x", isis_node_text(isis_lsp_node(id)).text,
               isis_lsp_fragment(id));
    return label;
}
