#include "dissector/lsdv_schema.h"

/* Where a field's path in lsdv.proto would make a clumsy filter, or its name a poor title. */
static const struct alias {
    const char *path;
    const char *filter;
    const char *title;
    bool flat; /* Its members are named as if they were its parent's. */
} aliases[] = {
    {"lsdv.flood.lsps", "lsdv.lsp", "LSP"},
    {"lsdv.lsp.links", "lsdv.lsp.link", "Link"},
    {"lsdv.lsp.stubs", "lsdv.lsp.stub", "Stub"},
    {"lsdv.lsp.ttl", "lsdv.lsp.ttl", "Time to live (s)"},
    {"lsdv.ack.instances", "lsdv.ack.instance", "Instance", true},
    {"lsdv.summary.instances", "lsdv.summary.instance", "Instance", true},
    {"lsdv.update", "lsdv.dv", "DV update"},
    {"lsdv.dv.entries", "lsdv.dv.entry", "Entry", true},
    {"lsdv.report.routes", "lsdv.report.route", "Route", true},
    {"lsdv.report.next_hops", "lsdv.report.next_hop", "Next hop"},
};

/* "hello_interval_ms" gives "Hello interval (ms)". */
static const char *title_of(const char *name)
{
    g_autoptr(GString) title = g_string_new(name);
    g_string_replace(title, "_ms", " (ms)", 0);
    g_string_replace(title, "_id", " ID", 0);
    g_string_replace(title, "_", " ", 0);
    title->str[0] = g_ascii_toupper(title->str[0]);
    return wmem_strdup(wmem_epan_scope(), title->str);
}

static const char *join(const char *parent, const char *name)
{
    return wmem_strconcat(wmem_epan_scope(), parent, ".", name, NULL);
}

static struct alias names_of(const char *parent, const ProtobufCFieldDescriptor *descriptor)
{
    const char *path = join(parent, descriptor->name);
    for (size_t i = 0; i < G_N_ELEMENTS(aliases); i++)
        if (strcmp(aliases[i].path, path) == 0)
            return aliases[i];
    return (struct alias){path, path, title_of(descriptor->name)};
}

/* HORIZON_SPLIT gives "split". */
static const value_string *names_of_values(const ProtobufCEnumDescriptor *descriptor)
{
    value_string *names =
        wmem_alloc0_array(wmem_epan_scope(), value_string, descriptor->n_values + 1);
    for (size_t i = 0; i < descriptor->n_values; i++) {
        const char *name = descriptor->values[i].name;
        const char *last_word = strrchr(name, '_');
        names[i].value = descriptor->values[i].value;
        names[i].strptr =
            wmem_ascii_strdown(wmem_epan_scope(), last_word ? last_word + 1 : name, -1);
    }
    return names;
}

static void register_field(int protocol, int *id, const char *title, const char *filter,
                           enum ftenum type, int display, const void *strings)
{
    hf_register_info *field = wmem_new(wmem_epan_scope(), hf_register_info);
    *id = SDK_UNREGISTERED;
    *field = (hf_register_info){id, {title, filter, type, display, strings, 0, NULL, HFILL}};
    proto_register_field_array(protocol, field, 1);
}

/* Returns false for a type that LSDV does not use; such a field would be shown as unknown. */
static bool register_scalar(int protocol, struct lsdv_field *field, const char *parent,
                            struct alias names)
{
    static const struct {
        ProtobufCType from;
        enum ftenum type;
        int display;
    } types[] = {
        {PROTOBUF_C_TYPE_UINT32, FT_UINT32, BASE_DEC},
        {PROTOBUF_C_TYPE_UINT64, FT_UINT64, BASE_DEC},
        {PROTOBUF_C_TYPE_FIXED32, FT_UINT32, BASE_HEX},
        {PROTOBUF_C_TYPE_ENUM, FT_UINT32, BASE_DEC},
        {PROTOBUF_C_TYPE_BOOL, FT_BOOLEAN, BASE_NONE},
        {PROTOBUF_C_TYPE_STRING, FT_STRING, BASE_NONE},
    };
    const ProtobufCFieldDescriptor *descriptor = field->descriptor;
    if (descriptor->type == PROTOBUF_C_TYPE_BYTES && strcmp(descriptor->name, "address") == 0) {
        register_field(protocol, &field->id, names.title, join(parent, "ipv4"), FT_IPv4, BASE_NONE,
                       NULL);
        register_field(protocol, &field->ipv6_id, names.title, join(parent, "ipv6"), FT_IPv6,
                       BASE_NONE, NULL);
        return true;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(types); i++) {
        if (types[i].from != descriptor->type)
            continue;
        bool named = descriptor->type == PROTOBUF_C_TYPE_ENUM;
        register_field(protocol, &field->id, names.title, names.filter, types[i].type,
                       types[i].display, named ? names_of_values(descriptor->descriptor) : NULL);
        return true;
    }
    return false;
}

static void register_members(int protocol, struct lsdv_field *message,
                             const ProtobufCMessageDescriptor *descriptor, const char *parent)
{
    message->members =
        wmem_alloc0_array(wmem_epan_scope(), struct lsdv_field, descriptor->n_fields);
    for (size_t i = 0; i < descriptor->n_fields; i++) {
        struct lsdv_field *field = &message->members[message->member_count];
        field->descriptor = &descriptor->fields[i];
        struct alias names = names_of(parent, field->descriptor);
        if (field->descriptor->type != PROTOBUF_C_TYPE_MESSAGE) {
            message->member_count += register_scalar(protocol, field, parent, names);
            continue;
        }
        /* A prefix can be matched as its text, "10.0.1.0/24", as well as by its parts. */
        bool is_prefix = field->descriptor->descriptor == &lsdv__prefix__descriptor;
        register_field(protocol, &field->id, names.title, names.filter,
                       is_prefix ? FT_STRING : FT_NONE, BASE_NONE, NULL);
        field->subtree = SDK_UNREGISTERED;
        proto_register_subtree_array((int *[]){&field->subtree}, 1);
        register_members(protocol, field, field->descriptor->descriptor,
                         names.flat ? parent : names.filter);
        message->member_count++;
    }
}

const struct lsdv_field *lsdv_schema_register(int protocol)
{
    struct lsdv_field *body = wmem_new0(wmem_epan_scope(), struct lsdv_field);
    register_members(protocol, body, &lsdv__packet__descriptor, "lsdv");
    return body;
}
