#include "wire/base/address.h"

#include <arpa/inet.h>
#include <glib.h>

bool address_is_multicast(struct address address)
{
    return address.family == FAMILY_IPV6 ? address.bytes[0] == 0xff : address.bytes[0] >> 4 == 0xe;
}

bool address_is_link_local(struct address address)
{
    if (address.family == FAMILY_IPV6)
        return address.bytes[0] == 0xfe && (address.bytes[1] & 0xc0) == 0x80;
    return address.bytes[0] == 169 && address.bytes[1] == 254;
}

struct prefix prefix_of(struct address address, unsigned length)
{
    length = MIN(length, address_bits(address));
    struct prefix prefix = {{.family = address.family}, length};
    memcpy(prefix.address.bytes, address.bytes, length / 8);
    if (length % 8)
        prefix.address.bytes[length / 8] = address.bytes[length / 8] & (0xff00 >> length % 8);
    return prefix;
}

bool prefix_contains(struct prefix prefix, struct address address)
{
    return prefix_equal(prefix, prefix_of(address, prefix.length));
}

bool prefix_covers(struct prefix outer, struct prefix inner)
{
    return outer.length <= inner.length && prefix_contains(outer, inner.address);
}

bool address_parse(const char *text, struct address *address)
{
    bool ipv6 = strchr(text, ':') != NULL;
    *address = (struct address){.family = ipv6 ? FAMILY_IPV6 : FAMILY_IPV4};
    return inet_pton(ipv6 ? AF_INET6 : AF_INET, text, address->bytes) == 1;
}

bool prefix_parse(const char *text, struct prefix *prefix)
{
    const char *slash = strchrnul(text, '/');
    g_autofree char *host = g_strndup(text, slash - text);
    struct address address;
    if (!address_parse(host, &address))
        return false;
    guint64 length = address_bits(address);
    if (*slash && !g_ascii_string_to_unsigned(slash + 1, 10, 0, length, &length, NULL))
        return false;
    *prefix = prefix_of(address, length);
    return true;
}

/* printf would dominate the time that a table of 100,000 routes takes to write. */
static char *append_byte(char *out, unsigned byte)
{
    if (byte >= 100)
        *out++ = (char)('0' + byte / 100);
    if (byte >= 10)
        *out++ = (char)('0' + byte / 10 % 10);
    *out++ = (char)('0' + byte % 10);
    return out;
}

struct label address_text(struct address address)
{
    struct label label = {""};
    if (address.family == FAMILY_IPV6) {
        inet_ntop(AF_INET6, address.bytes, label.text, sizeof label.text);
    } else if (address.family == FAMILY_IPV4) {
        char *out = append_byte(label.text, address.bytes[0]);
        for (int i = 1; i < 4; i++) {
            *out++ = '.';
            out = append_byte(out, address.bytes[i]);
        }
    }
    return label;
}

struct label prefix_text(struct prefix prefix)
{
    struct label label = address_text(prefix.address);
    char *out = strchr(label.text, '\0');
    *out++ = '/';
    append_byte(out, prefix.length);
    return label;
}

struct label ipv4_text(uint32_t value)
{
    return address_text(address_from_ipv4(value));
}
