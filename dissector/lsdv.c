/* The header, and the judgement of a packet, which is liblsdv's own. */
#include "dissector/lsdv.h"

#include "dissector/lsdv_body.h"
#include "dissector/lsdv_text.h"
#include "wire/lsdv/validate.h"

enum header_part {
    MAGIC,
    VERSION,
    MODE,
    LENGTH,
    CHECKSUM,
    HEADER_PARTS,
};

/* Each part ends where the next starts. */
static const unsigned part_offsets[HEADER_PARTS + 1] = {0, 4, 5, 6, 8, LSDV_HEADER_LENGTH};

static const value_string modes[] = {
    {LSDV_LINK_STATE, "link state"},
    {LSDV_DISTANCE_VECTOR, "distance vector"},
    {0, NULL},
};

static int protocol = SDK_UNREGISTERED;
static int subtree = SDK_UNREGISTERED;
static int header_fields[HEADER_PARTS];
static int checksum_status_field = SDK_UNREGISTERED;
static expert_field bad_checksum = EI_INIT;
static expert_field unknown_version = EI_INIT;
static expert_field truncated = EI_INIT;
static expert_field malformed = EI_INIT;
static dissector_handle_t handle;

static void complain(packet_info *pinfo, proto_item *item, expert_field *kind, const char *reason)
{
    char *sentence = wmem_strdup(pinfo->pool, reason);
    sentence[0] = g_ascii_toupper(sentence[0]);
    expert_add_info_format(pinfo, item, kind, "%s", sentence);
    col_append_sep_fstr(pinfo->cinfo, COL_INFO, " ", "[%s]", sentence);
}

/* Shows the parts before `end` that were captured. */
static void show_header(tvbuff_t *tvb, proto_tree *tree, enum header_part end)
{
    for (size_t i = 0; i < end && part_offsets[i + 1] <= tvb_captured_length(tvb); i++)
        proto_tree_add_item(tree, header_fields[i], tvb, part_offsets[i],
                            part_offsets[i + 1] - part_offsets[i], ENC_BIG_ENDIAN);
}

static void show_checksum(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, uint32_t expected,
                          bool checkable)
{
    proto_tree_add_checksum(tree, tvb, part_offsets[CHECKSUM], header_fields[CHECKSUM],
                            checksum_status_field, &bad_checksum, pinfo, expected, ENC_BIG_ENDIAN,
                            checkable ? PROTO_CHECKSUM_VERIFY : PROTO_CHECKSUM_NO_FLAGS);
}

/* A damaged body is shown as far as it can be read, but only a sound one is paired with others. */
static void dissect_whole(tvbuff_t *tvb, packet_info *pinfo, proto_item *item,
                          const struct lsdv_header *header, enum lsdv_status status)
{
    proto_tree *tree = proto_item_get_subtree(item);
    size_t length = MAX(header->length, LSDV_HEADER_LENGTH);
    const uint8_t *bytes = tvb_get_ptr(tvb, 0, length);
    uint32_t expected = lsdv_checksum(bytes, length);
    show_checksum(tvb, pinfo, tree, expected, true);

    const Lsdv__Packet *packet =
        (Lsdv__Packet *)lsdv_unpack(pinfo->pool, &lsdv__packet__descriptor,
                                    bytes + LSDV_HEADER_LENGTH, length - LSDV_HEADER_LENGTH);
    if (packet) {
        const char *text = lsdv_packet_text(pinfo->pool, packet);
        col_add_str(pinfo->cinfo, COL_INFO, text);
        proto_item_append_text(item, ", %s", text);
    }
    if (status == LSDV_OK)
        status = packet ? lsdv_validate(header->mode, packet) : LSDV_BAD_BODY;
    if (status != LSDV_OK)
        complain(pinfo, item, &malformed, lsdv_status_text(status));
    if (header->checksum != expected)
        col_append_sep_str(pinfo->cinfo, COL_INFO, " ", "[Bad checksum]");

    bool sound = status == LSDV_OK && header->checksum == expected;
    const struct lsdv_links *links = sound ? lsdv_links_of(pinfo, packet) : NULL;
    if (tree)
        lsdv_body_show(tvb, pinfo, tree, length, false, links);
}

static void dissect_truncated(tvbuff_t *tvb, packet_info *pinfo, proto_item *item,
                              const struct lsdv_header *header)
{
    proto_tree *tree = proto_item_get_subtree(item);
    unsigned length = tvb_captured_length(tvb);
    if (length >= LSDV_HEADER_LENGTH) {
        show_checksum(tvb, pinfo, tree, 0, false);
        lsdv_body_show(tvb, pinfo, tree, length, true, NULL);
    }
    complain(pinfo, item, &truncated,
             wmem_strdup_printf(pinfo->pool, "%s after %u of %u bytes",
                                length < tvb_reported_length(tvb) ? "the capture cut the packet"
                                                                  : "the packet ends",
                                length, MAX(header->length, LSDV_HEADER_LENGTH)));
}

static int dissect(tvbuff_t *tvb, packet_info *pinfo, proto_tree *root, void *data G_GNUC_UNUSED)
{
    int length = tvb_captured_length(tvb);
    if (length == 0)
        return 0;
    col_set_str(pinfo->cinfo, COL_PROTOCOL, "LSDV");
    col_clear(pinfo->cinfo, COL_INFO);
    proto_item *item = proto_tree_add_item(root, protocol, tvb, 0, length, ENC_NA);
    proto_tree *tree = proto_item_add_subtree(item, subtree);

    const uint8_t *bytes = tvb_get_ptr(tvb, 0, length);
    struct lsdv_header header;
    enum lsdv_status status = lsdv_read_header(bytes, length, &header);
    if (status == LSDV_BAD_MAGIC && (size_t)length < strlen(LSDV_MAGIC) &&
        memcmp(bytes, LSDV_MAGIC, length) == 0)
        status = LSDV_TRUNCATED;

    switch (status) {
    case LSDV_BAD_MAGIC:
        complain(pinfo, item, &malformed, lsdv_status_text(status));
        break;
    case LSDV_UNKNOWN_VERSION:
        show_header(tvb, tree, MODE);
        complain(pinfo, item, &unknown_version,
                 wmem_strdup_printf(pinfo->pool,
                                    "LSDV version %u is unknown; this reads version %d",
                                    header.version, LSDV_VERSION));
        break;
    case LSDV_TRUNCATED:
        show_header(tvb, tree, CHECKSUM);
        dissect_truncated(tvb, pinfo, item, &header);
        break;
    default:
        show_header(tvb, tree, CHECKSUM);
        dissect_whole(tvb, pinfo, item, &header, status);
    }
    return length;
}

static sdk_bool dissect_by_magic(tvbuff_t *tvb, packet_info *pinfo, proto_tree *root, void *data)
{
    return tvb_memeql(tvb, 0, (const uint8_t *)LSDV_MAGIC, strlen(LSDV_MAGIC)) == 0 &&
           dissect(tvb, pinfo, root, data) > 0;
}

void lsdv_dissector_register(void)
{
    static hf_register_info fields[] = {
        {&header_fields[MAGIC], SDK_FIELD("Magic", "lsdv.magic", FT_STRING, BASE_NONE)},
        {&header_fields[VERSION], SDK_FIELD("Version", "lsdv.version", FT_UINT8, BASE_DEC)},
        {&header_fields[MODE], {"Mode", "lsdv.mode", FT_UINT8, BASE_DEC, modes, 0, NULL, HFILL}},
        {&header_fields[LENGTH], SDK_FIELD("Length", "lsdv.length", FT_UINT16, BASE_DEC)},
        {&header_fields[CHECKSUM], SDK_FIELD("Checksum", "lsdv.checksum", FT_UINT32, BASE_HEX)},
        {&checksum_status_field,
         {"Checksum status", "lsdv.checksum.status", FT_UINT8, BASE_NONE, proto_checksum_vals, 0,
          NULL, HFILL}},
    };
    static ei_register_info experts[] = {
        {&bad_checksum, {"lsdv.bad_checksum", PI_CHECKSUM, PI_ERROR, "Bad checksum", EXPFILL}},
        {&unknown_version,
         {"lsdv.unknown_version", PI_UNDECODED, PI_WARN, "Unknown version", EXPFILL}},
        {&truncated, {"lsdv.truncated", PI_MALFORMED, PI_ERROR, "Truncated packet", EXPFILL}},
        {&malformed, {"lsdv.malformed", PI_MALFORMED, PI_ERROR, "Malformed packet", EXPFILL}},
    };
    protocol = proto_register_protocol("Link-State and Distance-Vector Protocol", "LSDV", "lsdv");
    proto_register_field_array(protocol, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array((int *[]){&subtree}, 1);
    expert_register_field_array(expert_register_protocol(protocol), experts, G_N_ELEMENTS(experts));
    lsdv_body_register(protocol);
    lsdv_links_register(protocol);
    handle = register_dissector("lsdv", dissect, protocol);
}

void lsdv_dissector_attach(void)
{
    dissector_add_uint_with_preference("udp.port", LSDV_PORT, handle);
    heur_dissector_add("udp", dissect_by_magic, "LSDV over UDP", "lsdv_udp", protocol,
                       HEURISTIC_ENABLE);
}
