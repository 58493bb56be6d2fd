/* liblsdv in this program's own terms: decoding without allocation, and prefixes as values. */
#pragma once

#include "wire/base/address.h"
#include "wire/lsdv/lsdv.h"

struct lsdv_reader;

struct lsdv_reader *lsdv_reader_new(void);
void lsdv_reader_free(struct lsdv_reader *reader);

/*
 * Returns the checked packet, valid until the next call. Or returns NULL and sets *reason to a
 * phrase that lasts as long as the process; for an unknown version it names the version.
 */
const Lsdv__Packet *lsdv_reader_read(struct lsdv_reader *reader, const uint8_t *bytes,
                                     size_t length, const char **reason);

/* False only if it certainly holds no such body. Much cheaper than reading it. */
bool lsdv_may_hold(const uint8_t *bytes, size_t length, Lsdv__Packet__BodyCase body);

/* Of a prefix in a checked packet. */
struct prefix lsdv_prefix_value(const Lsdv__Prefix *prefix);
/* The message points into `prefix`. */
Lsdv__Prefix lsdv_prefix_message(const struct prefix *prefix);
