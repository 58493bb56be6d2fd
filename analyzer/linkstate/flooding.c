/*
 * What one mention of an LSA instance means. Routers order instances by their headers alone, but
 * they forget an LSA that was flushed, and all of them at a reboot. So the model, which does not
 * forget, must tell when a lower sequence number is a new life and when it is a straggler.
 */
#include "analyzer/analysis.h"
#include "analyzer/linkstate/state.h"

/* By then a flush has been acknowledged, and routers have dropped it. */
#define FLUSH_TIME (10 * SECOND)
/* Copies of a flush may be retransmitted and acknowledged for this long. */
#define STRAGGLE_TIME (60 * SECOND)
/* An age grows by a second a hop, so it dates a birth at most this much too early. */
#define AGE_ERROR (30 * SECOND)
/* RFC 2328, appendix B: MaxAgeDiff. */
#define MAX_AGE_DIFFERENCE (900 * SECOND)

/* One record of a packet, with what the model knew before. */
struct hearing {
    struct linkstate *state;
    struct port *sender;
    const struct packet *packet;
    enum mention_kind kind;
    const struct lsa_record *record;
    struct lsa *lsa;
    const struct lsa_instance *held; /* By the sender, by evidence. */
};

static nanos_t birth(const struct hearing *hearing)
{
    return hearing->packet->time - hearing->record->age * SECOND;
}

static bool is_much_younger(const struct hearing *hearing, const struct lsa_instance *instance)
{
    nanos_t lifetime = hearing->record->lifetime;
    return instance->expires != NEVER && lifetime != NEVER &&
           hearing->packet->time + lifetime - instance->expires > MAX_AGE_DIFFERENCE;
}

static bool sender_holds_it(const struct hearing *hearing)
{
    return hearing->held && version_equal(hearing->held->version, hearing->record->version);
}

/* The record is no newer than a newest instance that is flushed or expired. */
static bool is_reborn(const struct hearing *hearing)
{
    const struct lsa_instance *dead = hearing->lsa->newest;
    if (hearing->record->version.flushed)
        return false;
    if (dead->expired)
        return version_equal(dead->version, hearing->record->version)
                   ? is_much_younger(hearing, dead)
                   : !sender_holds_it(hearing);
    if (hearing->kind == MENTION_SENT &&
        (hearing->held == dead || birth(hearing) > dead->first_seen))
        return true;
    return hearing->packet->time > dead->first_seen + FLUSH_TIME && !sender_holds_it(hearing);
}

/* The record is newer than the newest by its header, yet of the life before. */
static bool is_straggler(const struct hearing *hearing)
{
    const struct lsa *lsa = hearing->lsa;
    if (lsa->newest->life == 0)
        return false;
    bool sender_is_behind = hearing->held && hearing->held->life < lsa->newest->life;
    if (sender_is_behind && sender_holds_it(hearing))
        return true;
    if (hearing->packet->time > lsa->buried_at + STRAGGLE_TIME ||
        hearing->state->rules->compare(hearing->record->version, lsa->buried) > 0)
        return false;
    if (hearing->kind == MENTION_SENT)
        return sender_is_behind && hearing->record->version.flushed;
    return hearing->record->version.flushed || birth(hearing) + AGE_ERROR < lsa->buried_at;
}

/* The origin has been without neighbours, and shows an older instance that was born since. */
static bool shows_reboot(const struct hearing *hearing)
{
    const struct lsa *lsa = hearing->lsa;
    const struct lsa_instance *newest = lsa->newest;
    const struct speaker *origin = speaker_of(hearing->state, lsa->origin);
    nanos_t newest_born_by = MIN(newest->first_seen + SECOND, newest->born + AGE_ERROR);
    return hearing->sender && hearing->sender->router == lsa->origin &&
           hearing->kind != MENTION_ACKNOWLEDGED && !hearing->record->version.flushed &&
           hearing->record->version.sequence != newest->version.sequence &&
           birth(hearing) > newest_born_by && origin->last_alone > newest_born_by &&
           origin->last_reboot < origin->last_alone;
}

static uint32_t start_life(struct linkstate *state, struct lsa *lsa)
{
    lsa->buried = lsa->newest->version;
    lsa->buried_at = state->model.now;
    return lsa->newest->life + 1;
}

static uint32_t life_of(struct hearing *hearing, int order)
{
    struct lsa *lsa = hearing->lsa;
    const struct lsa_instance *newest = lsa->newest;
    if (order > 0)
        return newest->life - is_straggler(hearing);
    if (!instance_is_live(newest))
        return is_reborn(hearing) ? start_life(hearing->state, lsa) : newest->life;
    if (order == 0)
        return newest->life;
    if (sender_holds_it(hearing))
        return hearing->held->life;
    if (!shows_reboot(hearing))
        return newest->life;

    linkstate_hear_reboot(hearing->state, lsa->origin, hearing->packet);
    hearing->held = NULL;
    return lsa->newest->holders == 0 ? start_life(hearing->state, lsa) : lsa->newest->life;
}

/* Returns the record's instance, or NULL and the place for it. */
static struct lsa_instance *find_instance(struct hearing *hearing, struct lsa_instance ***place,
                                          uint32_t *life)
{
    struct lsa_instance *instance = hearing->lsa->newest;
    struct lsa_version version = hearing->record->version;
    *place = &hearing->lsa->newest;
    *life = 0;
    if (!instance || (version_equal(version, instance->version) && !instance->expired))
        return instance;

    int (*compare)(struct lsa_version, struct lsa_version) = hearing->state->rules->compare;
    int order = compare(version, instance->version);
    *life = life_of(hearing, order);
    if (order > 0 && *life == instance->life)
        return NULL;
    for (; (instance = **place) && instance->life >= *life; *place = &instance->older) {
        order = instance->life > *life ? -1 : compare(version, instance->version);
        if (order >= 0)
            return order == 0 ? instance : NULL;
    }
    return NULL;
}

/* Whether this port has sent this instance before. */
static bool is_repeat(const struct hearing *hearing)
{
    struct linkstate *state = hearing->state;
    if (!hearing->sender)
        return false;
    uint32_t key[] = {hearing->sender->number, hearing->lsa->number};
    uint32_t number = keyset_add(&state->sent_keys, key);
    bool first = number == state->sent_versions->len;
    if (first) {
        g_array_set_size(state->sent_versions, number + 1);
        directory_charge(state, 4 * sizeof key + sizeof(struct lsa_version));
    }
    struct lsa_version *last = &g_array_index(state->sent_versions, struct lsa_version, number);
    bool repeat = !first && version_equal(*last, hearing->record->version);
    *last = hearing->record->version;
    return repeat;
}

static void tell_meaning(const struct hearing *hearing, const struct lsa_instance *instance,
                         bool first_copy)
{
    struct label name = linkstate_lsa_name(hearing->state, hearing->lsa);
    struct record_meaning meaning = {RECORD_DUPLICATE, hearing->record->offset,
                                     hearing->record->length, name.text};
    const struct lsa_instance *older = instance->older;
    bool repeat = is_repeat(hearing);
    if (instance != hearing->lsa->newest)
        meaning.status = RECORD_STALE;
    else if (first_copy)
        meaning.status = instance_is_live(older) && instance->content &&
                                 (instance->content == older->content ||
                                  (instance_meaning(instance) == instance_meaning(older) &&
                                   instance->content->node != NO_NODE))
                             ? RECORD_REFRESH
                             : RECORD_NEW;
    else if (repeat)
        meaning.status = RECORD_RETRANSMISSION;
    model_emit_record(&hearing->state->model, &meaning);
}

static void weigh_evidence(const struct hearing *hearing, struct lsa_instance *instance)
{
    struct linkstate *state = hearing->state;
    struct port *sender = hearing->sender;
    state->acknowledgements += hearing->kind == MENTION_ACKNOWLEDGED || state->audience_silent;
    if (!sender)
        return;
    if (hearing->kind != MENTION_DESCRIBED && !sender->flooding)
        port_set_flooding(state, sender, true);
    if (hearing->kind == MENTION_DESCRIBED && instance != hearing->lsa->newest &&
        (!hearing->held || hearing->held == instance))
        evidence_lack(state, sender, hearing->packet, hearing->lsa);
    if (hearing->held != instance)
        evidence_hold(state, sender->router, instance, false);
    /* Where nobody acknowledges, nobody objecting to a description is all the evidence there is. */
    if (hearing->kind == MENTION_SENT ||
        (hearing->kind == MENTION_DESCRIBED && state->audience_silent))
        evidence_deliver(state, sender, hearing->kind, hearing->packet, instance);
    else if (hearing->kind == MENTION_DESCRIBED)
        evidence_offer(state, hearing->lsa);
}

static void tell_mention(const struct hearing *hearing, const struct lsa_instance *instance)
{
    struct mention mention = {
        .kind = hearing->kind,
        .packet = hearing->packet,
        .sender = hearing->sender,
        .instance = instance,
        .held = hearing->held,
        .age = hearing->record->age,
        .lifetime = hearing->record->lifetime,
    };
    TELL_WATCHERS(hearing->state, mention, &mention)
}

/* The instance is the newest, and is new or has just shown its body. */
static void renew(const struct hearing *hearing, struct lsa_instance *instance, bool is_new)
{
    struct linkstate *state = hearing->state;
    struct lsa_instance *older = instance->older;
    if (follows_changes(state)) {
        struct renewal renewal = {hearing->packet, hearing->sender, instance, older};
        changes_renew(state, &renewal, instance_is_live(older) ? older->content : NULL);
    } else {
        parts_note_change(area_of(state, hearing->lsa), NULL, NULL);
    }

    /* Anyone may flush, but only the origin makes a live instance. */
    struct speaker *origin = speaker_of(state, hearing->lsa->origin);
    if (is_new && !instance->version.flushed) {
        /* Each hop adds to an age. A watched router was seen to send whatever it made earlier. */
        bool watched = linkstate_watches(state, hearing->lsa->origin, area_of(state, hearing->lsa));
        origin->last_originated =
            MAX(origin->last_originated, watched ? instance->first_seen : instance->born);
    }
    if (is_new && origin->witness != NO_WITNESS)
        evidence_hold(state, hearing->lsa->origin, instance, instance->version.flushed);
}

static bool is_malformed(const struct hearing *hearing)
{
    const struct lsa_record *record = hearing->record;
    const struct linkstate_rules *rules = hearing->state->rules;
    const char *fault =
        rules->fault ? rules->fault(&record->key, record->body, record->body_length) : NULL;
    if (fault)
        model_malformed(&hearing->state->model, hearing->packet, fault);
    return fault != NULL;
}

void linkstate_hear_lsa(struct linkstate *state, struct port *sender, const struct packet *packet,
                        enum mention_kind kind, const struct lsa_record *record)
{
    if (state->model.analysis->refusal)
        return;
    struct hearing hearing = {state, sender, packet, kind, record};
    hearing.lsa = linkstate_find_lsa(state, &record->key);
    bool has_body = kind == MENTION_SENT && !record->version.flushed;
    struct lsa_content *known = has_body ? store_find_content(hearing.lsa, record) : NULL;
    if (has_body && !known && is_malformed(&hearing))
        return;
    if (!hearing.lsa)
        hearing.lsa = store_add_lsa(state, record);
    /* A reboot that this record reveals may free the instance that has the content. */
    if (known)
        known->references++;
    struct lsa *lsa = hearing.lsa;
    const struct holding *holding = sender ? holding_of(state, lsa, sender->router) : NULL;
    hearing.held = holding && !holding->presumed ? holding->instance : NULL;

    struct lsa_instance **place;
    uint32_t life;
    struct lsa_instance *instance = find_instance(&hearing, &place, &life);
    bool is_new = !instance;
    if (is_new) {
        instance = store_add_instance(state, lsa, place, life, record);
        instance->frame = packet->frame;
        instance->flooded = kind != MENTION_DESCRIBED;
    } else if (!instance->expired && is_much_younger(&hearing, instance)) {
        instance->born = birth(&hearing);
        instance->expires = packet->time + record->lifetime;
    }
    bool shows_body = has_body && !instance->whole;
    if (shows_body)
        store_set_body(state, instance, known, record);
    content_unref(state, known);
    if (instance == lsa->newest && (is_new || shows_body))
        renew(&hearing, instance, is_new);

    weigh_evidence(&hearing, instance);
    if (state->wants_mentions)
        tell_mention(&hearing, instance);
    if (state->model.wants_records && kind == MENTION_SENT)
        tell_meaning(&hearing, instance, is_new || shows_body);
    if (is_new || shows_body || hearing.held != instance)
        store_prune(state, lsa);
}

void linkstate_hear_request(struct linkstate *state, struct port *sender,
                            const struct packet *packet, const struct lsa_key *key)
{
    struct lsa *lsa = linkstate_find_lsa(state, key);
    const struct holding *holding = lsa ? holding_of(state, lsa, sender->router) : NULL;
    if (lsa && (!holding || holding->presumed || holding->instance != lsa->newest))
        evidence_lack(state, sender, packet, lsa);
    const struct port *to = linkstate_addressee(state, sender, packet);
    TELL_WATCHERS(state, request, sender, to, packet, key)
}

void linkstate_hear_bad_checksum(struct linkstate *state, const struct port *sender,
                                 const struct packet *packet, const struct lsa_key *key)
{
    TELL_WATCHERS(state, bad_checksum, sender, packet, key)
}

/* When the last holder of an instance reboots, one that was seen since takes its place. */
static void let_die_out(struct linkstate *state, struct lsa *lsa, const struct packet *packet)
{
    struct lsa_instance *lost = lsa->newest;
    struct lsa_instance *heir = lost->older;
    if (lost->holders > 0 || !instance_is_live(heir) || heir->born <= lost->first_seen)
        return;
    heir->life = start_life(state, lsa);
    lost->older = heir->older;
    heir->older = lost;
    lsa->newest = heir;
    changes_renew(state, &(struct renewal){packet, NULL, heir, lost},
                  instance_is_live(lost) ? lost->content : NULL);
}

void linkstate_hear_reboot(struct linkstate *state, router_index router,
                           const struct packet *packet)
{
    struct speaker *speaker = speaker_of(state, router);
    /* Forgetting takes a pass over all LSAs, and no router boots twice in a second. */
    if (speaker->last_reboot + SECOND > packet->time)
        return;
    speaker->last_reboot = packet->time;
    for (struct member *member = speaker->members; member; member = member->next) {
        member->exchanged = true;
        member->described = false;
        if (member->watched_since != NEVER)
            member->watched_since = packet->time;
    }
    changes_emit(state, (struct event){EVENT_REBOOT, router}, packet);
    for (size_t i = 0; i < state->lsas->len; i++) {
        evidence_forget(state, router, state->lsas->pdata[i]);
        let_die_out(state, state->lsas->pdata[i], packet);
        store_prune(state, state->lsas->pdata[i]);
    }
    state->all_unsettled = true;
    changes_touch(state, router);
}
