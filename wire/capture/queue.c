#include "wire/capture/queue.h"

#include "wire/base/keyset.h"

enum {
    BUCKETS = 1 << 14,
    SIZE_CLASSES = 32, /* Powers of two. */
    /* Enough for each protocol's header with its checksum, or RIP's with its first route. */
    FINGERPRINT_BYTES = 32,
};

struct queue {
    GPtrArray *heap;
    size_t bytes;
    uint64_t arrivals;
    uint64_t seed[2];
    struct held *spare[SIZE_CLASSES]; /* Chained by `older`. */
    struct held *newest[BUCKETS];
};

struct queue *queue_new(void)
{
    struct queue *queue = g_new0(struct queue, 1);
    queue->heap = g_ptr_array_new();
    hash_seed(queue->seed);
    return queue;
}

void queue_free(struct queue *queue)
{
    for (guint i = 0; i < queue->heap->len; i++)
        g_free(queue->heap->pdata[i]);
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        for (struct held *held = queue->spare[i], *next; held; held = next) {
            next = held->older;
            g_free(held);
        }
    g_ptr_array_unref(queue->heap);
    g_free(queue);
}

static bool precedes(const struct held *a, const struct held *b)
{
    return a->packet.time != b->packet.time ? a->packet.time < b->packet.time
                                            : a->arrival < b->arrival;
}

int queue_compare(const void *a, const void *b)
{
    const struct held *const *first = a, *const *second = b;
    return precedes(*second, *first) - precedes(*first, *second);
}

static void heap_insert(GPtrArray *heap, struct held *held)
{
    guint at = heap->len;
    g_ptr_array_add(heap, held);
    for (; at > 0 && precedes(held, heap->pdata[(at - 1) / 2]); at = (at - 1) / 2)
        heap->pdata[at] = heap->pdata[(at - 1) / 2];
    heap->pdata[at] = held;
}

static void heap_remove_first(GPtrArray *heap)
{
    struct held *last = g_ptr_array_steal_index_fast(heap, heap->len - 1);
    guint at = 0;
    for (guint child = 1; child < heap->len; at = child, child = 2 * child + 1) {
        child += child + 1 < heap->len && precedes(heap->pdata[child + 1], heap->pdata[child]);
        if (precedes(last, heap->pdata[child]))
            break;
        heap->pdata[at] = heap->pdata[child];
    }
    if (heap->len > 0)
        heap->pdata[at] = last;
}

static uint64_t fingerprint(const struct queue *queue, const struct held *held)
{
    const struct packet *packet = &held->packet;
    struct {
        uint16_t identification, length, port;
        uint8_t source[16], destination[2];
        uint8_t start[FINGERPRINT_BYTES];
    } key = {held->identification, packet->length, packet->destination_port};
    memcpy(key.source, packet->source.bytes, sizeof key.source);
    memcpy(key.destination, packet->destination.bytes + address_bits(packet->destination) / 8 - 2,
           sizeof key.destination);
    memcpy(key.start, packet->bytes, MIN(packet->length, sizeof key.start));
    return hash_bytes(queue->seed, &key, sizeof key);
}

static struct held *allocate(struct queue *queue, size_t length)
{
    unsigned size_class = g_bit_storage(sizeof(struct held) + length - 1);
    struct held *held = queue->spare[size_class];
    if (held)
        queue->spare[size_class] = held->older;
    else
        held = g_malloc((size_t)1 << size_class);
    held->size_class = size_class;
    queue->bytes += (size_t)1 << size_class;
    return held;
}

struct held *queue_add(struct queue *queue, const struct packet *packet, uint16_t identification)
{
    struct held *held = allocate(queue, packet->length);
    held->packet = *packet;
    held->packet.bytes = memcpy(held->bytes, packet->bytes, packet->length);
    held->packet.sightings = &held->sighting;
    held->sighting = packet->sightings[0];
    held->identification = identification;
    held->numbered = held->absorbed = false;
    held->arrival = queue->arrivals++;
    held->fingerprint = fingerprint(queue, held);

    struct held **newest = &queue->newest[held->fingerprint % BUCKETS];
    held->newer = NULL;
    held->older = *newest;
    if (held->older)
        held->older->newer = held;
    *newest = held;
    heap_insert(queue->heap, held);
    return held;
}

bool queue_is_full(const struct queue *queue)
{
    return queue->bytes > QUEUE_BUDGET;
}

struct held *queue_first(struct queue *queue)
{
    while (queue->heap->len > 0) {
        struct held *held = queue->heap->pdata[0];
        if (!held->absorbed)
            return held;
        heap_remove_first(queue->heap);
        queue->bytes -= (size_t)1 << held->size_class;
        held->older = queue->spare[held->size_class];
        queue->spare[held->size_class] = held;
    }
    return NULL;
}

void queue_absorb(struct queue *queue, struct held *held)
{
    held->absorbed = true;
    if (held->older)
        held->older->newer = held->newer;
    if (held->newer)
        held->newer->older = held->older;
    else
        queue->newest[held->fingerprint % BUCKETS] = held->older;
}

static bool looks_alike(const struct held *one, const struct held *other, nanos_t within)
{
    const struct packet *a = &one->packet, *b = &other->packet;
    return one->fingerprint == other->fingerprint && ABS(a->time - b->time) <= within &&
           one->identification == other->identification && a->protocol == b->protocol &&
           a->source_port == b->source_port && a->destination_port == b->destination_port &&
           address_equal(a->source, b->source) && address_equal(a->destination, b->destination) &&
           a->length == b->length && memcmp(a->bytes, b->bytes, a->length) == 0;
}

void queue_lookalikes(const struct held *held, nanos_t within, GPtrArray *out)
{
    if (out->len > 0)
        g_ptr_array_set_size(out, 0);
    struct held *older = held->older, *newer = held->newer;
    for (unsigned step = 0; step < QUEUE_REACH && older; step++, older = older->older)
        if (looks_alike(held, older, within))
            g_ptr_array_add(out, older);
    for (unsigned step = 0; step < QUEUE_REACH && newer; step++, newer = newer->newer)
        if (looks_alike(held, newer, within))
            g_ptr_array_add(out, newer);
}

nanos_t queue_time_of(const struct queue *queue, struct frame_ref frame, nanos_t otherwise)
{
    uint32_t nearest = 0;
    for (guint i = 0; i < queue->heap->len; i++) {
        const struct held *held = queue->heap->pdata[i];
        struct frame_ref own = held->sighting.frame;
        if (own.file == frame.file && own.number <= frame.number && own.number > nearest) {
            nearest = own.number;
            otherwise = held->packet.time;
        }
    }
    return otherwise;
}
