/* LSPs as the stand-ins keep them: packed in a script, and named by origin and fragment. */
#pragma once

#include <glib.h>

#include "wire/lsdv/reader.h"

GBytes *lsp_pack(const Lsdv__Lsp *lsp);
/* Free the result with lsp_free(). */
Lsdv__Lsp *lsp_unpack(GBytes *bytes);
Lsdv__Lsp *lsp_copy(const Lsdv__Lsp *lsp);
void lsp_free(void *lsp);

/* "A/0". The caller frees it. */
char *lsp_key(const char *origin, uint32_t fragment);
/* A tree by such keys, which owns them and its values. */
GTree *lsp_tree_new(GDestroyNotify free_value);

/* The result points into the LSP. */
Lsdv__Instance lsp_instance(const Lsdv__Lsp *lsp);
/* Positive if `a` is newer, 0 if they are the same instance. */
int lsp_compare(const Lsdv__Instance *a, const Lsdv__Lsp *b);
