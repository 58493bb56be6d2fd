/* The fixed header, and the way from bytes to a message and back. */
#include "wire/lsdv/lsdv.h"

#include "wire/base/cursor.h"
#include "wire/lsdv/validate.h"

enum {
    MAGIC_LENGTH = 4,
    CHECKSUM_OFFSET = 8,
};

const char *lsdv_status_text(enum lsdv_status status)
{
    static const char *const texts[] = {
        [LSDV_OK] = "no error",
        [LSDV_BAD_MAGIC] = "the packet does not start with \"LSDV\"",
        [LSDV_TRUNCATED] = "the packet is cut short",
        [LSDV_UNKNOWN_VERSION] = "the LSDV version is unknown",
        [LSDV_UNKNOWN_MODE] = "the mode is neither link state nor distance vector",
        [LSDV_BAD_LENGTH] = "the length field is less than the packet's length",
        [LSDV_BAD_CHECKSUM] = "the checksum is wrong",
        [LSDV_BAD_BODY] = "the body is not a protobuf message of lsdv.proto",
        [LSDV_BAD_NAME] = "a router's name is missing or not allowed",
        [LSDV_BAD_DESTINATION] = "a destination is not one name or one well-formed prefix",
        [LSDV_BAD_VALUE] = "a cost, timer or count is out of range",
        [LSDV_WRONG_MODE] = "the message belongs to the other mode",
        [LSDV_TOO_LONG] = "the packet is too long",
    };
    return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}

/* The CRC-32 of Ethernet and zlib. Each byte's remainder is that of its two halves, added. */
static uint32_t crc_add(uint32_t crc, const uint8_t *bytes, size_t length)
{
    static const uint32_t low[16] = {
        0x00000000, 0x77073096, 0xee0e612c, 0x990951ba, 0x076dc419, 0x706af48f,
        0xe963a535, 0x9e6495a3, 0x0edb8832, 0x79dcb8a4, 0xe0d5e91e, 0x97d2d988,
        0x09b64c2b, 0x7eb17cbd, 0xe7b82d07, 0x90bf1d91,
    };
    static const uint32_t high[16] = {
        0x00000000, 0x1db71064, 0x3b6e20c8, 0x26d930ac, 0x76dc4190, 0x6b6b51f4,
        0x4db26158, 0x5005713c, 0xedb88320, 0xf00f9344, 0xd6d6a3e8, 0xcb61b38c,
        0x9b64c2b0, 0x86d3d2d4, 0xa00ae278, 0xbdbdf21c,
    };
    for (size_t i = 0; i < length; i++) {
        uint8_t index = crc ^ bytes[i];
        crc = crc >> 8 ^ low[index & 0xf] ^ high[index >> 4];
    }
    return crc;
}

uint32_t lsdv_checksum(const uint8_t *bytes, size_t length)
{
    uint32_t crc = crc_add(UINT32_MAX, bytes, CHECKSUM_OFFSET);
    return ~crc_add(crc, bytes + LSDV_HEADER_LENGTH, length - LSDV_HEADER_LENGTH);
}

static bool mode_known(unsigned mode)
{
    return mode == LSDV_LINK_STATE || mode == LSDV_DISTANCE_VECTOR;
}

enum lsdv_status lsdv_read_header(const uint8_t *bytes, size_t length, struct lsdv_header *header)
{
    struct cursor in = cursor_over(bytes, length);
    const uint8_t *magic = take_bytes(&in, MAGIC_LENGTH);
    header->version = take_u8(&in);
    bool has_version = cursor_ok(&in);
    header->mode = take_u8(&in);
    header->length = take_u16(&in);
    header->checksum = take_u32(&in);

    if (!magic || memcmp(magic, LSDV_MAGIC, MAGIC_LENGTH) != 0)
        return LSDV_BAD_MAGIC;
    /* Another version may have another header, so nothing past this byte counts against it. */
    if (has_version && header->version != LSDV_VERSION)
        return LSDV_UNKNOWN_VERSION;
    if (!cursor_ok(&in) || header->length > length)
        return LSDV_TRUNCATED;
    if (header->length < length)
        return LSDV_BAD_LENGTH;
    return mode_known(header->mode) ? LSDV_OK : LSDV_UNKNOWN_MODE;
}

enum lsdv_status lsdv_decode(const uint8_t *bytes, size_t length, ProtobufCAllocator *allocator,
                             struct lsdv_header *header, Lsdv__Packet **packet)
{
    *packet = NULL;
    enum lsdv_status status = lsdv_read_header(bytes, length, header);
    if (status != LSDV_OK)
        return status;
    if (header->checksum != lsdv_checksum(bytes, length))
        return LSDV_BAD_CHECKSUM;

    Lsdv__Packet *body =
        lsdv__packet__unpack(allocator, length - LSDV_HEADER_LENGTH, bytes + LSDV_HEADER_LENGTH);
    if (!body)
        return LSDV_BAD_BODY;
    status = lsdv_validate(header->mode, body);
    if (status == LSDV_OK)
        *packet = body;
    else
        lsdv__packet__free_unpacked(body, allocator);
    return status;
}

enum lsdv_status lsdv_encode(enum lsdv_mode mode, const Lsdv__Packet *packet, uint8_t *buffer,
                             size_t capacity, size_t *length)
{
    *length = 0;
    enum lsdv_status status = mode_known(mode) ? lsdv_validate(mode, packet) : LSDV_UNKNOWN_MODE;
    if (status != LSDV_OK)
        return status;
    *length = LSDV_HEADER_LENGTH + lsdv__packet__get_packed_size(packet);
    if (*length > capacity || *length > LSDV_MAX_LENGTH)
        return LSDV_TOO_LONG;

    const uint8_t start[] = {'L', 'S', 'D', 'V', LSDV_VERSION, mode, *length >> 8, *length};
    memcpy(buffer, start, sizeof start);
    lsdv__packet__pack(packet, buffer + LSDV_HEADER_LENGTH);
    uint32_t crc = lsdv_checksum(buffer, *length);
    const uint8_t checksum[] = {crc >> 24, crc >> 16, crc >> 8, crc};
    memcpy(buffer + CHECKSUM_OFFSET, checksum, sizeof checksum);
    return LSDV_OK;
}

/* RFC 1982, section 3.2. It leaves numbers half the circle apart unordered; here the greater wins.
 */
int lsdv_sequence_compare(uint32_t a, uint32_t b)
{
    const uint32_t half = UINT32_C(1) << 31;
    uint32_t ahead = a - b;
    if (ahead == 0)
        return 0;
    return ahead < half || (ahead == half && a > b) ? 1 : -1;
}
