#include "analyzer/vector/offers.h"

enum {
    SPARE_CELLS = 16,
};

uint32_t width_for(destination_id to)
{
    return to + to / 4 + SPARE_CELLS;
}

struct offer *offers_open(struct offers *offers, destination_id to, size_t *cells)
{
    if (to >= offers->width) {
        uint32_t width = width_for(to);
        offers->by_destination = g_renew(struct offer, offers->by_destination, width);
        offers->listed = g_renew(destination_id, offers->listed, width);
        memset(offers->by_destination + offers->width, 0,
               (width - offers->width) * sizeof(struct offer));
        *cells += width - offers->width;
        offers->width = width;
    }
    struct offer *offer = &offers->by_destination[to];
    if (!offer->listed)
        offers->listed[offers->count++] = to;
    if (offer->state == OFFER_ABSENT)
        *offer = (struct offer){.metric = UNREACHABLE, .listed = true};
    return offer;
}

void offers_compact(struct offers *offers)
{
    uint32_t kept = 0;
    for (size_t i = 0; i < offers->count; i++) {
        struct offer *offer = offers_at(offers, i);
        offer->listed = offer->state != OFFER_ABSENT;
        if (offer->listed)
            offers->listed[kept++] = offers->listed[i];
    }
    offers->count = kept;
}

void offers_release(struct offers *offers, size_t *cells)
{
    *cells -= offers->width;
    g_free(offers->by_destination);
    g_free(offers->listed);
    *offers = (struct offers){0};
}
