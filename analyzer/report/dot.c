#include "analyzer/report/dot.h"

/* In a label Graphviz also expands backslash sequences and HTML entities. */
static void write_escaped(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            fputc('\\', out);
        if (*text == '&')
            fputs("&amp;", out);
        else
            fputc(*text, out);
    }
}

static void write_node_id(FILE *out, const struct model *model, struct vertex vertex)
{
    fprintf(out, "\"%s%s ", protocol_name(model->protocol),
            model->protocol == PROTOCOL_LSDV && model->ops->kind == MODEL_VECTOR ? "-dv" : "");
    write_escaped(out, vertex_id(model, vertex));
    fputc('"', out);
}

static void write_node(FILE *out, struct model *model, struct vertex vertex)
{
    fputs("  ", out);
    write_node_id(out, model, vertex);
    fputs(" [label=\"", out);
    write_escaped(out, vertex_label(model, vertex));
    if (vertex.router == NO_ROUTER) {
        fputs("\", shape=ellipse, fontsize=10];\n", out);
        return;
    }
    bool listed = model_lists(model, model_resolve(model, vertex.router));
    enum standing standing = listed ? model->ops->standing(model, vertex.router) : STANDING_CURRENT;
    if (standing == STANDING_CURRENT)
        fputc('"', out);
    else
        fputs(standing == STANDING_BEHIND ? "\\n(behind)\", color=orange3"
                                          : "\\n(down)\", color=red3",
              out);
    bool seen = model_router(model, vertex.router)->evidence == EVIDENCE_SEEN;
    fputs(seen ? "];\n" : ", style=\"rounded,dashed\"];\n", out);
}

static bool runs_forward(const struct model *model, const struct topology_link *link)
{
    if (link->from.router == NO_ROUTER || link->to.router == NO_ROUTER)
        return link->to.router == NO_ROUTER;
    return strverscmp(vertex_id(model, link->from), vertex_id(model, link->to)) < 0;
}

/* Brings the two directions of a link together. */
static int by_ends(const void *left, const void *right, void *model)
{
    const struct topology_link *links[] = {left, right};
    const char *ends[2][2];
    for (int i = 0; i < 2; i++) {
        bool forward = runs_forward(model, links[i]);
        ends[i][!forward] = vertex_id(model, links[i]->from);
        ends[i][forward] = vertex_id(model, links[i]->to);
    }
    int order = strverscmp(ends[0][0], ends[1][0]);
    order = order ? order : strverscmp(ends[0][1], ends[1][1]);
    return order ? order : g_strcmp0(links[0]->area, links[1]->area);
}

/* `back` is NULL if the other end does not list the link. */
static void write_edge(FILE *out, const struct model *model, const struct topology_link *link,
                       const struct topology_link *back, bool name_area)
{
    fputs("  ", out);
    write_node_id(out, model, link->from);
    fputs(" -- ", out);
    write_node_id(out, model, link->to);
    fprintf(out, " [label=\"%s", cost_text(link->cost).text);
    if (back && back->cost != link->cost && link->to.router != NO_ROUTER)
        fprintf(out, " (%s back)\", dir=forward, arrowsize=\"0.5", cost_text(back->cost).text);
    fputs(link->two_way ? "\"" : "\", dir=forward, style=dashed", out);
    if (name_area && link->area) {
        fputs(", xlabel=\"area ", out);
        write_escaped(out, link->area);
        fputc('"', out);
    }
    fputs("];\n", out);
}

/* Pairs the directions among `count` links between the same two vertices. */
static void write_edges(FILE *out, const struct model *model, const struct topology_link *links,
                        size_t count, bool name_area)
{
    size_t next[2] = {0, 0};
    for (;;) {
        const struct topology_link *pair[2];
        for (int back = 0; back < 2; back++) {
            while (next[back] < count && runs_forward(model, &links[next[back]]) == back)
                next[back]++;
            pair[back] = next[back] < count ? &links[next[back]++] : NULL;
        }
        if (!pair[0] && !pair[1])
            return;
        write_edge(out, model, pair[0] ? pair[0] : pair[1], pair[0] ? pair[1] : NULL, name_area);
    }
}

static void write_model(FILE *out, struct model *model)
{
    g_autoptr(GArray) routers = model_listed_routers(model);
    for (size_t i = 0; i < routers->len; i++)
        write_node(out, model, (struct vertex){g_array_index(routers, router_index, i)});

    struct topology topology;
    topology_init(&topology);
    model->ops->topology(model, &topology);
    g_array_sort_with_data(topology.links, by_ends, model);
    const struct topology_link *links = (const struct topology_link *)topology.links->data;

    bool several_areas = false;
    g_autoptr(GHashTable) written = g_hash_table_new(NULL, NULL);
    for (size_t i = 0; i < topology.links->len; i++) {
        several_areas |= links[i].area != links[0].area;
        const struct vertex ends[] = {links[i].from, links[i].to};
        for (int j = 0; j < 2; j++)
            if ((ends[j].router == NO_ROUTER ||
                 model_router(model, ends[j].router)->mentioned_only) &&
                g_hash_table_add(written, (void *)vertex_id(model, ends[j])))
                write_node(out, model, ends[j]);
    }
    for (size_t first = 0, end = 0; first < topology.links->len; first = end) {
        while (end < topology.links->len && by_ends(&links[first], &links[end], model) == 0)
            end++;
        write_edges(out, model, links + first, end - first, several_areas);
    }
    topology_release(&topology);
}

void report_dot(const struct report *report)
{
    const GPtrArray *models = report->analysis->models;
    fputs("graph routecap {\n"
          "  overlap=false;\n"
          "  node [shape=box, style=rounded, fontname=sans];\n"
          "  edge [fontname=sans, fontsize=10];\n",
          report->out);
    for (size_t i = 0; i < models->len; i++) {
        struct model *model = models->pdata[i];
        if (models->len > 1)
            fprintf(report->out, "  subgraph cluster_%zu {\n  label=\"%s\";\n", i,
                    protocol_name(model->protocol));
        write_model(report->out, model);
        if (models->len > 1)
            fputs("  }\n", report->out);
    }
    fputs("}\n", report->out);
}
