#include "analyzer/linkstate/graph.h"
#include "tests/support/unit.h"

enum {
    VERTICES = 40,
    MOST_ARCS = 5,
    GRAPHS = 60,
};

struct sample {
    struct graph graph;
    uint32_t first_arc[VERTICES + 1];
    struct arc arcs[VERTICES * MOST_ARCS];
    bool no_transit[VERTICES];
    cost_t least[VERTICES][VERTICES];
};

/* Costs from 0 up to the mask, with parallel arcs, loops, and a few overloaded vertices. */
static void make_sample(struct sample *sample, uint32_t seed, uint32_t cost_mask)
{
    g_autoptr(GRand) dice = g_rand_new_with_seed(seed);
    uint32_t count = 0;
    for (uint32_t from = 0; from < VERTICES; from++) {
        sample->first_arc[from] = count;
        sample->no_transit[from] = g_rand_int_range(dice, 0, 10) == 0;
        for (int arcs = g_rand_int_range(dice, 0, MOST_ARCS + 1); arcs > 0; arcs--) {
            sample->arcs[count].to = g_rand_int_range(dice, 0, VERTICES);
            sample->arcs[count++].cost = g_rand_int(dice) & cost_mask;
        }
    }
    sample->first_arc[VERTICES] = count;
    sample->graph = (struct graph){VERTICES, sample->first_arc, sample->arcs, sample->no_transit};
}

static void floyd_warshall(struct sample *sample)
{
    cost_t(*least)[VERTICES] = sample->least;
    memset(sample->least, 0xff, sizeof sample->least);
    for (uint32_t from = 0; from < VERTICES; from++) {
        least[from][from] = 0;
        for (uint32_t i = sample->first_arc[from]; i < sample->first_arc[from + 1]; i++) {
            struct arc arc = sample->arcs[i];
            least[from][arc.to] = MIN(least[from][arc.to], arc.cost);
        }
    }
    for (uint32_t via = 0; via < VERTICES; via++)
        for (uint32_t from = 0; !sample->no_transit[via] && from < VERTICES; from++)
            for (uint32_t to = 0; to < VERTICES; to++)
                if (least[from][via] != COST_INFINITE && least[via][to] != COST_INFINITE)
                    least[from][to] = MIN(least[from][to], least[from][via] + least[via][to]);
}

static void check_order(const struct dijkstra *dijkstra)
{
    uint32_t reached = 0;
    for (uint32_t vertex = 0; vertex < VERTICES; vertex++)
        reached += dijkstra->cost[vertex] != COST_INFINITE;
    CU_ASSERT_EQUAL_FATAL(dijkstra->settled, reached);
    for (uint32_t turn = 1; turn < reached; turn++)
        CU_ASSERT(dijkstra->cost[dijkstra->order[turn - 1]] <=
                  dijkstra->cost[dijkstra->order[turn]]);
}

static void check_graphs(uint32_t cost_mask)
{
    g_autofree struct sample *sample = g_new(struct sample, 1);
    for (uint32_t seed = 0; seed < GRAPHS; seed++) {
        make_sample(sample, seed, cost_mask);
        floyd_warshall(sample);
        struct dijkstra dijkstra;
        dijkstra_init(&dijkstra, &sample->graph);
        for (uint32_t source = 0; source < VERTICES; source++) {
            dijkstra_run(&dijkstra, &sample->graph, source);
            CU_ASSERT(memcmp(dijkstra.cost, sample->least[source], sizeof *sample->least) == 0);
            check_order(&dijkstra);
        }
        dijkstra_release(&dijkstra);
    }
}

static void ties_and_free_arcs_give_floyd_warshalls_costs(void)
{
    check_graphs(3);
}

static void ospf_metrics_give_floyd_warshalls_costs(void)
{
    check_graphs(UINT16_MAX);
}

static void sums_past_32_bits_give_floyd_warshalls_costs(void)
{
    check_graphs(UINT32_MAX);
}

UNIT_MAIN(TEST(ties_and_free_arcs_give_floyd_warshalls_costs),
          TEST(ospf_metrics_give_floyd_warshalls_costs),
          TEST(sums_past_32_bits_give_floyd_warshalls_costs))
