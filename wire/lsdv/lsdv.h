/*
 * liblsdv: reads and writes LSDV packets. It keeps no state, does no I/O, and may be called from
 * any thread. The message types (Lsdv__Packet and so on) are protobuf-c's, made from lsdv.proto.
 *
 *     cc router.c $(pkg-config --cflags --libs lsdv)
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "lsdv.pb-c.h"

#ifdef __cplusplus
extern "C" {
#endif

#define LSDV_MAGIC "LSDV"
#define LSDV_GROUP_IPV4 "224.0.0.254"
#define LSDV_GROUP_IPV6 "ff02::114"

enum {
    LSDV_VERSION = 1,
    LSDV_PORT = 5280,
    LSDV_HEADER_LENGTH = 12,
    LSDV_SAFE_LENGTH = 1232, /* A packet up to this long fits any IPv6 link. */
    LSDV_MAX_LENGTH = 65535,
    LSDV_MAX_NAME = 63, /* In bytes. */
    LSDV_MAX_FRAGMENT = 255,
    LSDV_MAX_TTL = 65535,
    LSDV_MAX_PARTS = 65535,
};

enum lsdv_mode {
    LSDV_LINK_STATE = 1,
    LSDV_DISTANCE_VECTOR = 2,
};

/* Later releases may add values at the end. */
enum lsdv_status {
    LSDV_OK,
    LSDV_BAD_MAGIC,
    LSDV_TRUNCATED,
    LSDV_UNKNOWN_VERSION,
    LSDV_UNKNOWN_MODE,
    LSDV_BAD_LENGTH,
    LSDV_BAD_CHECKSUM,
    LSDV_BAD_BODY, /* protobuf-c could not unpack it, or had no memory to. */
    LSDV_BAD_NAME,
    LSDV_BAD_DESTINATION,
    LSDV_BAD_VALUE,
    LSDV_WRONG_MODE,
    LSDV_TOO_LONG,
};

struct lsdv_header {
    uint8_t version;
    uint8_t mode;    /* An enum lsdv_mode, if the header is good. */
    uint16_t length; /* Of header and body. */
    uint32_t checksum;
};

/* A static phrase, such as "the checksum is wrong". */
const char *lsdv_status_text(enum lsdv_status status);

/*
 * Reads and checks the header of a UDP payload, but for its checksum. Even on failure `header` has
 * the fields that were there, so that an unknown version can be named.
 */
enum lsdv_status lsdv_read_header(const uint8_t *bytes, size_t length, struct lsdv_header *header);

/* What the checksum field of this packet must hold. `length` is at least LSDV_HEADER_LENGTH. */
uint32_t lsdv_checksum(const uint8_t *bytes, size_t length);

/*
 * Checks a UDP payload against every rule of the format, and unpacks it. On failure *packet is
 * NULL. On success free it with lsdv__packet__free_unpacked(*packet, allocator). A NULL allocator
 * means malloc().
 */
enum lsdv_status lsdv_decode(const uint8_t *bytes, size_t length, ProtobufCAllocator *allocator,
                             struct lsdv_header *header, Lsdv__Packet **packet);

/*
 * Writes header and body, and sets *length. Refuses what lsdv_decode() would refuse. With
 * LSDV_TOO_LONG, *length is the room that the packet would need.
 */
enum lsdv_status lsdv_encode(enum lsdv_mode mode, const Lsdv__Packet *packet, uint8_t *buffer,
                             size_t capacity, size_t *length);

bool lsdv_name_valid(const char *name);

/* Orders sequence and serial numbers across their wrap: positive if `a` is newer, 0 if equal. */
int lsdv_sequence_compare(uint32_t a, uint32_t b);

#ifdef __cplusplus
}
#endif
