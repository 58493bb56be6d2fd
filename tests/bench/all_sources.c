/*
 * usage: bench_all_sources CAPTURE THREADS
 *
 * Runs the analyzer's Dijkstra from every router of the capture's first area. It prints the seconds
 * that this took, and then for each router its ID and the sum of its costs to all others.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "analyzer/analysis.h"
#include "analyzer/linkstate/area_graph.h"

struct work {
    const struct graph *graph;
    cost_t *sums;
    int next_source;
};

static void *run_sources(void *shared)
{
    struct work *work = shared;
    struct dijkstra dijkstra;
    dijkstra_init(&dijkstra, work->graph);
    uint32_t source;
    while ((source = g_atomic_int_add(&work->next_source, 1)) < work->graph->vertex_count) {
        dijkstra_run(&dijkstra, work->graph, source);
        cost_t sum = 0;
        for (uint32_t vertex = 0; vertex < work->graph->vertex_count; vertex++)
            sum += dijkstra.cost[vertex];
        work->sums[source] = sum;
    }
    dijkstra_release(&dijkstra);
    return NULL;
}

static void measure(struct linkstate *state, unsigned thread_count)
{
    struct area_graph *graph =
        area_graph_get(state, linkstate_areas(state)->pdata[0], NO_ROUTER, 0, NULL);
    struct work work = {&graph->graph, g_new0(cost_t, graph->graph.vertex_count)};
    GThread **threads = g_new(GThread *, thread_count);
    int64_t start = g_get_monotonic_time();
    for (unsigned i = 0; i < thread_count; i++)
        threads[i] = g_thread_new("dijkstra", run_sources, &work);
    for (unsigned i = 0; i < thread_count; i++)
        g_thread_join(threads[i]);
    printf("%f\n", (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC);

    for (uint32_t vertex = 0; vertex < graph->graph.vertex_count; vertex++)
        printf("%s %" PRIu64 "\n", linkstate_vertex(state, area_graph_node(graph, vertex)).name,
               work.sums[vertex]);
    g_free(threads);
    g_free(work.sums);
    area_graph_unref(graph);
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: bench_all_sources CAPTURE THREADS\n", stderr);
        return 2;
    }
    g_autoptr(GError) error = NULL;
    char *files[] = {argv[1], NULL};
    struct analysis_settings settings = {.protocols = 1U << PROTOCOL_OSPFV2};
    struct analysis *analysis = analysis_new(&settings);
    struct source *source = source_open(&(struct source_settings){.files = files}, &error);
    enum source_step step = source ? SOURCE_IDLE : SOURCE_ERROR;
    while (step == SOURCE_IDLE || step == SOURCE_PACKET)
        step = analysis_step(analysis, source, &(struct moment){0}, &error);
    analysis_review(analysis);
    bool read = step == SOURCE_END && analysis->models->len > 0;
    if (read)
        measure(linkstate_of(analysis->models->pdata[0]), strtoul(argv[2], NULL, 10));
    else
        fprintf(stderr, "bench_all_sources: %s\n", error ? error->message : "no OSPFv2 packets");
    analysis_free(analysis);
    g_clear_pointer(&source, source_close);
    return read ? 0 : 2;
}
