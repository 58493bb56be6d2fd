#include "replay/player/player.h"

#include "replay/player/ethernet.h"
#include "replay/player/troupe.h"
#include "wire/frame/decoder.h"

/* What is left of a pause between cues when idle time is skipped. */
#define SHORTEST_PAUSE (10 * MILLISECOND)
/* The same after a link has changed, so that the router can notice before it changes back. */
#define LINK_PAUSE SECOND
/* Ten years: however low the speed, a time plus a pause does not overflow. */
#define LONGEST_PAUSE (SECOND * 86400 * 3650)

struct player {
    struct stage stage;
    const struct troupe *troupe;
    struct frame_decoder *decoder;
    double speed;
    nanos_t started;
    size_t steps_begun;
    size_t next_cue, step_end;
    nanos_t cue_due;
};

struct player *player_new(const struct script *script, double speed,
                          const struct player_output *output)
{
    struct player *player = g_new0(struct player, 1);
    stage_init(&player->stage, script, output);
    player->stage.skips_idle_time = speed <= 0;
    player->troupe = troupe_for(&script->role);
    player->decoder = frame_decoder_new();
    player->speed = speed;
    player->troupe->start(&player->stage);
    return player;
}

void player_free(struct player *player)
{
    if (!player)
        return;
    player->troupe->stop(&player->stage);
    stage_release(&player->stage);
    frame_decoder_free(player->decoder);
    g_free(player);
}

static nanos_t scaled(const struct player *player, nanos_t duration)
{
    return (nanos_t)MIN((double)duration / player->speed, (double)LONGEST_PAUSE);
}

nanos_t player_next_step_due(const struct player *player)
{
    const struct script *script = player->stage.script;
    if (player->stage.skips_idle_time || player->steps_begun == 0)
        return 0;
    nanos_t offset = script_step(script, player->steps_begun)->start - script->start;
    return player->started + scaled(player, offset);
}

static bool take_cue(struct player *player, const struct cue *cue)
{
    struct stage *stage = &player->stage;
    if (cue->kind == CUE_LINK) {
        stage->links[cue->index].up = cue->up;
        stage_accept(stage, cue->index);
    } else if (cue->kind == CUE_LOOPBACK) {
        stage->loopbacks_present[cue->index] = cue->up;
    } else if (cue->kind == CUE_NEIGHBOUR) {
        stage->speaking[cue->index] = cue->up;
    } else if (cue->kind == CUE_COST) {
        stage->links[cue->index].recorded_cost = cue->value;
    }
    stage->version++;
    return player->troupe->play(stage, cue);
}

static void tell_link(const struct stage *stage, uint32_t link)
{
    if (stage->output.set_link)
        stage->output.set_link(stage->output.context, link, stage->links[link].up);
}

static void tell_loopback(const struct stage *stage, uint32_t loopback)
{
    if (stage->output.set_loopback)
        stage->output.set_loopback(stage->output.context, loopback,
                                   stage->loopbacks_present[loopback]);
}

/* The router meets a network that is already running, and sees only how its start-up ended. */
static void set_the_scene(struct player *player)
{
    struct stage *stage = &player->stage;
    for (; player->next_cue < player->step_end; player->next_cue++)
        take_cue(player, script_cue(stage->script, player->next_cue));
    stage->waiting_until = stage->now;
    for (uint32_t i = 0; i < stage->role->loopbacks->len; i++)
        if (stage->loopbacks_present[i])
            tell_loopback(stage, i);
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++)
        if (stage->links[i].up)
            tell_link(stage, i);
}

void player_begin_step(struct player *player, nanos_t now)
{
    const struct step *step = script_step(player->stage.script, player->steps_begun++);
    player->stage.now = player->cue_due = now;
    player->step_end = step->first_cue + step->cue_count;
    g_ptr_array_set_size(player->stage.faults, 0);
    if (player->steps_begun == 1) {
        player->started = now;
        set_the_scene(player);
    }
}

bool player_step_played(const struct player *player)
{
    return player->next_cue == player->step_end;
}

static nanos_t pause_after(const struct player *player, const struct cue *cue)
{
    nanos_t recorded = cue[1].time - cue->time;
    if (!player->stage.skips_idle_time)
        return scaled(player, recorded);
    return MIN(recorded, cue->kind == CUE_LINK ? LINK_PAUSE : SHORTEST_PAUSE);
}

void player_advance(struct player *player, nanos_t now)
{
    struct stage *stage = &player->stage;
    stage->now = now;
    while (!player_step_played(player) && player->cue_due <= now) {
        const struct cue *cue = script_cue(stage->script, player->next_cue);
        if (!take_cue(player, cue))
            break;
        if (cue->kind == CUE_LINK)
            tell_link(stage, cue->index);
        else if (cue->kind == CUE_LOOPBACK)
            tell_loopback(stage, cue->index);
        if (++player->next_cue < player->step_end)
            player->cue_due = MAX(player->cue_due, now - PLAYER_TICK) + pause_after(player, cue);
    }
    player->troupe->advance(stage);
}

void player_receive(struct player *player, uint32_t interface, const uint8_t *frame, size_t length,
                    nanos_t now)
{
    struct stage *stage = &player->stage;
    stage->now = now;
    if (!stage->links[interface].up)
        return;
    ethernet_answer(stage, interface, frame, length);

    struct frame captured = {
        .time = now,
        .tap = interface,
        .link_type = LINK_ETHERNET,
        .bytes = frame,
        .length = length,
        .wire_length = length,
    };
    struct packet packet;
    if (!frame_decode(player->decoder, &captured, &packet) ||
        packet.protocol != stage->role->protocol)
        return;
    stage->router_spoke = true;
    memcpy(stage->links[interface].router_mac, packet.source_mac, MAC_SIZE);
    player->troupe->hear(stage, interface, &packet);
}

void player_objections(const struct player *player, GPtrArray *objections)
{
    const struct stage *stage = &player->stage;
    for (size_t i = 0; i < stage->role->interfaces->len; i++)
        if (stage->links[i].refusal)
            add_sentence(objections, "Its packets on %s are refused: %s.",
                         role_interface_name(i).text, stage->links[i].refusal);
    for (size_t i = 0; i < stage->faults->len; i++)
        g_ptr_array_add(objections, g_strdup(stage->faults->pdata[i]));
    player->troupe->object(stage, objections);
}

const struct stage *player_stage(const struct player *player)
{
    return &player->stage;
}

void player_recite(const struct player *player, struct analysis *analysis)
{
    player->troupe->recite(&player->stage, analysis);
}
