#include "analyzer/adjacency/neighbourhood.h"

#include "analyzer/linkstate/isis.h"
#include "wire/base/keyset.h"

enum {
    MAX_SIBLINGS = 16, /* Ports of one interface that are searched. */
    CROWD = 32,        /* So many on one tap are not presumed to be neighbours. */
    /* Hellos that pairs may hear. Beyond that, a hello is compared with CROWD others at most. */
    WORK_TO_START_WITH = 2000000,
    WORK_FOR_PACKET = CROWD,
};

struct neighbourhood {
    struct model *model;
    GPtrArray *speakers; /* By port; NULL for one without a hello. */
    struct keyset interface_keys;
    GPtrArray *interfaces; /* The latest speaker of each. */
    struct keyset pair_keys;
    GPtrArray *pairs;
    struct keyset link_keys;
    GArray *mixed_until; /* nanos_t, by link. */
    uint64_t work;

    /* For the packet that is being heard. */
    GPtrArray *present; /* The other live speakers on its link. */
    GArray *listed_at;  /* uint64_t, by router: the number of the last hello that listed it. */
    uint64_t hellos;
    bool has_requested;
    uint64_t seed[2];
};

struct interface_key {
    uint32_t link;
    router_index router;
    struct address address;
    uint8_t mac[6], unused;
};

struct pair_key {
    uint32_t ports[2];
};

static struct speaker *speaker_of(const struct neighbourhood *all, const struct port *port)
{
    return port && port->number < all->speakers->len ? all->speakers->pdata[port->number] : NULL;
}

static struct pair_key key_of(const struct port *a, const struct port *b)
{
    return (struct pair_key){{MIN(a->number, b->number), MAX(a->number, b->number)}};
}

static struct pair *find_pair(const struct neighbourhood *all, const struct port *a,
                              const struct port *b)
{
    struct pair_key key = key_of(a, b);
    uint32_t number = keyset_find(&all->pair_keys, &key);
    return number == KEY_ABSENT ? NULL : all->pairs->pdata[number];
}

static struct pair *add_pair(struct neighbourhood *all, struct speaker *a, struct speaker *b)
{
    struct pair_key key = key_of(a->port, b->port);
    if (keyset_add(&all->pair_keys, &key) == MAX_PAIRS)
        model_refuse(all->model, "pairs of neighbours", MAX_PAIRS);
    struct pair *pair = a->port->router < b->port->router ? pair_new(a, b) : pair_new(b, a);
    g_ptr_array_add(all->pairs, pair);
    return pair;
}

static struct speaker *add_speaker(struct neighbourhood *all, const struct port *port)
{
    struct speaker *speaker = g_new0(struct speaker, 1);
    if (port->number >= all->speakers->len)
        g_ptr_array_set_size(all->speakers, (gint)port->number + 1);
    all->speakers->pdata[port->number] = speaker;

    struct interface_key key = {port->link, port->router, port->address};
    memcpy(key.mac, port->mac, sizeof port->mac);
    speaker->interface = keyset_add(&all->interface_keys, &key);
    if (speaker->interface == all->interfaces->len)
        g_ptr_array_add(all->interfaces, NULL);
    speaker->next_of_interface = all->interfaces->pdata[speaker->interface];
    all->interfaces->pdata[speaker->interface] = speaker;
    return speaker;
}

/* Whether the interface of `speaker` also speaks in the area of `other`. */
static bool has_better_port(const struct neighbourhood *all, const struct speaker *speaker,
                            const struct speaker *other)
{
    const struct speaker *sibling = all->interfaces->pdata[speaker->interface];
    for (size_t i = 0; sibling && i < MAX_SIBLINGS; i++, sibling = sibling->next_of_interface)
        if (sibling->port->area == other->port->area && speaker_is_alive(sibling, all->model->now))
            return true;
    return false;
}

static bool is_lonely(const struct speaker *speaker)
{
    return speaker->hello.neighbour_count == 0;
}

static bool is_listed(const struct neighbourhood *all, const struct speaker *speaker)
{
    router_index router = speaker->port->router;
    return router < all->listed_at->len &&
           g_array_index(all->listed_at, uint64_t, router) == all->hellos;
}

static bool in_other_subnets(const struct speaker *a, const struct speaker *b)
{
    return speaker_has_subnet(a) && speaker_has_subnet(b) && !speakers_share_subnet(a, b);
}

/* Whether the two, by both being on the tap, show that it holds more than one link. */
static bool show_mixing(const struct neighbourhood *all, const struct speaker *sender,
                        const struct speaker *other)
{
    if (sender->is_virtual || other->is_virtual || sender->interface == other->interface ||
        speakers_share_subnet(sender, other))
        return false;
    if (sender->port->router == other->port->router)
        /* Unless it has just changed its address, or the two are twins that refuse each other. */
        return other->hello_time > sender->port->first_heard &&
               (in_other_subnets(sender, other) || !is_lonely(sender) || !is_lonely(other));
    return !is_lonely(sender) && !is_lonely(other) && !is_listed(all, other) &&
           sender->port->area == other->port->area &&
           !port_lists(other->port, sender->port->router);
}

static bool link_is_mixed(struct neighbourhood *all, const struct speaker *sender)
{
    uint32_t number = keyset_add(&all->link_keys, &sender->port->link);
    if (number == all->mixed_until->len)
        g_array_set_size(all->mixed_until, number + 1);
    nanos_t *until = &g_array_index(all->mixed_until, nanos_t, number);
    for (size_t i = 0; i < all->present->len; i++) {
        const struct speaker *other = all->present->pdata[i];
        if (*until == NEVER || !show_mixing(all, sender, other))
            continue;
        /* Separate groups also form for a moment while a LAN comes up. */
        *until = other->port->router == sender->port->router
                     ? NEVER
                     : MAX(*until, all->model->now + sender->hello.dead_interval);
    }
    return sender->port->link_mixed || all->present->len >= CROWD || *until > all->model->now;
}

/* A router without neighbours can join another, or a LAN; but not a working point-to-point link. */
static bool could_join(const struct speaker *lonely, const struct speaker *other)
{
    return is_lonely(lonely) && (is_lonely(other) || other->hello.designated);
}

/* ISO 10589, section 8.4.2: with level 2 in common, two routers need no level 1 adjacency. */
static bool level_is_optional(const struct speaker *a, const struct speaker *b)
{
    if (!(a->hello.levels & b->hello.levels))
        return false;
    bool share_level_2 = a->hello.levels & b->hello.levels & ISIS_LEVEL_2;
    return a->port->area != b->port->area ||
           (share_level_2 && !a->port->area->backbone && !hellos_share_area(&a->hello, &b->hello));
}

static enum closeness closeness_of(const struct neighbourhood *all, const struct speaker *sender,
                                   const struct speaker *other, bool mixed)
{
    if (sender->is_virtual != other->is_virtual || sender->interface == other->interface ||
        level_is_optional(sender, other))
        return CLOSENESS_NONE;
    bool needs_loner = sender->hello.instance_id != other->hello.instance_id;
    if (needs_loner && !is_lonely(sender) && !is_lonely(other))
        return CLOSENESS_NONE;
    if (sender->unicasts || speakers_share_subnet(sender, other))
        return CLOSENESS_SURE;
    if (mixed && in_other_subnets(sender, other))
        return CLOSENESS_NONE;
    bool lists = is_listed(all, other);
    if (mixed)
        return lists && port_lists(other->port, sender->port->router) ? CLOSENESS_LISTED
                                                                      : CLOSENESS_NONE;
    return lists || could_join(sender, other) || could_join(other, sender) ||
                   port_lists(other->port, sender->port->router)
               ? CLOSENESS_PRESUMED
               : CLOSENESS_NONE;
}

static void greet(struct neighbourhood *all, struct speaker *sender, struct speaker *other,
                  const struct packet *packet, bool mixed)
{
    enum closeness closeness = closeness_of(all, sender, other, mixed);
    struct pair *pair = find_pair(all, sender->port, other->port);
    if (!pair && closeness == CLOSENESS_NONE)
        return;
    if (sender->port->area != other->port->area &&
        (has_better_port(all, sender, other) || has_better_port(all, other, sender))) {
        if (pair)
            pair_supersede(pair);
    } else if (closeness == CLOSENESS_NONE) {
        pair_acquit(pair);
    } else {
        all->work++;
        pair = pair ? pair : add_pair(all, sender, other);
        pair_hear_hello(pair, sender, packet, is_listed(all, other), closeness);
        if (sender->hello.neighbour_count == 1 && pair->two_way_since != NEVER)
            sender->only_pair = pair;
    }
}

static bool is_unicast(const struct packet *packet)
{
    struct address to = packet->destination;
    return to.family != FAMILY_NONE && !address_is_multicast(to) &&
           !address_equal(to, address_from_ipv4(UINT32_MAX));
}

static struct speaker *take_hello(struct neighbourhood *all, const struct port *port,
                                  const struct packet *packet, const struct hello *hello)
{
    struct speaker *speaker = speaker_of(all, port);
    if (!speaker)
        speaker = add_speaker(all, port);
    speaker->life += !speaker_is_alive(speaker, packet->time);
    speaker->port = port;
    speaker->hello = *hello;
    speaker->hello.neighbours = NULL;
    speaker->credentials = credentials_read(packet, &all->model->settings->keys, all->seed);
    speaker->padded_to = hello->mtu ? hello->mtu : speaker->padded_to;
    speaker->unicasts = is_unicast(packet);
    /* RFC 2328, section 9.5; RFC 5340, section 4.7. */
    speaker->is_virtual = speaker->unicasts && port->area->backbone && port->area->domain &&
                          (hello->has_mask ? !hello->mask : !address_is_link_local(packet->source));
    speaker->hello_time = packet->time;
    speaker->hello_frame = packet->frame;
    speaker->designated_time = hello->designated ? packet->time : speaker->designated_time;
    speaker->only_pair = NULL;
    speaker->files = 0;
    for (size_t i = 0; i < packet->sighting_count; i++)
        speaker->files |= UINT64_C(1) << packet->sightings[i].frame.file % 64;
    return speaker;
}

static void mark_listed(struct neighbourhood *all, const struct hello *hello)
{
    all->hellos++;
    if (all->listed_at->len < all->model->routers->len)
        g_array_set_size(all->listed_at, all->model->routers->len);
    for (size_t i = 0; i < hello->neighbour_count; i++)
        g_array_index(all->listed_at, uint64_t, hello->neighbours[i]) = all->hellos;
}

static void gather_present(struct neighbourhood *all, const struct port *sender)
{
    g_ptr_array_set_size(all->present, 0);
    const struct port *port = linkstate_link_ports(linkstate_of(all->model), sender->link);
    bool has_time = all->work < WORK_TO_START_WITH + WORK_FOR_PACKET * all->model->packets;
    for (size_t i = 0; port && i < (has_time ? MAX_PORTS_COMPARED : CROWD);
         i++, port = port->next_on_link) {
        struct speaker *speaker = speaker_of(all, port);
        if (port != sender && speaker && speaker_is_alive(speaker, all->model->now))
            g_ptr_array_add(all->present, speaker);
    }
}

static void on_packet(void *context, const struct port *sender, const struct packet *packet)
{
    struct neighbourhood *all = context;
    struct speaker *speaker = speaker_of(all, sender);
    all->has_requested = false;
    /* Whether a packet is a hello shows only after this call, so it is counted at the next. */
    if (speaker && speaker->packet_time != speaker->hello_time)
        speaker->flooding_time = speaker->packet_time;
    if (speaker)
        speaker->packet_time = packet->time;
}

static void on_hello(void *context, const struct port *port, const struct packet *packet,
                     const struct hello *hello)
{
    struct neighbourhood *all = context;
    struct speaker *sender = take_hello(all, port, packet, hello);
    mark_listed(all, hello);
    gather_present(all, port);
    /* Routers on one host's loopback share an address, so it does not say whom a hello is for. */
    if (sender->unicasts && address_equal(packet->destination, packet->source))
        return;
    bool mixed = link_is_mixed(all, sender);
    for (size_t i = 0; i < all->present->len; i++) {
        struct speaker *other = all->present->pdata[i];
        if (!sender->unicasts || address_equal(packet->destination, other->port->address))
            greet(all, sender, other, packet, mixed);
    }
}

static struct pair *pair_addressed(const struct neighbourhood *all, const struct speaker *sender,
                                   const struct port *to)
{
    if (!sender)
        return NULL;
    struct pair *pair = to ? find_pair(all, sender->port, to) : NULL;
    return pair ? pair : sender->only_pair;
}

static void on_exchange(void *context, const struct port *port, const struct port *to,
                        const struct packet *packet, const struct exchange *exchange)
{
    const struct speaker *sender = speaker_of(context, port);
    struct pair *pair = pair_addressed(context, sender, to);
    if (pair)
        pair_hear_description(pair, sender, packet, exchange);
}

static void on_request(void *context, const struct port *port, const struct port *to,
                       const struct packet *packet, const struct lsa_key *key)
{
    struct neighbourhood *all = context;
    /* Only OSPF holds an adjacency back until its requests are answered. */
    if (all->has_requested || !port->area->domain)
        return;
    all->has_requested = true;
    const struct speaker *sender = speaker_of(all, port);
    struct pair *pair = pair_addressed(all, sender, to);
    if (pair)
        pair_hear_request(pair, sender, packet, key);
}

struct neighbourhood *neighbourhood_new(struct model *model)
{
    struct neighbourhood *all = g_new(struct neighbourhood, 1);
    *all = (struct neighbourhood){
        .model = model,
        .speakers = g_ptr_array_new_with_free_func(g_free),
        .interfaces = g_ptr_array_new(),
        .pairs = g_ptr_array_new(),
        .mixed_until = g_array_new(FALSE, TRUE, sizeof(nanos_t)),
        .present = g_ptr_array_new(),
        .listed_at = g_array_new(FALSE, TRUE, sizeof(uint64_t)),
    };
    keyset_init(&all->interface_keys, sizeof(struct interface_key));
    keyset_init(&all->pair_keys, sizeof(struct pair_key));
    keyset_init(&all->link_keys, sizeof(uint32_t));
    hash_seed(all->seed);
    linkstate_observe(linkstate_of(model), &(struct linkstate_observer){.context = all,
                                                                        .packet = on_packet,
                                                                        .hello = on_hello,
                                                                        .exchange = on_exchange,
                                                                        .request = on_request});
    return all;
}

void neighbourhood_free(struct neighbourhood *all)
{
    for (size_t i = 0; i < all->pairs->len; i++)
        pair_free(all->pairs->pdata[i]);
    g_ptr_array_unref(all->pairs);
    g_ptr_array_unref(all->speakers);
    g_ptr_array_unref(all->present);
    g_array_unref(all->mixed_until);
    g_array_unref(all->listed_at);
    g_ptr_array_unref(all->interfaces);
    keyset_release(&all->interface_keys);
    keyset_release(&all->pair_keys);
    keyset_release(&all->link_keys);
    g_free(all);
}

const GPtrArray *neighbourhood_pairs(const struct neighbourhood *all)
{
    return all->pairs;
}
