#include "wire/base/checksum.h"

#include <arpa/inet.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* Sums are in the machine's byte order until the end, as RFC 1071, section 2(B) allows. */
uint64_t internet_sum(uint64_t sum, const uint8_t *bytes, size_t length)
{
    /* Sixteen bytes at a time, which compilers turn into vector instructions. */
    uint32_t words[4];
    uint64_t lanes[4] = {0};
    for (; length >= sizeof words; bytes += sizeof words, length -= sizeof words) {
        memcpy(words, bytes, sizeof words);
        for (size_t i = 0; i < 4; i++)
            lanes[i] += words[i];
    }
    sum += lanes[0] + lanes[1] + lanes[2] + lanes[3];

    uint32_t word;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        sum += word;
    }
    uint8_t tail[sizeof word] = {0};
    for (size_t i = 0; i < length; i++)
        tail[i] = bytes[i];
    memcpy(&word, tail, sizeof word);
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

#ifdef __SSE2__
/*
 * Adds the whole blocks of 16 bytes, and returns their length. A block adds its sum to c0; to c1 it
 * adds 16 times the c0 before it, and its bytes weighted from 16 down to 1.
 */
static size_t add_blocks(const uint8_t *bytes, size_t length, uint64_t *c0, uint64_t *c1)
{
    const __m128i zero = _mm_setzero_si128();
    const __m128i first_weights = _mm_setr_epi16(16, 15, 14, 13, 12, 11, 10, 9);
    const __m128i last_weights = _mm_setr_epi16(8, 7, 6, 5, 4, 3, 2, 1);
    __m128i sums = zero;
    __m128i earlier_sums = zero;
    __m128i weighted = zero;
    /* Within this length the 32-bit lanes of `weighted` cannot overflow. */
    size_t whole = (length < UINT16_MAX ? length : UINT16_MAX) & ~(sizeof zero - 1);
    for (size_t at = 0; at < whole; at += sizeof zero) {
        __m128i block = _mm_loadu_si128((const __m128i *)(bytes + at));
        earlier_sums = _mm_add_epi64(earlier_sums, sums);
        sums = _mm_add_epi64(sums, _mm_sad_epu8(block, zero));
        __m128i first = _mm_madd_epi16(_mm_unpacklo_epi8(block, zero), first_weights);
        __m128i last = _mm_madd_epi16(_mm_unpackhi_epi8(block, zero), last_weights);
        weighted = _mm_add_epi32(weighted, _mm_add_epi32(first, last));
    }
    uint64_t halves[2][2];
    uint32_t lanes[4];
    _mm_storeu_si128((__m128i *)halves[0], sums);
    _mm_storeu_si128((__m128i *)halves[1], earlier_sums);
    _mm_storeu_si128((__m128i *)lanes, weighted);
    *c0 = halves[0][0] + halves[0][1];
    *c1 = sizeof zero * (halves[1][0] + halves[1][1]) + lanes[0] + lanes[1] + lanes[2] + lanes[3];
    return whole;
}
#endif

static struct fletcher fletcher_sums(const uint8_t *bytes, size_t length)
{
    uint64_t c0 = 0;
    uint64_t c1 = 0;
    size_t done = 0;
#ifdef __SSE2__
    done = add_blocks(bytes, length, &c0, &c1);
#endif
    for (; done < length; done++) {
        c0 += bytes[done];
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
