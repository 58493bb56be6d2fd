#include "wire/ospf/write.h"

#include "wire/base/checksum.h"

enum {
    VERSION = 2,
    LENGTH_OFFSET = 2,
    AUTH_TYPE_OFFSET = 14,
    /* No update has room for 65536 LSAs, so the upper half of its count stays zero. */
    LSA_COUNT_LOW_OFFSET = OSPF2_HEADER_SIZE + 2,
};

void ospf_begin_packet(GByteArray *out, enum ospf_packet_type type, uint32_t router_id,
                       uint32_t area_id)
{
    g_byte_array_set_size(out, 0);
    put_u8(out, VERSION);
    put_u8(out, type);
    put_u16(out, 0);
    put_u32(out, router_id);
    put_u32(out, area_id);
    put_u16(out, 0);
    put_u16(out, OSPF_AUTH_NULL);
    put_bytes(out, (uint8_t[OSPF2_AUTH_SIZE]){0}, OSPF2_AUTH_SIZE);
    if (type == OSPF_UPDATE)
        put_u32(out, 0);
}

void ospf_finish_packet(GByteArray *out, const char *password)
{
    patch_u16(out->data + LENGTH_OFFSET, out->len);
    if (password)
        patch_u16(out->data + AUTH_TYPE_OFFSET, OSPF_AUTH_SIMPLE);
    /* The checksum leaves out the password, so it is taken while that field is zero. */
    patch_u16(out->data + OSPF_CHECKSUM_OFFSET,
              internet_checksum(internet_sum(0, out->data, out->len)));
    if (password)
        memcpy(out->data + OSPF2_AUTH_OFFSET, password, strnlen(password, OSPF2_AUTH_SIZE));
}

void ospf_put_hello(GByteArray *out, const struct ospf_hello *hello)
{
    put_u32(out, hello->mask);
    put_u16(out, hello->hello_interval);
    put_u8(out, hello->options);
    put_u8(out, hello->priority);
    put_u32(out, hello->dead_interval);
    put_u32(out, hello->designated);
    put_u32(out, hello->backup);
}

void ospf_put_description(GByteArray *out, const struct ospf_description *description)
{
    put_u16(out, description->mtu);
    put_u8(out, description->options);
    put_u8(out, description->flags);
    put_u32(out, description->sequence);
}

void ospf_put_request(GByteArray *out, const struct ospf_request *request)
{
    put_u32(out, request->type);
    put_u32(out, request->id);
    put_u32(out, request->origin);
}

void ospf_put_lsa_header(GByteArray *out, const struct ospf_lsa_header *header)
{
    put_u16(out, header->age);
    put_u8(out, header->options);
    put_u8(out, header->type);
    put_u32(out, header->id);
    put_u32(out, header->origin);
    put_u32(out, header->sequence);
    put_u16(out, header->checksum);
    put_u16(out, header->length);
}

void ospf_put_lsa(GByteArray *update, const struct ospf_lsa *lsa, uint16_t age)
{
    struct cursor count = cursor_over(update->data + LSA_COUNT_LOW_OFFSET, sizeof(uint16_t));
    patch_u16(update->data + LSA_COUNT_LOW_OFFSET, take_u16(&count) + 1);
    put_u16(update, age);
    put_bytes(update, lsa->bytes + OSPF_LSA_AGE_SIZE, lsa->header.length - OSPF_LSA_AGE_SIZE);
}

void ospf2_put_router_lsa(GByteArray *out, uint8_t flags, const GArray *links)
{
    put_u8(out, flags);
    put_u8(out, 0);
    put_u16(out, links->len);
    for (size_t i = 0; i < links->len; i++) {
        const struct ospf2_link *link = &g_array_index(links, struct ospf2_link, i);
        put_u32(out, link->id);
        put_u32(out, link->data);
        put_u8(out, link->type);
        put_u8(out, 0);
        put_u16(out, link->metric);
    }
}

GBytes *ospf_make_lsa(const struct ospf_lsa_header *header, const uint8_t *body, size_t length)
{
    struct ospf_lsa_header whole = *header;
    whole.length = OSPF_LSA_HEADER_SIZE + length;
    whole.checksum = 0;
    GByteArray *out = g_byte_array_sized_new(whole.length);
    ospf_put_lsa_header(out, &whole);
    put_bytes(out, body, length);
    fletcher_seal(out->data + OSPF_LSA_AGE_SIZE, out->len - OSPF_LSA_AGE_SIZE,
                  OSPF_LSA_CHECKSUM_OFFSET - OSPF_LSA_AGE_SIZE);
    return g_byte_array_free_to_bytes(out);
}

struct ospf_lsa ospf_lsa_in(GBytes *bytes)
{
    struct cursor in = cursor_over(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
    struct ospf_lsa lsa = {0};
    ospf_take_lsa(&in, VERSION, &lsa);
    return lsa;
}
