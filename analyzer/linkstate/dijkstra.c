/*
 * The queue is a radix heap with six bits a digit. An entry waits at the level of the highest digit
 * in which its cost differs from the last one taken, in the bucket for that digit. Level 0 is thus
 * sorted, and a higher bucket is spread out below when its turn comes. Nothing is ever compared.
 */
#include "analyzer/linkstate/graph.h"

enum {
    DIGIT_BITS = 6,
    DIGITS = 1 << DIGIT_BITS,
    LEVELS = (64 + DIGIT_BITS - 1) / DIGIT_BITS,
    NO_ENTRY = 0,
};

/* A vertex gets an entry each time that its cost falls; all but the last are passed over. */
struct entry {
    cost_t cost;
    uint32_t vertex;
    uint32_t next;
};

struct dijkstra_queue {
    cost_t floor;
    uint64_t occupied[LEVELS]; /* A bit for each bucket. */
    uint32_t buckets[LEVELS][DIGITS];
    struct entry entries[];
};

void dijkstra_init(struct dijkstra *dijkstra, const struct graph *graph)
{
    size_t entries = (size_t)graph->first_arc[graph->vertex_count] + 3;
    *dijkstra = (struct dijkstra){
        .cost = g_new(cost_t, graph->vertex_count),
        .order = g_new(uint32_t, graph->vertex_count),
        .queue = g_malloc(sizeof(struct dijkstra_queue) + entries * sizeof(struct entry)),
    };
    /* Each run leaves the queue empty. */
    memset(dijkstra->queue, 0, sizeof *dijkstra->queue);
}

void dijkstra_release(struct dijkstra *dijkstra)
{
    g_free(dijkstra->cost);
    g_free(dijkstra->order);
    g_free(dijkstra->queue);
}

static inline void enqueue(struct dijkstra_queue *queue, uint32_t entry)
{
    cost_t cost = queue->entries[entry].cost;
    unsigned level = (63U - (unsigned)__builtin_clzll((cost ^ queue->floor) | 1)) / DIGIT_BITS;
    unsigned digit = (cost >> level * DIGIT_BITS) % DIGITS;
    queue->entries[entry].next = queue->buckets[level][digit];
    queue->buckets[level][digit] = entry;
    queue->occupied[level] |= UINT64_C(1) << digit;
}

/* Empties a level's first bucket, and moves the floor up to it. Returns its list. */
static inline uint32_t take_bucket(struct dijkstra_queue *queue, unsigned level)
{
    unsigned digit = (unsigned)__builtin_ctzll(queue->occupied[level]);
    unsigned shift = level * DIGIT_BITS;
    uint32_t first = queue->buckets[level][digit];
    queue->buckets[level][digit] = NO_ENTRY;
    queue->occupied[level] &= queue->occupied[level] - 1;
    queue->floor = ((queue->floor >> shift & ~(cost_t)(DIGITS - 1)) | digit) << shift;
    return first;
}

/* The list of the entries of least cost, or NO_ENTRY. */
static inline uint32_t take_least(struct dijkstra_queue *queue, const cost_t *costs)
{
    while (!queue->occupied[0]) {
        unsigned level = 1;
        while (level < LEVELS && !queue->occupied[level])
            level++;
        if (level == LEVELS)
            return NO_ENTRY;
        for (uint32_t entry = take_bucket(queue, level), next; entry != NO_ENTRY; entry = next) {
            next = queue->entries[entry].next;
            if (queue->entries[entry].cost == costs[queue->entries[entry].vertex])
                enqueue(queue, entry);
        }
    }
    return take_bucket(queue, 0);
}

void dijkstra_run(struct dijkstra *dijkstra, const struct graph *graph, uint32_t source)
{
    struct dijkstra_queue *queue = dijkstra->queue;
    struct entry *entries = queue->entries;
    cost_t *costs = dijkstra->cost;
    uint32_t settled = 0;
    uint32_t used = NO_ENTRY + 1;
    memset(costs, 0xff, graph->vertex_count * sizeof *costs);
    costs[source] = queue->floor = 0;
    entries[used] = (struct entry){0, source};
    enqueue(queue, used++);

    for (uint32_t entry; (entry = take_least(queue, costs)) != NO_ENTRY;) {
        uint32_t first_new = used;
        cost_t cost = queue->floor;
        for (; entry != NO_ENTRY; entry = entries[entry].next) {
            uint32_t vertex = entries[entry].vertex;
            if (costs[vertex] != cost)
                continue;
            dijkstra->order[settled++] = vertex;
            if (graph->no_transit[vertex] && vertex != source)
                continue;
            /* Whether an arc improves a path cannot be predicted, so this loop has no branch. */
            const struct arc *end = graph->arcs + graph->first_arc[vertex + 1];
            for (const struct arc *arc = graph->arcs + graph->first_arc[vertex]; arc < end; arc++) {
                cost_t known = costs[arc->to];
                cost_t through = cost + arc->cost;
                entries[used] = (struct entry){through, arc->to};
                used += through < known;
                costs[arc->to] = MIN(through, known);
            }
        }
        while (first_new < used)
            enqueue(queue, first_new++);
    }
    dijkstra->settled = settled;
}
