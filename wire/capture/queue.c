#include "wire/capture/queue.h"

#include "wire/base/keyset.h"

enum {
    /* Only as many are used as the packets held need, so that they stay in the cache. */
    FEWEST_BUCKETS = 1 << 8,
    BUCKETS = 1 << 15,
    /* Enough for each protocol's header with its checksum, or RIP's with its first route. */
    FINGERPRINT_BYTES = 32,
    /* Sizes are rounded up to this, and freed blocks of each size are kept, up to a total. */
    GRAIN = 32,
    SPARE_SIZES = 320,
    SPARE_BUDGET = 1 << 20,
};

/* The time is repeated here so that sifting reads nothing but the heap. */
struct entry {
    nanos_t time;
    struct held *held;
};

struct queue {
    struct entry *heap;
    size_t count, capacity;
    size_t bytes, spare_bytes;
    uint64_t arrivals;
    uint64_t seed[2];
    struct held *spare[SPARE_SIZES]; /* Chained by `older`. */
    size_t mask;
    struct held *newest[BUCKETS];
};

struct queue *queue_new(void)
{
    struct queue *queue = g_new0(struct queue, 1);
    hash_seed(queue->seed);
    queue->mask = FEWEST_BUCKETS - 1;
    return queue;
}

void queue_free(struct queue *queue)
{
    for (size_t i = 0; i < queue->count; i++)
        g_free(queue->heap[i].held);
    for (size_t i = 0; i < SPARE_SIZES; i++)
        for (struct held *held = queue->spare[i], *next; held; held = next) {
            next = held->older;
            g_free(held);
        }
    g_free(queue->heap);
    g_free(queue);
}

static bool precedes(struct entry a, struct entry b)
{
    return a.time != b.time ? a.time < b.time : a.held->arrival < b.held->arrival;
}

int queue_compare(const void *a, const void *b)
{
    struct held *const *one = a, *const *other = b;
    struct entry first = {(*one)->packet.time, *one}, second = {(*other)->packet.time, *other};
    return precedes(second, first) - precedes(first, second);
}

static void heap_insert(struct queue *queue, struct entry entry)
{
    if (queue->count == queue->capacity) {
        queue->capacity = 2 * queue->capacity + 1;
        queue->heap = g_renew(struct entry, queue->heap, queue->capacity);
    }
    size_t at = queue->count++;
    for (; at > 0 && precedes(entry, queue->heap[(at - 1) / 2]); at = (at - 1) / 2)
        queue->heap[at] = queue->heap[(at - 1) / 2];
    queue->heap[at] = entry;
}

static void heap_remove_first(struct queue *queue)
{
    struct entry *heap = queue->heap;
    struct entry last = heap[--queue->count];
    size_t at = 0;
    for (size_t child = 1; child < queue->count; at = child, child = 2 * child + 1) {
        child += child + 1 < queue->count && precedes(heap[child + 1], heap[child]);
        if (precedes(last, heap[child]))
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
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

static size_t grains_for(size_t length)
{
    return (sizeof(struct held) + length + GRAIN - 1) / GRAIN;
}

static struct held *allocate(struct queue *queue, size_t length)
{
    size_t grains = grains_for(length);
    struct held *held = grains < SPARE_SIZES ? queue->spare[grains] : NULL;
    queue->bytes += grains * GRAIN;
    if (!held)
        return g_malloc(grains * GRAIN);
    queue->spare[grains] = held->older;
    queue->spare_bytes -= grains * GRAIN;
    return held;
}

static void recycle(struct queue *queue, struct held *held)
{
    size_t grains = grains_for(held->packet.length);
    queue->bytes -= grains * GRAIN;
    if (grains >= SPARE_SIZES || queue->spare_bytes > SPARE_BUDGET) {
        g_free(held);
        return;
    }
    held->older = queue->spare[grains];
    queue->spare[grains] = held;
    queue->spare_bytes += grains * GRAIN;
}

/* Splits each chain in two, keeping its order. */
static void double_buckets(struct queue *queue)
{
    size_t half = queue->mask + 1;
    queue->mask += half;
    for (size_t bucket = 0; bucket < half; bucket++) {
        struct held **ends[] = {&queue->newest[bucket], &queue->newest[bucket + half]};
        struct held *last[] = {NULL, NULL};
        for (struct held *held = queue->newest[bucket]; held; held = held->older) {
            size_t side = (held->fingerprint & half) != 0;
            held->newer = last[side];
            *ends[side] = last[side] = held;
            ends[side] = &held->older;
        }
        *ends[0] = *ends[1] = NULL;
    }
}

struct held *queue_add(struct queue *queue, const struct packet *packet, uint16_t identification)
{
    if (queue->count > queue->mask / 4 && queue->mask < BUCKETS - 1)
        double_buckets(queue);
    struct held *held = allocate(queue, packet->length);
    held->packet = *packet;
    held->packet.bytes = memcpy(held->bytes, packet->bytes, packet->length);
    held->packet.sightings = &held->sighting;
    held->sighting = packet->sightings[0];
    held->identification = identification;
    held->numbered = held->has_lookalike = held->absorbed = false;
    held->arrival = queue->arrivals++;
    held->fingerprint = fingerprint(queue, held);

    struct held **newest = &queue->newest[held->fingerprint & queue->mask];
    held->newer = NULL;
    held->older = *newest;
    if (held->older)
        held->older->newer = held;
    *newest = held;
    heap_insert(queue, (struct entry){packet->time, held});
    return held;
}

bool queue_is_full(const struct queue *queue)
{
    return queue->bytes > QUEUE_BUDGET;
}

struct held *queue_first(struct queue *queue)
{
    while (queue->count > 0) {
        struct held *held = queue->heap[0].held;
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): one that was freed has left the heap. */
        if (!held->absorbed)
            return held;
        heap_remove_first(queue);
        recycle(queue, held);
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
        queue->newest[held->fingerprint & queue->mask] = held->older;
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
    for (size_t i = 0; i < queue->count; i++) {
        const struct held *held = queue->heap[i].held;
        struct frame_ref own = held->sighting.frame;
        if (own.file == frame.file && own.number <= frame.number && own.number > nearest) {
            nearest = own.number;
            otherwise = held->packet.time;
        }
    }
    return otherwise;
}
