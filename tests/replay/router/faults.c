#include "tests/replay/router/faults.h"

static size_t lsp_count(const Lsdv__Packet *packet)
{
    return packet->body_case == LSDV__PACKET__BODY_FLOOD ? packet->flood->n_lsps : 0;
}

static size_t entry_count(const Lsdv__Packet *packet)
{
    return packet->body_case == LSDV__PACKET__BODY_UPDATE ? packet->update->n_entries : 0;
}

static size_t route_count(const Lsdv__Packet *packet)
{
    return packet->body_case == LSDV__PACKET__BODY_REPORT ? packet->report->n_routes : 0;
}

static bool send_own_lsps_only(struct node *node, size_t link G_GNUC_UNUSED, Lsdv__Packet *packet)
{
    if (lsp_count(packet) == 0)
        return true;
    Lsdv__Flood *flood = packet->flood;
    size_t kept = 0;
    for (size_t i = 0; i < flood->n_lsps; i++)
        if (strcmp(flood->lsps[i]->origin, node->name) == 0)
            flood->lsps[kept++] = flood->lsps[i];
    flood->n_lsps = kept;
    return kept > 0;
}

static void flood_back(struct node *node, size_t link, Lsdv__Packet *packet)
{
    if (lsp_count(packet) > 0)
        node_send(node, link, LSDV__PACKET__BODY_FLOOD, packet->flood);
}

static int any_difference_is_newer(int order)
{
    return order != 0;
}

static int never_newer(int order)
{
    return MIN(order, 0);
}

static void restore_ttl(struct node *node G_GNUC_UNUSED, size_t link G_GNUC_UNUSED,
                        Lsdv__Packet *packet)
{
    for (size_t i = 0; i < lsp_count(packet); i++)
        packet->flood->lsps[i]->ttl = LSDV_MAX_TTL;
}

static bool report_one_more(struct node *node G_GNUC_UNUSED, size_t link G_GNUC_UNUSED,
                            Lsdv__Packet *packet)
{
    for (size_t i = 0; i < route_count(packet); i++)
        packet->report->routes[i]->cost += packet->report->routes[i]->n_next_hops > 0;
    return true;
}

static bool report_first_link(struct node *node, size_t link G_GNUC_UNUSED, Lsdv__Packet *packet)
{
    for (size_t i = 0; i < route_count(packet) && node->links[0].up; i++) {
        Lsdv__Route *route = packet->report->routes[i];
        route->n_next_hops = MIN(route->n_next_hops, 1);
        if (route->n_next_hops > 0)
            route->next_hops[0] = node->links[0].neighbour;
    }
    return true;
}

static bool report_one_less(struct node *node G_GNUC_UNUSED, size_t link G_GNUC_UNUSED,
                            Lsdv__Packet *packet)
{
    if (route_count(packet) > 1)
        packet->report->n_routes--;
    return true;
}

/* A cost that is worse than the best that this link ever gave is replaced by that. */
static void keep_best_news(struct node *node G_GNUC_UNUSED, size_t link, Lsdv__Packet *packet)
{
    static GHashTable *best;
    if (!best)
        best = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; i < entry_count(packet); i++) {
        Lsdv__Entry *entry = packet->update->entries[i];
        char *key =
            g_strdup_printf("%zu %s", link,
                            entry->prefix ? prefix_text(lsdv_prefix_value(entry->prefix)).text
                                          : entry->destination);
        void *known;
        if (g_hash_table_lookup_extended(best, key, NULL, &known))
            entry->cost = MIN(entry->cost, GPOINTER_TO_UINT(known));
        g_hash_table_insert(best, key, GUINT_TO_POINTER(entry->cost));
    }
}

static void add_one(struct node *node G_GNUC_UNUSED, size_t link G_GNUC_UNUSED,
                    Lsdv__Packet *packet)
{
    for (size_t i = 0; i < entry_count(packet); i++)
        packet->update->entries[i]->cost +=
            packet->update->entries[i]->cost < packet->update->infinity;
}

static bool advertise_one_less(struct node *node G_GNUC_UNUSED, size_t link G_GNUC_UNUSED,
                               Lsdv__Packet *packet)
{
    for (size_t i = 0; i < entry_count(packet); i++) {
        Lsdv__Entry *entry = packet->update->entries[i];
        entry->cost -= entry->cost > 1 && entry->cost < packet->update->infinity;
    }
    return true;
}

static void wait_for_ever(struct node *node G_GNUC_UNUSED, size_t link G_GNUC_UNUSED,
                          Lsdv__Packet *packet)
{
    if (packet->body_case == LSDV__PACKET__BODY_HELLO)
        packet->hello->dead_interval_ms = UINT32_MAX;
    if (packet->body_case == LSDV__PACKET__BODY_UPDATE)
        packet->update->timeout_ms = UINT32_MAX;
}

const struct fault faults[] = {
    {"no-reflooding", "ls: passes on nobody else's LSPs", .sending = send_own_lsps_only},
    {"floods-back", "ls: floods on the link that an LSP came by, too", .heard = flood_back},
    {"accepts-older", "ls: takes any other sequence number for newer",
     .compare = any_difference_is_newer},
    {"keeps-first", "ls: takes no sequence number for newer", .compare = never_newer},
    {"no-ageing", "ls: keeps LSPs for ever", .never_ages = true},
    {"resets-ttl", "ls: gives each LSP the longest time to live", .heard = restore_ttl},
    {"cost-off-by-one", "both: its routes cost one too much", .sending = report_one_more},
    {"wrong-next-hop", "both: routes everything over its first link", .sending = report_first_link},
    {"loses-a-route", "both: its table lacks the last destination", .sending = report_one_less},
    {"ignores-bad-news", "dv: takes only costs that fall", .heard = keep_best_news},
    {"adds-one", "dv: adds one to each sum", .heard = add_one},
    {"advertises-less", "dv: advertises one less than its cost", .sending = advertise_one_less},
    {"no-timeout", "dv: keeps the routes of a neighbour that has died", .heard = wait_for_ever},
    {NULL},
};
