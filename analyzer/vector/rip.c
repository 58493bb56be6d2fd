/* RIP and RIPng as the distance-vector model hears them. A speaker is an address on a link. */
#include "wire/rip/rip.h"
#include "analyzer/vector/adapter.h"
#include "analyzer/vector/identity.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/table.h"
#include "wire/rip/digest.h"

/* A unicast response this soon after a request answers it. */
#define ANSWER_TIME (2 * SECOND)

enum {
    SHORTEST_SUBNET = 16, /* Anything wider that holds an interface's address is a summary. */
    USUAL_SUBNET = 24,
    LONGEST_SUBNET = 31,
    LONGEST_CLASSFUL_SUBNET = 30,
    MAX_PLACES = 8 * MAX_SPEAKERS,
};

struct place {
    uint32_t link; /* ANY_LINK stands for the latest speaker with this address. */
    struct address address;
    uint8_t padding[3];
};

#define ANY_LINK UINT32_MAX

struct rip_state {
    struct keyset places;
    GPtrArray *speakers;        /* By place. */
    struct keyset networks;     /* Classful networks in which version 1 is spoken. */
    GByteArray *subnet_lengths; /* By network. */
    uint64_t password_seed[2];
    GArray *entries;
};

static void *start(void)
{
    struct rip_state *state = g_new(struct rip_state, 1);
    keyset_init(&state->places, sizeof(struct place));
    keyset_init(&state->networks, sizeof(struct prefix));
    state->speakers = g_ptr_array_new();
    state->subnet_lengths = g_byte_array_new();
    state->entries = g_array_new(FALSE, FALSE, sizeof(struct update_entry));
    hash_seed(state->password_seed);
    return state;
}

static void stop(void *context)
{
    struct rip_state *state = context;
    keyset_release(&state->places);
    keyset_release(&state->networks);
    g_ptr_array_unref(state->speakers);
    g_byte_array_unref(state->subnet_lengths);
    g_array_unref(state->entries);
    g_free(state);
}

static struct speaker *speaker_at(const struct rip_state *state, struct address address,
                                  uint32_t link)
{
    uint32_t place = keyset_find(&state->places, &(struct place){link, address});
    return place == KEY_ABSENT ? NULL : state->speakers->pdata[place];
}

static void put_speaker(struct rip_state *state, struct speaker *speaker, uint32_t link)
{
    uint32_t place = keyset_add(&state->places, &(struct place){link, speaker->address});
    if (place == state->speakers->len)
        g_ptr_array_add(state->speakers, NULL);
    state->speakers->pdata[place] = speaker;
}

static bool in_known_subnet(const struct speaker *speaker, const struct speaker *other)
{
    return speaker->subnet_id == NO_DESTINATION || prefix_contains(speaker->subnet, other->address);
}

/* One tap may carry several subnets, as a mirror port or a merged file does. */
static bool hear_each_other(const struct speaker *a, const struct speaker *b)
{
    if (a->station == b->station || !in_known_subnet(a, b) || !in_known_subnet(b, a))
        return false;
    if (a->address.family == FAMILY_IPV6 || a->subnet_id != NO_DESTINATION ||
        b->subnet_id != NO_DESTINATION)
        return true;
    return prefix_contains(prefix_of(a->address, USUAL_SUBNET), b->address) ||
           (!a->link_mixed && a->rounds > 0 && b->rounds > 0);
}

/* Its subnet is the longest advertised prefix that holds its address. True if that is new. */
static bool find_subnet(struct vector *vector, struct speaker *speaker)
{
    if (speaker->address.family != FAMILY_IPV4 ||
        speaker->destinations_searched == vector->destinations->len)
        return false;
    speaker->destinations_searched = vector->destinations->len;
    for (unsigned length = LONGEST_SUBNET;
         length >= SHORTEST_SUBNET && length > speaker->subnet.length; length--) {
        struct destination subnet = {.prefix = prefix_of(speaker->address, length)};
        destination_id found = vector_find_destination(vector, &subnet);
        if (found == NO_DESTINATION)
            continue;
        destination_id wider = speaker->subnet_id;
        speaker->subnet = subnet.prefix;
        speaker->subnet_id = found;
        row_correct(vector, speaker->station, found);
        if (wider != NO_DESTINATION)
            row_correct(vector, speaker->station, wider);
        return true;
    }
    return false;
}

static void meet_neighbours(struct vector *vector, struct speaker *speaker)
{
    const GPtrArray *segment = speaker_segment(vector, speaker);
    for (size_t i = 0; i < segment->len; i++) {
        struct speaker *other = segment->pdata[i];
        if (other == speaker)
            continue;
        if (speaker->subnet_id != NO_DESTINATION && other->subnet_id == NO_DESTINATION &&
            in_known_subnet(speaker, other))
            find_subnet(vector, other);
        speakers_set_adjacent(vector, speaker, other, hear_each_other(speaker, other));
    }
}

static struct speaker *add_speaker(struct rip_state *state, struct vector *vector,
                                   struct address address, uint32_t link)
{
    /* Link-local addresses repeat from link to link, and IDs must not. */
    struct label text = address_text(address);
    const struct speaker *namesake = speaker_at(state, address, ANY_LINK);
    g_autofree char *id =
        namesake ? g_strdup_printf("%s%%%u", text.text, link) : g_strdup(text.text);
    struct speaker *speaker = speaker_new(vector, station_new(vector, id), address);
    if (!speaker)
        return NULL;
    speaker->link = link;
    put_speaker(state, speaker, link);
    put_speaker(state, speaker, ANY_LINK);
    speaker_enter_segment(vector, speaker, link);
    /* Any other address is one router's: on unnumbered links, or on several virtual circuits. */
    if (namesake && !address_is_link_local(address))
        identity_join(vector, namesake, speaker);
    return speaker;
}

/* A link's number changes when another file takes over, or when a second tap joins in. */
static bool same_interface(const struct speaker *speaker, const struct packet *packet)
{
    return speaker->last_sent == LONG_AGO ||
           (memcmp(speaker->mac, packet->source_mac, sizeof speaker->mac) == 0 &&
            (speaker->frame.file != packet->frame.file ||
             speaker->sighting_count != packet->sighting_count));
}

/* Sets *moved if the speaker is new on the packet's link. NULL past a limit. */
static struct speaker *find_sender(struct rip_state *state, struct vector *vector,
                                   const struct packet *packet, bool *moved)
{
    struct speaker *speaker = speaker_at(state, packet->source, packet->link);
    *moved = !speaker || speaker->link != packet->link;
    if (!*moved)
        return speaker;
    if (state->places.count >= MAX_PLACES) {
        model_refuse(&vector->model, "pairs of an address and a link", MAX_PLACES);
        return NULL;
    }
    if (!speaker) {
        speaker = speaker_at(state, packet->source, ANY_LINK);
        if (!speaker || !same_interface(speaker, packet))
            return add_speaker(state, vector, packet->source, packet->link);
        put_speaker(state, speaker, packet->link);
    }
    speaker_enter_segment(vector, speaker, packet->link);
    return speaker;
}

static bool is_for_everyone(const struct speaker *sender, const struct packet *packet)
{
    if (address_is_multicast(packet->destination) || packet->destination_mac[0] & 1)
        return true;
    unsigned length = sender->subnet_id == NO_DESTINATION ? USUAL_SUBNET : sender->subnet.length;
    return packet->destination.family == FAMILY_IPV4 && length < LONGEST_SUBNET &&
           (address_ipv4(packet->destination) | ipv4_mask(length)) == UINT32_MAX;
}

/* A router that only listens shows when a response is addressed to it. */
static struct speaker *find_addressee(struct rip_state *state, struct vector *vector,
                                      const struct packet *packet)
{
    struct speaker *addressee = speaker_at(state, packet->destination, packet->link);
    if (!addressee)
        addressee = speaker_at(state, packet->destination, ANY_LINK);
    if (!addressee && (addressee = add_speaker(state, vector, packet->destination, packet->link)))
        meet_neighbours(vector, addressee);
    return addressee;
}

/*
 * Version 1 assumes the receiver's own mask, which no packet shows. It is /24, unless subnets that
 * are advertised from within the sender's own /24 show a longer one.
 */
static unsigned guess_subnet_length(struct rip_state *state, struct rip_message message,
                                    struct address sender)
{
    struct prefix network = rip_natural_network(sender);
    uint32_t number = keyset_add(&state->networks, &network);
    if (number == state->subnet_lengths->len)
        g_byte_array_append(state->subnet_lengths, &(uint8_t){USUAL_SUBNET}, 1);
    uint8_t *length = &state->subnet_lengths->data[number];

    struct rip_entry entry;
    while (rip_next_entry(&message, &entry)) {
        uint32_t subnet = address_ipv4(entry.prefix.address);
        if (!entry.maskless || subnet & ~ipv4_mask(LONGEST_CLASSFUL_SUBNET) ||
            !prefix_contains(prefix_of(sender, USUAL_SUBNET), entry.prefix.address))
            continue;
        while (subnet & ~ipv4_mask(*length))
            ++*length;
    }
    return *length;
}

static void read_entries(struct rip_state *state, struct vector *vector,
                         const struct packet *packet, struct rip_message message)
{
    const struct rip_message whole = message;
    unsigned subnet_length = 0;
    struct rip_entry entry;
    g_array_set_size(state->entries, 0);
    while (rip_next_entry(&message, &entry)) {
        if (entry.flaw) {
            model_malformed(&vector->model, packet, entry.flaw);
            continue;
        }
        if (entry.maskless && subnet_length == 0)
            subnet_length = guess_subnet_length(state, whole, packet->source);
        if (entry.maskless)
            entry.prefix = rip_classful_prefix(entry.prefix.address, packet->source, subnet_length);
        struct update_entry taken = {
            .to = vector_destination_id(vector, &(struct destination){.prefix = entry.prefix}),
            .metric = entry.metric >= RIP_INFINITY ? UNREACHABLE : entry.metric,
            .next_hop = entry.next_hop,
            .offset = entry.offset,
            .length = RIP_ENTRY_SIZE,
        };
        if (taken.to != NO_DESTINATION)
            g_array_append_val(state->entries, taken);
    }
}

static struct credentials read_credentials(const struct rip_state *state, struct vector *vector,
                                           const struct packet *packet,
                                           const struct rip_message *message)
{
    const struct rip_authentication *given = &message->authentication;
    struct credentials credentials = {CREDENTIALS_OTHER};
    if (given->type == RIP_AUTHENTICATION_NONE) {
        credentials.kind = CREDENTIALS_NONE;
    } else if (given->type == RIP_AUTHENTICATION_PASSWORD) {
        credentials.kind = CREDENTIALS_PASSWORD;
        credentials.password_hash = hash_bytes(state->password_seed, given->data, given->length);
    } else if (given->type == RIP_AUTHENTICATION_DIGEST) {
        credentials.kind = CREDENTIALS_DIGEST;
        credentials.key_id = given->key_id;
        credentials.digest_length = given->length;
        credentials.digest =
            rip_check_digest(packet, message, &vector->model.settings->keys, &credentials.key);
    }
    return credentials;
}

/* Until its first response it was taken to accept everything. */
static void set_credentials(struct vector *vector, struct speaker *speaker,
                            struct credentials credentials)
{
    bool first = speaker->credentials.kind == CREDENTIALS_UNKNOWN;
    speaker->credentials = credentials;
    for (size_t i = 0; first && i < speaker->incoming->len; i++) {
        struct column *column = speaker->incoming->pdata[i];
        if (!credentials_clash(&credentials, &column->sender->credentials))
            continue;
        column->up = false;
        vector->discovering = true;
        column_clear(vector, column);
        vector->discovering = false;
    }
}

static void hear_response(struct rip_state *state, struct vector *vector, struct speaker *speaker,
                          const struct packet *packet)
{
    struct update update = {
        .packet = packet,
        .sender = speaker,
        .entries = (struct update_entry *)state->entries->data,
        .count = state->entries->len,
    };
    if (!is_for_everyone(speaker, packet)) {
        update.addressee = find_addressee(state, vector, packet);
        if (!update.addressee)
            return;
        update.answer = packet->time - update.addressee->last_request <= ANSWER_TIME;
    }
    vector_hear_update(vector, &update);
}

static void hear(void *context, struct vector *vector, const struct packet *packet)
{
    struct rip_state *state = context;
    struct rip_message message;
    const char *problem = rip_read(packet, &message);
    if (problem) {
        model_malformed(&vector->model, packet, problem);
        return;
    }
    /* RFC 2453, section 3.9.1: any other port is that of a diagnostic query. */
    uint16_t port = packet->protocol == PROTOCOL_RIPNG ? RIPNG_PORT : RIP_PORT;
    bool response = message.command == RIP_RESPONSE;
    if (packet->source_port != port || packet->destination_port != port ||
        (!response && message.command != RIP_REQUEST))
        return;

    bool moved;
    struct speaker *speaker = find_sender(state, vector, packet, &moved);
    if (!speaker)
        return;
    if (message.wants_whole_table) {
        speaker->station->starting |= speaker->last_sent == LONG_AGO;
        speaker->last_request = packet->time;
    }
    vector_hear_speaker(vector, speaker, packet);
    speaker->version = message.version;
    if (response) {
        read_entries(state, vector, packet, message);
        set_credentials(vector, speaker, read_credentials(state, vector, packet, &message));
    } else {
        identity_hear(vector, speaker, 0, false);
    }
    /* Its subnet may also have been found for it, when a neighbour's was. */
    if (find_subnet(vector, speaker) || moved || speaker->rounds == 1 ||
        (speaker->rounds > 0 && !speaker->incoming->len))
        meet_neighbours(vector, speaker);
    if (response)
        hear_response(state, vector, speaker, packet);
}

static void remark(void *context, GPtrArray *remarks)
{
    const struct rip_state *state = context;
    if (state->networks.count > 0)
        g_ptr_array_add(
            remarks, g_strdup_printf(
                         "Version 1 carries no masks: subnets of %s are "
                         "inferred to be /%u.",
                         prefix_text(*(const struct prefix *)keyset_key(&state->networks, 0)).text,
                         state->subnet_lengths->data[0]));
}

const struct adapter rip_adapter = {
    .own_metric = 1,
    .infinity = RIP_INFINITY,
    .usual_period = 30 * SECOND,
    .start = start,
    .stop = stop,
    .hear = hear,
    .remark = remark,
};
