#include "analyzer/evidence/origin.h"

enum {
    WORK_TO_START_WITH = 1000000,
    WORK_FOR_PACKET = 20,
};

bool origin_is_heard(const struct linkstate *state, router_index router, const struct area *area,
                     nanos_t since)
{
    for (const struct port *port = linkstate_router_ports(state, router); port;
         port = port->next_of_router)
        if (port->alive && port->last_heard > since && (!area || port->area == area))
            return true;
    return false;
}

bool origins_have_settled(struct linkstate *state)
{
    return linkstate_model(state)->now - SETTLING_TIME >= linkstate_last_change(state);
}

bool work_is_affordable(struct linkstate *state, uint64_t work)
{
    return work < WORK_TO_START_WITH + WORK_FOR_PACKET * linkstate_model(state)->packets;
}

const struct lsa_content *origin_content(struct linkstate *state, const struct lsa *lsa)
{
    const struct lsa_content *content = linkstate_content(state, lsa->newest);
    return content && content->node != NO_NODE &&
                   linkstate_node_router(content->node) == lsa->origin
               ? content
               : NULL;
}

struct label area_label(const struct area *area)
{
    struct label label = {"the network"};
    if (area->name)
        g_snprintf(label.text, sizeof label.text, "%s%s",
                   g_ascii_isdigit(*area->name) ? "area " : "", area->name);
    return label;
}
