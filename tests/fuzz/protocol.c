/*
 * One protocol, through the analyzer with all its checks. Each record is a packet, after its flags,
 * its link, the time since the last, its MAC address and its two IP addresses.
 */
#include "tests/fuzz/mend.h"
#include "tests/fuzz/questions.h"
#include "tests/fuzz/target.h"
#include "wire/base/put.h"
#include "wire/frame/numbers.h"

enum flag {
    FILE_BITS = 0x03,
    SEEN_LEAVING = 0x04,
    SEEN_ARRIVING = 0x08, /* In the next file. */
    MIXED = 0x10,
    UNMENDED = 0x20,
    THEN_ASK = 0xc0, /* Both bits, so that it is rare. */
};

enum {
    MOST_ASKINGS = 2,
    RUNS_FOR_A_PAGE = 16, /* It is slow to write. */
    LINKS = 16,
    LONGEST_GAP = 42, /* As a power of two, in nanoseconds: longer than an LSA lives. */
    SEED_GAP = 24,
};

static struct address take_address(struct cursor *in, enum protocol protocol)
{
    if (protocol == PROTOCOL_ISIS)
        return (struct address){FAMILY_NONE};
    bool ipv6 = protocol == PROTOCOL_OSPFV3 || protocol == PROTOCOL_RIPNG;
    return ipv6 ? take_ipv6(in) : take_ipv4(in);
}

/* Returns the record's flags. */
static uint8_t hear_record(struct analysis *analysis, GBytes *record, struct packet *packet)
{
    size_t length;
    g_autofree uint8_t *bytes = g_bytes_unref_to_data(record, &length);
    struct cursor in = cursor_over(bytes, length);
    uint8_t flags = take_u8(&in);
    packet->link = take_u8(&in) % LINKS;
    packet->time += (nanos_t)1 << take_u8(&in) % (LONGEST_GAP + 1);
    for (size_t i = 0; i < sizeof packet->source_mac; i++)
        packet->source_mac[i] = take_u8(&in);
    packet->source = take_address(&in, packet->protocol);
    packet->destination = take_address(&in, packet->protocol);
    packet->link_mixed = flags & MIXED;
    packet->frame = (struct frame_ref){flags & FILE_BITS, packet->frame.number + 1};
    packet->bytes = in.at;
    packet->length = MIN(in.left, UINT16_MAX);
    if (!cursor_ok(&in))
        return 0;
    if (!(flags & UNMENDED))
        mend_packet(packet, bytes + (in.at - bytes));

    const struct sighting sightings[] = {
        {packet->frame, flags & SEEN_LEAVING ? DIRECTION_OUT : DIRECTION_UNKNOWN},
        {{(flags + 1) & FILE_BITS, packet->frame.number}, DIRECTION_IN},
    };
    struct packet heard = *packet;
    heard.sightings = sightings;
    heard.sighting_count = flags & SEEN_ARRIVING ? 2 : 1;
    analysis_hear(analysis, &heard, NULL);
    return flags;
}

void run_protocol(const struct target *target, const uint8_t *bytes, size_t length)
{
    struct analysis_settings settings = {.judge = true};
    keyring_add(&settings.keys, "1:labkey", NULL);
    struct analysis *analysis = analysis_new(&settings);
    analysis_observe(analysis, &describing_observer);
    struct page *page = length % RUNS_FOR_A_PAGE == 0 ? page_new(analysis, NULL) : NULL;
    uint16_t port = target->protocol == PROTOCOL_RIPNG ? PORT_RIPNG : PORT_RIP;
    struct packet packet = {
        .protocol = target->protocol,
        .time = LATEST_TIME / 4,
        .source_port = port,
        .destination_port = port,
        .hop_limit = UINT8_MAX,
    };
    struct cursor in = cursor_over(bytes, length);
    unsigned askings = 0;
    for (GBytes *record; (record = take_record(&in));)
        if ((hear_record(analysis, record, &packet) & THEN_ASK) == THEN_ASK &&
            askings++ < MOST_ASKINGS)
            ask_everything(analysis, NULL);
    ask_everything(analysis, page);
    if (page)
        page_free(page);
    analysis_free(analysis);
    keyring_release(&settings.keys);
}

/* IS-IS pads its hellos to the MTU, with option 8. */
static size_t unpadded_length(const struct packet *packet)
{
    const uint8_t *padding = memmem(packet->bytes, packet->length, "\x08\xff\0\0\0\0\0\0", 8);
    return packet->protocol == PROTOCOL_ISIS && padding ? (size_t)(padding - packet->bytes)
                                                        : packet->length;
}

static void put_record(GByteArray *out, const struct packet *packet, uint8_t link, uint8_t gap)
{
    put_u8(out, 0);
    put_u8(out, link);
    put_u8(out, gap);
    put_bytes(out, packet->source_mac, sizeof packet->source_mac);
    if (packet->protocol != PROTOCOL_ISIS) {
        put_address(out, packet->source);
        put_address(out, packet->destination);
    }
    put_bytes(out, packet->bytes, unpadded_length(packet));
    put_record_mark(out);
}

enum view {
    FIRST_LINK,
    EVERY_LINK,
    MIRROR_PORT, /* Every link, as if they were one. */
    VIEWS,
};

/*
 * RIP lives by its timers, so it keeps its repeats and roughly its pace. The others lose both, so
 * that much happens in few bytes.
 */
static void seed_from_capture(char *path, enum protocol protocol, enum view view, GPtrArray *seeds)
{
    struct source *source =
        source_open(&(struct source_settings){.files = (char *[]){path, NULL}}, NULL);
    g_autoptr(GByteArray) seed = g_byte_array_new();
    bool paced = protocol == PROTOCOL_RIP || protocol == PROTOCOL_RIPNG;
    nanos_t reached = 0;
    const struct packet *packet;
    while (seed->len < SEED_SIZE &&
           source_next(source, &(struct moment){MOMENT_END}, &packet, NULL) == SOURCE_PACKET &&
           packet->protocol == protocol) {
        if (packet->link != 0 && view == FIRST_LINK)
            continue;
        nanos_t due = packet->time - source_start(source) - reached;
        uint8_t gap = paced ? g_bit_storage(MAX(due, 1)) - 1 : SEED_GAP;
        reached += (nanos_t)1 << gap;
        guint before = seed->len;
        put_record(seed, packet, view == MIRROR_PORT ? 0 : packet->link, gap);
        if (!paced && memmem(seed->data, before, seed->data + before, seed->len - before))
            g_byte_array_set_size(seed, before);
    }
    if (seed->len > 0)
        g_ptr_array_add(seeds, g_steal_pointer(&seed));
    source_close(source);
}

void seed_protocol(const struct target *target, GPtrArray *seeds)
{
    g_auto(GStrv) paths = project_files("{recorded/*/links,lsdv-v1/*}.pcapng");
    for (char **path = paths; *path; path++)
        for (enum view view = FIRST_LINK; view < VIEWS; view++)
            seed_from_capture(*path, target->protocol, view, seeds);
}
