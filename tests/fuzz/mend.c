#include "tests/fuzz/mend.h"

#include "wire/base/checksum.h"
#include "wire/base/put.h"
#include "wire/lsdv/lsdv.h"
#include "wire/ospf/packet.h"

static size_t u16_at(const uint8_t *bytes)
{
    return (size_t)bytes[0] << 8 | bytes[1];
}

/* The last LSA is made to end with the packet. */
static void mend_lsas(uint8_t *body, size_t length)
{
    enum {
        COUNT_SIZE = 4,
        LENGTH_AT = 18
    };
    uint16_t count = 0;
    for (size_t at = COUNT_SIZE, size; at + OSPF_LSA_HEADER_SIZE <= length; at += size, count++) {
        size = MAX(u16_at(body + at + LENGTH_AT), OSPF_LSA_HEADER_SIZE);
        if (at + size + OSPF_LSA_HEADER_SIZE > length)
            size = length - at;
        patch_u16(body + at + LENGTH_AT, size);
        fletcher_seal(body + at + OSPF_LSA_AGE_SIZE, size - OSPF_LSA_AGE_SIZE,
                      OSPF_LSA_CHECKSUM_OFFSET - OSPF_LSA_AGE_SIZE);
    }
    if (count > 0) {
        patch_u16(body, 0);
        patch_u16(body + 2, count);
    }
}

static void mend_ospf(const struct packet *packet, uint8_t *bytes)
{
    enum {
        TYPE_AT = 1,
        LENGTH_AT = 2,
        AUTH_TYPE_AT = 14
    };
    bool version_2 = packet->protocol == PROTOCOL_OSPFV2;
    size_t header = version_2 ? OSPF2_HEADER_SIZE : OSPF3_HEADER_SIZE;
    size_t length = packet->length;
    if (length < header)
        return;
    if (version_2 && u16_at(bytes + AUTH_TYPE_AT) == OSPF_AUTH_CRYPTOGRAPHIC)
        length = CLAMP(u16_at(bytes + LENGTH_AT), header, length);
    patch_u16(bytes + LENGTH_AT, length);
    if (bytes[TYPE_AT] == OSPF_UPDATE)
        mend_lsas(bytes + header, length - header);

    patch_u16(bytes + OSPF_CHECKSUM_OFFSET, 0);
    uint64_t sum = version_2 ? 0
                             : pseudo_header_sum(packet->source, packet->destination,
                                                 OSPF_IP_PROTOCOL, length);
    sum = internet_sum(sum, bytes, OSPF2_AUTH_OFFSET);
    sum = internet_sum(sum, bytes + header, length - header);
    patch_u16(bytes + OSPF_CHECKSUM_OFFSET, internet_checksum(sum));
}

/* ISO 10589, sections 9.5 to 9.13. */
static void mend_isis(uint8_t *bytes, size_t length)
{
    enum {
        TYPE_AT = 4,
        LENGTH_AT = 8,
        HELLO_LENGTH_AT = 17,
        ID_AT = 12,
        CHECKSUM_AT = 24
    };
    enum {
        LSP_1 = 18,
        LSP_2 = 20,
        SMALLEST_HEADER = 20,
        LSP_HEADER = 27
    };
    if (length < SMALLEST_HEADER)
        return;
    uint8_t type = bytes[TYPE_AT];
    patch_u16(bytes + (type < LSP_1 ? HELLO_LENGTH_AT : LENGTH_AT), length);
    if ((type == LSP_1 || type == LSP_2) && length >= LSP_HEADER)
        fletcher_seal(bytes + ID_AT, length - ID_AT, CHECKSUM_AT - ID_AT);
}

static void mend_lsdv(uint8_t *bytes, size_t length)
{
    enum {
        LENGTH_AT = 6,
        CHECKSUM_AT = 8
    };
    if (length < LSDV_HEADER_LENGTH)
        return;
    patch_u16(bytes + LENGTH_AT, length);
    uint32_t checksum = lsdv_checksum(bytes, length);
    patch_u16(bytes + CHECKSUM_AT, checksum >> 16);
    patch_u16(bytes + CHECKSUM_AT + 2, checksum & UINT16_MAX);
}

void mend_packet(const struct packet *packet, uint8_t *bytes)
{
    if (packet->protocol == PROTOCOL_OSPFV2 || packet->protocol == PROTOCOL_OSPFV3)
        mend_ospf(packet, bytes);
    else if (packet->protocol == PROTOCOL_ISIS)
        mend_isis(bytes, packet->length);
    else if (packet->protocol == PROTOCOL_LSDV)
        mend_lsdv(bytes, packet->length);
}
