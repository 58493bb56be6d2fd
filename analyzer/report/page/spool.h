/* Keeps the routing packets of a capture in a temporary file, so that even a pipe can be read
 * twice. */
#pragma once

#include <glib.h>

#include "wire/packet.h"

struct spool;

struct spool *spool_new(GError **error);
void spool_free(struct spool *spool);

void spool_put(struct spool *spool, const struct packet *packet);
/* Goes back to the first packet. Reports any failed write. */
bool spool_rewind(struct spool *spool, GError **error);
/* NULL at the end. Valid until the next call. */
const struct packet *spool_next(struct spool *spool);
