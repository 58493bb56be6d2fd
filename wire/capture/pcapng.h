/* The numbers of the pcapng format (draft-ietf-opsawg-pcapng), for its reader and its writer. */
#pragma once

enum pcapng_block {
    BLOCK_INTERFACE = 1,
    BLOCK_OLD_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_STATISTICS = 5,
    BLOCK_PACKET = 6,
    BLOCK_JOURNAL = 9,
    BLOCK_CUSTOM = 0xbad,
    BLOCK_CUSTOM_NO_COPY = 0x40000bad,
    BLOCK_SECTION = 0x0a0d0d0a,
};

enum pcapng_option {
    OPTION_END = 0,
    OPTION_INTERFACE_NAME = 2,
    OPTION_INTERFACE_RESOLUTION = 9,
    OPTION_INTERFACE_TIME_OFFSET = 14,
    OPTION_PACKET_FLAGS = 2,
    OPTION_STATISTICS_INTERFACE_DROPS = 5,
    OPTION_STATISTICS_SYSTEM_DROPS = 7,
};

enum {
    PCAPNG_BYTE_ORDER = 0x1a2b3c4d,
    PCAPNG_VERSION = 1,
    PCAPNG_FRAMING = 12, /* A block's type, and its length at both ends. */
    PCAPNG_INBOUND = 1,
    PCAPNG_OUTBOUND = 2,
    PCAPNG_DIRECTION_BITS = 3,
};

/* The zeros that follow a field of this length. */
#define PCAPNG_PADDING(length) (-(size_t)(length) % 4)
