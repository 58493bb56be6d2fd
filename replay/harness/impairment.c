#include "replay/harness/impairment.h"

/* Long enough for the next packets of a burst or of an exchange to overtake. */
#define HELD_BACK (100 * MILLISECOND)

enum {
    MAX_IN_FLIGHT = 100000, /* More are lost, as in a full queue. */
};

struct in_flight {
    nanos_t due;
    uint32_t interface;
    GBytes *frame;
};

struct impairment {
    struct impairment_settings settings;
    GRand *random;
    GQueue frames; /* struct in_flight, by when they are due. */
};

struct impairment *impairment_new(const struct impairment_settings *settings, uint32_t stream)
{
    struct impairment *impairment = g_new0(struct impairment, 1);
    impairment->settings = *settings;
    impairment->random = g_rand_new_with_seed_array((guint32[]){settings->seed, stream}, 2);
    return impairment;
}

void impairment_free(struct impairment *impairment)
{
    uint32_t interface;
    for (GBytes *frame; (frame = impairment_take(impairment, NEVER, &interface));)
        g_bytes_unref(frame);
    g_rand_free(impairment->random);
    g_free(impairment);
}

static bool happens(struct impairment *impairment, double chance)
{
    return g_rand_double(impairment->random) < chance;
}

void impairment_put(struct impairment *impairment, uint32_t interface, const uint8_t *frame,
                    size_t length, nanos_t now)
{
    const struct impairment_settings *settings = &impairment->settings;
    if (happens(impairment, settings->drop) || impairment->frames.length >= MAX_IN_FLIGHT)
        return;
    for (int copies = 1 + happens(impairment, settings->duplicate); copies > 0; copies--) {
        struct in_flight *sent = g_new(struct in_flight, 1);
        nanos_t delay = settings->delay + (happens(impairment, settings->reorder) ? HELD_BACK : 0);
        *sent = (struct in_flight){now + delay, interface, g_bytes_new(frame, length)};
        GList *before = impairment->frames.tail;
        while (before && ((struct in_flight *)before->data)->due > sent->due)
            before = before->prev;
        g_queue_insert_after(&impairment->frames, before, sent);
    }
}

GBytes *impairment_take(struct impairment *impairment, nanos_t now, uint32_t *interface)
{
    const struct in_flight *first = g_queue_peek_head(&impairment->frames);
    if (!first || first->due > now)
        return NULL;
    g_autofree struct in_flight *arrived = g_queue_pop_head(&impairment->frames);
    *interface = arrived->interface;
    return arrived->frame;
}
