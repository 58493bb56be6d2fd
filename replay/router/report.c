/* Route reports: the router's table, for a capture or a test to judge. */
#include "replay/router/core.h"

/* One allocation, which starts with the message. */
struct reported_route {
    Lsdv__Route message;
    Lsdv__Prefix prefix;
    char *next_hops[];
};

static void add_route(void *routes, const struct node_route *route)
{
    size_t hops_size = route->hop_count * sizeof *route->next_hops;
    struct reported_route *item = g_malloc(sizeof *item + hops_size);
    lsdv__route__init(&item->message);
    if (route->to->name[0]) {
        item->message.destination = (char *)route->to->name;
    } else {
        item->prefix = lsdv_prefix_message(&route->to->prefix);
        item->message.prefix = &item->prefix;
    }
    item->message.cost = route->cost;
    item->message.next_hops = item->next_hops;
    item->message.n_next_hops = route->hop_count;
    for (size_t i = 0; i < route->hop_count; i++)
        item->next_hops[i] = (char *)route->next_hops[i];
    g_ptr_array_add(routes, item);
}

void report_send(struct node *node, size_t link)
{
    g_autoptr(GPtrArray) routes = g_ptr_array_new_with_free_func(g_free);
    node_routes(node, add_route, routes);

    Lsdv__Report report = LSDV__REPORT__INIT;
    report.serial = node->report_serial++;
    for (size_t done = 0; done < routes->len; report.parts++)
        done += items_that_fit(routes->pdata + done, routes->len - done);
    for (size_t done = 0; done < routes->len; done += report.n_routes, report.part++) {
        report.routes = (Lsdv__Route **)routes->pdata + done;
        report.n_routes = items_that_fit(routes->pdata + done, routes->len - done);
        node_send(node, link, LSDV__PACKET__BODY_REPORT, &report);
    }
}
