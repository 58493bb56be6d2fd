/* Field values that RIP's reader and writer share. */
#pragma once

#include "wire/rip/rip.h"

enum {
    IPV4_FAMILY = 2,
    AUTHENTICATION_FAMILY = 0xffff,
    TRAILER_TYPE = 1,
    NEXT_HOP_METRIC = 0xff,

    /* First bytes of IPv4 addresses. */
    LOOPBACK_NETWORK = 127,
    CLASS_B = 128,
    CLASS_C = 192,
    CLASS_D = 224,
};

static inline bool is_unspecified(struct address address)
{
    return address_equal(address, (struct address){.family = address.family});
}
