#include "wire/frame/reassembly.h"

#include "wire/base/keyset.h"

enum {
    MAX_DATAGRAM = 65535,
    MAX_UNITS = MAX_DATAGRAM / FRAGMENT_UNIT + 1,
};

/* RFC 791 suggests 15 s; Linux waits 30. */
#define FRAGMENT_TIMEOUT (30 * SECOND)
/* For so long after a datagram is whole, its fragments are a mirror port's copies. */
#define COPY_WINDOW (50 * MILLISECOND)

struct datagram {
    struct datagram_key key;
    guint hash;
    GList by_age;
    nanos_t time; /* Of its last fragment. */
    struct frame_ref frame;
    bool is_routing;
    bool has_end; /* The last fragment has come, so `bytes` has its full length. */
    size_t unit_count;
    uint8_t has_unit[MAX_UNITS / 8];
    GByteArray *bytes;
};

struct reassembly {
    struct tally *tally;
    uint64_t seed[2];
    GHashTable *datagrams; /* A set; only `key` and `hash` count. */
    GQueue by_age;
};

static guint datagram_hash(const void *datagram)
{
    return ((const struct datagram *)datagram)->hash;
}

static gboolean datagram_equal(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(struct datagram_key)) == 0;
}

struct reassembly *reassembly_new(struct tally *tally)
{
    struct reassembly *reassembly = g_new0(struct reassembly, 1);
    reassembly->tally = tally;
    reassembly->datagrams = g_hash_table_new(datagram_hash, datagram_equal);
    hash_seed(reassembly->seed);
    return reassembly;
}

static size_t units_in(size_t length)
{
    return (length + FRAGMENT_UNIT - 1) / FRAGMENT_UNIT;
}

static bool is_whole(const struct datagram *datagram)
{
    return datagram->has_end && datagram->unit_count == units_in(datagram->bytes->len);
}

static bool has_unit(const struct datagram *datagram, size_t unit)
{
    return datagram->has_unit[unit / 8] >> unit % 8 & 1;
}

static void forget(struct reassembly *reassembly, struct datagram *datagram)
{
    if (!is_whole(datagram))
        tally_add(reassembly->tally, datagram->is_routing ? TRAFFIC_UNASSEMBLED : TRAFFIC_FRAGMENT,
                  datagram->frame);
    g_hash_table_remove(reassembly->datagrams, datagram);
    g_queue_unlink(&reassembly->by_age, &datagram->by_age);
    g_byte_array_unref(datagram->bytes);
    g_free(datagram);
}

void reassembly_clear(struct reassembly *reassembly)
{
    while (reassembly->by_age.head)
        forget(reassembly, reassembly->by_age.head->data);
}

void reassembly_free(struct reassembly *reassembly)
{
    reassembly_clear(reassembly);
    g_hash_table_unref(reassembly->datagrams);
    g_free(reassembly);
}

/* If not, the sender has used the identification again. */
static bool belongs(const struct datagram *datagram, const struct fragment *fragment, nanos_t now)
{
    size_t length = datagram->bytes->len;
    size_t end = fragment->offset + fragment->data.left;
    if (now - datagram->time > (is_whole(datagram) ? COPY_WINDOW : FRAGMENT_TIMEOUT))
        return false;
    if ((datagram->has_end && end > length) || (!fragment->more && end < length))
        return false;
    for (size_t at = fragment->offset; at < end; at += FRAGMENT_UNIT)
        if (has_unit(datagram, at / FRAGMENT_UNIT) &&
            memcmp(datagram->bytes->data + at, fragment->data.at + (at - fragment->offset),
                   MIN(FRAGMENT_UNIT, end - at)) != 0)
            return false;
    return true;
}

/* Finds or starts the fragment's datagram, and makes it the youngest. */
static struct datagram *datagram_for(struct reassembly *reassembly, const struct fragment *fragment,
                                     const struct frame *frame)
{
    struct datagram wanted = {
        .key = fragment->key,
        .hash = hash_bytes(reassembly->seed, &fragment->key, sizeof fragment->key),
        .frame = frame->ref,
    };
    struct datagram *datagram = g_hash_table_lookup(reassembly->datagrams, &wanted);
    if (datagram && belongs(datagram, fragment, frame->time)) {
        g_queue_unlink(&reassembly->by_age, &datagram->by_age);
    } else {
        if (datagram)
            forget(reassembly, datagram);
        else if (reassembly->by_age.length == MAX_PENDING_DATAGRAMS)
            forget(reassembly, reassembly->by_age.head->data);
        datagram = g_memdup2(&wanted, sizeof wanted);
        datagram->by_age.data = datagram;
        datagram->bytes = g_byte_array_new();
        g_hash_table_add(reassembly->datagrams, datagram);
    }
    g_queue_push_tail_link(&reassembly->by_age, &datagram->by_age);
    datagram->time = frame->time;
    return datagram;
}

static void store(struct datagram *datagram, const struct fragment *fragment)
{
    size_t end = fragment->offset + fragment->data.left;
    if (end > datagram->bytes->len)
        g_byte_array_set_size(datagram->bytes, end);
    memcpy(datagram->bytes->data + fragment->offset, fragment->data.at, fragment->data.left);
    for (size_t unit = fragment->offset / FRAGMENT_UNIT; unit < units_in(end); unit++) {
        datagram->unit_count += !has_unit(datagram, unit);
        datagram->has_unit[unit / 8] |= 1U << unit % 8;
    }
    datagram->has_end |= !fragment->more;
    datagram->is_routing |= fragment->is_routing;
}

bool reassembly_add(struct reassembly *reassembly, const struct fragment *fragment,
                    const struct frame *frame, struct cursor *whole)
{
    size_t length = fragment->data.left;
    if (length == 0 || fragment->offset + length > MAX_DATAGRAM ||
        (fragment->more && length % FRAGMENT_UNIT != 0)) {
        tally_add(reassembly->tally, fragment->is_routing ? TRAFFIC_MALFORMED : TRAFFIC_FRAGMENT,
                  frame->ref);
        return false;
    }
    struct datagram *datagram = datagram_for(reassembly, fragment, frame);
    if (is_whole(datagram))
        return false;
    store(datagram, fragment);
    *whole = cursor_over(datagram->bytes->data, datagram->bytes->len);
    return is_whole(datagram);
}
