/* A priority queue. Items with equal keys leave in the order in which they came. */
#pragma once

#include <glib.h>
#include <stdint.h>

struct heap_item {
    uint64_t key;
    uint64_t arrival;
    void *value;
};

/* The zero value is empty. */
struct heap {
    struct heap_item *items; /* The least is the first. */
    size_t count, capacity;
    uint64_t arrivals;
};

void heap_push(struct heap *heap, uint64_t key, void *value);
/* The heap must not be empty. */
struct heap_item heap_pop(struct heap *heap);
void heap_release(struct heap *heap);
