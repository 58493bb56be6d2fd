/*
 * OSPF packets, of version 2 (RFC 2328, appendix A.3) and version 3 (RFC 5340, appendix A.3).
 * Nothing is copied: what is read points into the packet.
 */
#pragma once

#include "wire/base/cursor.h"
#include "wire/packet.h"

#define OSPF_ALL_SPF_ROUTERS UINT32_C(0xe0000005)
#define OSPF_ALL_D_ROUTERS UINT32_C(0xe0000006)
#define OSPF_INITIAL_SEQUENCE UINT32_C(0x80000001)
#define OSPF_MAX_SEQUENCE UINT32_C(0x7fffffff)

enum {
    OSPF_IP_PROTOCOL = 89,
    OSPF2_HEADER_SIZE = 24,
    OSPF3_HEADER_SIZE = 16,
    OSPF_CHECKSUM_OFFSET = 12,
    OSPF2_AUTH_OFFSET = 16,
    OSPF2_AUTH_SIZE = 8,
    OSPF_LSA_HEADER_SIZE = 20,
    OSPF_LSA_AGE_SIZE = 2, /* The LSA's checksum covers what follows the age. */
    OSPF_LSA_CHECKSUM_OFFSET = 16,
    OSPF_REQUEST_SIZE = 12,
    OSPF_MAX_AGE = 3600,
    OSPF_DO_NOT_AGE = 0x8000,
    OSPF_INFINITY = 0xffffff,
};

enum ospf_packet_type {
    OSPF_HELLO = 1,
    OSPF_DESCRIPTION,
    OSPF_REQUEST,
    OSPF_UPDATE,
    OSPF_ACK,
};

enum ospf_auth_type {
    OSPF_AUTH_NULL,
    OSPF_AUTH_SIMPLE,
    OSPF_AUTH_CRYPTOGRAPHIC, /* Also version 3 with an authentication trailer (RFC 7166). */
};

enum ospf_option {
    OSPF_OPTION_EXTERNAL = 0x02,
    OSPF_OPTION_NSSA = 0x08, /* In a version 2 NSSA-LSA: propagate. */
    OSPF2_OPTION_LLS = 0x10,
    OSPF3_OPTION_LLS = 0x200,
};

enum ospf_description_flag {
    OSPF_DESCRIPTION_MASTER = 1,
    OSPF_DESCRIPTION_MORE = 2,
    OSPF_DESCRIPTION_INIT = 4,
};

struct ospf_packet {
    uint8_t version;
    enum ospf_packet_type type;
    uint16_t length; /* Of header and body. */
    uint32_t router_id;
    uint32_t area_id;
    uint8_t instance_id;
    bool checksum_ok; /* Also true where a digest takes the checksum's place. */

    uint16_t auth_type;
    const uint8_t *password; /* OSPF2_AUTH_SIZE bytes for OSPF_AUTH_SIMPLE, else NULL. */
    uint16_t key_id;
    uint64_t auth_sequence;
    struct cursor digest; /* Empty without one. */

    struct cursor body;
    struct cursor signalling; /* The LLS block (RFC 5613), with its header; or empty. */
};

struct ospf_hello {
    uint32_t mask;         /* Version 2. */
    uint32_t interface_id; /* Version 3. */
    uint32_t options;
    uint8_t priority;
    uint16_t hello_interval;
    uint32_t dead_interval;
    uint32_t designated, backup; /* Addresses in version 2, router IDs in version 3. */
    struct cursor neighbours;    /* Router IDs: take_u32() while any are left. */
};

struct ospf_description {
    uint16_t mtu;
    uint32_t options;
    uint8_t flags;
    uint32_t sequence;
    struct cursor headers; /* For ospf_take_lsa_header(). */
};

struct ospf_request {
    uint16_t type;
    uint32_t id, origin;
};

struct ospf_lsa_header {
    uint16_t age; /* At most OSPF_MAX_AGE. */
    bool do_not_age;
    uint8_t options; /* Version 2. */
    uint16_t type;   /* In version 3, with its U and scope bits. */
    uint32_t id, origin;
    uint32_t sequence;
    uint16_t checksum;
    uint16_t length;
};

struct ospf_lsa {
    struct ospf_lsa_header header;
    const uint8_t *bytes; /* header.length of them, from the header on. */
};

/*
 * Returns NULL, or a static sentence on why the packet is malformed. It checks the framing of the
 * whole body, so the readers below cannot fail on a packet that it accepts. The body of a request
 * is for ospf_take_request(), that of an acknowledgement for ospf_take_lsa_header().
 */
const char *ospf_read_packet(const struct packet *packet, struct ospf_packet *out);

struct ospf_hello ospf_read_hello(const struct ospf_packet *packet);
struct ospf_description ospf_read_description(const struct ospf_packet *packet);
/* An update's LSAs, for ospf_take_lsa(). */
struct cursor ospf_read_update(const struct ospf_packet *packet);

/* Each of these is false when nothing is left. */
bool ospf_take_request(struct cursor *in, struct ospf_request *request);

static inline bool ospf_take_lsa_header(struct cursor *in, uint8_t version,
                                        struct ospf_lsa_header *header)
{
    if (in->left < OSPF_LSA_HEADER_SIZE)
        return false;
    struct cursor fields = cursor_over(take_bytes(in, OSPF_LSA_HEADER_SIZE), OSPF_LSA_HEADER_SIZE);
    uint16_t age = take_u16(&fields);
    header->do_not_age = age & OSPF_DO_NOT_AGE;
    age &= ~OSPF_DO_NOT_AGE;
    header->age = age < OSPF_MAX_AGE ? age : OSPF_MAX_AGE;
    uint16_t type = take_u16(&fields);
    header->options = version == 2 ? type >> 8 : 0;
    header->type = version == 2 ? type & 0xff : type;
    header->id = take_u32(&fields);
    header->origin = take_u32(&fields);
    header->sequence = take_u32(&fields);
    header->checksum = take_u16(&fields);
    header->length = take_u16(&fields);
    return true;
}

static inline bool ospf_take_lsa(struct cursor *in, uint8_t version, struct ospf_lsa *lsa)
{
    lsa->bytes = in->at;
    return ospf_take_lsa_header(in, version, &lsa->header) &&
           lsa->header.length >= OSPF_LSA_HEADER_SIZE &&
           take_bytes(in, lsa->header.length - OSPF_LSA_HEADER_SIZE);
}

static inline struct cursor ospf_lsa_body(const struct ospf_lsa *lsa)
{
    return cursor_over(lsa->bytes + OSPF_LSA_HEADER_SIZE,
                       lsa->header.length - OSPF_LSA_HEADER_SIZE);
}

bool ospf_lsa_checksum_ok(const struct ospf_lsa *lsa);
/* RFC 2328, section 13.1: positive if `a` is the newer instance, 0 if they are the same. */
int ospf_lsa_compare(const struct ospf_lsa_header *a, const struct ospf_lsa_header *b);
