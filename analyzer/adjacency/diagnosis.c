#include "analyzer/adjacency/diagnosis.h"

enum {
    /* Hellos may cross, so one refusal proves only a difference that no router tolerates. */
    REFUSALS_FOR_DIFFERENCE = 2,
    REFUSALS_UNEXPLAINED = 3,
    REPEATS_FOR_MTU = 2,
    REPEATS_UNEXPLAINED = 3,
};

#define LEAST_REFUSAL (4 * SECOND)
#define LEAST_STALL (12 * SECOND) /* Over two of the usual retransmission intervals. */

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

bool repeats_go_on(const struct repeats *repeats, nanos_t now)
{
    return repeats->count > 0 && now - repeats->last <= MAX(2 * repeats->longest_gap, LEAST_STALL);
}

static bool has_stalled(const struct repeats *repeats, nanos_t patience, nanos_t now)
{
    return repeats->count >= REPEATS_UNEXPLAINED && repeats->last - repeats->first >= patience &&
           repeats_go_on(repeats, now);
}

static uint32_t live_repeats(const struct end *end, nanos_t now)
{
    return (repeats_go_on(&end->descriptions, now) ? end->descriptions.count : 0) +
           (repeats_go_on(&end->requests, now) ? end->requests.count : 0);
}

static bool mtus_differ(const struct pair *pair)
{
    uint16_t a = pair->ends[0].speaker->port->mtu, b = pair->ends[1].speaker->port->mtu;
    return a && b && a != b;
}

static enum fault diagnose_exchange(const struct pair *pair, nanos_t now)
{
    const struct end *a = &pair->ends[0], *b = &pair->ends[1];
    if (mtus_differ(pair) && live_repeats(a, now) + live_repeats(b, now) >= REPEATS_FOR_MTU)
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

enum fault pair_diagnose(const struct pair *pair, nanos_t now)
{
    if (pair->two_way_since == NEVER) {
        /* Some routers ignore for a while a neighbour with which the exchange keeps failing. */
        bool gave_up = pair->fault == FAULT_MTU && mtus_differ(pair);
        return gave_up ? FAULT_MTU : diagnose_hellos(pair);
    }
    enum fault fault = diagnose_election(pair);
    return fault != FAULT_NONE ? fault : diagnose_exchange(pair, now);
}
