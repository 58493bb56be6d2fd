#include "replay/player/lsdv/lsps.h"

GBytes *lsp_pack(const Lsdv__Lsp *lsp)
{
    uint8_t *bytes = g_malloc(lsdv__lsp__get_packed_size(lsp));
    return g_bytes_new_take(bytes, lsdv__lsp__pack(lsp, bytes));
}

Lsdv__Lsp *lsp_unpack(GBytes *bytes)
{
    return lsdv__lsp__unpack(NULL, g_bytes_get_size(bytes), g_bytes_get_data(bytes, NULL));
}

Lsdv__Lsp *lsp_copy(const Lsdv__Lsp *lsp)
{
    g_autoptr(GBytes) packed = lsp_pack(lsp);
    return lsp_unpack(packed);
}

void lsp_free(void *lsp)
{
    lsdv__lsp__free_unpacked(lsp, NULL);
}

char *lsp_key(const char *origin, uint32_t fragment)
{
    return g_strdup_printf("%s/%u", origin, fragment);
}

static int compare_keys(const void *a, const void *b, void *unused)
{
    (void)unused;
    return strcmp(a, b);
}

GTree *lsp_tree_new(GDestroyNotify free_value)
{
    return g_tree_new_full(compare_keys, NULL, g_free, free_value);
}

Lsdv__Instance lsp_instance(const Lsdv__Lsp *lsp)
{
    Lsdv__Instance instance = LSDV__INSTANCE__INIT;
    instance.origin = lsp->origin;
    instance.fragment = lsp->fragment;
    instance.sequence = lsp->sequence;
    instance.boot_id = lsp->boot_id;
    return instance;
}

int lsp_compare(const Lsdv__Instance *a, const Lsdv__Lsp *b)
{
    int order = lsdv_sequence_compare(a->sequence, b->sequence);
    return order ? order : (a->boot_id > b->boot_id) - (a->boot_id < b->boot_id);
}
