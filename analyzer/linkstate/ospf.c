/* Turns OSPF packets of either version into hellos and mentions of LSAs. */
#include "analyzer/linkstate/ospf.h"

#include "wire/ospf/lsa.h"

enum {
    INSTANCES_A_FAMILY = 32, /* RFC 5838, section 2.1. */
    FIRST_IPV4_FAMILY = 2,
    LAST_IPV4_FAMILY = 3,
    VERSION_3_SCOPE_SHIFT = 13,
    OSPF3_ROUTER_INFORMATION = 12,
    VERSION_3_FUNCTION_MASK = 0x1fff,
    OSPF2_ROUTER_INFORMATION = 4, /* An opaque type. */
    VERSION_3_NSSA_LSA = 0x2007,
};

/* An area's number is its ID, below the instance that it belongs to and this bit. */
#define DOMAIN_BIT (UINT64_C(1) << 40)

enum scope {
    SCOPE_LINK,
    SCOPE_AREA,
    SCOPE_DOMAIN,
};

struct reading {
    struct linkstate *state;
    const struct packet *packet;
    struct ospf_packet ospf;
    struct area *area;
    struct port *sender;
};

int ospf_compare(struct lsa_version a, struct lsa_version b)
{
    return ospf_lsa_compare(
        &(struct ospf_lsa_header){
            .age = a.flushed ? OSPF_MAX_AGE : 0, .sequence = a.sequence, .checksum = a.checksum},
        &(struct ospf_lsa_header){
            .age = b.flushed ? OSPF_MAX_AGE : 0, .sequence = b.sequence, .checksum = b.checksum});
}

unsigned ospf_node_flags(uint8_t router_flags)
{
    return NODE_PRESENT | (router_flags & OSPF_ROUTER_BORDER ? NODE_BORDER : 0) |
           (router_flags & OSPF_ROUTER_BOUNDARY ? NODE_BOUNDARY : 0) |
           (router_flags & OSPF_ROUTER_VIRTUAL ? NODE_VIRTUAL_END : 0) |
           (router_flags & OSPF_ROUTER_HOST ? NODE_NO_TRANSIT : 0);
}

struct label ospf_router_text(router_id id)
{
    return ipv4_text(id);
}

struct label ospf_id_text(struct linkstate *state, const struct lsa_key *key)
{
    (void)state;
    return ipv4_text(key->id);
}

enum family ospf3_area_family(const struct area *area)
{
    uint8_t family = area->number >> 32;
    return family >= FIRST_IPV4_FAMILY && family <= LAST_IPV4_FAMILY ? FAMILY_IPV4 : FAMILY_IPV6;
}

/* Instance IDs mean something on one link only, but for the address family that they select. */
static uint64_t area_number(const struct ospf_packet *ospf)
{
    uint64_t family = ospf->version == 3 ? ospf->instance_id / INSTANCES_A_FAMILY : 0;
    return family << 32 | ospf->area_id;
}

static struct area *find_or_add_area(struct linkstate *state, const struct ospf_packet *ospf)
{
    uint64_t number = area_number(ospf);
    struct area *area = linkstate_find_area(state, number);
    if (area)
        return area;
    area = linkstate_add_area(state, number, ipv4_text(ospf->area_id).text);
    area->backbone = ospf->area_id == 0;
    area->domain = linkstate_add_area(state, DOMAIN_BIT | (number - ospf->area_id), NULL);
    area->domain->kind = AREA_WHOLE_DOMAIN;
    return area;
}

static enum area_kind kind_by_options(uint32_t options)
{
    if (options & OSPF_OPTION_EXTERNAL)
        return AREA_NORMAL;
    return options & OSPF_OPTION_NSSA ? AREA_NSSA : AREA_STUB;
}

static void hear_hello(const struct reading *reading)
{
    const struct ospf_packet *ospf = &reading->ospf;
    struct ospf_hello wire = ospf_read_hello(ospf);
    uint32_t self = ospf->version == 2 ? address_ipv4(reading->packet->source) : ospf->router_id;
    GArray *neighbours =
        linkstate_neighbour_room(reading->state, wire.neighbours.left / sizeof(uint32_t));
    for (size_t i = 0; i < neighbours->len; i++)
        g_array_index(neighbours, router_index, i) =
            linkstate_router(reading->state, take_u32(&wire.neighbours));

    struct hello hello = {
        .interval = wire.hello_interval * SECOND,
        .dead_interval = MIN(wire.dead_interval, INT32_MAX / 2) * SECOND,
        .network_type = wire.designated ? NETWORK_BROADCAST : NETWORK_UNKNOWN,
        .area_kind = kind_by_options(wire.options),
        .options = wire.options,
        .interface_id = wire.interface_id,
        .instance_id = ospf->instance_id,
        .priority = wire.priority,
        .has_mask = ospf->version == 2,
        .mask = wire.mask,
        .addresses = {reading->packet->source},
        .designated = wire.designated,
        .backup = wire.backup,
        .is_designated = wire.designated == self,
        .is_backup = wire.backup == self,
        .auth_type = ospf->auth_type,
        .key_id = ospf->key_id,
        .neighbours = (const router_index *)neighbours->data,
        .neighbour_count = neighbours->len,
    };
    /* A router with the wrong kind has no neighbour, and must not speak for the area. */
    if (!reading->area->backbone && (hello.neighbour_count > 0 || reading->area->lsas->len == 0))
        reading->area->kind = hello.area_kind;
    linkstate_hear_hello(reading->state, reading->sender, reading->packet, &hello);
}

static enum scope scope_of(uint8_t version, uint16_t type)
{
    if (version == 3)
        return MIN(type >> VERSION_3_SCOPE_SHIFT & 3, SCOPE_DOMAIN);
    if (type == OSPF2_EXTERNAL_LSA || type == OSPF2_AS_OPAQUE_LSA)
        return SCOPE_DOMAIN;
    return type == OSPF2_LINK_OPAQUE_LSA ? SCOPE_LINK : SCOPE_AREA;
}

static inline struct lsa_key key_of(const struct reading *reading, uint16_t type, uint32_t id,
                                    uint32_t origin)
{
    bool wide = scope_of(reading->ospf.version, type) == SCOPE_DOMAIN;
    return (struct lsa_key){origin, id, type,
                            (wide ? reading->area->domain : reading->area)->index};
}

static inline void fill_record(const struct reading *reading, const struct ospf_lsa_header *header,
                               struct lsa_record *record)
{
    record->key = key_of(reading, header->type, header->id, header->origin);
    record->version =
        (struct lsa_version){header->sequence, header->checksum, header->age == OSPF_MAX_AGE};
    record->age = header->age;
    record->lifetime = header->do_not_age ? NEVER : (OSPF_MAX_AGE - header->age) * SECOND;
    record->link_local = scope_of(reading->ospf.version, header->type) == SCOPE_LINK;
    record->options = header->options;
}

static void hear_headers(const struct reading *reading, struct cursor headers,
                         enum mention_kind kind)
{
    struct lsa_record record = {0};
    struct ospf_lsa_header header;
    while (ospf_take_lsa_header(&headers, reading->ospf.version, &header)) {
        fill_record(reading, &header, &record);
        linkstate_hear_lsa(reading->state, reading->sender, reading->packet, kind, &record);
    }
}

static void hear_description(const struct reading *reading)
{
    struct ospf_description wire = ospf_read_description(&reading->ospf);
    struct exchange exchange = {
        .initial = wire.flags & OSPF_DESCRIPTION_INIT,
        .more = wire.flags & OSPF_DESCRIPTION_MORE,
        .master = wire.flags & OSPF_DESCRIPTION_MASTER,
        .sequence = wire.sequence,
        .options = wire.options,
        .mtu = wire.mtu,
        .header_count = wire.headers.left / OSPF_LSA_HEADER_SIZE,
    };
    linkstate_hear_exchange(reading->state, reading->sender, reading->packet, &exchange);
    hear_headers(reading, wire.headers, MENTION_DESCRIBED);
}

static void hear_requests(const struct reading *reading)
{
    struct cursor in = reading->ospf.body;
    for (struct ospf_request request; ospf_take_request(&in, &request);) {
        struct lsa_key key = key_of(reading, request.type, request.id, request.origin);
        linkstate_hear_request(reading->state, reading->sender, reading->packet, &key);
    }
}

static bool is_router_information(uint8_t version, const struct ospf_lsa_header *header)
{
    if (version == 3)
        return (header->type & VERSION_3_FUNCTION_MASK) == OSPF3_ROUTER_INFORMATION;
    return header->type >= OSPF2_LINK_OPAQUE_LSA && header->type <= OSPF2_AS_OPAQUE_LSA &&
           header->id >> 24 == OSPF2_ROUTER_INFORMATION;
}

/* What an LSA shows besides routes: a host name, and the area's kind where no hello does. */
static void take_hints(const struct reading *reading, const struct ospf_lsa *lsa)
{
    uint16_t type = lsa->header.type;
    if (type == (reading->ospf.version == 2 ? OSPF2_NSSA_LSA : VERSION_3_NSSA_LSA) &&
        !reading->area->backbone)
        reading->area->kind = AREA_NSSA;
    if (!is_router_information(reading->ospf.version, &lsa->header))
        return;
    struct cursor name = ospf_read_host_name(ospf_lsa_body(lsa));
    if (name.left > 0) {
        g_autofree char *text = g_strndup((const char *)name.at, MIN(name.left, UINT8_MAX));
        model_name_router(linkstate_model(reading->state),
                          linkstate_router(reading->state, lsa->header.origin), text);
    }
}

static bool is_to_designated(const struct packet *packet)
{
    static const uint8_t all_d_routers[16] = {0xff, 0x02, [15] = 6};
    if (packet->destination.family == FAMILY_IPV4)
        return address_ipv4(packet->destination) == OSPF_ALL_D_ROUTERS;
    return address_equal(packet->destination, address_from_ipv6(all_d_routers));
}

static void expect_lsas(const struct reading *reading, struct cursor in)
{
    struct lsa_key keys[MAX_EXPECTED_LSAS];
    size_t count = 0;
    struct ospf_lsa lsa;
    while (count < MAX_EXPECTED_LSAS && ospf_take_lsa(&in, reading->ospf.version, &lsa))
        keys[count++] = key_of(reading, lsa.header.type, lsa.header.id, lsa.header.origin);
    if (count > 0)
        linkstate_expect_lsas(reading->state, keys, count);
}

static void hear_update(const struct reading *reading)
{
    const struct packet *packet = reading->packet;
    linkstate_hear_update(reading->state, reading->sender, packet,
                          is_to_designated(packet) ? AUDIENCE_DESIGNATED : AUDIENCE_NEIGHBOURS);
    struct cursor in = ospf_read_update(&reading->ospf);
    expect_lsas(reading, in);
    struct lsa_record record = {0};
    for (struct ospf_lsa lsa; ospf_take_lsa(&in, reading->ospf.version, &lsa);) {
        fill_record(reading, &lsa.header, &record);
        if (!ospf_lsa_checksum_ok(&lsa)) {
            linkstate_hear_bad_checksum(reading->state, reading->sender, packet, &record.key);
            continue;
        }
        record.body = lsa.bytes + OSPF_LSA_HEADER_SIZE;
        record.body_length = lsa.header.length - OSPF_LSA_HEADER_SIZE;
        record.offset = lsa.bytes - packet->bytes;
        record.length = lsa.header.length;
        take_hints(reading, &lsa);
        linkstate_hear_lsa(reading->state, reading->sender, packet, MENTION_SENT, &record);
    }
}

/* Nothing in the packet can be trusted, so its sender is looked for by address. */
static void hear_damaged(struct linkstate *state, const struct packet *packet)
{
    linkstate_hear_bad_checksum(state, linkstate_port_at(state, packet->link, packet->source),
                                packet, NULL);
}

void ospf_hear(struct linkstate *state, const struct packet *packet)
{
    struct reading reading;
    const char *fault = ospf_read_packet(packet, &reading.ospf);
    if (fault) {
        model_malformed(linkstate_model(state), packet, fault);
        return;
    }
    if (!reading.ospf.checksum_ok) {
        hear_damaged(state, packet);
        return;
    }
    reading.state = state;
    reading.packet = packet;
    reading.area = find_or_add_area(state, &reading.ospf);
    reading.sender = linkstate_hear_from(state, packet, reading.ospf.router_id, reading.area);
    switch (reading.ospf.type) {
    case OSPF_HELLO:
        hear_hello(&reading);
        break;
    case OSPF_DESCRIPTION:
        hear_description(&reading);
        break;
    case OSPF_REQUEST:
        hear_requests(&reading);
        break;
    case OSPF_UPDATE:
        hear_update(&reading);
        break;
    case OSPF_ACK:
        hear_headers(&reading, reading.ospf.body, MENTION_ACKNOWLEDGED);
        break;
    }
}
