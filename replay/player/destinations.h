/* Tables by destination, in order. An item is any structure that begins with its destination. */
#pragma once

#include "analyzer/route.h"

/* The tree owns its items, each of which is its own key. */
GTree *destination_tree_new(void);
/* Finds the item, or adds one of this size that is zero but for its destination. */
void *destination_tree_ensure(GTree *tree, const struct destination *to, size_t size);

#define FOR_EACH_NODE(node, tree)                                                                  \
    for (GTreeNode * (node) = g_tree_node_first(tree); (node); (node) = g_tree_node_next(node))
