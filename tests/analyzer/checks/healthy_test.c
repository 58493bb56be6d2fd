/*
 * However little of it a capture shows, a healthy network gets no error, and no network gets a
 * mismatch that it does not have. This tries every recorded case in every view, and LSDV.
 */
#include <glib/gstdio.h>
#include <jansson.h>

#include "analyzer/analysis.h"
#include "replay/simulator/simulator.h"
#include "tests/support/unit.h"

/* Each start is a run of its own, and the sanitizers make those ten times as slow. */
#ifdef __SANITIZE_ADDRESS__
#define STRIDE 13
#else
#define STRIDE 1
#endif

enum {
    LOSSY_RUNS = 26 / STRIDE,
    REVIEWS_IN_LOSSY_RUN = 10,
    FAULTY_STRIDE = 7,
    MAX_SIGHTINGS = 16,
};

static const double LOSS = 0.02;

static const char NETWORK[] = "link a b 1\nlink b c 2\nlink c d 1\nlink d a 3\nlink a c 2\n"
                              "prefix b 192.0.2.0/24\n"
                              "at 20 cost d a 1\nat 40 down a c\nend 80\n";

/* One view of a case, held in memory. */
struct view {
    char *name;
    GArray *packets;
    const json_t *faults; /* The findings that its truth.json expects; or NULL. */
    bool has_failed;
};

/* How a view is spoilt. */
struct trial {
    const char *what;
    size_t first;
    size_t review_every; /* Packets; 0 for the end alone. A review is as good as a cut. */
    GRand *loss;
    bool one_tap;
};

static void release_packet(void *data)
{
    struct packet *packet = data;
    g_free((void *)packet->bytes);
    g_free((void *)packet->sightings);
}

static GArray *read_packets(char *const *files)
{
    GArray *packets = g_array_new(FALSE, FALSE, sizeof(struct packet));
    g_array_set_clear_func(packets, release_packet);
    struct source *source = source_open(&(struct source_settings){.files = files}, NULL);
    CU_ASSERT_PTR_NOT_NULL_FATAL(source);
    const struct packet *packet;
    enum source_step step;
    while ((step = source_next(source, &(struct moment){0}, &packet, NULL)) <= SOURCE_IDLE) {
        if (step == SOURCE_IDLE)
            continue;
        struct packet copy = *packet;
        copy.bytes = g_memdup2(packet->bytes, packet->length);
        copy.sighting_count = MIN(copy.sighting_count, MAX_SIGHTINGS);
        copy.sightings = g_memdup2(copy.sightings, copy.sighting_count * sizeof *copy.sightings);
        g_array_append_val(packets, copy);
    }
    CU_ASSERT_EQUAL(step, SOURCE_END);
    source_close(source);
    return packets;
}

/* A real fault may have any effects, but it is not to be taken for another. */
static bool is_false(const struct view *view, const struct finding *finding)
{
    for (size_t i = 0; i < json_array_size(view->faults); i++) {
        const json_t *kind = json_object_get(json_array_get(view->faults, i), "kind");
        if (strcmp(json_string_value(kind), finding->kind) == 0)
            return false;
    }
    return g_str_has_suffix(finding->kind, "-mismatch") ||
           g_str_has_suffix(finding->kind, "-router-id") ||
           (finding->severity == SEVERITY_ERROR && json_array_size(view->faults) == 0);
}

static void review(struct view *view, struct analysis *analysis, const struct trial *trial,
                   const struct packet *last)
{
    analysis_review(analysis);
    for (size_t i = 0; i < analysis->findings->len && !view->has_failed; i++) {
        const struct finding *finding = analysis->findings->pdata[i];
        if (!is_false(view, finding))
            continue;
        printf("\n%s, %s, frames %u to %u: %s %s: %s\n", view->name, trial->what,
               g_array_index(view->packets, struct packet, trial->first).frame.number,
               last->frame.number, severity_name(finding->severity), finding->kind,
               finding->message->str);
        view->has_failed = true;
    }
}

/* Each tap loses its own copy. False if none is left. */
static bool survives(struct packet *packet, GRand *loss, struct sighting *kept)
{
    size_t count = 0;
    for (size_t i = 0; i < packet->sighting_count; i++)
        if (!loss || g_rand_double(loss) >= LOSS)
            kept[count++] = packet->sightings[i];
    packet->sightings = kept;
    packet->sighting_count = count;
    packet->frame = count > 0 ? kept[0].frame : packet->frame;
    return count > 0;
}

static void try(struct view *view, const struct trial *trial)
{
    struct analysis_settings settings = {.judge = true};
    struct analysis *analysis = analysis_new(&settings);
    for (size_t i = trial->first; i < view->packets->len && !view->has_failed; i++) {
        struct packet packet = g_array_index(view->packets, struct packet, i);
        struct sighting kept[MAX_SIGHTINGS];
        packet.link = trial->one_tap ? 0 : packet.link;
        if (survives(&packet, trial->loss, kept) && !analysis_hear(analysis, &packet, NULL))
            view->has_failed = true;
        if (i + 1 == view->packets->len || (trial->review_every && i % trial->review_every == 0))
            review(view, analysis, trial, &packet);
    }
    analysis_free(analysis);
}

static void try_view(const char *folder, const char *name, char *const *files, const json_t *faults,
                     void (*trials)(struct view *))
{
    if (!g_file_test(files[0], G_FILE_TEST_EXISTS))
        return;
    g_autofree char *label = g_strdup_printf("%s (%s)", strrchr(folder, '/') + 1, name);
    g_autoptr(GArray) packets = read_packets(files);
    struct view view = {label, packets, faults, false};
    CU_ASSERT(packets->len > 0);
    trials(&view);
    CU_ASSERT_FALSE(view.has_failed);
}

static void try_case(const char *folder, json_t *truth, void (*trials)(struct view *))
{
    g_autofree char *links = g_build_filename(folder, "links.pcapng", NULL);
    g_autofree char *one_link = g_build_filename(folder, "one-link.pcap", NULL);
    g_autoptr(GPtrArray) own = g_ptr_array_new_with_free_func(g_free);
    const json_t *faults = json_object_get(json_object_get(truth, "expect"), "findings");
    json_t *routers = json_object_get(truth, "routers");
    for (void *at = json_object_iter(routers); at; at = json_object_iter_next(routers, at))
        g_ptr_array_add(own, g_strdup_printf("%s/%s.pcap", folder, json_object_iter_key(at)));
    g_ptr_array_add(own, NULL);
    try_view(folder, "links", (char *[]){links, NULL}, faults, trials);
    try_view(folder, "one link", (char *[]){one_link, NULL}, faults, trials);
    try_view(folder, "routers", (char **)own->pdata, faults, trials);
}

static void try_simulated(const char *protocol, void (*trials)(struct view *))
{
    g_autofree char *folder = g_dir_make_tmp("lsdv-XXXXXX", NULL);
    g_autofree char *text = g_strconcat("protocol ", protocol, "\n", NETWORK, NULL);
    g_autofree char *source = g_build_filename(folder, "scenario", NULL);
    g_autofree char *capture = g_build_filename(folder, "capture", NULL);
    CU_ASSERT_FATAL(g_file_set_contents(source, text, -1, NULL));
    struct scenario *scenario = scenario_read((char *[]){source, NULL}, NULL);
    CU_ASSERT_PTR_NOT_NULL_FATAL(scenario);
    FILE *out = fopen(capture, "wb");
    CU_ASSERT_PTR_NOT_NULL_FATAL(out);
    struct simulation_result result = {0};
    CU_ASSERT(simulate(scenario, 1, out, &result, NULL));
    CU_ASSERT_EQUAL(fclose(out), 0);
    try_view(folder, protocol, (char *[]){capture, NULL}, NULL, trials);
    g_free(result.warning);
    scenario_free(scenario);
    CU_ASSERT(g_remove(source) == 0 && g_remove(capture) == 0 && g_rmdir(folder) == 0);
}

/* ROUTECAP_CASES names another folder of cases, such as new recordings. */
static void for_all_views(void (*trials)(struct view *))
{
    const char *root = g_getenv("ROUTECAP_CASES");
    root = root ? root : SOURCE_DIR "/captures/recorded";
    g_autoptr(GDir) cases = g_dir_open(root, 0, NULL);
    CU_ASSERT_PTR_NOT_NULL_FATAL(cases);
    size_t count = 0;
    for (const char *name; (name = g_dir_read_name(cases));) {
        g_autofree char *folder = g_build_filename(root, name, NULL);
        g_autofree char *path = g_build_filename(folder, "truth.json", NULL);
        json_t *truth = json_load_file(path, 0, NULL);
        if (truth) {
            try_case(folder, truth, trials);
            count++;
        }
        json_decref(truth);
    }
    CU_ASSERT(count > 0);
    try_simulated("ls", trials);
    try_simulated("dv", trials);
}

static void every_end(struct view *view)
{
    try(view, &(struct trial){"cut", .review_every = STRIDE});
}

static void every_start(struct view *view)
{
    size_t stride = json_array_size(view->faults) > 0 ? FAULTY_STRIDE * STRIDE : STRIDE;
    for (size_t first = 1; first < view->packets->len; first += stride)
        try(view, &(struct trial){"cut", .first = first});
}

static void with_loss(struct view *view)
{
    for (guint32 seed = 1; seed <= LOSSY_RUNS; seed++) {
        g_autoptr(GRand) loss = g_rand_new_with_seed(seed);
        g_autofree char *what = g_strdup_printf("loss with seed %u", seed);
        try(view,
            &(struct trial){what, .loss = loss,
                            .review_every = view->packets->len / REVIEWS_IN_LOSSY_RUN + seed});
    }
}

static void on_one_tap(struct view *view)
{
    try(view, &(struct trial){"all links on one tap", .one_tap = true, .review_every = STRIDE});
}

static void capture_may_end_at_any_frame(void)
{
    for_all_views(every_end);
}

static void capture_may_start_at_any_frame(void)
{
    for_all_views(every_start);
}

static void tap_may_drop_two_frames_in_a_hundred(void)
{
    for_all_views(with_loss);
}

static void tap_may_mix_all_links(void)
{
    for_all_views(on_one_tap);
}

UNIT_MAIN(TEST(capture_may_end_at_any_frame), TEST(capture_may_start_at_any_frame),
          TEST(tap_may_drop_two_frames_in_a_hundred), TEST(tap_may_mix_all_links))
