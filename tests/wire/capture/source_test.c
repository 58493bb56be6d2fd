/* Merging files, copies and clocks. Each scene says what was sent, so the right answer is known. */
#include <glib/gstdio.h>
#include <unistd.h>

#include "tests/support/unit.h"
#include "wire/base/put.h"
#include "wire/capture/source.h"
#include "wire/capture/writer.h"
#include "wire/frame/compose.h"
#include "wire/frame/numbers.h"

#define EPOCH (INT64_C(1800000000) * SECOND)
#define MS MILLISECOND

enum {
    FILES = 300,
    TAPS = 2,
};

enum kind {
    OSPF_HELLO,
    OSPF_UPDATE,
    ISIS_HELLO,
    ISIS_LSP,
    RIP_UPDATE,
    NOT_ROUTING,
};

/* A frame. Router n has the address 10.0.0.n, and unless `mac` is set a MAC address of its own. */
struct seen {
    nanos_t time;
    enum kind kind;
    uint8_t router, content, mac, hop_limit, to;
    uint16_t identification, vlan;
    unsigned file, tap;
    enum direction direction;
};

struct scene {
    char *folder;
    char *paths[FILES + 1];
    struct source *source;
};

static void compose(const struct seen *seen, GByteArray *out)
{
    static const enum protocol protocols[] = {PROTOCOL_OSPFV2, PROTOCOL_OSPFV2, PROTOCOL_ISIS,
                                              PROTOCOL_ISIS,   PROTOCOL_RIP,    PROTOCOL_RIP};
    uint8_t bytes[][24] = {
        [OSPF_HELLO] = {2, 1},
        [OSPF_UPDATE] = {2, 4},
        [ISIS_HELLO] = {0x83, 20, 1, 0, 17, [18] = 24},
        [ISIS_LSP] = {0x83, 20, 1, 0, 18, [9] = 24},
        [RIP_UPDATE] = {2, 2},
        [NOT_ROUTING] = {0},
    };
    bytes[seen->kind][23] = seen->content;
    uint16_t port = seen->kind == RIP_UPDATE ? PORT_RIP : PORT_DNS;
    struct packet packet = {
        .protocol = protocols[seen->kind],
        .source_mac = {2, [5] = seen->mac ? seen->mac : seen->router},
        .source = address_from_ipv4(0x0a000000 + seen->router),
        .destination = address_from_ipv4(seen->to ? 0x0a000000U + seen->to : 0xe0000005),
        .source_port = port,
        .destination_port = port,
        .hop_limit = seen->hop_limit,
        .bytes = bytes[seen->kind],
        .length = sizeof *bytes,
    };
    frame_compose(&packet, out);
    if (packet.protocol != PROTOCOL_ISIS)
        patch_u16(out->data + 18, seen->identification);
    if (seen->vlan) {
        put_u32(out, 0);
        memmove(out->data + 16, out->data + 12, out->len - 16);
        patch_u16(out->data + 12, ETHER_VLAN);
        patch_u16(out->data + 14, seen->vlan);
    }
}

static void write_file(const char *path, unsigned file, const struct seen *frames, size_t count)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    FILE *out = fopen(path, "w");
    pcapng_write_section(out);
    for (int tap = 0; tap < TAPS; tap++)
        pcapng_write_interface(out, LINK_ETHERNET, "tap");
    for (const struct seen *seen = frames; seen < frames + count; seen++) {
        if (seen->file != file)
            continue;
        compose(seen, bytes);
        pcapng_write_frame(out, &(struct frame){.time = EPOCH + seen->time,
                                                .tap = seen->tap,
                                                .direction = seen->direction,
                                                .bytes = bytes->data,
                                                .length = bytes->len});
    }
    fclose(out);
}

static struct scene scene_open(const struct seen *frames, size_t count, const char *offset)
{
    struct scene scene = {g_dir_make_tmp("routecap-XXXXXX", NULL)};
    unsigned last = 0;
    for (size_t i = 0; i < count; i++)
        last = MAX(last, frames[i].file);
    for (unsigned file = 0; file <= last; file++) {
        scene.paths[file] = g_strdup_printf("%s/%u.pcapng", scene.folder, file);
        write_file(scene.paths[file], file, frames, count);
    }
    char *offsets[] = {(char *)offset, NULL};
    scene.source = source_open(
        &(struct source_settings){.files = scene.paths, .clock_offsets = offsets}, NULL);
    g_assert_nonnull(scene.source);
    return scene;
}

static void scene_close(struct scene *scene)
{
    source_close(scene->source);
    for (char **path = scene->paths; *path; path++) {
        g_unlink(*path);
        g_free(*path);
    }
    g_rmdir(scene->folder);
    g_free(scene->folder);
}

/* A word for each packet: its milliseconds, a letter for its link, and its sightings if several. */
static enum source_step expect_until(struct scene *scene, struct moment until, const char *expected)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const struct packet *packet;
    enum source_step step;
    while ((step = source_next(scene->source, &until, &packet, NULL)) == SOURCE_PACKET) {
        g_string_append_printf(text, "%s%d%c", text->len ? " " : "",
                               (int)((packet->time - EPOCH) / MS), 'a' + packet->link);
        if (packet->sighting_count > 1)
            g_string_append_printf(text, "%zu", packet->sighting_count);
    }
    if (strcmp(text->str, expected) != 0)
        fprintf(stderr, "\nexpected %s\n     got %s\n", expected, text->str);
    CU_ASSERT_STRING_EQUAL(text->str, expected);
    return step;
}

/* `notice` is part of the only notice, or NULL if there must be none. */
static void expect(const struct seen *frames, size_t count, const char *offset,
                   const char *expected, const char *notice)
{
    struct scene scene = scene_open(frames, count, offset);
    CU_ASSERT_EQUAL(expect_until(&scene, (struct moment){MOMENT_END}, expected), SOURCE_END);
    const GPtrArray *notices = source_summary(scene.source)->notices;
    CU_ASSERT_EQUAL(notices->len, notice != NULL);
    if (notice && notices->len > 0)
        CU_ASSERT_PTR_NOT_NULL(strstr(notices->pdata[0], notice));
    scene_close(&scene);
}

#define SCENE(...) (struct seen[]){__VA_ARGS__}, G_N_ELEMENTS(((struct seen[]){__VA_ARGS__}))

static void interfaces_that_are_out_of_step_are_sorted(void)
{
    expect(SCENE({3000 * MS, .router = 1}, {0, .router = 2, .tap = 1}, {4000 * MS, .router = 1},
                 {3500 * MS, .router = 2, .tap = 1}),
           NULL, "0a 3000b 3500a 4000b", NULL);
}

static void two_taps_give_one_packet_with_both_sightings(void)
{
    struct scene scene = scene_open(
        SCENE({0, NOT_ROUTING, .file = 1},
              {2 * MS, .router = 1, .identification = 7, .direction = DIRECTION_IN},
              {1 * MS, .router = 1, .identification = 7, .file = 1, .direction = DIRECTION_OUT}),
        NULL);
    const struct packet *packet;
    struct moment end = {MOMENT_END};
    CU_ASSERT_FATAL(source_next(scene.source, &end, &packet, NULL) == SOURCE_PACKET);
    CU_ASSERT_EQUAL(source_start(scene.source), EPOCH);
    CU_ASSERT_EQUAL(packet->time, EPOCH + MS);
    const struct sighting both[] = {{{1, 2}, DIRECTION_OUT}, {{0, 1}, DIRECTION_IN}};
    CU_ASSERT_FATAL(packet->sighting_count == 2);
    CU_ASSERT_EQUAL(memcmp(packet->sightings, both, sizeof both), 0);
    CU_ASSERT_EQUAL(source_next(scene.source, &end, &packet, NULL), SOURCE_END);
    scene_close(&scene);
}

static void a_mirror_ports_copy_is_merged(void)
{
    expect(SCENE({0, .router = 1, .identification = 7}, {20 * MS, .router = 1, .identification = 7},
                 {100 * MS, RIP_UPDATE, 1}, {100 * MS + 30 * MICROSECOND, RIP_UPDATE, 1}),
           NULL, "0a2 100a2", NULL);
}

static void a_packet_on_loopback_is_seen_leaving_and_arriving(void)
{
    expect(SCENE({0, RIP_UPDATE, 1, .direction = DIRECTION_OUT},
                 {5 * MS, RIP_UPDATE, 1, .direction = DIRECTION_IN}),
           NULL, "0a2", NULL);
}

static void retransmissions_and_repeats_are_kept(void)
{
    expect(SCENE({0, OSPF_UPDATE, 1, .identification = 7}, {0, OSPF_UPDATE, 1, .identification = 8},
                 {10 * MS, ISIS_LSP, 1}, {20 * MS, ISIS_LSP, 1},
                 {30 * MS, RIP_UPDATE, 1, .direction = DIRECTION_OUT},
                 {30 * MS, RIP_UPDATE, 1, .direction = DIRECTION_OUT}),
           NULL, "0a 0a 10a 20a 30a 30a", NULL);
}

static void fast_hellos_at_two_taps_are_paired_in_turn(void)
{
    expect(SCENE({0, ISIS_HELLO, 1}, {100 * MS, ISIS_HELLO, 1}, {200 * MS, ISIS_HELLO, 1},
                 {1 * MS, ISIS_HELLO, 1, .tap = 1}, {101 * MS, ISIS_HELLO, 1, .tap = 1},
                 {201 * MS, ISIS_HELLO, 1, .tap = 1}),
           NULL, "0a2 100a2 200a2", NULL);
}

static void parallel_unnumbered_links_stay_apart(void)
{
    expect(SCENE({0, .router = 1, .mac = 11}, {0, .router = 1, .mac = 12, .tap = 1},
                 {10 * MS, .router = 1, .identification = 7},
                 {10 * MS, .router = 1, .identification = 8, .tap = 1}),
           NULL, "0a 0b 10a 10b", NULL);
}

static void an_lsp_flooded_on_two_ports_with_one_mac_is_two_packets(void)
{
    expect(SCENE({0, ISIS_LSP, 1}, {0, ISIS_LSP, 1, .tap = 1}, {10 * MS, ISIS_HELLO, 1, 1},
                 {10 * MS, ISIS_HELLO, 1, 2, .tap = 1}),
           NULL, "0a 0b 10a 10b", NULL);
}

static void a_later_hello_shows_that_an_lsp_was_seen_twice(void)
{
    expect(SCENE({0, ISIS_LSP, 1}, {0, ISIS_LSP, 1, .tap = 1}, {3000 * MS, ISIS_HELLO, 1},
                 {3000 * MS, ISIS_HELLO, 1, .tap = 1}),
           NULL, "0a2 3000a2", NULL);
}

static void vlans_that_carry_the_same_bytes_are_different_links(void)
{
    expect(SCENE({0, .router = 1, .identification = 7, .vlan = 10},
                 {0, .router = 1, .identification = 7, .vlan = 20},
                 {0, .router = 1, .identification = 7},
                 {0, .router = 1, .identification = 7, .vlan = 20, .tap = 1}),
           NULL, "0a 0b2 0c", NULL);
}

static void an_access_port_and_a_trunk_show_one_link(void)
{
    expect(SCENE({0, .router = 1, .identification = 7, .vlan = 10},
                 {0, .router = 1, .identification = 7, .tap = 1}),
           NULL, "0a2", NULL);
}

static void a_forwarded_packet_is_given_once_and_joins_no_links(void)
{
    expect(
        SCENE({0, .router = 1, .to = 3, .identification = 7, .hop_limit = 64},
              {MS, .router = 1, .to = 3, .identification = 7, .hop_limit = 63, .mac = 2, .tap = 1},
              {10 * MS, .router = 2, .tap = 1}),
        NULL, "0a2 10b", NULL);
}

/* Each file holds one period's updates, which look like the last file's by a clock 30 s ahead. */
static void hundreds_of_ring_files_in_any_order_are_one_link(void)
{
    enum {
        ROUTERS = 3,
        STRIDE = 77
    };
    struct seen frames[FILES * ROUTERS];
    g_autoptr(GString) expected = g_string_new(NULL);
    for (int i = 0; i < FILES * ROUTERS; i++) {
        frames[i] = (struct seen){10 * SECOND * i, RIP_UPDATE, 1 + i % ROUTERS,
                                  .file = i / ROUTERS * STRIDE % FILES};
        g_string_append_printf(expected, "%s%da", i ? " " : "", i * 10000);
    }
    expect(frames, G_N_ELEMENTS(frames), NULL, expected->str, NULL);
}

/* The link has failed, so no copy can tie the sender's second file to the receiver's. */
static void a_ring_carries_on_beside_the_neighbours_capture(void)
{
    expect(SCENE({0, RIP_UPDATE, 1, .direction = DIRECTION_IN}, {60 * SECOND, NOT_ROUTING},
                 {MS, RIP_UPDATE, 1, .file = 1, .direction = DIRECTION_OUT},
                 {30 * SECOND, RIP_UPDATE, 1, .file = 2, .direction = DIRECTION_OUT}),
           NULL, "0a2 30000a", NULL);
}

static void a_missing_ring_file_is_pointed_out(void)
{
    expect(SCENE({0, .router = 1}, {300 * SECOND, .router = 1, .file = 1}), NULL, "0a 300000a",
           "No capture covers the 300 s");
}

/* Two routers 20 ms apart, each with a tap of its own, send in turn. */
static void expect_clocks(nanos_t ahead, bool numbered, const char *offset, const char *expected,
                          const char *notice)
{
    struct seen frames[8];
    for (int i = 0; i < 4; i++)
        for (int file = 0; file < 2; file++)
            frames[2 * i + file] = (struct seen){
                i * SECOND + (i % 2 != file) * 20 * MS + file * ahead,
                .router = 1 + i % 2,
                .content = i,
                .identification = numbered ? 100 + i : 0,
                .file = file,
            };
    expect(frames, G_N_ELEMENTS(frames), offset, expected, notice);
}

static void a_clock_offset_is_estimated_without_the_links_delay(void)
{
    expect_clocks(1500 * MS, false, NULL, "0a2 1000a2 2000a2 3000a2",
                  "-1.500 s: a clock offset est");
    expect_clocks(-7200 * SECOND, true, NULL, "0a2 1000a2 2000a2 3000a2", "by +7200.000 s");
    expect_clocks(0, true, NULL, "0a2 1000a2 2000a2 3000a2", NULL);
}

static void a_given_offset_overrides_the_estimate(void)
{
    expect_clocks(5 * SECOND, true, "1.pcapng=-5.1", "-80a2 900a2 1920a2 2900a2",
                  "by -5.100 s, as given");
}

static void a_clock_that_steps_back_keeps_its_intervals(void)
{
    expect(SCENE({0, .content = 1}, {10 * SECOND, .content = 2}, {-3600 * SECOND, .content = 3},
                 {-3590 * SECOND, .content = 4}),
           NULL, "0a 10000a 10000a 20000a", "steps backwards by 3610.000 s at frame 3");
}

static void one_wild_time_moves_no_other_frame(void)
{
    expect(SCENE({0, .content = 1}, {-EPOCH, .content = 2}, {SECOND, .content = 3}), NULL,
           "0a 0a 1000a", "steps backwards");
    expect(SCENE({0, .content = 1}, {EPOCH, .content = 2}, {SECOND, .content = 3}), NULL,
           "0a 0a 1000a", "steps forwards");
}

static void reading_stops_at_each_kind_of_moment_and_goes_on(void)
{
    struct scene scene =
        scene_open(SCENE({0, NOT_ROUTING}, {SECOND, .content = 1}, {SECOND, .content = 2},
                         {2 * SECOND, NOT_ROUTING}, {3 * SECOND, .content = 3},
                         {4 * SECOND, .content = 4}, {5 * SECOND, NOT_ROUTING}),
                   NULL);
    struct moment second_frame = {MOMENT_FRAME, .frame = {0, 2}};
    CU_ASSERT_EQUAL(expect_until(&scene, second_frame, "1000a"), SOURCE_REACHED);
    CU_ASSERT_EQUAL(expect_until(&scene, (struct moment){MOMENT_OFFSET, 2500 * MS}, "1000a"),
                    SOURCE_REACHED);
    CU_ASSERT_EQUAL(source_now(scene.source), EPOCH + 2500 * MS);
    CU_ASSERT_EQUAL(
        expect_until(&scene, (struct moment){MOMENT_EPOCH, EPOCH + 3 * SECOND}, "3000a"),
        SOURCE_REACHED);
    CU_ASSERT_EQUAL(expect_until(&scene, (struct moment){MOMENT_FRAME, .frame = {0, 6}}, "4000a"),
                    SOURCE_REACHED);
    CU_ASSERT_EQUAL(expect_until(&scene, (struct moment){MOMENT_OFFSET, 9 * SECOND}, ""),
                    SOURCE_END);
    CU_ASSERT_EQUAL(source_now(scene.source), EPOCH + 5 * SECOND);
    CU_ASSERT_EQUAL(expect_until(&scene, (struct moment){MOMENT_FRAME, .frame = {0, 8}}, ""),
                    SOURCE_ERROR);
    CU_ASSERT_STRING_EQUAL(source_summary(scene.source)->other_traffic->str, "3 DNS");
    scene_close(&scene);
}

/* A pipe that has given one packet, and stays open. */
static struct source *open_pipe(int ends[2], bool follow)
{
    g_assert_true(pipe(ends) == 0);
    g_autofree char *writing = g_strdup_printf("/proc/self/fd/%d", ends[1]);
    g_autofree char *reading = g_strdup_printf("/proc/self/fd/%d", ends[0]);
    write_file(writing, 0, SCENE({0, .router = 1}));
    return source_open(
        &(struct source_settings){.files = (char *[]){reading, NULL}, .follow = follow}, NULL);
}

static void close_pipe(struct source *source, const int ends[2])
{
    source_close(source);
    close(ends[0]);
    close(ends[1]);
}

static void time_moves_on_while_a_followed_pipe_is_silent(void)
{
    enum {
        MOST_STEPS = 50
    };
    int ends[2];
    struct source *source = open_pipe(ends, true);
    const struct packet *packet;
    unsigned packets = 0;
    for (int i = 0; i < MOST_STEPS && source_now(source) <= EPOCH; i++)
        packets +=
            source_next(source, &(struct moment){MOMENT_END}, &packet, NULL) == SOURCE_PACKET;
    CU_ASSERT_EQUAL(packets, 1);
    CU_ASSERT(source_now(source) > EPOCH);
    close_pipe(source, ends);
}

static void stopping_gives_the_packets_that_were_held_back(void)
{
    int ends[2];
    struct source *source = open_pipe(ends, false);
    const struct packet *packet;
    struct moment end = {MOMENT_END};
    CU_ASSERT_EQUAL(source_next(source, &end, &packet, NULL), SOURCE_IDLE);
    source_stop(source);
    CU_ASSERT_EQUAL(source_next(source, &end, &packet, NULL), SOURCE_PACKET);
    CU_ASSERT_EQUAL(source_next(source, &end, &packet, NULL), SOURCE_END);
    close_pipe(source, ends);
}

UNIT_MAIN(TEST(interfaces_that_are_out_of_step_are_sorted),
          TEST(two_taps_give_one_packet_with_both_sightings), TEST(a_mirror_ports_copy_is_merged),
          TEST(a_packet_on_loopback_is_seen_leaving_and_arriving),
          TEST(retransmissions_and_repeats_are_kept),
          TEST(fast_hellos_at_two_taps_are_paired_in_turn),
          TEST(parallel_unnumbered_links_stay_apart),
          TEST(an_lsp_flooded_on_two_ports_with_one_mac_is_two_packets),
          TEST(a_later_hello_shows_that_an_lsp_was_seen_twice),
          TEST(vlans_that_carry_the_same_bytes_are_different_links),
          TEST(an_access_port_and_a_trunk_show_one_link),
          TEST(a_forwarded_packet_is_given_once_and_joins_no_links),
          TEST(hundreds_of_ring_files_in_any_order_are_one_link),
          TEST(a_ring_carries_on_beside_the_neighbours_capture),
          TEST(a_missing_ring_file_is_pointed_out),
          TEST(a_clock_offset_is_estimated_without_the_links_delay),
          TEST(a_given_offset_overrides_the_estimate),
          TEST(a_clock_that_steps_back_keeps_its_intervals),
          TEST(one_wild_time_moves_no_other_frame),
          TEST(reading_stops_at_each_kind_of_moment_and_goes_on),
          TEST(time_moves_on_while_a_followed_pipe_is_silent),
          TEST(stopping_gives_the_packets_that_were_held_back))
