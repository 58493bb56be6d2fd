/*
 * The OSPF stand-ins on a virtual clock, against a router that is written here and so can have the
 * faults that no real daemon can be configured to have. It is z of the textbook network: its two
 * neighbours have lower router IDs, so it leads each exchange.
 */
#include "replay/player/player.h"

#include "replay/player/ospf/key.h"
#include "tests/support/unit.h"
#include "wire/frame/compose.h"
#include "wire/frame/decoder.h"
#include "wire/frame/numbers.h"

#define ROUTER UINT32_C(0x0aff0006)

enum {
    LINKS = 2,
    OTHER_ROUTERS = 5,
};

enum fault {
    SOUND,
    ASKS_FOR_NOTHING,
    NEVER_ACKNOWLEDGES,
    NEVER_FLOODS,
    KEEPS_THE_AGE,
    SPOILS_CHECKSUMS,
};

struct rig {
    enum fault fault;
    struct script *script;
    struct player *player;
    struct frame_decoder *decoder;
    GQueue frames[LINKS]; /* GBytes, on their way to the router. */
    nanos_t now;
    unsigned lsas_heard;
    bool own_lsa_heard;
};

static void queue_frame(void *context, uint32_t interface, const uint8_t *frame, size_t length)
{
    g_queue_push_tail(&((struct rig *)context)->frames[interface], g_bytes_new(frame, length));
}

static GByteArray *begin(enum ospf_packet_type type)
{
    GByteArray *packet = g_byte_array_new();
    ospf_begin_packet(packet, type, ROUTER, 0);
    return packet;
}

static void send_on(struct rig *rig, uint32_t link, GByteArray *body)
{
    ospf_finish_packet(body, NULL);
    struct packet packet = {
        .protocol = PROTOCOL_OSPFV2,
        .source = role_interface(&rig->script->role, link)->address,
        .destination = address_from_ipv4(OSPF_ALL_SPF_ROUTERS),
        .bytes = body->data,
        .length = body->len,
    };
    g_autoptr(GByteArray) frame = g_byte_array_new();
    frame_compose(&packet, frame);
    player_receive(rig->player, link, frame->data, frame->len, rig->now);
    g_byte_array_unref(body);
}

static void describe(struct rig *rig, uint32_t link, uint8_t flags, uint32_t sequence)
{
    GByteArray *packet = begin(OSPF_DESCRIPTION);
    ospf_put_description(
        packet, &(struct ospf_description){ETHERNET_MTU, OSPF_OPTION_EXTERNAL, flags, sequence});
    send_on(rig, link, packet);
}

static void hear_description(struct rig *rig, uint32_t link, const struct ospf_packet *read)
{
    struct ospf_description description = ospf_read_description(read);
    if (description.flags & OSPF_DESCRIPTION_INIT) {
        describe(rig, link, description.flags, 1);
        return;
    }
    GByteArray *request = begin(OSPF_REQUEST);
    for (struct ospf_lsa_header header; ospf_take_lsa_header(&description.headers, 2, &header);)
        if (link == 0 && rig->fault != ASKS_FOR_NOTHING)
            ospf_put_request(request,
                             &(struct ospf_request){header.type, header.id, header.origin});
    send_on(rig, link, request);
    if (description.sequence == 1)
        describe(rig, link, OSPF_DESCRIPTION_MASTER, 2);
}

static void hear_update(struct rig *rig, uint32_t link, const struct ospf_packet *read)
{
    struct ospf_lsa lsa;
    for (struct cursor in = ospf_read_update(read); ospf_take_lsa(&in, 2, &lsa);) {
        CU_ASSERT(ospf_lsa_checksum_ok(&lsa));
        rig->lsas_heard++;
        rig->own_lsa_heard |= lsa.header.origin == ROUTER;
        if (rig->fault == NEVER_ACKNOWLEDGES)
            continue;
        GByteArray *ack = begin(OSPF_ACK);
        ospf_put_lsa_header(ack, &lsa.header);
        send_on(rig, link, ack);
        if (rig->fault == NEVER_FLOODS)
            continue;
        GByteArray *update = begin(OSPF_UPDATE);
        ospf_put_lsa(update, &lsa, lsa.header.age + (rig->fault != KEEPS_THE_AGE));
        update->data[update->len - 1] ^= rig->fault == SPOILS_CHECKSUMS;
        send_on(rig, 1 - link, update);
    }
}

static void hear(struct rig *rig, uint32_t link, GBytes *bytes)
{
    struct frame frame = {rig->now, .tap = link, .link_type = LINK_ETHERNET};
    frame.bytes = g_bytes_get_data(bytes, &frame.length);
    frame.wire_length = frame.length;
    struct packet packet;
    struct ospf_packet read = {0};
    CU_ASSERT_FATAL(frame_decode(rig->decoder, &frame, &packet) &&
                    !ospf_read_packet(&packet, &read));
    CU_ASSERT(read.checksum_ok);
    if (read.type == OSPF_HELLO) {
        struct ospf_hello hello = ospf_read_hello(&read);
        GByteArray *reply = begin(OSPF_HELLO);
        ospf_put_hello(reply, &hello);
        put_u32(reply, read.router_id);
        send_on(rig, link, reply);
    } else if (read.type == OSPF_DESCRIPTION) {
        hear_description(rig, link, &read);
    } else if (read.type == OSPF_UPDATE) {
        hear_update(rig, link, &read);
    }
}

static void run_for(struct rig *rig, nanos_t duration)
{
    for (nanos_t end = rig->now + duration; rig->now < end; rig->now += 10 * PLAYER_TICK) {
        player_advance(rig->player, rig->now);
        for (uint32_t link = 0; link < LINKS; link++) {
            for (GBytes *frame; (frame = g_queue_pop_head(&rig->frames[link]));) {
                hear(rig, link, frame);
                g_bytes_unref(frame);
            }
        }
    }
}

/* Plays start-up and the failure of link x-y, whose two LSAs are flooded to the router. */
static void rig_play(struct rig *rig, enum fault fault)
{
    char *files[] = {(char[]){SOURCE_DIR "/captures/recorded/ospf-textbook/links.pcapng"}, NULL};
    static const struct analysis_settings settings = {0};
    *rig = (struct rig){
        .fault = fault,
        .script = script_read(&(struct source_settings){files}, &settings, "10.255.0.6", NULL),
        .decoder = frame_decoder_new(),
        .now = 1000 * SECOND,
    };
    CU_ASSERT_PTR_NOT_NULL_FATAL(rig->script);
    rig->player = player_new(rig->script, 0, &(struct player_output){rig, queue_frame});
    for (int step = 0; step < 2; step++) {
        player_begin_step(rig->player, rig->now);
        run_for(rig, 12 * SECOND);
    }
}

/* Ends the rig. `words` is NULL where there must be no objection. */
static void expect_objection(struct rig *rig, const char *words)
{
    g_autoptr(GPtrArray) objections = g_ptr_array_new_with_free_func(g_free);
    player_objections(rig->player, objections);
    bool found = false;
    for (size_t i = 0; words && i < objections->len; i++)
        found |= strstr(objections->pdata[i], words) != NULL;
    CU_ASSERT(words ? found : objections->len == 0);
    for (size_t link = 0; link < LINKS; link++)
        g_queue_clear_full(&rig->frames[link], (GDestroyNotify)g_bytes_unref);
    player_free(rig->player);
    script_free(rig->script);
    frame_decoder_free(rig->decoder);
}

static void a_sound_router_is_sent_each_lsa_once_and_none_of_its_own(void)
{
    struct rig rig;
    rig_play(&rig, SOUND);
    CU_ASSERT_EQUAL(rig.lsas_heard, OTHER_ROUTERS + 2);
    CU_ASSERT_FALSE(rig.own_lsa_heard);
    expect_objection(&rig, NULL);
}

static void lsas_are_refreshed_before_they_reach_max_age(void)
{
    struct rig rig;
    rig_play(&rig, SOUND);
    rig.lsas_heard = 0;
    run_for(&rig, OSPF_MAX_AGE / 2 * SECOND + 60 * SECOND);
    CU_ASSERT_EQUAL(rig.lsas_heard, OTHER_ROUTERS);
    expect_objection(&rig, NULL);
}

static void an_unacknowledged_lsa_is_sent_again_every_five_seconds(void)
{
    struct rig rig;
    rig_play(&rig, NEVER_ACKNOWLEDGES);
    CU_ASSERT_EQUAL(rig.lsas_heard, OTHER_ROUTERS + 2 * 3);
    expect_objection(&rig, "has not acknowledged router-LSA 10.255.0.4");
}

static void each_fault_of_flooding_is_objected_to(void)
{
    static const char *const objections[] = {
        [ASKS_FOR_NOTHING] = "has not asked for router-LSA 10.255.0.1",
        [NEVER_FLOODS] = "has not flooded router-LSA 10.255.0.5 on eth0",
        [KEEPS_THE_AGE] = "without adding to its age",
        [SPOILS_CHECKSUMS] = "its checksum is wrong",
    };
    for (enum fault fault = SOUND; fault < G_N_ELEMENTS(objections); fault++) {
        struct rig rig;
        if (objections[fault]) {
            rig_play(&rig, fault);
            expect_objection(&rig, objections[fault]);
        }
    }
}

UNIT_MAIN(TEST(a_sound_router_is_sent_each_lsa_once_and_none_of_its_own),
          TEST(lsas_are_refreshed_before_they_reach_max_age),
          TEST(an_unacknowledged_lsa_is_sent_again_every_five_seconds),
          TEST(each_fault_of_flooding_is_objected_to))
