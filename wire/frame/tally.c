#include "wire/frame/tally.h"

#include <inttypes.h>

static const char *const names[TRAFFIC_OTHER + 1] = {
    [TRAFFIC_TCP] = "TCP",
    [TRAFFIC_UDP] = "UDP",
    [TRAFFIC_DNS] = "DNS",
    [TRAFFIC_ICMP] = "ICMP",
    [TRAFFIC_IGMP] = "IGMP",
    [TRAFFIC_ARP] = "ARP",
    [TRAFFIC_STP] = "STP",
    [TRAFFIC_LLDP] = "LLDP",
    [TRAFFIC_BFD] = "BFD",
    [TRAFFIC_PIM] = "PIM",
    [TRAFFIC_VRRP] = "VRRP",
    [TRAFFIC_ESP] = "ESP (encrypted)",
    [TRAFFIC_MACSEC] = "MACsec (encrypted)",
    [TRAFFIC_BGP] = "BGP",
    [TRAFFIC_EIGRP] = "EIGRP",
    [TRAFFIC_BABEL] = "Babel",
    [TRAFFIC_FRAGMENT] = "fragments",
    [TRAFFIC_OTHER] = "other",
};

const char *traffic_name(enum traffic kind)
{
    return names[kind];
}

void tally_describe(const struct tally *tally, GString *out)
{
    uint64_t left[G_N_ELEMENTS(names)];
    memcpy(left, tally->counts, sizeof left);
    for (const char *separator = "";; separator = ", ") {
        size_t most = 0;
        for (size_t kind = 1; kind < G_N_ELEMENTS(left); kind++)
            if (left[kind] > left[most])
                most = kind;
        if (left[most] == 0)
            return;
        g_string_append_printf(out, "%s%" PRIu64 " %s", separator, left[most], names[most]);
        left[most] = 0;
    }
}
