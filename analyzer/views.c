#include "analyzer/views.h"

void topology_init(struct topology *topology)
{
    topology->links = g_array_new(FALSE, FALSE, sizeof(struct topology_link));
    topology->prefixes = g_array_new(FALSE, FALSE, sizeof(struct topology_prefix));
}

void topology_release(struct topology *topology)
{
    g_clear_pointer(&topology->links, g_array_unref);
    g_clear_pointer(&topology->prefixes, g_array_unref);
}
