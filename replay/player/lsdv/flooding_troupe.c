/*
 * LSDV stand-ins in link-state mode. They share one database. Each LSP reaches the router through
 * one of them only, and the router owes it to its other links.
 */
#include "replay/player/lsdv/links.h"
#include "replay/player/lsdv/lsps.h"
#include "wire/base/text.h"

#define RETRANSMIT_INTERVAL (2 * SECOND)
/* An LSP that returns this soon was sent back, and is no answer to a lost summary. */
#define AT_ONCE (500 * MILLISECOND)
#define DRILL_PREFIX "198.51.100.0/24"

enum {
    LEAST_TTL = 60,
    DRILL_TTL = 3,
    INSTANCES_A_PACKET = 12, /* So many of the longest fit into LSDV_SAFE_LENGTH. */
    MOST_AT_ONCE = 64,       /* Packets in one tick, so as not to overrun the router's socket. */
    LEAST_SENT_BACK = 2,
};

struct held_lsp {
    Lsdv__Lsp *lsp;
    nanos_t installed;
    bool mortal;      /* It is left to expire. */
    bool held;        /* By the router. */
    uint32_t bringer; /* The link that it is sent on, or should be; or NOT_IN_ROLE. */
    nanos_t sent_at;  /* 0 if this instance never was. */
    uint32_t sent_ttl;
    bool owed[MAX_ROLE_INTERFACES];
};

struct flooding {
    struct lsdv_links links;
    GTree *lsps; /* struct held_lsp */
    size_t sent, sent_back;
    struct held_lsp *challenged; /* The router is sent an older instance until it answers. */
    nanos_t challenge_due;
};

static void free_held(void *pointer)
{
    lsp_free(((struct held_lsp *)pointer)->lsp);
    g_free(pointer);
}

static void start(struct stage *stage)
{
    struct flooding *flooding = stage->state = g_new0(struct flooding, 1);
    lsdv_links_init(&flooding->links, stage);
    flooding->lsps = lsp_tree_new(free_held);
}

static void stop(struct stage *stage)
{
    struct flooding *flooding = stage->state;
    g_tree_unref(flooding->lsps);
    lsdv_links_release(&flooding->links);
    g_free(flooding);
}

static struct held_lsp *find(const struct flooding *flooding, const char *origin, uint32_t fragment)
{
    g_autofree char *key = lsp_key(origin, fragment);
    return g_tree_lookup(flooding->lsps, key);
}

/* Takes over the LSP. */
static struct held_lsp *install(struct stage *stage, Lsdv__Lsp *lsp, uint32_t bringer)
{
    struct flooding *flooding = stage->state;
    struct held_lsp *entry = find(flooding, lsp->origin, lsp->fragment);
    if (!entry) {
        entry = g_new0(struct held_lsp, 1);
        g_tree_insert(flooding->lsps, lsp_key(lsp->origin, lsp->fragment), entry);
    }
    lsp_free(entry->lsp);
    *entry = (struct held_lsp){lsp, stage->now, .bringer = bringer};
    for (size_t i = 0; i < stage->role->interfaces->len; i++)
        entry->owed[i] = stage->lsdv->links[i].up && !stage->lsdv->links[i].just_up;
    stage->version++;
    return entry;
}

/* The stand-ins refresh on their own, so a recorded sequence number may have been passed. */
static struct held_lsp *originate(struct stage *stage, Lsdv__Lsp *lsp, uint32_t bringer)
{
    const struct held_lsp *last = find(stage->state, lsp->origin, lsp->fragment);
    Lsdv__Instance instance = lsp_instance(lsp);
    if (last && lsp_compare(&instance, last->lsp) <= 0)
        lsp->sequence = last->lsp->sequence + 1;
    lsp->ttl = MAX(lsp->ttl, LEAST_TTL);
    return install(stage, lsp, bringer);
}

static int64_t ttl_left(const struct stage *stage, const struct held_lsp *entry)
{
    return entry->lsp->ttl - (stage->now - entry->installed) / SECOND;
}

/* A neighbour sends an older instance of its LSP, and a further fragment that soon expires. */
static void drill(struct stage *stage)
{
    struct flooding *flooding = stage->state;
    for (uint32_t i = 0; !flooding->challenged && i < stage->role->interfaces->len; i++)
        if (stage->lsdv->links[i].up)
            flooding->challenged = find(flooding, role_neighbour(stage->role, i)->name.text, 0);
    if (!flooding->challenged)
        return;

    struct prefix prefix;
    prefix_parse(DRILL_PREFIX, &prefix);
    Lsdv__Prefix message = lsdv_prefix_message(&prefix);
    Lsdv__Stub stub = LSDV__STUB__INIT;
    stub.prefix = &message;
    Lsdv__Lsp lsp = LSDV__LSP__INIT;
    lsp.origin = flooding->challenged->lsp->origin;
    lsp.fragment = LSDV_MAX_FRAGMENT;
    lsp.n_stubs = 1;
    lsp.stubs = (Lsdv__Stub *[]){&stub};
    struct held_lsp *entry = originate(stage, lsp_copy(&lsp), NOT_IN_ROLE);
    entry->lsp->ttl = DRILL_TTL;
    entry->mortal = true;
}

static bool play(struct stage *stage, const struct cue *cue)
{
    lsdv_links_play(stage->lsdv, cue);
    if (cue->kind == CUE_RECORD)
        originate(stage, lsp_unpack(cue->record), cue->index);
    else if (cue->kind == CUE_DRILL)
        drill(stage);
    return true;
}

static void send_lsp(const struct stage *stage, uint32_t link, Lsdv__Lsp lsp)
{
    Lsdv__Flood flood = LSDV__FLOOD__INIT;
    flood.n_lsps = 1;
    flood.lsps = (Lsdv__Lsp *[]){&lsp};
    lsdv_send(stage->lsdv, link, LSDV__PACKET__BODY_FLOOD, &flood);
}

static void send_summary(const struct stage *stage, uint32_t link)
{
    const struct flooding *flooding = stage->state;
    Lsdv__Instance instances[INSTANCES_A_PACKET];
    Lsdv__Instance *pointers[INSTANCES_A_PACKET];
    Lsdv__Summary summary = LSDV__SUMMARY__INIT;
    summary.instances = pointers;
    FOR_EACH_NODE (node, flooding->lsps) {
        if (summary.n_instances == INSTANCES_A_PACKET) {
            summary.more = true;
            lsdv_send(stage->lsdv, link, LSDV__PACKET__BODY_SUMMARY, &summary);
            summary.n_instances = 0;
        }
        instances[summary.n_instances] =
            lsp_instance(((const struct held_lsp *)g_tree_node_value(node))->lsp);
        pointers[summary.n_instances] = &instances[summary.n_instances];
        summary.n_instances++;
    }
    summary.more = false;
    lsdv_send(stage->lsdv, link, LSDV__PACKET__BODY_SUMMARY, &summary);
}

static struct label name_of(const Lsdv__Lsp *lsp)
{
    g_autofree char *origin = text_inert(lsp->origin, strlen(lsp->origin));
    struct label name;
    g_snprintf(name.text, sizeof name.text, "%s/%u", origin, lsp->fragment);
    return name;
}

static void hear_passed_on(struct stage *stage, uint32_t link, const Lsdv__Lsp *lsp,
                           struct held_lsp *entry)
{
    struct flooding *flooding = stage->state;
    if (lsp->ttl >= entry->sent_ttl)
        stage_fault(stage, "It passed on LSP %s with a time to live of %u; it came with %u.",
                    name_of(lsp).text, lsp->ttl, entry->sent_ttl);
    if (entry == flooding->challenged && link == entry->bringer)
        flooding->challenged = NULL;
    else if (link == entry->bringer && stage->now - entry->sent_at < AT_ONCE)
        flooding->sent_back++;
    entry->held = true;
    entry->owed[link] = false;
}

static void hear_lsp(struct stage *stage, uint32_t link, const Lsdv__Lsp *lsp)
{
    struct held_lsp *entry = find(stage->state, lsp->origin, lsp->fragment);
    Lsdv__Instance instance = lsp_instance(lsp);
    int order = entry ? lsp_compare(&instance, entry->lsp) : 1;
    bool own = strcmp(lsp->origin, stage->role->name.text) == 0;
    if (own && order > 0) {
        entry = install(stage, lsp_copy(lsp), NOT_IN_ROLE);
        entry->held = true;
        stage->lsdv->own_lsps[lsp->fragment] = entry->lsp;
    }
    if (own && order >= 0)
        entry->owed[link] = false;
    else if (order > 0)
        stage_fault(stage, "It made up an instance of LSP %s, which is not its own.",
                    name_of(lsp).text);
    else if (order == 0)
        hear_passed_on(stage, link, lsp, entry);

    Lsdv__Ack ack = LSDV__ACK__INIT;
    ack.n_instances = 1;
    ack.instances = (Lsdv__Instance *[]){&instance};
    lsdv_send(stage->lsdv, link, LSDV__PACKET__BODY_ACK, &ack);
}

static void hear_instances(const struct stage *stage, Lsdv__Instance *const *instances,
                           size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct held_lsp *entry = find(stage->state, instances[i]->origin, instances[i]->fragment);
        if (entry && lsp_compare(instances[i], entry->lsp) == 0)
            entry->held = true;
    }
}

static void hear(struct stage *stage, uint32_t link, const struct packet *packet)
{
    const Lsdv__Packet *read = lsdv_links_hear(stage->lsdv, link, packet);
    if (!read)
        return;
    if (read->body_case == LSDV__PACKET__BODY_ACK)
        hear_instances(stage, read->ack->instances, read->ack->n_instances);
    else if (read->body_case == LSDV__PACKET__BODY_SUMMARY)
        hear_instances(stage, read->summary->instances, read->summary->n_instances);
    for (size_t i = 0; read->body_case == LSDV__PACKET__BODY_FLOOD && i < read->flood->n_lsps; i++)
        hear_lsp(stage, link, read->flood->lsps[i]);
}

static bool find_bringer(const struct stage *stage, struct held_lsp *entry)
{
    const struct lsdv_link *links = stage->lsdv->links;
    for (uint32_t i = 0; entry->bringer == NOT_IN_ROLE || !links[entry->bringer].up; i++) {
        if (i == stage->role->interfaces->len)
            return false;
        entry->bringer = i;
    }
    return true;
}

static bool bring(struct stage *stage, struct held_lsp *entry)
{
    struct flooding *flooding = stage->state;
    if (entry->held || (entry->sent_at && stage->now < entry->sent_at + RETRANSMIT_INTERVAL) ||
        ttl_left(stage, entry) < 1 || !find_bringer(stage, entry))
        return false;
    Lsdv__Lsp lsp = *entry->lsp;
    lsp.ttl = ttl_left(stage, entry);
    send_lsp(stage, entry->bringer, lsp);
    flooding->sent++;
    entry->sent_at = stage->now;
    entry->sent_ttl = MAX(entry->sent_ttl, lsp.ttl);
    entry->owed[entry->bringer] = false;
    return true;
}

static void challenge(struct stage *stage)
{
    struct flooding *flooding = stage->state;
    struct held_lsp *entry = flooding->challenged;
    if (!entry || stage->now < flooding->challenge_due || !find_bringer(stage, entry))
        return;
    flooding->challenge_due = stage->now + RETRANSMIT_INTERVAL;
    Lsdv__Lsp older = *entry->lsp;
    older.sequence--;
    older.n_links = older.n_stubs = 0;
    send_lsp(stage, entry->bringer, older);
}

static void advance(struct stage *stage)
{
    struct flooding *flooding = stage->state;
    struct lsdv_link *links = stage->lsdv->links;
    lsdv_links_advance(stage->lsdv);
    for (uint32_t i = 0; i < stage->role->interfaces->len; i++) {
        if (links[i].just_up)
            send_summary(stage, i);
        links[i].just_up = false;
    }
    size_t sent = 0;
    FOR_EACH_NODE (node, flooding->lsps) {
        struct held_lsp *entry = g_tree_node_value(node);
        bool own = entry->lsp == stage->lsdv->own_lsps[entry->lsp->fragment];
        if (!own && !entry->mortal && ttl_left(stage, entry) < entry->lsp->ttl / 2)
            originate(stage, lsp_copy(entry->lsp), entry->bringer);
        for (size_t i = 0; i < stage->role->interfaces->len; i++)
            entry->owed[i] &= links[i].up;
        sent += sent < MOST_AT_ONCE && bring(stage, entry);
    }
    challenge(stage);
}

static void object_to_lsp(const struct stage *stage, const struct held_lsp *entry,
                          GPtrArray *objections)
{
    if (entry->mortal) {
        if (ttl_left(stage, entry) >= 0)
            add_sentence(objections, "LSP %s has yet to expire.", name_of(entry->lsp).text);
        return;
    }
    if (!entry->held && entry->sent_at && stage->lsdv->links[entry->bringer].up)
        add_sentence(objections, "It has not acknowledged LSP %s from %s.",
                     name_of(entry->lsp).text,
                     role_neighbour_text(stage->role, entry->bringer).text);
    for (size_t i = 0; entry->held && i < stage->role->interfaces->len; i++)
        if (entry->owed[i])
            add_sentence(objections, "It has not flooded LSP %s on %s.", name_of(entry->lsp).text,
                         role_interface_name(i).text);
}

static void object(const struct stage *stage, GPtrArray *objections)
{
    const struct flooding *flooding = stage->state;
    lsdv_links_object(stage->lsdv, objections);
    FOR_EACH_NODE (node, flooding->lsps)
        object_to_lsp(stage, g_tree_node_value(node), objections);
    if (flooding->challenged)
        add_sentence(objections, "It has not answered an older instance of LSP %s with its own.",
                     name_of(flooding->challenged->lsp).text);
    /* Loss and reordering can make a right router send one back, but not most. */
    if (flooding->sent_back >= LEAST_SENT_BACK && flooding->sent_back * 4 > flooding->sent * 3)
        add_sentence(objections, "It floods LSPs back on the link that they came by.");
}

/* A router holds what it sends, so the router is made to send all that it should hold. */
static void recite(const struct stage *stage, struct analysis *analysis)
{
    const struct flooding *flooding = stage->state;
    struct held_lsp anywhere = {.bringer = NOT_IN_ROLE};
    if (!find_bringer(stage, &anywhere))
        return;
    lsdv_links_recite(stage->lsdv, analysis);
    FOR_EACH_NODE (node, flooding->lsps) {
        struct held_lsp *entry = g_tree_node_value(node);
        Lsdv__Flood flood = LSDV__FLOOD__INIT;
        flood.n_lsps = 1;
        flood.lsps = &entry->lsp;
        if (!entry->mortal)
            lsdv_recite(stage->lsdv, analysis, anywhere.bringer, true, LSDV__PACKET__BODY_FLOOD,
                        &flood);
    }
}

const struct troupe lsdv_flooding_troupe = {
    lsdv_draft, start, stop, play, hear, advance, object, recite,
};
