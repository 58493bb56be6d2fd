#include "replay/player/ospf/history.h"

enum {
    HOST_LENGTH = 32,
    AGE_SLACK = 5, /* Seconds that flooding may add to an age. */
};

/* A router discards an instance that follows another so soon (RFC 2328, appendix B). */
#define MIN_LS_ARRIVAL SECOND

static bool read_packet(const struct packet *packet, struct ospf_packet *read)
{
    return !ospf_read_packet(packet, read) && read->checksum_ok && read->version == 2 &&
           packet->source.family == FAMILY_IPV4;
}

static struct role_authentication authentication_of(const struct ospf_packet *read)
{
    struct role_authentication authentication = {ROLE_OPEN};
    if (read->password) {
        authentication.kind = ROLE_PASSWORD;
        memcpy(authentication.password, read->password, OSPF2_AUTH_SIZE);
    } else if (read->auth_type == OSPF_AUTH_CRYPTOGRAPHIC) {
        authentication.kind = ROLE_DIGEST;
        authentication.key_id = read->key_id;
        authentication.digest_length = read->digest.left;
    }
    return authentication;
}

static void hear_speaker(struct history *history, const struct packet *packet,
                         const struct ospf_packet *read)
{
    uint32_t key[] = {read->router_id, read->area_id, address_ipv4(packet->source), packet->link};
    uint32_t number = keyset_find(&history->speaker_keys, key);
    if (number == KEY_ABSENT && read->type == OSPF_HELLO) {
        number = keyset_add(&history->speaker_keys, key);
        struct speaker first = {key[0],      key[1], key[2], key[3], ospf_read_hello(read),
                                packet->time};
        first.authentication = authentication_of(read);
        g_array_append_val(history->speakers, first);
    }
    if (read->type == OSPF_DESCRIPTION)
        history->first_exchange = MIN(history->first_exchange, packet->time);
    if (number == KEY_ABSENT)
        return;
    struct speaker *speaker = &g_array_index(history->speakers, struct speaker, number);
    if (read->type == OSPF_HELLO)
        speaker->elects |= ospf_read_hello(read).designated != 0;
    else if (read->type == OSPF_DESCRIPTION)
        speaker->mtu = ospf_read_description(read).mtu;
}

/* The newest instance of an LSA so far, and the change that it repeats or is. */
struct latest {
    struct ospf_lsa_header header;
    size_t change;
};

struct gathering {
    struct history *history;
    struct keyset keys, own_links;
    GArray *latest;
};

/* Once a flush has gone round, the originator may start again from any sequence number. */
static bool is_news(const struct latest *latest, const struct change *last,
                    const struct ospf_lsa *lsa, nanos_t time)
{
    if (ospf_lsa_compare(&lsa->header, &latest->header) > 0)
        return true;
    nanos_t since = time - last->time;
    return ospf_is_flush(&last->lsa) && !ospf_is_flush(lsa) && since > MIN_LS_ARRIVAL &&
           lsa->header.age <= since / SECOND + AGE_SLACK;
}

static bool says_the_same(const struct ospf_lsa *a, const struct ospf_lsa *b)
{
    struct cursor body = ospf_lsa_body(a);
    return ospf_is_flush(a) == ospf_is_flush(b) && a->header.length == b->header.length &&
           a->header.options == b->header.options &&
           memcmp(body.at, ospf_lsa_body(b).at, body.left) == 0;
}

static void hear_lsa(struct gathering *gathering, struct change change)
{
    GArray *changes = gathering->history->changes;
    uint32_t number = keyset_add(&gathering->keys, &change.key);
    bool known = number < gathering->latest->len;
    g_array_set_size(gathering->latest, gathering->keys.count);
    struct latest *latest = &g_array_index(gathering->latest, struct latest, number);
    if (known) {
        struct change *last = &g_array_index(changes, struct change, latest->change);
        if (!last->bringer && ospf_lsa_compare(&change.lsa.header, &last->lsa.header) == 0)
            last->bringer = change.bringer;
        if (!is_news(latest, last, &change.lsa, change.time))
            return;
        latest->header = change.lsa.header;
        if (says_the_same(&change.lsa, &last->lsa))
            return;
        if (change.time - last->time < MIN_LS_ARRIVAL)
            g_clear_pointer(&last->bytes, g_bytes_unref);
    }
    *latest = (struct latest){change.lsa.header, changes->len};
    change.bytes = g_bytes_new(change.lsa.bytes, change.lsa.header.length);
    change.lsa = ospf_lsa_in(change.bytes);
    g_array_append_val(changes, change);
}

static void hear_update(struct gathering *gathering, const struct packet *packet,
                        const struct ospf_packet *read)
{
    bool towards_us = read->router_id != gathering->history->router &&
                      keyset_find(&gathering->own_links, &packet->link) != KEY_ABSENT;
    struct change change = {packet->time, .bringer = towards_us ? address_ipv4(packet->source) : 0};
    for (struct cursor in = ospf_read_update(read); ospf_take_lsa(&in, 2, &change.lsa);) {
        change.key = ospf_key_of(read->area_id, &change.lsa.header);
        if (ospf_is_played(change.key.type) && ospf_lsa_checksum_ok(&change.lsa) &&
            !ospf2_lsa_fault(change.key.type, ospf_lsa_body(&change.lsa)))
            hear_lsa(gathering, change);
    }
}

static void drop_overtaken(GArray *changes)
{
    size_t kept = 0;
    for (size_t i = 0; i < changes->len; i++)
        if (g_array_index(changes, struct change, i).bytes)
            g_array_index(changes, struct change, kept++) =
                g_array_index(changes, struct change, i);
    g_array_set_size(changes, kept);
}

static void gather_changes(struct history *history)
{
    struct gathering gathering = {history,
                                  .latest = g_array_new(FALSE, TRUE, sizeof(struct latest))};
    keyset_init(&gathering.keys, sizeof(struct ospf_key));
    keyset_init(&gathering.own_links, sizeof(uint32_t));
    for (size_t i = 0; i < history->speakers->len; i++)
        if (history_speaker(history, i)->router == history->router)
            keyset_add(&gathering.own_links, &history_speaker(history, i)->link);

    struct ospf_packet read;
    for (size_t i = 0; i < history->recording->packets->len && history->changes->len <= MAX_CUES;
         i++) {
        const struct packet *packet = recording_packet(history->recording, i);
        if (read_packet(packet, &read) && read.type == OSPF_UPDATE)
            hear_update(&gathering, packet, &read);
    }
    history->instances = history->changes->len;
    drop_overtaken(history->changes);
    keyset_release(&gathering.keys);
    keyset_release(&gathering.own_links);
    g_array_unref(gathering.latest);
}

void history_read(struct history *history, const struct recording *recording, uint32_t router)
{
    *history = (struct history){
        .recording = recording,
        .router = router,
        .speakers = g_array_new(FALSE, FALSE, sizeof(struct speaker)),
        .changes = g_array_new(FALSE, FALSE, sizeof(struct change)),
        .first_exchange = NEVER,
    };
    keyset_init(&history->speaker_keys, sizeof(uint32_t[4]));
    struct ospf_packet read;
    for (size_t i = 0; i < recording->packets->len; i++)
        if (read_packet(recording_packet(recording, i), &read))
            hear_speaker(history, recording_packet(recording, i), &read);
    gather_changes(history);
}

void history_release(struct history *history)
{
    for (size_t i = 0; i < history->changes->len; i++)
        g_bytes_unref(history_change(history, i)->bytes);
    g_array_unref(history->changes);
    g_array_unref(history->speakers);
    keyset_release(&history->speaker_keys);
}

bool speakers_meet(const struct speaker *a, const struct speaker *b)
{
    uint32_t mask = a->hello.mask == UINT32_MAX ? 0 : a->hello.mask;
    return a->router != b->router && a->area == b->area && (a->link == b->link || mask) &&
           ((a->address ^ b->address) & mask) == 0;
}

uint32_t guess_peer(uint32_t known, struct prefix subnet)
{
    if (subnet.length == HOST_LENGTH - 1)
        return known ^ 1;
    uint32_t first = address_ipv4(subnet.address) + 1;
    return first == known ? first + 1 : first;
}

bool find_subnet(const struct ospf_lsa *lsa, uint32_t address, struct prefix *subnet)
{
    bool found = false;
    struct ospf2_link link;
    FOR_EACH_LINK (link, lsa) {
        struct prefix stub = ospf_prefix(link.id, link.data);
        if (link.type == OSPF_LINK_STUB && stub.length < HOST_LENGTH &&
            prefix_contains(stub, address_from_ipv4(address)) &&
            (!found || stub.length > subnet->length)) {
            *subnet = stub;
            found = true;
        }
    }
    return found;
}

void snapshot_init(struct snapshot *snapshot)
{
    keyset_init(&snapshot->keys, sizeof(struct ospf_key));
    snapshot->changes = g_ptr_array_new();
}

void snapshot_release(struct snapshot *snapshot)
{
    keyset_release(&snapshot->keys);
    g_ptr_array_unref(snapshot->changes);
}

void snapshot_put(struct snapshot *snapshot, const struct change *change)
{
    uint32_t number = keyset_add(&snapshot->keys, &change->key);
    g_ptr_array_set_size(snapshot->changes, (int)snapshot->keys.count);
    snapshot->changes->pdata[number] = (void *)change;
}

const struct ospf_lsa *snapshot_find(const struct snapshot *snapshot, struct ospf_key key)
{
    uint32_t number = keyset_find(&snapshot->keys, &key);
    const struct change *change = number == KEY_ABSENT ? NULL : snapshot->changes->pdata[number];
    return change && !ospf_is_flush(&change->lsa) ? &change->lsa : NULL;
}
