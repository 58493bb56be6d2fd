#include "replay/router/heap.h"

#include <stdbool.h>

enum {
    FIRST_CAPACITY = 64,
};

static bool before(const struct heap_item *a, const struct heap_item *b)
{
    return a->key != b->key ? a->key < b->key : a->arrival < b->arrival;
}

void heap_push(struct heap *heap, uint64_t key, void *value)
{
    if (heap->count == heap->capacity) {
        heap->capacity = MAX(FIRST_CAPACITY, 2 * heap->capacity);
        heap->items = g_renew(struct heap_item, heap->items, heap->capacity);
    }
    struct heap_item item = {key, heap->arrivals++, value};
    size_t hole = heap->count++;
    for (; hole > 0 && before(&item, &heap->items[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap->items[hole] = heap->items[(hole - 1) / 2];
    heap->items[hole] = item;
}

struct heap_item heap_pop(struct heap *heap)
{
    struct heap_item least = heap->items[0];
    struct heap_item last = heap->items[--heap->count];
    size_t hole = 0;
    for (size_t child = 1; child < heap->count; hole = child, child = 2 * child + 1) {
        if (child + 1 < heap->count && before(&heap->items[child + 1], &heap->items[child]))
            child++;
        if (!before(&heap->items[child], &last))
            break;
        heap->items[hole] = heap->items[child];
    }
    heap->items[hole] = last;
    return least;
}

void heap_release(struct heap *heap)
{
    g_free(heap->items);
    *heap = (struct heap){0};
}
