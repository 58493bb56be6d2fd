/* RIP and RIPng stand-ins: what their script and their play have in common. */
#pragma once

#include "replay/player/troupe.h"
#include "wire/rip/rip.h"

bool rip_draft(struct script *script, const struct recording *recording, GError **error);

/* The next entry that a receiver on this interface accepts, with a mask even in version 1. */
bool rip_take_entry(struct rip_message *message, const struct role_interface *interface,
                    struct rip_entry *entry);
