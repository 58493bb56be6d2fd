#include "wire/packet.h"

#include <glib.h>

static const char *const names[PROTOCOL_COUNT] = {
    [PROTOCOL_OSPFV2] = "ospfv2", [PROTOCOL_OSPFV3] = "ospfv3", [PROTOCOL_ISIS] = "isis",
    [PROTOCOL_RIP] = "rip",       [PROTOCOL_RIPNG] = "ripng",   [PROTOCOL_LSDV] = "lsdv",
};

const char *protocol_name(enum protocol protocol)
{
    return names[protocol];
}

bool protocol_parse(const char *name, enum protocol *protocol)
{
    for (*protocol = 0; *protocol < PROTOCOL_COUNT; ++*protocol)
        if (g_ascii_strcasecmp(name, names[*protocol]) == 0)
            return true;
    return false;
}

bool protocol_carries(enum protocol protocol, enum family family)
{
    if (protocol == PROTOCOL_OSPFV2 || protocol == PROTOCOL_RIP)
        return family == FAMILY_IPV4;
    return family == FAMILY_IPV6 || (protocol != PROTOCOL_RIPNG && protocol != PROTOCOL_OSPFV3);
}
