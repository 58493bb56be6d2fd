#include "wire/capture/links.h"

#include "wire/base/keyset.h"
#include "wire/frame/numbers.h"

#define UNNUMBERED UINT32_MAX
/* dumpcap's interfaces are out of step, so the files of its ring overlap a little. */
#define RING_OVERLAP SECOND

enum {
    MAX_SENDERS = 1000000, /* Further ones are just not used to tie files together. */
};

struct tap {
    uint32_t place;
    nanos_t start, end;
};

/* A segment, as a member of a disjoint set. */
struct member {
    struct segment segment;
    uint32_t parent;
    uint16_t identification; /* Of its last packet. */
    /* Of the whole link, at its root. */
    uint32_t number;
    uint64_t circuit;
};

/* An interface of a router, as the same tap would see it in any file. */
struct sender {
    struct segment segment; /* With the tap's place for its number. */
    struct address address;
    uint8_t mac[MAC_SIZE];
    uint8_t direction; /* Tells its own capture from its neighbour's. */
};

struct links {
    GArray *taps;
    GArray *members;
    struct keyset senders;
    GArray *sender_segments; /* uint32_t */
    uint32_t count;
};

struct links *links_new(void)
{
    struct links *links = g_new0(struct links, 1);
    links->taps = g_array_new(false, false, sizeof(struct tap));
    links->members = g_array_new(false, false, sizeof(struct member));
    links->sender_segments = g_array_new(false, false, sizeof(uint32_t));
    keyset_init(&links->senders, sizeof(struct sender));
    return links;
}

void links_free(struct links *links)
{
    g_array_unref(links->taps);
    g_array_unref(links->members);
    g_array_unref(links->sender_segments);
    keyset_release(&links->senders);
    g_free(links);
}

uint32_t links_start_tap(struct links *links, uint32_t place, nanos_t start)
{
    struct tap tap = {place, start, NEVER};
    g_array_append_val(links->taps, tap);
    return links->taps->len - 1;
}

void links_end_tap(struct links *links, uint32_t tap, nanos_t end)
{
    g_array_index(links->taps, struct tap, tap).end = end;
}

static struct member *member_at(const struct links *links, uint32_t segment)
{
    return &g_array_index(links->members, struct member, segment);
}

static struct member *root_of(struct links *links, uint32_t segment)
{
    struct member *member = member_at(links, segment);
    while (member->parent != segment) {
        segment = member->parent = member_at(links, member->parent)->parent;
        member = member_at(links, segment);
    }
    return member;
}

bool links_share_circuit(const struct links *links, uint32_t one, uint32_t other)
{
    return member_at(links, one)->segment.circuit == member_at(links, other)->segment.circuit;
}

bool links_are_same(struct links *links, uint32_t one, uint32_t other)
{
    return root_of(links, one) == root_of(links, other);
}

/* Segments that one view tells apart are different links, as a trunk's native and tagged VLANs. */
static bool share_a_view(const struct member *one, const struct member *other)
{
    const struct segment *a = &one->segment, *b = &other->segment;
    return a->tap == b->tap && a->vantage == b->vantage;
}

void links_join(struct links *links, uint32_t one, uint32_t other)
{
    const struct member *low = member_at(links, MIN(one, other));
    const struct member *high = member_at(links, MAX(one, other));
    struct member *kept = root_of(links, MIN(one, other));
    struct member *joined = root_of(links, MAX(one, other));
    /* An access port shows without a tag what a trunk shows with one. */
    bool differ = kept->circuit && joined->circuit && kept->circuit != joined->circuit;
    if (kept == joined || differ || share_a_view(low, high) || share_a_view(low, joined) ||
        share_a_view(kept, high) || share_a_view(kept, joined))
        return;
    joined->parent = kept->parent;
    kept->number = MIN(kept->number, joined->number);
    kept->circuit = MAX(kept->circuit, joined->circuit);
}

uint32_t links_number(struct links *links, uint32_t segment)
{
    struct member *root = root_of(links, segment);
    if (root->number == UNNUMBERED)
        root->number = links->count++;
    return root->number;
}

static const struct tap *tap_of(const struct links *links, uint32_t segment)
{
    return &g_array_index(links->taps, struct tap, member_at(links, segment)->segment.tap);
}

/* A sender that was last heard in a file which has since ended shows that this one carries on. */
static void follow_sender(struct links *links, const struct packet *packet)
{
    const struct tap *tap = tap_of(links, packet->link);
    struct sender sender = {member_at(links, packet->link)->segment, packet->source};
    sender.segment.tap = tap->place;
    sender.direction = packet->sightings->direction;
    memcpy(sender.mac, packet->source_mac, MAC_SIZE);
    uint32_t number = links->senders.count < MAX_SENDERS ? keyset_add(&links->senders, &sender)
                                                         : keyset_find(&links->senders, &sender);
    if (number == KEY_ABSENT)
        return;
    if (number == links->sender_segments->len)
        g_array_append_val(links->sender_segments, packet->link);
    uint32_t *last = &g_array_index(links->sender_segments, uint32_t, number);
    const struct tap *before = tap_of(links, *last);
    if (before->end == NEVER)
        return;
    nanos_t overlap = before->end - tap->start;
    if (overlap <= MIN(RING_OVERLAP, (before->end - before->start) / 2))
        links_join(links, *last, packet->link);
    *last = packet->link;
}

bool links_see(struct links *links, const struct packet *packet, const struct segment *segment,
               uint16_t identification)
{
    if (packet->link == links->members->len) {
        struct member added = {*segment, packet->link, 0, UNNUMBERED, segment->circuit};
        g_array_append_val(links->members, added);
    }
    if (segment->tap < links->taps->len)
        follow_sender(links, packet);
    /* Some senders give every packet the same one, mostly 0. */
    struct member *member = member_at(links, packet->link);
    bool in_use = identification != 0 && identification != member->identification;
    member->identification = identification;
    return in_use;
}
