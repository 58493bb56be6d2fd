#include "replay/inject/neighbours.h"

#include <poll.h>

#include "replay/player/player.h"
#include "wire/base/error.h"

enum {
    FRAMES_READ_AT_ONCE = 256, /* So that a flood of frames cannot starve the hellos. */
};

struct bench {
    const struct neighbour_play *play;
    const GArray *ports;
    struct player *player;
    struct pollfd *watched; /* The ports, then the stop. */
    nanos_t clock_to_epoch;
    size_t step;
    bool stopped;
    GError *failure;
};

static nanos_t now(const struct bench *bench)
{
    return bench_clock() + bench->clock_to_epoch;
}

static void send_frame(void *context, uint32_t interface, const uint8_t *frame, size_t length)
{
    struct bench *bench = context;
    if (!bench->failure &&
        !bench_port_send(bench_port_at(bench->ports, interface), frame, length, &bench->failure))
        g_prefix_error(&bench->failure, "cannot send on ");
}

/* The first step only sets the scene, which the user has done already. */
static void hint(const struct bench *bench, char *sentence)
{
    if (bench->step > 0)
        bench->play->hint(bench->play->context, sentence);
    g_free(sentence);
}

static void set_link(void *context, uint32_t interface, bool up)
{
    const struct bench *bench = context;
    hint(bench,
         g_strdup_printf("the recorded link on %s %s", bench_port_at(bench->ports, interface)->name,
                         up ? "came up: its neighbours speak again"
                            : "went down: its neighbours fall silent"));
}

static void set_loopback(void *context, uint32_t loopback, bool present)
{
    const struct bench *bench = context;
    struct prefix prefix = role_loopback(&bench->play->script->role, loopback)->prefix;
    hint(bench, g_strdup_printf("the recorded router %s its own prefix %s",
                                present ? "gained" : "lost", prefix_text(prefix).text));
}

static void receive_frames(struct bench *bench, size_t interface)
{
    const struct bench_port *port = bench_port_at(bench->ports, interface);
    for (unsigned i = 0; i < FRAMES_READ_AT_ONCE && !bench->failure; i++) {
        struct pcap_pkthdr *header;
        const uint8_t *frame;
        int status = pcap_next_ex(port->handle, &header, &frame);
        if (status < 0)
            error_set(&bench->failure, "%s: %s", port->name, pcap_geterr(port->handle));
        if (status <= 0)
            return;
        player_receive(bench->player, interface, frame, header->caplen, now(bench));
    }
}

/* Lets up to one tick pass. Returns false once the play is over. */
static bool tick(struct bench *bench)
{
    size_t count = bench->ports->len;
    poll(bench->watched, count + 1, PLAYER_TICK / MILLISECOND);
    bench->stopped |= bench->watched[count].revents != 0;
    for (size_t i = 0; i < count; i++)
        if (bench->watched[i].revents)
            receive_frames(bench, i);
    player_advance(bench->player, now(bench));
    return !bench->stopped && !bench->failure;
}

static bool idle_until(struct bench *bench, nanos_t time)
{
    while (now(bench) < time)
        if (!tick(bench))
            return false;
    return true;
}

/* How long the current step's own cues take, which is not the device's delay. */
static nanos_t cue_time(const struct bench *bench)
{
    const struct script *script = bench->play->script;
    const struct step *step = script_step(script, bench->step);
    if (step->cue_count == 0 || bench->step == 0)
        return 0;
    nanos_t recorded =
        script_cue(script, step->first_cue + step->cue_count - 1)->time - step->start;
    double speed = bench->play->speed > 0 ? bench->play->speed : 1;
    return (nanos_t)MIN((double)MAX(recorded, 0) / speed, (double)LATEST_TIME / 2);
}

static bool play_step(struct bench *bench)
{
    const struct neighbour_play *play = bench->play;
    nanos_t start = now(bench);
    nanos_t deadline = start + cue_time(bench) + play->patience;
    player_begin_step(bench->player, start);

    g_autoptr(GPtrArray) objections = g_ptr_array_new_with_free_func(g_free);
    bool played;
    do {
        if (!tick(bench))
            return false;
        g_ptr_array_set_size(objections, 0);
        player_objections(bench->player, objections);
        played = player_step_played(bench->player);
    } while ((!played || objections->len > 0) && now(bench) < deadline);
    if (!played && objections->len == 0)
        g_ptr_array_add(objections, g_strdup("The step could not be played to its end."));
    play->step_ended(play->context, bench->step, now(bench) - start, objections);
    return objections->len == 0;
}

static void play_script(struct bench *bench)
{
    const struct neighbour_play *play = bench->play;
    for (; bench->step < play->script->steps->len; bench->step++)
        if (!idle_until(bench, player_next_step_due(bench->player)) || !play_step(bench))
            break;
    if (!bench->stopped && !bench->failure)
        idle_until(bench, now(bench) + play->linger);
}

bool inject_neighbours(const struct neighbour_play *play, GError **error)
{
    const GArray *ports = play->ports;
    g_autofree struct pollfd *watched = g_new(struct pollfd, ports->len + 1);
    for (size_t i = 0; i < ports->len; i++)
        watched[i] =
            (struct pollfd){pcap_get_selectable_fd(bench_port_at(ports, i)->handle), POLLIN};
    watched[ports->len] = (struct pollfd){play->stop_fd, POLLIN};

    struct bench bench = {play, ports, .watched = watched,
                          .clock_to_epoch = g_get_real_time() * MICROSECOND - bench_clock()};
    struct player_output output = {&bench, send_frame, set_link, set_loopback};
    bench.player = player_new(play->script, play->speed, &output);
    play_script(&bench);
    player_free(bench.player);
    if (bench.failure)
        g_propagate_error(error, bench.failure);
    return !bench.failure;
}
