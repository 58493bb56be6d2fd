#include "wire/base/checksum.h"

#include <arpa/inet.h>

/* Sums are in the machine's byte order until the end, as RFC 1071, section 2(B) allows. */
uint64_t internet_sum(uint64_t sum, const uint8_t *bytes, size_t length)
{
    uint32_t word;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        sum += word;
    }
    word = 0;
    if (length > 0)
        memcpy(&word, bytes, length);
    return sum + word;
}

uint64_t pseudo_header_sum(struct address source, struct address destination, uint8_t protocol,
                           size_t length)
{
    uint64_t sum = (uint64_t)htonl(protocol) + htonl(length);
    sum = internet_sum(sum, source.bytes, sizeof source.bytes);
    return internet_sum(sum, destination.bytes, sizeof destination.bytes);
}

uint16_t internet_checksum(uint64_t sum)
{
    while (sum >> 16)
        sum = (sum & 0xffff) + (sum >> 16);
    return ntohs((uint16_t)~sum);
}

struct fletcher {
    int c0, c1;
};

static struct fletcher fletcher_sums(const uint8_t *bytes, size_t length)
{
    uint64_t c0 = 0;
    uint64_t c1 = 0;
    for (size_t i = 0; i < length; i++) {
        c0 += bytes[i];
        c1 += c0;
    }
    return (struct fletcher){(int)(c0 % 255), (int)(c1 % 255)};
}

bool fletcher_ok(const uint8_t *bytes, size_t length)
{
    struct fletcher sums = fletcher_sums(bytes, length);
    return sums.c0 == 0 && sums.c1 == 0;
}

void fletcher_seal(uint8_t *bytes, size_t length, size_t field)
{
    bytes[field] = bytes[field + 1] = 0;
    struct fletcher sums = fletcher_sums(bytes, length);
    int after = (int)((length - field - 1) % 255);
    int x = (after * sums.c0 + 255 - sums.c1) % 255;
    int y = (510 - sums.c0 - x) % 255;
    bytes[field] = x ? x : 255;
    bytes[field + 1] = y ? y : 255;
}
