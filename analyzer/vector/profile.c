#include "analyzer/vector/profile.h"

#include "analyzer/vector/rounds.h"
#include "analyzer/vector/timers.h"

enum {
    USUAL_IPV4_SUBNET = 24,
    USUAL_IPV6_SUBNET = 64,
};

static int by_address(const void *a, const void *b)
{
    return address_compare(((const struct vector_interface *)a)->address,
                           ((const struct vector_interface *)b)->address);
}

static int by_destination(const void *a, const void *b)
{
    return destination_compare(a, b);
}

static struct vector_interface interface_of(const struct speaker *speaker)
{
    bool seen = speaker->subnet_id != NO_DESTINATION;
    unsigned usual = speaker->address.family == FAMILY_IPV6 ? USUAL_IPV6_SUBNET : USUAL_IPV4_SUBNET;
    return (struct vector_interface){
        .address = speaker->address,
        .subnet = seen ? speaker->subnet : prefix_of(speaker->address, usual),
        .subnet_seen = seen,
        .link = speaker->link,
        .version = speaker->version,
        .cost = speaker->cost,
    };
}

void vector_profile_init(struct vector_profile *profile, struct model *model, router_index router)
{
    const struct vector *vector = vector_of(model);
    const struct station *station = vector_station(vector, router);
    *profile = (struct vector_profile){
        .interfaces = g_array_new(FALSE, FALSE, sizeof(struct vector_interface)),
        .connected = g_array_new(FALSE, FALSE, sizeof(struct destination)),
        .horizon = station_horizon(station),
    };
    for (size_t i = 0; i < station->speakers->len; i++) {
        const struct speaker *speaker = station->speakers->pdata[i];
        struct vector_interface interface = interface_of(speaker);
        g_array_append_val(profile->interfaces, interface);
        profile->period = MAX(profile->period, speaker_period(vector, speaker));
        profile->timeout = MAX(profile->timeout, speaker_timeout(vector, speaker));
    }
    for (destination_id to = 0; to < station->width; to++)
        if (station->rows[to].ever_own || station->rows[to].source == FROM_IMPORT)
            g_array_append_vals(profile->connected, vector_destination(vector, to), 1);
    g_array_sort(profile->interfaces, by_address);
    g_array_sort(profile->connected, by_destination);
}

void vector_profile_release(struct vector_profile *profile)
{
    g_clear_pointer(&profile->interfaces, g_array_unref);
    g_clear_pointer(&profile->connected, g_array_unref);
}
