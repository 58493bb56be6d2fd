#include "analyzer/lsdv/mismatch.h"

enum {
    MOST_SHOWN = 4,
};

void mismatch_free(struct mismatch *mismatch)
{
    g_string_free(mismatch->lines, TRUE);
    g_array_unref(mismatch->destinations);
    g_free(mismatch);
}

static bool has_hop(const struct route_table *table, const struct route *route, router_index hop)
{
    for (size_t i = 0; i < route->hop_count; i++)
        if (route_hop(table, route, i)->router == hop)
            return true;
    return false;
}

/* A router may use any of the next hops of least cost; it need not use all. It may leave out
 * what is its own, or list it before the capture shows it. */
static bool agrees(const struct route_table *reported, const struct route *said,
                   const struct route_table *expected, const struct route *right)
{
    if (!right)
        return !said || said->hop_count == 0;
    if (has_hop(expected, right, NO_ROUTER))
        return true; /* It rests on a link that is not captured. */
    if (!said)
        return right->hop_count == 0;
    if (said->cost != right->cost || (said->hop_count == 0) != (right->hop_count == 0))
        return false;
    for (size_t i = 0; i < said->hop_count; i++)
        if (!has_hop(expected, right, route_hop(reported, said, i)->router))
            return false;
    return true;
}

static void describe_route(const struct model *model, const struct route_table *table,
                           const struct route *route, GString *out)
{
    if (!route) {
        g_string_append(out, "no route");
        return;
    }
    g_string_append_printf(out, "cost %" G_GUINT64_FORMAT, route->cost);
    for (size_t i = 0; i < MIN(route->hop_count, MOST_SHOWN); i++) {
        router_index hop = route_hop(table, route, i)->router;
        g_string_append_printf(out, "%s%s", i ? ", " : " via ",
                               hop == NO_ROUTER ? "an unknown router" : router_label(model, hop));
    }
    if (route->hop_count > MOST_SHOWN)
        g_string_append(out, ", ...");
}

static void compare_route(const struct model *model, const struct route_table *reported,
                          const struct route *said, const struct route_table *expected,
                          const struct route *right, struct mismatch *mismatch)
{
    mismatch->compared++;
    if (agrees(reported, said, expected, right) || mismatch->count++ >= MOST_SHOWN)
        return;
    const struct destination *to = said ? &said->to : &right->to;
    g_array_append_vals(mismatch->destinations, to, 1);
    GString *out = mismatch->lines;
    g_string_append_printf(out, "%sTo %s it reports ", out->len ? "\n" : "",
                           destination_text(to).text);
    describe_route(model, reported, said, out);
    g_string_append(out, model->ops->kind == MODEL_LINK_STATE ? "; Dijkstra on its LSDB gives "
                                                              : "; its distance table gives ");
    describe_route(model, expected, right, out);
    g_string_append_c(out, '.');
}

struct mismatch *mismatch_find(const struct model *model, const struct route_table *reported,
                               const struct route_table *expected)
{
    struct mismatch *mismatch = g_new0(struct mismatch, 1);
    mismatch->lines = g_string_new(NULL);
    mismatch->destinations = g_array_new(FALSE, FALSE, sizeof(struct destination));
    for (size_t i = 0; i < expected->routes->len; i++) {
        const struct route *right = route_at(expected, i);
        compare_route(model, reported, route_table_find(reported, &right->to), expected, right,
                      mismatch);
    }
    for (size_t i = 0; i < reported->routes->len; i++)
        if (!route_table_find(expected, &route_at(reported, i)->to))
            compare_route(model, reported, route_at(reported, i), expected, NULL, mismatch);
    if (mismatch->count == 0)
        g_clear_pointer(&mismatch, mismatch_free);
    return mismatch;
}
