#include "analyzer/adjacency/pair.h"

enum {
    /* Hellos may cross, so one refusal proves only a difference that no router tolerates. */
    REFUSALS_FOR_DIFFERENCE = 2,
    REFUSALS_UNEXPLAINED = 3,
    REPEATS_FOR_MTU = 2,
    REPEATS_UNEXPLAINED = 3,
};

#define LEAST_REFUSAL (4 * SECOND)
#define LEAST_RETRANSMISSION_GAP                                                                   \
    (900 * MILLISECOND)           /* A quicker repeat is part of negotiating.                      \
                                   */
#define LEAST_STALL (12 * SECOND) /* Over two of the usual retransmission intervals. */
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

/* Before they hear each other. */

static bool refuses_for_long(const struct end *end)
{
    return end->refusals >= REFUSALS_UNEXPLAINED &&
           end->hello_time - end->refusing_since >= LEAST_REFUSAL;
}

static uint32_t refusals_needed(const struct pair *pair)
{
    enum fault difference = pair->difference;
    bool fatal =
        difference == FAULT_AREA || difference == FAULT_AREA_KIND || difference == FAULT_TIMERS;
    return fatal && pair->closeness == CLOSENESS_SURE ? 1 : REFUSALS_FOR_DIFFERENCE;
}

static bool difference_explains(const struct pair *pair)
{
    const struct end *a = &pair->ends[0], *b = &pair->ends[1];
    if (pair->difference == FAULT_NONE || pair->difference == pair->harmless)
        return false;
    if (pair->difference == FAULT_PADDING)
        return refuses_for_long(a->speaker->padded_to < b->speaker->padded_to ? a : b);
    return MAX(a->refusals, b->refusals) >= refusals_needed(pair);
}

static enum fault diagnose_silence(const struct pair *pair)
{
    const struct speaker *a = pair->ends[0].speaker, *b = pair->ends[1].speaker;
    /* Spokes do not hear each other; and each router's own capture shows it sending on a cut link.
     */
    if ((a->hello.neighbour_count > 0 && b->hello.neighbour_count > 0) || !(a->files & b->files))
        return FAULT_NONE;
    bool keys_unknown = a->credentials.scheme == SCHEME_DIGEST && !a->credentials.key;
    return keys_unknown ? FAULT_SECRET : FAULT_UNHEARD;
}

static enum fault diagnose_hellos(const struct pair *pair)
{
    const struct end *a = &pair->ends[0], *b = &pair->ends[1];
    if (difference_explains(pair))
        return pair->difference;
    if (!a->lists && !b->lists)
        return refuses_for_long(a) && refuses_for_long(b) ? diagnose_silence(pair) : FAULT_NONE;
    const struct end *deaf = a->lists ? b : a;
    /* When a link fails, one end gives the other up first. */
    nanos_t lag = MAX(a->speaker->hello.dead_interval - b->speaker->hello.dead_interval,
                      b->speaker->hello.dead_interval - a->speaker->hello.dead_interval);
    bool lasts = !pair->seen_together || deaf->hello_time - deaf->refusing_since > lag;
    return refuses_for_long(deaf) && lasts ? FAULT_ONE_WAY : FAULT_NONE;
}

/* Once they hear each other. */

/* A router on a LAN waits for its dead interval before it elects (RFC 2328, section 9.3). */
static nanos_t election_time(const struct speaker *speaker)
{
    return speaker->hello.dead_interval + 2 * speaker->hello.interval;
}

static bool has_declined_to_elect(const struct pair *pair, const struct end *end)
{
    const struct speaker *speaker = end->speaker;
    return !speaker->hello.designated &&
           end->hello_time - MAX(pair->two_way_since, speaker->designated_time) >
               election_time(speaker);
}

static enum fault diagnose_election(const struct pair *pair)
{
    const struct end *a = &pair->ends[0], *b = &pair->ends[1];
    bool a_declined = has_declined_to_elect(pair, a), b_declined = has_declined_to_elect(pair, b);
    /* Only OSPF, whose areas form a domain, hides its network type. */
    if (!a->speaker->port->area->domain || pair->closeness == CLOSENESS_LISTED)
        return FAULT_NONE;
    if ((a_declined && b->speaker->hello.designated) ||
        (b_declined && a->speaker->hello.designated))
        return FAULT_ELECTION;
    /* A point-to-point link looks the same, but for the packets that follow its hellos. */
    if (a_declined && b_declined && pair->seen_apart && !a->speaker->hello.priority &&
        !b->speaker->hello.priority &&
        MAX(a->speaker->flooding_time, b->speaker->flooding_time) < pair->two_way_since)
        return FAULT_NO_CANDIDATE;
    return FAULT_NONE;
}

static bool is_going_on(const struct repeats *repeats, nanos_t now)
{
    return repeats->count > 0 && now - repeats->last <= MAX(2 * repeats->longest_gap, LEAST_STALL);
}

static bool has_stalled(const struct repeats *repeats, nanos_t patience, nanos_t now)
{
    return repeats->count >= REPEATS_UNEXPLAINED && repeats->last - repeats->first >= patience &&
           is_going_on(repeats, now);
}

static uint32_t repeats_going_on(const struct end *end, nanos_t now)
{
    return (is_going_on(&end->descriptions, now) ? end->descriptions.count : 0) +
           (is_going_on(&end->requests, now) ? end->requests.count : 0);
}

static bool mtus_differ(const struct pair *pair)
{
    uint16_t a = pair->ends[0].speaker->port->mtu, b = pair->ends[1].speaker->port->mtu;
    return a && b && a != b;
}

static enum fault diagnose_exchange(const struct pair *pair, nanos_t now)
{
    const struct end *a = &pair->ends[0], *b = &pair->ends[1];
    if (mtus_differ(pair) && repeats_going_on(a, now) + repeats_going_on(b, now) >= REPEATS_FOR_MTU)
        return FAULT_MTU;
    /* A router that has not answered at all may still be waiting to elect. */
    nanos_t patience = a->descriptions.last && b->descriptions.last
                           ? LEAST_STALL
                           : MAX(LEAST_STALL, election_time(a->speaker));
    for (const struct end *end = a; end <= b; end++) {
        if (has_stalled(&end->descriptions, patience, now))
            return end->description.initial ? FAULT_EXSTART : FAULT_EXCHANGE;
        if (has_stalled(&end->requests, LEAST_STALL, now))
            return FAULT_LOADING;
    }
    return FAULT_NONE;
}

static enum fault diagnose(const struct pair *pair, nanos_t now)
{
    if (pair->two_way_since == NEVER) {
        /* Some routers ignore for a while a neighbour with which the exchange keeps failing. */
        bool gave_up = pair->fault == FAULT_MTU && mtus_differ(pair);
        return gave_up ? FAULT_MTU : diagnose_hellos(pair);
    }
    enum fault fault = diagnose_election(pair);
    return fault != FAULT_NONE ? fault : diagnose_exchange(pair, now);
}

bool pair_suffers(const struct pair *pair, enum fault fault, nanos_t now)
{
    return pair->fault == fault && speaker_is_alive(pair->ends[0].speaker, now) &&
           speaker_is_alive(pair->ends[1].speaker, now) && diagnose(pair, now) == fault;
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
    enum fault fault = diagnose(pair, packet->time);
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
        (repeats->count > 0 && !is_going_on(repeats, packet->time))) {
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
