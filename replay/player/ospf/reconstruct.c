/* Makes up what a late OSPFv2 capture does not show, so that the routes that it does show work. */
#include "replay/player/ospf/history.h"

enum {
    GUESSED_COST = 10,
    MAX_GUESSED_LINKS = 2000, /* Keeps a made-up LSA well within its 16-bit length. */
    MAX_SPEAKERS_PAIRED = 4096,
};

/* An LSA that must have existed when the capture began. */
struct guess {
    struct ospf_key key;
    const struct change *later; /* Its first instance in the capture, or NULL. */
    GArray *links;              /* A router's: struct ospf2_link. */
    GArray *members;            /* A network's: router IDs. */
    uint32_t mask;
    uint8_t flags;
};

struct reconstruction {
    const struct history *history;
    struct snapshot known; /* Once any start-up that the capture shows is over. */
    struct snapshot first; /* Each other LSA, as first seen. */
    struct keyset keys;
    GPtrArray *guesses;
};

static void free_guess(void *pointer)
{
    struct guess *guess = pointer;
    g_array_unref(guess->links);
    g_array_unref(guess->members);
    g_free(guess);
}

/* NULL if the capture shows the LSA in time. */
static struct guess *guess_at(struct reconstruction *work, struct ospf_key key)
{
    if (keyset_find(&work->known.keys, &key) != KEY_ABSENT)
        return NULL;
    uint32_t number = keyset_add(&work->keys, &key);
    if (number < work->guesses->len)
        return work->guesses->pdata[number];

    struct guess *guess = g_new0(struct guess, 1);
    g_ptr_array_add(work->guesses, guess);
    guess->key = key;
    guess->links = g_array_new(FALSE, FALSE, sizeof(struct ospf2_link));
    guess->members = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    uint32_t first = keyset_find(&work->first.keys, &key);
    guess->later = first == KEY_ABSENT ? NULL : work->first.changes->pdata[first];
    if (guess->later && key.type == OSPF2_ROUTER_LSA) {
        struct ospf2_link link;
        FOR_EACH_LINK (link, &guess->later->lsa)
            g_array_append_val(guess->links, link);
        guess->flags = ospf2_read_router_lsa(ospf_lsa_body(&guess->later->lsa)).flags;
    }
    return guess;
}

static void add_link(struct guess *guess, struct ospf2_link link)
{
    if (!guess || guess->links->len >= MAX_GUESSED_LINKS)
        return;
    for (size_t i = 0; i < guess->links->len; i++) {
        const struct ospf2_link *have = &g_array_index(guess->links, struct ospf2_link, i);
        bool same_interface = link.type != OSPF_LINK_STUB && have->data == link.data;
        if (have->type == link.type && (have->id == link.id || same_interface))
            return;
    }
    g_array_append_val(guess->links, link);
}

static void add_stub(struct guess *guess, struct prefix subnet, uint16_t cost)
{
    add_link(guess, (struct ospf2_link){address_ipv4(subnet.address), ipv4_mask(subnet.length),
                                        OSPF_LINK_STUB, cost});
}

static void add_member(struct guess *network, uint32_t router)
{
    for (size_t i = 0; i < network->members->len; i++)
        if (g_array_index(network->members, uint32_t, i) == router)
            return;
    if (network->members->len < MAX_GUESSED_LINKS)
        g_array_append_val(network->members, router);
}

static bool lists(const struct speaker *speaker, uint32_t router)
{
    for (struct cursor in = speaker->hello.neighbours; in.left > 0;)
        if (take_u32(&in) == router)
            return true;
    return false;
}

/* The two were adjacent before either was first heard. */
static void guess_from_hellos(struct reconstruction *work, const struct speaker *speaker,
                              const struct speaker *other)
{
    uint32_t designated = speaker->hello.designated;
    if (speaker->elects && !designated)
        return;
    struct guess *router = guess_at(work, ospf_router_key(speaker->area, speaker->router));
    if (!designated) {
        add_link(router, (struct ospf2_link){other->router, speaker->address,
                                             OSPF_LINK_POINT_TO_POINT, GUESSED_COST});
        if (speaker->hello.mask && speaker->hello.mask != UINT32_MAX)
            add_stub(router, ospf_prefix(speaker->address, speaker->hello.mask), GUESSED_COST);
        return;
    }
    add_link(router,
             (struct ospf2_link){designated, speaker->address, OSPF_LINK_TRANSIT, GUESSED_COST});
    struct ospf_key key = {speaker->area, OSPF2_NETWORK_LSA, designated, speaker->router};
    struct guess *network = designated == speaker->address ? guess_at(work, key) : NULL;
    if (network) {
        network->mask = speaker->hello.mask;
        add_member(network, speaker->router);
        add_member(network, other->router);
    }
}

static void guess_from_speakers(struct reconstruction *work)
{
    const struct history *history = work->history;
    size_t count = MIN(history->speakers->len, MAX_SPEAKERS_PAIRED);
    for (size_t i = 0; i < count; i++) {
        const struct speaker *speaker = history_speaker(history, i);
        for (size_t j = 0; j < count; j++) {
            const struct speaker *other = history_speaker(history, j);
            if (speakers_meet(speaker, other) && lists(speaker, other->router) &&
                lists(other, speaker->router))
                guess_from_hellos(work, speaker, other);
        }
    }
}

/* Gives the far end of each point-to-point link the way back, at the same cost. */
static void guess_from_links(struct reconstruction *work, const struct change *change)
{
    struct ospf2_link link;
    FOR_EACH_LINK (link, &change->lsa) {
        if (link.type != OSPF_LINK_POINT_TO_POINT)
            continue;
        struct guess *far = guess_at(work, ospf_router_key(change->key.area, link.id));
        struct prefix subnet;
        if (!far || far->later)
            continue;
        bool numbered = find_subnet(&change->lsa, link.data, &subnet);
        add_link(far,
                 (struct ospf2_link){change->key.origin,
                                     numbered ? guess_peer(link.data, subnet) : far->links->len + 1,
                                     OSPF_LINK_POINT_TO_POINT, link.metric});
        if (numbered)
            add_stub(far, subnet, link.metric);
    }
}

static void guess_from_all(struct reconstruction *work, const struct snapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->changes->len; i++) {
        const struct change *change = snapshot->changes->pdata[i];
        if (change->key.type == OSPF2_ROUTER_LSA && !ospf_is_flush(&change->lsa))
            guess_from_links(work, change);
    }
}

/* An LSA with the first sequence number and a low age was born during the capture. */
static void backdate(struct reconstruction *work)
{
    for (size_t i = 0; i < work->first.changes->len; i++) {
        const struct change *change = work->first.changes->pdata[i];
        const struct ospf_lsa_header *header = &change->lsa.header;
        if (header->sequence != OSPF_INITIAL_SEQUENCE ||
            header->age * SECOND > change->time - work->history->recording->start + DRAFT_QUIET)
            guess_at(work, change->key);
    }
}

static void take_snapshots(struct reconstruction *work)
{
    const struct history *history = work->history;
    nanos_t last = history->changes->len > 0 ? history_change(history, 0)->time : 0;
    bool starting = history->first_exchange <= last;
    for (size_t i = 0; i < history->changes->len; i++) {
        const struct change *change = history_change(history, i);
        starting &= change->time - last <= DRAFT_QUIET;
        last = change->time;
        if (starting)
            snapshot_put(&work->known, change);
        else if (keyset_find(&work->first.keys, &change->key) == KEY_ABSENT)
            snapshot_put(&work->first, change);
    }
}

static uint8_t options_in(const struct history *history, uint32_t area)
{
    for (size_t i = 0; i < history->speakers->len; i++)
        if (history_speaker(history, i)->area == area)
            return history_speaker(history, i)->hello.options & OSPF_OPTION_EXTERNAL;
    return OSPF_OPTION_EXTERNAL;
}

static GBytes *make_lsa(const struct history *history, const struct guess *guess)
{
    const struct ospf_key *key = &guess->key;
    struct ospf_lsa_header header = {
        .options = options_in(history, key->area),
        .type = key->type,
        .id = key->id,
        .origin = key->origin,
        .sequence = OSPF_INITIAL_SEQUENCE,
    };
    g_autoptr(GByteArray) body = g_byte_array_new();
    if (key->type == OSPF2_ROUTER_LSA) {
        ospf2_put_router_lsa(body, guess->flags, guess->links);
    } else if (guess->members->len > 0) {
        put_u32(body, guess->mask);
        for (size_t i = 0; i < guess->members->len; i++)
            put_u32(body, g_array_index(guess->members, uint32_t, i));
    } else {
        struct cursor later = ospf_lsa_body(&guess->later->lsa);
        put_bytes(body, later.at, later.left);
        header.options = guess->later->lsa.header.options;
    }
    return ospf_make_lsa(&header, body->data, body->len);
}

static void tell(const struct reconstruction *work, struct script *script)
{
    size_t unseen = 0;
    for (size_t i = 0; i < work->guesses->len; i++) {
        const struct guess *guess = work->guesses->pdata[i];
        unseen += !guess->later;
        if (guess->key.type == OSPF2_ROUTER_LSA && guess->key.id == work->history->router) {
            script->role.costs_unknown = true;
            script->role.prefixes_unknown |= !guess->later;
        }
    }
    draft_note(script,
               "The capture began late. At the start, LSAs are taken from their first later "
               "instance (%zu) or made up from hellos and the far ends of links (%zu).%s",
               work->guesses->len - unseen, unseen,
               script->role.costs_unknown ? " The router's own costs are not judged." : "");
}

void history_reconstruct(struct history *history, struct script *script)
{
    struct reconstruction work = {history, .guesses = g_ptr_array_new_with_free_func(free_guess)};
    snapshot_init(&work.known);
    snapshot_init(&work.first);
    keyset_init(&work.keys, sizeof(struct ospf_key));
    take_snapshots(&work);

    guess_from_speakers(&work);
    guess_from_all(&work, &work.known);
    if (work.guesses->len > 0 || (work.known.changes->len == 0 && work.first.changes->len > 0)) {
        backdate(&work);
        guess_from_all(&work, &work.first);
        tell(&work, script);
    }

    g_autoptr(GArray) early = g_array_new(FALSE, FALSE, sizeof(struct change));
    for (size_t i = 0; i < work.guesses->len; i++) {
        const struct guess *guess = work.guesses->pdata[i];
        struct change change = {history->recording->start, guess->key, make_lsa(history, guess)};
        change.lsa = ospf_lsa_in(change.bytes);
        g_array_append_val(early, change);
    }
    g_array_prepend_vals(history->changes, early->data, early->len);

    snapshot_release(&work.known);
    snapshot_release(&work.first);
    keyset_release(&work.keys);
    g_ptr_array_unref(work.guesses);
}
