#include "replay/harness/bench.h"

#include "wire/capture/writer.h"
#include "wire/frame/numbers.h"

enum {
    FRAMES_AT_ONCE = 4096, /* So that a router that floods us cannot stop the clock. */
};

static void read_clock(struct bench *bench)
{
    bench->now = bench->epoch + g_get_monotonic_time() * MICROSECOND;
}

static void record(struct bench *bench, uint32_t interface, enum direction direction,
                   const uint8_t *bytes, size_t length)
{
    read_clock(bench);
    if (bench->capture)
        pcapng_write_frame(bench->capture, &(struct frame){
                                               .time = bench->now,
                                               .tap = interface,
                                               .link_type = LINK_ETHERNET,
                                               .direction = direction,
                                               .bytes = bytes,
                                               .length = length,
                                               .wire_length = length,
                                           });
}

static void send_frame(void *context, uint32_t interface, const uint8_t *frame, size_t length)
{
    struct bench *bench = context;
    impairment_put(bench->to_router, interface, frame, length, bench->now);
}

static void set_link(void *context, uint32_t interface, bool up)
{
    struct bench *bench = context;
    if (!bench->failure)
        sandbox_set_link(bench->sandbox, interface, up, &bench->failure);
}

static void set_loopback(void *context, uint32_t loopback, bool present)
{
    struct bench *bench = context;
    if (!bench->failure)
        sandbox_set_loopback(bench->sandbox, loopback, present, &bench->failure);
}

bool bench_open(struct bench *bench, const struct script *script, const struct launch *launch,
                const struct bench_settings *settings, GError **error)
{
    struct player_output output = {bench, send_frame, set_link, set_loopback};
    *bench = (struct bench){
        .sandbox = sandbox_open(&script->role, launch, error),
        .player = player_new(script, settings->speed, &output),
        .to_router = impairment_new(&settings->impairment, 0),
        .from_router = impairment_new(&settings->impairment, 1),
        .capture = settings->capture,
        .epoch = (g_get_real_time() - g_get_monotonic_time()) * MICROSECOND,
    };
    read_clock(bench);
    if (bench->capture) {
        pcapng_write_section(bench->capture);
        for (size_t i = 0; i < script->role.interfaces->len; i++)
            pcapng_write_interface(bench->capture, LINK_ETHERNET, role_interface_name(i).text);
    }
    return bench->sandbox != NULL;
}

void bench_close(struct bench *bench)
{
    g_clear_pointer(&bench->sandbox, sandbox_close);
    player_free(bench->player);
    impairment_free(bench->to_router);
    impairment_free(bench->from_router);
    g_clear_error(&bench->failure);
}

static void carry_from_router(struct bench *bench)
{
    uint32_t interface;
    size_t length;
    const uint8_t *sent;
    for (size_t i = 0;
         i < FRAMES_AT_ONCE && (sent = sandbox_receive(bench->sandbox, &interface, &length)); i++) {
        record(bench, interface, DIRECTION_OUT, sent, length);
        impairment_put(bench->from_router, interface, sent, length, bench->now);
    }
    for (GBytes *frame; (frame = impairment_take(bench->from_router, bench->now, &interface));) {
        player_receive(bench->player, interface, g_bytes_get_data(frame, NULL),
                       g_bytes_get_size(frame), bench->now);
        g_bytes_unref(frame);
    }
}

static void carry_to_router(struct bench *bench)
{
    uint32_t interface;
    for (GBytes *frame; (frame = impairment_take(bench->to_router, bench->now, &interface));) {
        size_t length;
        const uint8_t *bytes = g_bytes_get_data(frame, &length);
        record(bench, interface, DIRECTION_IN, bytes, length);
        sandbox_send(bench->sandbox, interface, bytes, length);
        g_bytes_unref(frame);
    }
}

bool bench_turn(struct bench *bench, GError **error)
{
    sandbox_wait(bench->sandbox, PLAYER_TICK);
    read_clock(bench);
    carry_from_router(bench);
    player_advance(bench->player, bench->now);
    carry_to_router(bench);
    if (!bench->failure)
        return true;
    g_propagate_error(error, g_steal_pointer(&bench->failure));
    return false;
}
