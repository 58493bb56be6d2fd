#include "analyzer/vector/likeness.h"

#include <stdlib.h>

#include "analyzer/vector/adapter.h"
#include "analyzer/vector/table.h"

/* One process sends on all its interfaces within this time. */
#define SAME_BREATH (5 * MILLISECOND)

enum {
    /* A wider prefix round an interface's address may be a summary. */
    SHORTEST_SURE_SUBNET = 24,
};

/* What the other says of the speaker's subnet, if that is that it lies further off; else NULL. */
static const struct offer *subnet_far_from(const struct vector *vector,
                                           const struct speaker *speaker,
                                           const struct speaker *other)
{
    const struct offer *said = offers_find(&other->said, speaker->subnet_id);
    bool far = offer_metric(said) != UNREACHABLE && said->metric != vector->adapter->own_metric;
    return far && !speaker->down && speaker->subnet.length >= SHORTEST_SURE_SUBNET ? said : NULL;
}

/* One speaker's own destinations, by what another says of them. */
struct contrast {
    size_t shared, shared_hosts;
    size_t extra, extra_hosts; /* The other hides them, and they are not its subnet. */
    destination_id last_extra;
    bool has_subnet; /* The other's subnet is among them. */
    bool conflict;   /* The other reaches one through a neighbour. */
};

static struct contrast contrast(const struct vector *vector, const struct speaker *speaker,
                                const struct speaker *other)
{
    struct contrast result = {.conflict = subnet_far_from(vector, speaker, other) != NULL};
    for (size_t i = 0; i < speaker->own->len && !result.conflict; i++) {
        destination_id to = g_array_index(speaker->own, destination_id, i);
        const struct prefix *prefix = &vector_destination(vector, to)->prefix;
        bool host = prefix->length == address_bits(prefix->address);
        bool subnet = destination_is_network(vector_destination(vector, to)) &&
                      (other->subnet_id == NO_DESTINATION ? prefix_contains(*prefix, other->address)
                                                          : to == other->subnet_id);
        metric_t metric = offers_metric(&other->said, to);
        result.has_subnet |= subnet;
        if (metric == vector->adapter->own_metric) {
            result.shared++;
            result.shared_hosts += host;
        } else if (metric != UNREACHABLE) {
            result.conflict = true;
        } else if (!subnet) {
            result.extra++;
            result.extra_hosts += host;
            result.last_extra = to;
        }
    }
    return result;
}

static bool vectors_agree(const struct speaker *a, const struct speaker *b)
{
    for (size_t i = 0; i < a->said.count; i++) {
        metric_t mine = offer_metric(offers_at(&a->said, i));
        metric_t theirs = offers_metric(&b->said, a->said.listed[i]);
        if (mine != theirs && mine != UNREACHABLE && theirs != UNREACHABLE)
            return false;
    }
    return true;
}

/* Whether the one extra network can be the subnet of the other speaker's link. */
static bool extra_may_be_link(const struct vector *vector, const struct contrast *contrast,
                              const struct speaker *speaker, const struct speaker *other)
{
    if (contrast->extra != 1 || contrast->extra_hosts > 0 || other->subnet_id != NO_DESTINATION)
        return false;
    metric_t own = vector->adapter->own_metric;
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        const struct column *column = speaker->incoming->pdata[i];
        if (offers_metric(&column->sender->said, contrast->last_extra) == own)
            return false;
    }
    for (size_t i = 0; i < other->incoming->len; i++) {
        const struct column *column = other->incoming->pdata[i];
        metric_t metric = offers_metric(&column->sender->said, contrast->last_extra);
        if (metric != own && metric != UNREACHABLE)
            return false;
    }
    return true;
}

enum likeness speakers_likeness(const struct vector *vector, const struct speaker *a,
                                const struct speaker *b)
{
    struct contrast of_a = contrast(vector, a, b);
    if (of_a.conflict)
        return UNLIKE;
    struct contrast of_b = contrast(vector, b, a);
    if (of_b.conflict)
        return UNLIKE;
    /* A host that is all they have in common is an anycast address. */
    bool strangers = a->subnet_id != NO_DESTINATION && b->subnet_id != NO_DESTINATION &&
                     !of_a.has_subnet && !of_b.has_subnet && of_a.extra + of_b.extra > 0;
    if (of_a.shared_hosts > 0 && of_a.extra_hosts + of_b.extra_hosts == 0 && !strangers)
        return LIKE_IN_HOSTS;

    /* Before their first rounds, what is missing may simply not have been said yet. */
    bool mature = a->rounds > 0 && b->rounds > 0;
    bool equal = of_a.extra + of_b.extra == 0;
    bool filtered = of_a.extra == 0 || of_b.extra == 0 || of_a.shared_hosts > 0;
    if (of_a.has_subnet && of_b.has_subnet)
        return equal || (mature && filtered) ? LIKE_IN_SUBNETS : UNLIKE;

    if (!mature || a->subnet_id != NO_DESTINATION || !vectors_agree(a, b))
        return UNLIKE;
    if (equal)
        return of_a.shared >= 2 ? LIKE_IN_VECTOR : UNLIKE;
    bool linked = of_a.shared > 0 || llabs(a->last_sent - b->last_sent) <= SAME_BREATH;
    return linked && extra_may_be_link(vector, &of_a, a, b) &&
                   extra_may_be_link(vector, &of_b, b, a)
               ? LIKE_IN_VECTOR
               : UNLIKE;
}

bool speaker_contradicted(const struct vector *vector, const struct speaker *a,
                          const struct speaker *b)
{
    const struct offer *subnet = subnet_far_from(vector, a, b);
    if (subnet && a->rounds > 0 && subnet->changed + REACTION_TIME < a->round_start &&
        subnet->heard > a->round_start)
        return true;
    for (size_t i = 0; i < a->own->len; i++) {
        destination_id to = g_array_index(a->own, destination_id, i);
        const struct offer *mine = offers_find(&a->said, to);
        const struct offer *theirs = offers_find(&b->said, to);
        metric_t own = vector->adapter->own_metric;
        if (offer_metric(mine) == own && offer_metric(theirs) != UNREACHABLE &&
            theirs->metric != own && mine->heard > theirs->changed + REACTION_TIME &&
            theirs->heard > mine->changed + REACTION_TIME)
            return true;
    }
    return false;
}
