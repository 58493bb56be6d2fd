#include "dissector/lsdv_body.h"

#include "dissector/lsdv_schema.h"
#include "dissector/lsdv_text.h"
#include "wire/base/cursor.h"

enum wire_type {
    WIRE_VARINT = 0,
    WIRE_FIXED64 = 1,
    WIRE_LENGTH = 2,
    WIRE_FIXED32 = 5,
};

enum {
    WIRE_TYPE_BITS = 3,
    VARINT_MORE = 0x80,
    MAX_FIELD_NUMBER = (1 << 29) - 1,
};

/* One field as it was encoded. */
struct element {
    uint32_t number;
    enum wire_type type;
    int offset, length; /* With its tag. */
    uint64_t value;
    struct cursor content; /* For WIRE_LENGTH. */
    bool cut;              /* Its content runs past the end, and is given up to there. */
};

struct walk {
    tvbuff_t *tvb;
    packet_info *pinfo;
    const uint8_t *bytes; /* The tvb's. */
    const struct lsdv_links *links;
    size_t records; /* LSPs and instances so far. */
};

static const struct lsdv_field *body;
static int unknown_field = SDK_UNREGISTERED;
static int unknown_number_field = SDK_UNREGISTERED;
static int unknown_value_field = SDK_UNREGISTERED;
static int unknown_bytes_field = SDK_UNREGISTERED;
static int unreadable_field = SDK_UNREGISTERED;
static int unknown_subtree = SDK_UNREGISTERED;

void lsdv_body_register(int protocol)
{
    static hf_register_info fields[] = {
        {&unknown_field, SDK_FIELD("Unknown field", "lsdv.unknown", FT_NONE, BASE_NONE)},
        {&unknown_number_field, SDK_FIELD("Number", "lsdv.unknown.number", FT_UINT32, BASE_DEC)},
        {&unknown_value_field, SDK_FIELD("Value", "lsdv.unknown.value", FT_UINT64, BASE_DEC_HEX)},
        {&unknown_bytes_field, SDK_FIELD("Bytes", "lsdv.unknown.bytes", FT_BYTES, BASE_NONE)},
        {&unreadable_field, SDK_FIELD("Unreadable bytes", "lsdv.unreadable", FT_BYTES, BASE_NONE)},
    };
    proto_register_field_array(protocol, fields, G_N_ELEMENTS(fields));
    proto_register_subtree_array((int *[]){&unknown_subtree}, 1);
    body = lsdv_schema_register(protocol);
}

static uint64_t take_varint(struct cursor *in)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        uint8_t byte = take_u8(in);
        value |= (uint64_t)(byte & ~VARINT_MORE) << shift;
        if (!(byte & VARINT_MORE))
            return value;
    }
    in->failed = true;
    return 0;
}

static uint64_t take_little_endian(struct cursor *in, unsigned size)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value |= (uint64_t)take_u8(in) << 8 * i;
    return value;
}

static bool take_element(const struct walk *walk, struct cursor *in, struct element *element)
{
    *element = (struct element){.offset = in->at - walk->bytes};
    uint64_t tag = take_varint(in);
    element->number = tag >> WIRE_TYPE_BITS;
    element->type = tag & ((1 << WIRE_TYPE_BITS) - 1);
    switch (element->type) {
    case WIRE_VARINT:
        element->value = take_varint(in);
        break;
    case WIRE_FIXED32:
        element->value = take_little_endian(in, sizeof(uint32_t));
        break;
    case WIRE_FIXED64:
        element->value = take_little_endian(in, sizeof(uint64_t));
        break;
    case WIRE_LENGTH:
        element->value = take_varint(in);
        element->cut = element->value > in->left;
        element->content = take_cursor(in, MIN(element->value, in->left));
        break;
    default:
        return false;
    }
    element->length = in->at - walk->bytes - element->offset;
    return cursor_ok(in) && element->number > 0 && tag >> WIRE_TYPE_BITS <= MAX_FIELD_NUMBER;
}

static enum wire_type wire_type_of(const struct lsdv_field *field)
{
    switch (field->descriptor->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
    case PROTOBUF_C_TYPE_STRING:
    case PROTOBUF_C_TYPE_BYTES:
        return WIRE_LENGTH;
    case PROTOBUF_C_TYPE_FIXED32:
        return WIRE_FIXED32;
    default:
        return WIRE_VARINT;
    }
}

static const struct lsdv_field *find_member(const struct lsdv_field *message,
                                            const struct element *element)
{
    for (size_t i = 0; i < message->member_count; i++) {
        const struct lsdv_field *field = &message->members[i];
        if (field->descriptor->id == element->number && wire_type_of(field) == element->type)
            return field;
    }
    return NULL;
}

static void show_unknown(const struct walk *walk, proto_tree *tree, const struct element *element)
{
    tvbuff_t *tvb = walk->tvb;
    int offset = element->offset;
    proto_item *item = proto_tree_add_none_format(tree, unknown_field, tvb, offset, element->length,
                                                  "Unknown field %u", element->number);
    proto_tree *parts = proto_item_add_subtree(item, unknown_subtree);
    proto_tree_add_uint(parts, unknown_number_field, tvb, offset, element->length, element->number);
    if (element->type != WIRE_LENGTH)
        proto_tree_add_uint64(parts, unknown_value_field, tvb, offset, element->length,
                              element->value);
    else if (element->content.left > 0)
        proto_tree_add_item(parts, unknown_bytes_field, tvb, element->content.at - walk->bytes,
                            element->content.left, ENC_NA);
}

static proto_item *show_number(const struct walk *walk, proto_tree *tree,
                               const struct lsdv_field *field, const struct element *element)
{
    int offset = element->offset;
    int length = element->length;
    switch (field->descriptor->type) {
    case PROTOBUF_C_TYPE_UINT64:
        return proto_tree_add_uint64(tree, field->id, walk->tvb, offset, length, element->value);
    case PROTOBUF_C_TYPE_BOOL:
        return proto_tree_add_boolean(tree, field->id, walk->tvb, offset, length,
                                      element->value != 0);
    default:
        return proto_tree_add_uint(tree, field->id, walk->tvb, offset, length, element->value);
    }
}

static void show_address(const struct walk *walk, proto_tree *tree, const struct lsdv_field *field,
                         const struct element *element)
{
    int length = element->content.left;
    if (length == FT_IPv4_LEN || length == FT_IPv6_LEN)
        proto_tree_add_item(tree, length == FT_IPv4_LEN ? field->id : field->ipv6_id, walk->tvb,
                            element->content.at - walk->bytes, length, ENC_BIG_ENDIAN);
    else
        proto_tree_add_item(tree, unreadable_field, walk->tvb, element->offset, element->length,
                            ENC_NA);
}

static void show_members(struct walk *walk, proto_tree *tree, const struct lsdv_field *message,
                         struct cursor in, bool cut);

static void show_message(struct walk *walk, proto_tree *tree, const struct lsdv_field *field,
                         const struct element *element)
{
    const ProtobufCMessageDescriptor *kind = field->descriptor->descriptor;
    wmem_allocator_t *pool = walk->pinfo->pool;
    const ProtobufCMessage *message =
        element->cut ? NULL : lsdv_unpack(pool, kind, element->content.at, element->content.left);
    const char *text = message ? lsdv_record_text(pool, message) : "";

    proto_item *item;
    if (kind == &lsdv__prefix__descriptor) {
        item = proto_tree_add_string(tree, field->id, walk->tvb, element->offset, element->length,
                                     text);
    } else {
        item = proto_tree_add_item(tree, field->id, walk->tvb, element->offset, element->length,
                                   ENC_NA);
        if (*text)
            proto_item_append_text(item, ": %s", text);
    }
    proto_tree *members = proto_item_add_subtree(item, field->subtree);
    show_members(walk, members, field, element->content, element->cut);
    if (kind == &lsdv__lsp__descriptor || kind == &lsdv__instance__descriptor)
        lsdv_links_show(walk->links, walk->records++, members, walk->tvb);
}

static void show_field(struct walk *walk, proto_tree *tree, const struct lsdv_field *field,
                       const struct element *element)
{
    switch (field->descriptor->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        show_message(walk, tree, field, element);
        break;
    case PROTOBUF_C_TYPE_BYTES:
        show_address(walk, tree, field, element);
        break;
    case PROTOBUF_C_TYPE_STRING:
        proto_tree_add_string(tree, field->id, walk->tvb, element->offset, element->length,
                              lsdv_name_text(walk->pinfo->pool, (const char *)element->content.at,
                                             element->content.left));
        break;
    default:
        show_number(walk, tree, field, element);
    }
}

/* Protobuf leaves zeros out, but `lsdv.lsp.sequence == 0` must still match. */
static void show_zeros(const struct walk *walk, proto_tree *tree, const struct lsdv_field *message,
                       const bool *present)
{
    for (size_t i = 0; i < message->member_count; i++) {
        const struct lsdv_field *field = &message->members[i];
        if (!present[i] && wire_type_of(field) != WIRE_LENGTH)
            proto_item_set_generated(show_number(walk, tree, field, &(struct element){0}));
    }
}

static void show_members(struct walk *walk, proto_tree *tree, const struct lsdv_field *message,
                         struct cursor in, bool cut)
{
    bool *present = wmem_alloc0_array(walk->pinfo->pool, bool, message->member_count + 1);
    while (in.left > 0) {
        int left = in.left;
        struct element element;
        bool readable = take_element(walk, &in, &element);
        const struct lsdv_field *field = find_member(message, &element);
        /* The start of a message is worth showing; the start of a name would mislead. */
        if (!readable ||
            (element.cut && !(field && field->descriptor->type == PROTOBUF_C_TYPE_MESSAGE))) {
            proto_tree_add_item(tree, unreadable_field, walk->tvb, element.offset, left, ENC_NA);
            return;
        }
        cut |= element.cut;
        if (field) {
            present[field - message->members] = true;
            show_field(walk, tree, field, &element);
        } else {
            show_unknown(walk, tree, &element);
        }
    }
    if (!cut)
        show_zeros(walk, tree, message, present);
}

void lsdv_body_show(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, size_t length, bool cut,
                    const struct lsdv_links *links)
{
    struct walk walk = {tvb, pinfo, tvb_get_ptr(tvb, 0, length), links};
    struct cursor in = cursor_over(walk.bytes, length);
    cursor_skip(&in, LSDV_HEADER_LENGTH);
    show_members(&walk, tree, body, in, cut);
}
