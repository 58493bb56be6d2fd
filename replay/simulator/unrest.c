#include "replay/simulator/network.h"

enum {
    FEW_PACKETS = 20000,
    MANY_PACKETS = 1000000,
    MANY_QUIET_TIMES = 10,
    HOPELESS_RATIO = 1000, /* Of infinity to how far a count has come. */
};

/* The dearest route that any router has to a router that it is cut off from. */
struct count_finder {
    const struct scenario *scenario;
    const uint32_t *islands;
    uint32_t asked;
    const char *holder, *destination;
    uint64_t cost;
};

/* Gives running routers that working links join the same number. */
static uint32_t *find_islands(const struct network *network)
{
    const struct scenario *scenario = network->scenario;
    uint32_t *islands = g_new(uint32_t, scenario->routers->len);
    for (uint32_t i = 0; i < scenario->routers->len; i++)
        islands[i] = i;
    for (bool merged = true; merged;) {
        merged = false;
        for (link_end end = 0; end < scenario->ends->len; end++) {
            uint32_t near = scenario_end(scenario, end)->router;
            uint32_t far = scenario_end(scenario, far_end(end))->router;
            bool works = !network->channels[end].down && network->channels[end].loss < 1 &&
                         network->channels[far_end(end)].loss < 1 && network->stations[near].node &&
                         network->stations[far].node;
            if (works && islands[near] < islands[far]) {
                islands[far] = islands[near];
                merged = true;
            }
        }
    }
    return islands;
}

static void consider(void *context, const struct node_route *route)
{
    struct count_finder *finder = context;
    if (route->cost <= finder->cost)
        return;
    for (uint32_t i = 0; i < finder->scenario->routers->len; i++) {
        const char *name = scenario_router(finder->scenario, i)->name;
        if (finder->islands[i] != finder->islands[finder->asked] &&
            strcmp(name, route->to->name) == 0) {
            finder->holder = scenario_router(finder->scenario, finder->asked)->name;
            finder->destination = name;
            finder->cost = route->cost;
        }
    }
}

char *unrest_judge(const struct network *network, unsigned quiet_times, uint64_t packets)
{
    if (packets < FEW_PACKETS)
        return NULL;
    const struct scenario *scenario = network->scenario;
    uint32_t *islands = find_islands(network);
    struct count_finder finder = {.scenario = scenario, .islands = islands};
    if (scenario->settings.mode == LSDV_DISTANCE_VECTOR)
        for (; finder.asked < scenario->routers->len; finder.asked++)
            if (network->stations[finder.asked].node)
                node_routes(network->stations[finder.asked].node, consider, &finder);
    g_free(islands);

    bool hopeless = finder.holder ? finder.cost * HOPELESS_RATIO < scenario->settings.infinity
                                  : quiet_times >= MANY_QUIET_TIMES;
    if (!hopeless && packets < MANY_PACKETS)
        return NULL;
    if (finder.holder)
        return g_strdup_printf(
            "The routers are counting to infinity: %s cannot be reached, and %s has come to "
            "%" G_GUINT64_FORMAT " of %u.\nA line such as 'infinity 16' ends the count; "
            "'end SECONDS' sets how long to run.",
            finder.destination, finder.holder, finder.cost, scenario->settings.infinity);
    return g_strdup_printf("%s. 'end SECONDS' sets how long to run.",
                           scenario->traffic->len > 0 ? "Costs that follow load keep changing"
                                                      : "Neighbours or routes keep changing");
}
