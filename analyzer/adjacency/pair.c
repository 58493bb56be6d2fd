#include "analyzer/adjacency/pair.h"

#include "analyzer/adjacency/diagnosis.h"

/* A quicker repeat is part of negotiating. */
#define LEAST_RETRANSMISSION_GAP (900 * MILLISECOND)
#define INITIAL_MARK UINT64_MAX

struct pair *pair_new(struct speaker *a, struct speaker *b)
{
    struct pair *pair = g_new(struct pair, 1);
    *pair = (struct pair){.ends = {{.speaker = a}, {.speaker = b}}, .two_way_since = NEVER};
    return pair;
}

static void forget(struct pair *pair, enum fault fault)
{
    struct trouble *trouble = pair->troubles ? g_steal_pointer(&pair->troubles[fault]) : NULL;
    if (trouble) {
        g_free(trouble->values[0]);
        g_free(trouble->values[1]);
        g_free(trouble);
    }
    if (pair->fault == fault)
        pair->fault = FAULT_NONE;
}

void pair_free(struct pair *pair)
{
    for (enum fault fault = 0; fault < FAULT_COUNT; fault++)
        forget(pair, fault);
    g_free(pair->troubles);
    g_free(pair);
}

static struct end *other_end(struct pair *pair, const struct end *end)
{
    return &pair->ends[end == &pair->ends[0]];
}

bool pair_suffers(const struct pair *pair, enum fault fault, nanos_t now)
{
    return pair->fault == fault && speaker_is_alive(pair->ends[0].speaker, now) &&
           speaker_is_alive(pair->ends[1].speaker, now) && pair_diagnose(pair, now) == fault;
}

/* Keeping the evidence. */

static bool is_stall(enum fault fault)
{
    return fault >= FAULT_MTU;
}

static char *describe_end(const struct end *end, enum fault fault)
{
    GString *text = g_string_new(NULL);
    speaker_describe(end->speaker, fault, text);
    if (fault == FAULT_ONE_WAY)
        g_string_append(text,
                        end->lists ? "hears, and is not heard" : "is heard, and does not hear");
    else if (fault == FAULT_LOADING && end->requests.count > 0)
        g_string_append(text, "keeps asking for the same LSA");
    else if (fault > FAULT_MTU && end->descriptions.count > 0)
        g_string_append(text, "keeps sending the same database description");
    return g_string_free(text, FALSE);
}

static nanos_t end_onset(const struct pair *pair, const struct end *end, enum fault fault)
{
    if (!is_stall(fault))
        return end->refusals > 0 ? end->refusing_since : pair->two_way_since;
    const struct repeats *repeats = end->requests.count ? &end->requests : &end->descriptions;
    return repeats->count > 0 ? repeats->first : NEVER;
}

static struct trouble *open_trouble(struct pair *pair, enum fault fault, nanos_t now)
{
    if (!pair->troubles)
        pair->troubles = g_new0(struct trouble *, FAULT_COUNT);
    struct trouble *trouble = pair->troubles[fault];
    if (!trouble) {
        trouble = pair->troubles[fault] = g_new0(struct trouble, 1);
        trouble->start = now;
    }
    for (size_t i = 0; i < 2; i++) {
        const struct end *end = &pair->ends[i];
        g_free(trouble->values[i]);
        trouble->values[i] = describe_end(end, fault);
        trouble->start = MIN(trouble->start, end_onset(pair, end, fault));
        if (!is_stall(fault))
            frame_list_add(&trouble->frames, end->speaker->hello_frame);
        else if (fault == FAULT_LOADING)
            frame_list_add(&trouble->frames, end->requests.first_frame);
        else
            frame_list_add(&trouble->frames, end->descriptions.first_frame);
    }
    return trouble;
}

/* Faults that only say how far the two got give way to one that says why. */
static bool is_symptom(enum fault fault)
{
    return fault == FAULT_ONE_WAY || fault == FAULT_UNHEARD || fault > FAULT_MTU;
}

static void judge(struct pair *pair, const struct packet *packet, bool is_hello)
{
    enum fault fault = pair_diagnose(pair, packet->time);
    if (fault == FAULT_NONE) {
        pair->fault = fault;
        return;
    }
    if (fault != pair->fault && is_symptom(pair->fault))
        forget(pair, pair->fault);
    struct trouble *trouble =
        fault == pair->fault ? pair->troubles[fault] : open_trouble(pair, fault, packet->time);
    if (is_hello != is_stall(fault) || fault != pair->fault)
        trouble->last_seen = packet->time;
    if (is_hello != is_stall(fault))
        frame_list_add(&trouble->frames, packet->frame);
    trouble->both_designated |=
        pair->ends[0].speaker->hello.is_designated && pair->ends[1].speaker->hello.is_designated;
    pair->fault = fault;
}

/* Hearing. */

static void start_afresh(struct pair *pair)
{
    for (size_t i = 0; i < 2; i++) {
        struct speaker *speaker = pair->ends[i].speaker;
        pair->ends[i] = (struct end){.speaker = speaker, .life = speaker->life};
    }
    pair->two_way_since = NEVER;
    pair->fault = FAULT_NONE;
}

void pair_supersede(struct pair *pair)
{
    if (pair->fault != FAULT_NONE || pair->ends[0].hello_time || pair->ends[1].hello_time)
        start_afresh(pair);
}

void pair_acquit(struct pair *pair)
{
    if (pair->fault != FAULT_NONE)
        forget(pair, pair->fault);
    pair_supersede(pair);
}

static void count_refusal(struct end *end, const struct end *other, nanos_t now)
{
    if (end->lists)
        end->refusals = 0;
    else if (end->hello_time && other->hello_time >= end->hello_time && end->refusals++ == 0)
        end->refusing_since = now;
}

static void forget_exchange(struct pair *pair)
{
    for (size_t i = 0; i < 2; i++)
        pair->ends[i].descriptions = pair->ends[i].requests = (struct repeats){0};
}

static void follow_two_way(struct pair *pair, nanos_t now)
{
    const struct end *a = &pair->ends[0], *b = &pair->ends[1];
    if (!a->lists || !b->lists) {
        if (pair->two_way_since != NEVER && pair->fault != FAULT_MTU)
            forget_exchange(pair);
        pair->two_way_since = NEVER;
    } else if (pair->two_way_since == NEVER) {
        pair->two_way_since = now;
    } else if (MIN(a->hello_time, b->hello_time) > pair->two_way_since) {
        pair->seen_together = true;
        /* Right after a change, each still lists the other for its dead interval. */
        if (pair->difference != FAULT_NONE &&
            now - MAX(pair->two_way_since, pair->difference_since) >
                a->speaker->hello.dead_interval) {
            pair->harmless = pair->difference;
            forget(pair, pair->difference);
        }
    }
}

void pair_hear_hello(struct pair *pair, const struct speaker *sender, const struct packet *packet,
                     bool lists, enum closeness closeness)
{
    struct end *end = pair_end(pair, sender), *other = other_end(pair, end);
    if (end->life != sender->life || other->life != other->speaker->life)
        start_afresh(pair);
    enum fault difference = speakers_difference(sender, other->speaker, packet->protocol);
    if (difference != pair->difference) {
        pair->difference = difference;
        pair->difference_since = packet->time;
        end->refusals = other->refusals = 0;
    }
    /* A hello to all that came before the pair was known went to this sender too. */
    if (!other->hello_time && !other->speaker->unicasts) {
        other->hello_time = other->speaker->hello_time;
        other->lists = port_lists(other->speaker->port, sender->port->router);
    }
    pair->closeness = closeness;
    pair->seen_apart |= !lists || (other->hello_time && !other->lists);
    end->lists = lists;
    count_refusal(end, other, packet->time);
    end->hello_time = packet->time;
    follow_two_way(pair, packet->time);
    judge(pair, packet, true);
}

static void count_repeat(struct repeats *repeats, uint64_t mark, const struct packet *packet)
{
    nanos_t gap = packet->time - repeats->last;
    if (!repeats->last || mark != repeats->mark ||
        (repeats->count > 0 && !repeats_go_on(repeats, packet->time))) {
        *repeats = (struct repeats){mark, packet->time, packet->time, .first_frame = packet->frame};
    } else if (gap >= LEAST_RETRANSMISSION_GAP) {
        repeats->count++;
        repeats->last = packet->time;
        repeats->longest_gap = MAX(repeats->longest_gap, gap);
    }
}

static bool ends_exchange(const struct exchange *a, const struct exchange *b)
{
    return !a->initial && !b->initial && !a->more && !b->more && a->master != b->master &&
           a->sequence == b->sequence;
}

void pair_hear_description(struct pair *pair, const struct speaker *sender,
                           const struct packet *packet, const struct exchange *description)
{
    struct end *end = pair_end(pair, sender), *other = other_end(pair, end);
    end->description = *description;
    if (other->descriptions.last && ends_exchange(description, &other->description)) {
        end->descriptions = other->descriptions = (struct repeats){0};
        pair->fault = FAULT_NONE;
        return;
    }
    /* It is in order to be ignored by a neighbour that has yet to elect. */
    if (sender->hello.designated && !other->speaker->hello.designated)
        end->descriptions = (struct repeats){0};
    count_repeat(&end->descriptions, description->initial ? INITIAL_MARK : description->sequence,
                 packet);
    judge(pair, packet, false);
}

void pair_hear_request(struct pair *pair, const struct speaker *sender, const struct packet *packet,
                       const struct lsa_key *first)
{
    uint64_t mark = (first->origin << 32 | first->id) + first->type;
    count_repeat(&pair_end(pair, sender)->requests, mark, packet);
    judge(pair, packet, false);
}
