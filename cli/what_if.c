#include "cli/what_if.h"

#include "wire/base/error.h"

void what_if_options_init(struct what_if_options *options)
{
    const GOptionArg many = G_OPTION_ARG_FILENAME_ARRAY;
    *options = (struct what_if_options){
        .entries =
            {
                {"without-router", 0, 0, many, &options->routers_out,
                 "What if this router were down", "R"},
                {"without-link", 0, 0, many, &options->links_out,
                 "What if the links between these two were down", "A,B"},
                {"cost", 0, 0, many, &options->costs, "What if A's cost towards B were N (one way)",
                 "A,B=N"},
            },
        .by_model = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref),
    };
}

void what_if_options_release(struct what_if_options *options)
{
    g_strfreev(options->routers_out);
    g_strfreev(options->links_out);
    g_strfreev(options->costs);
    g_hash_table_unref(options->by_model);
}

static void suppose(struct what_if_options *options, struct model *model, struct what_if change)
{
    GArray *changes = g_hash_table_lookup(options->by_model, model);
    if (!changes) {
        changes = g_array_new(FALSE, FALSE, sizeof change);
        g_hash_table_insert(options->by_model, model, changes);
    }
    g_array_append_val(changes, change);
}

/* Directly, or across a LAN. */
static bool are_neighbours(struct model *model, router_index from, router_index to)
{
    struct topology topology;
    topology_init(&topology);
    model->ops->topology(model, &topology);
    const struct topology_link *links = (const struct topology_link *)topology.links->data;

    g_autoptr(GHashTable) lans = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < topology.links->len; i++)
        if (model_resolve(model, links[i].from.router) == from && links[i].to.router == NO_ROUTER)
            g_hash_table_add(lans, (void *)links[i].to.name);
    bool found = false;
    for (size_t i = 0; i < topology.links->len && !found; i++)
        found = model_resolve(model, links[i].to.router) == to &&
                (model_resolve(model, links[i].from.router) == from ||
                 g_hash_table_contains(lans, links[i].from.name));
    topology_release(&topology);
    return found && from != to;
}

static bool suppose_on_link(struct what_if_options *options, const struct reading *reading,
                            const char *ends, struct what_if change, GError **error)
{
    g_auto(GStrv) names = g_strsplit(ends, ",", -1);
    if (g_strv_length(names) != 2)
        return fail(error, "'%s' does not name a link; give its two routers as A,B", ends);
    g_autoptr(GArray) starts = g_array_new(FALSE, FALSE, sizeof(struct subject));
    g_autoptr(GArray) others = g_array_new(FALSE, FALSE, sizeof(struct subject));
    if (!reading_find_router(reading, g_strstrip(names[0]), starts, error) ||
        !reading_find_router(reading, g_strstrip(names[1]), others, error))
        return false;

    bool found = false;
    for (size_t i = 0; i < starts->len; i++) {
        const struct subject *start = &g_array_index(starts, struct subject, i);
        change.from = start->router;
        change.to = model_find_router(start->model, names[1]);
        if (change.to != NO_ROUTER && are_neighbours(start->model, change.from, change.to)) {
            suppose(options, start->model, change);
            found = true;
        }
    }
    return found ||
           fail(error, "there is no link from %s to %s at that moment", names[0], names[1]);
}

static bool suppose_cost(struct what_if_options *options, const struct reading *reading,
                         const char *text, GError **error)
{
    const char *sign = strrchr(text, '=');
    guint64 cost;
    if (!sign || !g_ascii_string_to_unsigned(sign + 1, 10, 1, UINT32_MAX, &cost, NULL))
        return fail(error, "--cost: '%s' is not A,B=N with a whole cost of 1 or more", text);
    g_autofree char *ends = g_strndup(text, sign - text);
    return suppose_on_link(options, reading, ends, (struct what_if){WHAT_IF_COST, .cost = cost},
                           error);
}

bool what_if_options_apply(struct what_if_options *options, const struct reading *reading,
                           GError **error)
{
    g_autoptr(GArray) out = g_array_new(FALSE, FALSE, sizeof(struct subject));
    for (char **name = options->routers_out; name && *name; name++)
        if (!reading_find_router(reading, *name, out, error))
            return false;
    for (size_t i = 0; i < out->len; i++) {
        const struct subject *subject = &g_array_index(out, struct subject, i);
        suppose(options, subject->model,
                (struct what_if){WHAT_IF_ROUTER_OUT, subject->router, NO_ROUTER});
    }
    for (char **ends = options->links_out; ends && *ends; ends++)
        if (!suppose_on_link(options, reading, *ends, (struct what_if){WHAT_IF_LINK_OUT}, error))
            return false;
    for (char **text = options->costs; text && *text; text++)
        if (!suppose_cost(options, reading, *text, error))
            return false;
    return true;
}
