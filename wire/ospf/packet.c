#include "wire/ospf/packet.h"

#include "wire/base/checksum.h"

enum {
    HELLO_SIZE = 20,
    DESCRIPTION2_SIZE = 8,
    DESCRIPTION3_SIZE = 12,
    SIGNALLING_HEADER_SIZE = 4,
    TRAILER_HEADER_SIZE = 16,
    TRAILER_HMAC = 1,
    MAX_AGE_DIFFERENCE = 900,
};

struct ospf_hello ospf_read_hello(const struct ospf_packet *packet)
{
    struct cursor in = packet->body;
    struct ospf_hello hello = {0};
    if (packet->version == 2) {
        hello.mask = take_u32(&in);
        hello.hello_interval = take_u16(&in);
        hello.options = take_u8(&in);
        hello.priority = take_u8(&in);
        hello.dead_interval = take_u32(&in);
    } else {
        hello.interface_id = take_u32(&in);
        hello.priority = take_u8(&in);
        hello.options = take_u24(&in);
        hello.hello_interval = take_u16(&in);
        hello.dead_interval = take_u16(&in);
    }
    hello.designated = take_u32(&in);
    hello.backup = take_u32(&in);
    hello.neighbours = in;
    return hello;
}

struct ospf_description ospf_read_description(const struct ospf_packet *packet)
{
    struct cursor in = packet->body;
    struct ospf_description description;
    if (packet->version == 2) {
        description.mtu = take_u16(&in);
        description.options = take_u8(&in);
    } else {
        cursor_skip(&in, 1);
        description.options = take_u24(&in);
        description.mtu = take_u16(&in);
        cursor_skip(&in, 1);
    }
    description.flags = take_u8(&in);
    description.sequence = take_u32(&in);
    description.headers = in;
    return description;
}

struct cursor ospf_read_update(const struct ospf_packet *packet)
{
    struct cursor in = packet->body;
    cursor_skip(&in, sizeof(uint32_t));
    return in;
}

bool ospf_take_request(struct cursor *in, struct ospf_request *request)
{
    if (in->left < OSPF_REQUEST_SIZE)
        return false;
    request->type = take_u32(in) & UINT16_MAX;
    request->id = take_u32(in);
    request->origin = take_u32(in);
    return true;
}

bool ospf_lsa_checksum_ok(const struct ospf_lsa *lsa)
{
    return fletcher_ok(lsa->bytes + OSPF_LSA_AGE_SIZE, lsa->header.length - OSPF_LSA_AGE_SIZE);
}

int ospf_lsa_compare(const struct ospf_lsa_header *a, const struct ospf_lsa_header *b)
{
    if (a->sequence != b->sequence)
        return (int32_t)a->sequence > (int32_t)b->sequence ? 1 : -1;
    if (a->checksum != b->checksum)
        return a->checksum - b->checksum;
    if ((a->age == OSPF_MAX_AGE) != (b->age == OSPF_MAX_AGE))
        return a->age - b->age;
    int younger_by = b->age - a->age;
    return younger_by > MAX_AGE_DIFFERENCE || younger_by < -MAX_AGE_DIFFERENCE ? younger_by : 0;
}

static bool is_list(struct cursor body, size_t fixed_size, size_t item_size)
{
    return body.left >= fixed_size && (body.left - fixed_size) % item_size == 0;
}

/* Routers read as many LSAs as the count says, so the body is cut to those. */
static const char *frame_update(struct ospf_packet *packet)
{
    struct cursor in = packet->body;
    uint32_t count = take_u32(&in);
    if (!cursor_ok(&in))
        return "an update has no LSA count";
    for (struct ospf_lsa lsa; count > 0; count--)
        if (!ospf_take_lsa(&in, packet->version, &lsa))
            return "an LSA's length does not fit the update";
    packet->body.left -= in.left;
    return NULL;
}

static const char *frame_body(struct ospf_packet *packet)
{
    size_t description_size = packet->version == 2 ? DESCRIPTION2_SIZE : DESCRIPTION3_SIZE;
    switch (packet->type) {
    case OSPF_HELLO:
        return is_list(packet->body, HELLO_SIZE, sizeof(uint32_t)) ? NULL
                                                                   : "a hello ends within a field";
    case OSPF_DESCRIPTION:
        return is_list(packet->body, description_size, OSPF_LSA_HEADER_SIZE)
                   ? NULL
                   : "a database description ends within a field";
    case OSPF_REQUEST:
        return is_list(packet->body, 0, OSPF_REQUEST_SIZE) ? NULL : "a request ends within a field";
    case OSPF_UPDATE:
        return frame_update(packet);
    case OSPF_ACK:
        return is_list(packet->body, 0, OSPF_LSA_HEADER_SIZE)
                   ? NULL
                   : "an acknowledgement ends within an LSA header";
    }
    return "the packet type is not one of OSPF's five";
}

static uint32_t options_of(const struct ospf_packet *packet)
{
    if (packet->type == OSPF_HELLO)
        return ospf_read_hello(packet).options;
    return packet->type == OSPF_DESCRIPTION ? ospf_read_description(packet).options : 0;
}

/* RFC 5613, section 2.2. A faulty block is ignored, and the packet is still good. */
static void take_signalling(struct cursor *rest, struct ospf_packet *packet)
{
    uint32_t option = packet->version == 2 ? OSPF2_OPTION_LLS : OSPF3_OPTION_LLS;
    if (rest->left < SIGNALLING_HEADER_SIZE || !(options_of(packet) & option))
        return;
    struct cursor header = *rest;
    cursor_skip(&header, sizeof(uint16_t));
    size_t length = take_u16(&header) * sizeof(uint32_t);
    if (length <= rest->left)
        packet->signalling = take_cursor(rest, length);
}

/* RFC 2328, appendix D. `rest` is what follows the body. */
static const char *read_authentication(const uint8_t *bytes, struct cursor rest,
                                       struct ospf_packet *packet)
{
    if (packet->auth_type == OSPF_AUTH_CRYPTOGRAPHIC) {
        struct cursor in = cursor_over(bytes + OSPF2_AUTH_OFFSET, OSPF2_AUTH_SIZE);
        cursor_skip(&in, sizeof(uint16_t));
        packet->key_id = take_u8(&in);
        packet->digest = take_cursor(&rest, take_u8(&in));
        packet->auth_sequence = take_u32(&in);
        if (!cursor_ok(&rest))
            return "the digest runs past the packet's end";
    }
    if (packet->auth_type == OSPF_AUTH_SIMPLE)
        packet->password = bytes + OSPF2_AUTH_OFFSET;
    take_signalling(&rest, packet);

    /* Later types (RFC 7474) leave the checksum out too. */
    packet->checksum_ok = packet->auth_type >= OSPF_AUTH_CRYPTOGRAPHIC;
    if (!packet->checksum_ok) {
        uint64_t sum = internet_sum(0, bytes, OSPF2_AUTH_OFFSET);
        sum = internet_sum(sum, bytes + OSPF2_HEADER_SIZE, packet->length - OSPF2_HEADER_SIZE);
        packet->checksum_ok = internet_checksum(sum) == 0;
    }
    return NULL;
}

/* RFC 7166, section 4.1. */
static bool read_trailer(struct cursor in, struct ospf_packet *packet)
{
    size_t length = in.left;
    if (length <= TRAILER_HEADER_SIZE || take_u16(&in) != TRAILER_HMAC || take_u16(&in) > length)
        return false;
    cursor_skip(&in, sizeof(uint16_t));
    packet->auth_type = OSPF_AUTH_CRYPTOGRAPHIC;
    packet->key_id = take_u16(&in);
    packet->auth_sequence = (uint64_t)take_u32(&in) << 32;
    packet->auth_sequence |= take_u32(&in);
    packet->digest = in;
    return true;
}

static bool checksum3_ok(const struct packet *packet, size_t length)
{
    uint64_t sum = pseudo_header_sum(packet->source, packet->destination, OSPF_IP_PROTOCOL, length);
    return internet_checksum(internet_sum(sum, packet->bytes, length)) == 0;
}

const char *ospf_read_packet(const struct packet *packet, struct ospf_packet *out)
{
    struct cursor in = cursor_over(packet->bytes, packet->length);
    *out = (struct ospf_packet){0};
    out->version = take_u8(&in);
    out->type = take_u8(&in);
    out->length = take_u16(&in);
    out->router_id = take_u32(&in);
    out->area_id = take_u32(&in);
    cursor_skip(&in, sizeof(uint16_t));
    out->instance_id = take_u8(&in); /* In version 2 by RFC 6549. */
    uint8_t auth_type = take_u8(&in);
    if (out->version == 2) {
        out->auth_type = auth_type;
        cursor_skip(&in, OSPF2_AUTH_SIZE);
    }
    if (!cursor_ok(&in))
        return "the packet is shorter than an OSPF header";
    if (out->version != (packet->protocol == PROTOCOL_OSPFV2 ? 2 : 3))
        return "the OSPF version is not the one for this IP version";

    size_t header_size = packet->length - in.left;
    if (out->length < header_size || out->length > packet->length)
        return "the length in the OSPF header does not fit the packet";
    out->body = take_cursor(&in, out->length - header_size);
    const char *fault = frame_body(out);
    if (fault)
        return fault;
    if (out->version == 2)
        return read_authentication(packet->bytes, in, out);

    /* Implementations differ on whether the checksum covers an LLS block. */
    take_signalling(&in, out);
    out->checksum_ok = read_trailer(in, out) || checksum3_ok(packet, out->length) ||
                       checksum3_ok(packet, packet->length);
    return NULL;
}
