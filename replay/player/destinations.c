#include "replay/player/destinations.h"

static int compare(const void *a, const void *b, void *unused)
{
    (void)unused;
    return destination_compare(a, b);
}

GTree *destination_tree_new(void)
{
    return g_tree_new_full(compare, NULL, g_free, NULL);
}

void *destination_tree_ensure(GTree *tree, const struct destination *to, size_t size)
{
    struct destination *item = g_tree_lookup(tree, to);
    if (!item) {
        item = g_malloc0(size);
        *item = *to;
        g_tree_insert(tree, item, item);
    }
    return item;
}
