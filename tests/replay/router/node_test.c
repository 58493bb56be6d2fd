/* The reference router R, with the test as its neighbour N: cases that no scenario brings about. */
#include "replay/router/node.h"
#include "tests/support/unit.h"

enum {
    NEIGHBOUR_BOOT_ID = 77,
    ROUTER_COST = 4,
};

struct bench {
    struct node_settings settings;
    struct node *node;
    nanos_t now;
    GPtrArray *sent; /* Lsdv__Packet */
    char own_name[2], neighbour_name[2];
};

static void keep(void *context, size_t link G_GNUC_UNUSED, const uint8_t *bytes, size_t length)
{
    struct bench *bench = context;
    struct lsdv_header header;
    Lsdv__Packet *packet;
    CU_ASSERT_FATAL(lsdv_decode(bytes, length, NULL, &header, &packet) == LSDV_OK);
    g_ptr_array_add(bench->sent, packet);
}

static void free_packet(void *packet)
{
    lsdv__packet__free_unpacked(packet, NULL);
}

static const char *tell_as(struct bench *bench, enum lsdv_mode mode, char *sender,
                           Lsdv__Packet__BodyCase kind, void *body)
{
    Lsdv__Packet packet = LSDV__PACKET__INIT;
    packet.sender = sender;
    packet.receiver = bench->own_name;
    packet.boot_id = NEIGHBOUR_BOOT_ID;
    packet.body_case = kind;
    packet.hello = body;
    uint8_t bytes[LSDV_SAFE_LENGTH];
    size_t length;
    CU_ASSERT_FATAL(lsdv_encode(mode, &packet, bytes, sizeof bytes, &length) == LSDV_OK);
    return node_receive(bench->node, bench->now, 0, bytes, length);
}

static void tell(struct bench *bench, Lsdv__Packet__BodyCase kind, void *body)
{
    CU_ASSERT_PTR_NULL(tell_as(bench, bench->settings.mode, bench->neighbour_name, kind, body));
}

static void wait_for(struct bench *bench, nanos_t time)
{
    bench->now += time;
    while (node_deadline(bench->node) <= bench->now)
        node_run(bench->node, node_deadline(bench->node));
}

static Lsdv__Hello patient_hello(void)
{
    Lsdv__Hello hello = LSDV__HELLO__INIT;
    hello.hello_interval_ms = hello.cost = 1;
    hello.dead_interval_ms = UINT32_MAX;
    return hello;
}

static void bench_start(struct bench *bench, enum lsdv_mode mode)
{
    *bench = (struct bench){node_settings_default(), .own_name = "R", .neighbour_name = "N"};
    bench->settings.mode = mode;
    bench->sent = g_ptr_array_new_with_free_func(free_packet);
    node_settings_complete(&bench->settings, NULL);
    bench->node = node_new(&(struct node_config){"R", &bench->settings, (uint32_t[]){ROUTER_COST},
                                                 1, .send = keep, .context = bench},
                           0);
    Lsdv__Hello hello = patient_hello();
    tell(bench, LSDV__PACKET__BODY_HELLO, &hello);
    wait_for(bench, SECOND);
}

static void bench_stop(struct bench *bench)
{
    node_free(bench->node);
    g_ptr_array_unref(bench->sent);
}

static const Lsdv__Packet *last_sent(const struct bench *bench, Lsdv__Packet__BodyCase kind)
{
    for (size_t i = bench->sent->len; i-- > 0;)
        if (((Lsdv__Packet *)bench->sent->pdata[i])->body_case == kind)
            return bench->sent->pdata[i];
    g_assert_not_reached();
}

static unsigned count_sent(const struct bench *bench, Lsdv__Packet__BodyCase kind)
{
    unsigned count = 0;
    for (size_t i = 0; i < bench->sent->len; i++)
        count += ((Lsdv__Packet *)bench->sent->pdata[i])->body_case == kind;
    return count;
}

static void tell_of_own_lsp(struct bench *bench, uint32_t fragment, uint32_t sequence)
{
    Lsdv__Link link = LSDV__LINK__INIT;
    link.neighbour = bench->neighbour_name;
    link.cost = 1;
    Lsdv__Lsp lsp = LSDV__LSP__INIT;
    lsp.origin = bench->own_name;
    lsp.fragment = fragment;
    lsp.sequence = sequence;
    lsp.boot_id = UINT32_MAX;
    lsp.ttl = 100;
    lsp.links = (Lsdv__Link *[]){&link};
    lsp.n_links = 1;
    Lsdv__Flood flood = LSDV__FLOOD__INIT;
    flood.lsps = (Lsdv__Lsp *[]){&lsp};
    flood.n_lsps = 1;
    tell(bench, LSDV__PACKET__BODY_FLOOD, &flood);
    wait_for(bench, 2 * SECOND);
}

static const Lsdv__Lsp *last_lsp(const struct bench *bench)
{
    const Lsdv__Flood *flood = last_sent(bench, LSDV__PACKET__BODY_FLOOD)->flood;
    return flood->lsps[flood->n_lsps - 1];
}

static void it_passes_its_old_lsps_all_the_way_round_the_wrap(void)
{
    struct bench bench;
    bench_start(&bench, LSDV_LINK_STATE);
    const uint32_t old[] = {0, 0x70000000, 0xe0000000, UINT32_MAX};
    for (size_t i = 0; i < G_N_ELEMENTS(old); i++) {
        tell_of_own_lsp(&bench, 0, old[i]);
        CU_ASSERT_EQUAL(last_lsp(&bench)->sequence, old[i] + 1);
        CU_ASSERT_EQUAL(last_lsp(&bench)->links[0]->cost, ROUTER_COST);
    }
    bench_stop(&bench);
}

static void it_empties_a_fragment_left_from_before_a_reboot(void)
{
    struct bench bench;
    bench_start(&bench, LSDV_LINK_STATE);
    tell_of_own_lsp(&bench, 3, 8);
    const Lsdv__Lsp *lsp = last_lsp(&bench);
    CU_ASSERT(lsp->fragment == 3 && lsp->sequence == 9 && lsp->n_links == 0);
    bench_stop(&bench);
}

static void it_retransmits_until_acknowledged(void)
{
    struct bench bench;
    bench_start(&bench, LSDV_LINK_STATE);
    wait_for(&bench, 6 * SECOND);
    CU_ASSERT_EQUAL(count_sent(&bench, LSDV__PACKET__BODY_FLOOD), 4);
    CU_ASSERT_EQUAL(last_lsp(&bench)->ttl, 1800 - 6);

    Lsdv__Instance instance = LSDV__INSTANCE__INIT;
    instance.origin = bench.own_name;
    instance.boot_id = last_lsp(&bench)->boot_id;
    Lsdv__Ack ack = LSDV__ACK__INIT;
    ack.instances = (Lsdv__Instance *[]){&instance};
    ack.n_instances = 1;
    tell(&bench, LSDV__PACKET__BODY_ACK, &ack);
    wait_for(&bench, 60 * SECOND);
    CU_ASSERT_EQUAL(count_sent(&bench, LSDV__PACKET__BODY_FLOOD), 4);
    bench_stop(&bench);
}

static void advertise(struct bench *bench, uint32_t serial, uint32_t cost, uint32_t infinity)
{
    Lsdv__Entry entry = LSDV__ENTRY__INIT;
    entry.destination = (char[]){"D"};
    entry.cost = cost;
    Lsdv__Update update = LSDV__UPDATE__INIT;
    update.serial = serial;
    update.link_cost = update.period_ms = 1;
    update.timeout_ms = 5000;
    update.infinity = infinity;
    update.entries = (Lsdv__Entry *[]){&entry};
    update.n_entries = 1;
    tell(bench, LSDV__PACKET__BODY_UPDATE, &update);
}

/* 0 if it has no route. */
static uint64_t reported_cost(struct bench *bench)
{
    Lsdv__Request request = LSDV__REQUEST__INIT;
    tell(bench, LSDV__PACKET__BODY_REPORT_REQUEST, &request);
    const Lsdv__Report *report = last_sent(bench, LSDV__PACKET__BODY_REPORT)->report;
    return report->routes[report->n_routes - 1]->cost;
}

static void it_heeds_an_updates_serial_infinity_and_timeout(void)
{
    struct bench bench;
    bench_start(&bench, LSDV_DISTANCE_VECTOR);
    advertise(&bench, 0, 3, 16);
    advertise(&bench, UINT32_MAX, 9, 16);
    CU_ASSERT_EQUAL(reported_cost(&bench), ROUTER_COST + 3);
    advertise(&bench, 1, 16, 16);
    CU_ASSERT_EQUAL(reported_cost(&bench), 0);
    advertise(&bench, 2, UINT32_MAX - 1, UINT32_MAX);
    CU_ASSERT_EQUAL(reported_cost(&bench), 0);

    advertise(&bench, 3, 16, 17);
    wait_for(&bench, 5 * SECOND - 1);
    CU_ASSERT_EQUAL(reported_cost(&bench), ROUTER_COST + 16);
    wait_for(&bench, 1);
    CU_ASSERT_EQUAL(reported_cost(&bench), 0);
    bench_stop(&bench);
}

static void it_says_why_it_ignores_a_router(void)
{
    struct bench bench;
    bench_start(&bench, LSDV_LINK_STATE);
    Lsdv__Hello hello = patient_hello();
    struct {
        enum lsdv_mode mode;
        char sender[2];
        const char *words;
    } cases[] = {{LSDV_DISTANCE_VECTOR, "N", "other mode"},
                 {LSDV_LINK_STATE, "R", "own name"},
                 {LSDV_LINK_STATE, "S", "second neighbour"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *reason =
            tell_as(&bench, cases[i].mode, cases[i].sender, LSDV__PACKET__BODY_HELLO, &hello);
        CU_ASSERT(reason && strstr(reason, cases[i].words));
        CU_ASSERT_STRING_EQUAL(node_neighbour(bench.node, 0), "N");
    }
    bench_stop(&bench);
}

UNIT_MAIN(TEST(it_passes_its_old_lsps_all_the_way_round_the_wrap),
          TEST(it_empties_a_fragment_left_from_before_a_reboot),
          TEST(it_retransmits_until_acknowledged),
          TEST(it_heeds_an_updates_serial_infinity_and_timeout),
          TEST(it_says_why_it_ignores_a_router))
