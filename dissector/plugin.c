/* What Wireshark looks for in a plugin. */
#include "dissector/sdk.h"

#include "dissector/lsdv.h"
#include "dissector/postdissector.h"

#define EXPORTED __attribute__((visibility("default")))

EXPORTED const char plugin_version[] = ROUTECAP_VERSION;
EXPORTED const int plugin_want_major = WIRESHARK_VERSION_MAJOR;
EXPORTED const int plugin_want_minor = WIRESHARK_VERSION_MINOR;
EXPORTED void plugin_register(void);

void plugin_register(void)
{
    static const proto_plugin lsdv = {lsdv_dissector_register, lsdv_dissector_attach};
    static const proto_plugin routecap = {postdissector_register, NULL};
    proto_register_plugin(&lsdv);
    proto_register_plugin(&routecap);
}
