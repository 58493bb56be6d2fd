#include <stdlib.h>

#include "analyzer/analysis.h"
#include "analyzer/linkstate/state.h"

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

size_t content_decoded_size(const struct lsa_content *content)
{
    return content->edge_count * sizeof(struct edge) + content->reach_count * sizeof(struct reach);
}

struct lsa_content *content_new(struct linkstate *state, const struct lsa_record *record)
{
    struct lsa_content *content = g_malloc(sizeof *content + record->body_length);
    *content = (struct lsa_content){
        .length = record->body_length,
        .meaning = state->meanings++ % UINT32_MAX + 1,
        .options = record->options,
    };
    if (content->length > 0)
        memcpy(content->body, record->body, content->length);
    directory_charge(state, (ptrdiff_t)(sizeof *content + content->length));
    return content;
}

void content_unref(struct linkstate *state, struct lsa_content *content)
{
    if (!content || --content->references > 0)
        return;
    directory_charge(
        state, -(ptrdiff_t)(sizeof *content + content->length + content_decoded_size(content)));
    state->contents_freed++;
    g_free(content->reaches);
    g_free(content);
}

void content_set_node(struct content_builder *out, node_index node, unsigned flags)
{
    out->node = node;
    out->flags = flags;
}

void content_add_edge(struct content_builder *out, const struct edge *edge)
{
    g_array_append_vals(out->edges, edge, 1);
}

/* A changed LSA mostly repeats its destinations, and a short list is nearer than the directory. */
static uint32_t number_of(const struct content_builder *out, const struct destination *to)
{
    enum {
        SHORT_LIST = 8,
    };
    const struct lsa_content *before = out->predecessor;
    for (size_t i = 0; before && before->reach_count <= SHORT_LIST && i < before->reach_count; i++)
        if (before->reaches[i].to.name == to->name &&
            prefix_equal(before->reaches[i].to.prefix, to->prefix))
            return before->reaches[i].number;
    return directory_add_destination(out->state, *to);
}

void content_add_reach(struct content_builder *out, const struct reach *reach)
{
    struct reach numbered = *reach;
    numbered.number = number_of(out, &reach->to);
    g_array_append_val(out->reaches, numbered);
}

const char *edge_remark(const struct edge *edge)
{
    if (edge->kind == EDGE_VIRTUAL)
        return "virtual";
    return edge->topology != 0 ? "IPv6 topology" : NULL;
}

int edge_compare(const struct edge *a, const struct edge *b)
{
    if (a->to != b->to)
        return ORDER(a->to, b->to);
    if (a->topology != b->topology || a->kind != b->kind)
        return a->topology != b->topology ? a->topology - b->topology : a->kind - b->kind;
    if (a->local_id != b->local_id)
        return ORDER(a->local_id, b->local_id);
    return address_equal(a->local, b->local) ? 0 : address_compare(a->local, b->local);
}

int reach_compare(const struct reach *a, const struct reach *b)
{
    return a->number != b->number ? ORDER(a->number, b->number) : a->topology - b->topology;
}

static int by_link_and_cost(const void *left, const void *right)
{
    const struct edge *a = left;
    const struct edge *b = right;
    int order = edge_compare(a, b);
    return order ? order : ORDER(a->cost, b->cost);
}

static int by_route_and_cost(const void *left, const void *right)
{
    const struct reach *a = left;
    const struct reach *b = right;
    int order = reach_compare(a, b);
    return order ? order : ORDER(a->cost, b->cost);
}

/* Most lists are short, and inserting into those beats qsort(). */
static inline void copy_sorted(void *to, const GArray *from, size_t size, GCompareFunc compare)
{
    enum {
        SHORT_LIST = 16,
    };
    if (from->len > SHORT_LIST) {
        qsort(memcpy(to, from->data, from->len * size), from->len, size, compare);
        return;
    }
    for (size_t i = 0; i < from->len; i++) {
        const char *item = from->data + i * size;
        char *place = (char *)to + i * size;
        for (; place != to && compare(place - size, item) > 0; place -= size)
            memcpy(place, place - size, size);
        memcpy(place, item, size);
    }
}

const struct lsa_content *content_decode(struct linkstate *state, const struct lsa *lsa,
                                         struct lsa_content *content)
{
    if (content->decoded)
        return content;
    struct content_builder *builder = &state->builder;
    content_set_node(builder, NO_NODE, 0);
    builder->edges->len = builder->reaches->len = 0;
    const struct lsa_instance *older = lsa->newest->older;
    builder->predecessor =
        older && older->content && older->content->decoded ? older->content : NULL;
    /* Once past a limit, nothing more is taken in. */
    if (!state->model.analysis->refusal)
        state->rules->decode(state, lsa, content->options, content->body, content->length, builder);

    content->decoded = true;
    content->node = builder->node;
    content->flags = builder->flags;
    if (content->node == NO_NODE)
        return content;
    content->edge_count = builder->edges->len;
    content->reach_count = builder->reaches->len;
    /* One block holds both arrays. */
    content->reaches = g_malloc(MAX(content_decoded_size(content), 1));
    content->edges = (struct edge *)(content->reaches + content->reach_count);
    copy_sorted(content->reaches, builder->reaches, sizeof(struct reach), by_route_and_cost);
    copy_sorted(content->edges, builder->edges, sizeof(struct edge), by_link_and_cost);
    directory_charge(state, (ptrdiff_t)content_decoded_size(content));
    return content;
}

const struct lsa_content *linkstate_content(struct linkstate *state,
                                            const struct lsa_instance *instance)
{
    if (!instance_is_live(instance) || !instance->content)
        return NULL;
    return content_decode(state, instance->lsa, instance->content);
}

static bool edge_equal(const struct edge *a, const struct edge *b)
{
    return by_link_and_cost(a, b) == 0 && a->remote_id == b->remote_id &&
           address_equal(a->remote, b->remote);
}

static bool reach_equal(const struct reach *a, const struct reach *b)
{
    return by_route_and_cost(a, b) == 0 && a->kind == b->kind && a->rank == b->rank &&
           a->flags == b->flags && address_equal(a->forward, b->forward);
}

bool content_means_the_same(const struct lsa_content *a, const struct lsa_content *b)
{
    if (a->node != b->node || a->flags != b->flags || a->edge_count != b->edge_count ||
        a->reach_count != b->reach_count)
        return false;
    for (size_t i = 0; i < a->edge_count; i++)
        if (!edge_equal(&a->edges[i], &b->edges[i]))
            return false;
    for (size_t i = 0; i < a->reach_count; i++)
        if (!reach_equal(&a->reaches[i], &b->reaches[i]))
            return false;
    return true;
}
