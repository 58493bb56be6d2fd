/*
 * Makes a recorded Ethernet frame fit for another network: replaces addresses in its Ethernet, ARP
 * and outermost IP headers, and mends every checksum that covers them. What a routing packet says
 * is left alone, so that its LSA checksums and digests stay valid.
 */
#pragma once

#include <glib.h>

#include "wire/base/address.h"
#include "wire/frame/numbers.h"

struct rewrite_rule {
    bool of_mac;
    struct prefix old, new; /* Of equal length: an address keeps its host bits. */
    uint8_t old_mac[MAC_SIZE], new_mac[MAC_SIZE];
};

/* Reads "02:00:00:00:00:01". */
bool rewrite_parse_mac(const char *text, uint8_t mac[MAC_SIZE]);
/* Reads "OLD=NEW": two addresses, two prefixes or two MAC addresses. */
bool rewrite_parse(const char *text, struct rewrite_rule *rule, GError **error);

/*
 * Applies to each address the first of the rules (struct rewrite_rule) that matches it. With or
 * without rules, it fills in the checksums that the recording machine left to its network card.
 */
void rewrite_frame(const GArray *rules, uint8_t *frame, size_t length);

/* The frame's outermost IP addresses; FAMILY_NONE if it is not IP. */
void ethernet_ip_addresses(const uint8_t *frame, size_t length, struct address *source,
                           struct address *destination);
/* The MTU that an interface needs for the frame. Linux does not count one 802.1Q tag. */
size_t mtu_for_frame(const uint8_t *frame, size_t length);
