/* The frame layers, reassembly and the merging of copies: each record is one frame. */
#include "tests/fuzz/target.h"
#include "wire/base/put.h"
#include "wire/capture/merger.h"
#include "wire/capture/reader.h"
#include "wire/frame/unwrap.h"

enum {
    CUT = 0x80, /* In a record's flags, above its direction and its tap. */
    ETHERNET_SIZE = 14,
    FRAMES_IN_SEED = 4,
};

#define MACS "020000000001020000000002"
#define IPV4(place, protocol) "4500ffff0007" place "40" protocol "0000c0000201c0000202"
#define IPV6(next) "60000000ffff" next "01fe80" MACS "0001ff02" MACS "0005"
#define OUTER(protocol) MACS "0800" IPV4("0000", protocol)

/* Headers to put in front of a recorded frame, less its first `dropped` bytes. */
static const struct wrapping {
    uint16_t link_type;
    const char *hex;
    size_t dropped;
} wrappings[] = {
    {LINK_ETHERNET, "", 0},
    {LINK_ETHERNET, MACS "88a8000a81000064", 12},
    {LINK_ETHERNET, MACS "88470006404000064140", ETHERNET_SIZE},
    {LINK_ETHERNET, MACS "88470006414000000000", 0},
    {LINK_ETHERNET, MACS "88641100000100500021", ETHERNET_SIZE},
    {LINK_ETHERNET, MACS "0100aaaa03000000", 12},
    {LINK_ETHERNET, OUTER("04"), ETHERNET_SIZE},
    {LINK_ETHERNET, OUTER("2f") "b0006558000000000000000700000001", 0},
    {LINK_ETHERNET, OUTER("2f") "100088be00000001100a000100000000", 0},
    {LINK_ETHERNET, OUTER("2f") "100022eb00000001200a00010000000000000000", 0},
    {LINK_ETHERNET, OUTER("11") "c35012b5ffff00000800000000002a00", 0},
    {LINK_ETHERNET, OUTER("11") "c35017c1ffff00000000655800002a00", 0},
    {LINK_ETHERNET, OUTER("11") "c3509090ffff0000010000010a01000001", 0},
    {LINK_RAW,
     IPV6("00") "3300000000000000"
                "040100000000000100000001",
     ETHERNET_SIZE},
    {LINK_RAW, "450000180007000140590000c0000201c0000202", 0},
    {LINK_RAW, "4500001c0007200040590000c0000201c0000202", 0},
    {LINK_RAW, IPV6("2c") "5900000100000007", 0},
    {LINK_NULL, "02000000", ETHERNET_SIZE},
    {LINK_PPP, "ff030021", ETHERNET_SIZE},
    {LINK_CISCO_HDLC, "0f00", 12},
    {LINK_FRAME_RELAY, "186103cc", ETHERNET_SIZE},
    {LINK_FRAME_RELAY, "18610300800080c20007", 0},
    {LINK_COOKED,
     "000400010006"
     "0200000000010000",
     12},
    {LINK_COOKED_V2,
     "080000000000000300010206"
     "0200000000010000",
     ETHERNET_SIZE},
    {LINK_JUNIPER_ETHERNET, "4d47438100020000", 0},
};

static void push_record(struct merger *merger, GBytes *record, struct frame *frame)
{
    struct cursor in = cursor_over(g_bytes_get_data(record, NULL), g_bytes_get_size(record));
    frame->link_type = take_u16(&in);
    uint8_t flags = take_u8(&in);
    frame->time += (nanos_t)1 << take_u8(&in) % 37;
    frame->ref.number++;
    frame->tap = flags % 4;
    frame->direction = flags / 4 % 4 % 3;
    frame->bytes = in.at;
    frame->length = in.left;
    frame->wire_length = in.left + (flags & CUT);
    struct link_payload payload;
    if (link_unwrap(frame, &payload))
        g_assert_true(payload.bytes.at + payload.bytes.left <= frame->bytes + frame->length);
    merger_push(merger, frame);
}

void run_frames(const struct target *target G_GNUC_UNUSED, const uint8_t *bytes, size_t length)
{
    struct merger *merger = merger_new();
    struct frame frame = {0};
    struct cursor in = cursor_over(bytes, length);
    for (GBytes *record; (record = take_record(&in)); g_bytes_unref(record))
        push_record(merger, record, &frame);
    size_t sightings = 0;
    for (const struct packet *packet; (packet = merger_pop(merger));) {
        g_assert_true(packet->length <= length);
        sightings += packet->sighting_count;
    }
    g_assert_true(sightings <= frame.ref.number);
    merger_free(merger);
}

/* Twice, as two taps would see it. */
static void put_frame(GByteArray *out, const struct wrapping *wrapping, const struct frame *frame)
{
    for (uint8_t tap = 0; tap < 2; tap++) {
        put_u16(out, wrapping->link_type);
        put_u8(out, tap);
        put_u8(out, 0);
        for (const char *hex = wrapping->hex; *hex; hex += 2)
            put_u8(out, g_ascii_xdigit_value(hex[0]) << 4 | g_ascii_xdigit_value(hex[1]));
        put_bytes(out, frame->bytes + wrapping->dropped,
                  MIN(frame->length - wrapping->dropped, UINT8_MAX));
        put_record_mark(out);
    }
}

void seed_frames(const struct target *target G_GNUC_UNUSED, GPtrArray *seeds)
{
    g_auto(GStrv) paths =
        project_files("recorded/{ospf-lan,ospf3-areas,isis-levels,rip*-poison}/links.pcapng");
    for (char **path = paths; *path; path++) {
        struct reader *reader = reader_open_file(*path, NULL);
        struct frame frame;
        for (size_t i = 0; i < G_N_ELEMENTS(wrappings); i++) {
            GByteArray *seed = g_byte_array_new();
            for (int n = 0; n < FRAMES_IN_SEED && reader_next(reader, &frame) == READ_FRAME; n++)
                put_frame(seed, &wrappings[i], &frame);
            g_ptr_array_add(seeds, seed);
        }
        reader_close(reader);
    }
}
