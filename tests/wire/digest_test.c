/* The digests are those of real FRR and BIRD routers, from captures/recorded. */
#include "tests/support/unit.h"
#include "wire/capture/source.h"
#include "wire/ospf/digest.h"
#include "wire/rip/digest.h"

#define LONG_KEY "2:labkeylabkeylabkeylabkeylabkeylabkeylabkeylabkeylabkeylabkeylabkeylabkey"

struct tally {
    size_t results[DIGEST_WRONG + 1]; /* Of packets with a digest. */
    uint64_t lengths;                 /* Bit N - 1 for a digest of N bytes. */
    size_t signed_alike;
};

static uint64_t length_bit(size_t length)
{
    return UINT64_C(1) << (length - 1);
}

static bool equals_packet(const GByteArray *made, const struct packet *packet)
{
    return made->len == packet->length && memcmp(made->data, packet->bytes, made->len) == 0;
}

static void tally_ospf(const struct packet *packet, const struct keyring *keys, struct tally *tally)
{
    struct ospf_packet read;
    CU_ASSERT_PTR_NULL(ospf_read_packet(packet, &read));
    if (read.digest.left == 0)
        return;
    const struct key *key = NULL;
    tally->results[ospf_check_digest(packet, &read, keys, &key)]++;
    tally->lengths |= length_bit(read.digest.left);
    if (!key || read.version != 2)
        return;
    g_autoptr(GByteArray) made =
        g_byte_array_append(g_byte_array_new(), packet->bytes, read.length);
    memset(made->data + OSPF2_AUTH_OFFSET, 0xff, OSPF2_AUTH_SIZE);
    tally->signed_alike +=
        ospf_sign(made, key, read.auth_sequence, read.digest.left) && equals_packet(made, packet);
}

static void tally_rip(const struct packet *packet, const struct keyring *keys, struct tally *tally)
{
    struct rip_message message;
    CU_ASSERT_PTR_NULL(rip_read(packet, &message));
    if (message.authentication.type != RIP_AUTHENTICATION_DIGEST)
        return;
    const struct key *key = NULL;
    size_t length = message.authentication.length;
    tally->results[rip_check_digest(packet, &message, keys, &key)]++;
    tally->lengths |= length_bit(length);
    g_autoptr(GByteArray) made =
        g_byte_array_append(g_byte_array_new(), packet->bytes, packet->length);
    memset(made->data + made->len - length, 0, length);
    tally->signed_alike += key && rip_sign(made, key, length) && equals_packet(made, packet);
}

/* `other_key` may be NULL. */
static struct tally tally_case(const char *name, const char *key, const char *other_key)
{
    struct keyring keys = {0};
    CU_ASSERT(keyring_add(&keys, key, NULL) && (!other_key || keyring_add(&keys, other_key, NULL)));
    g_autofree char *path = g_strdup_printf(SOURCE_DIR "/captures/recorded/%s/links.pcapng", name);
    struct source *source =
        source_open(&(struct source_settings){.files = (char *[]){path, NULL}}, NULL);
    CU_ASSERT_PTR_NOT_NULL_FATAL(source);
    struct tally tally = {0};
    const struct packet *packet;
    for (enum source_step step;
         (step = source_next(source, &(struct moment){0}, &packet, NULL)) <= SOURCE_IDLE;)
        if (step == SOURCE_PACKET)
            (packet->protocol == PROTOCOL_RIP ? tally_rip : tally_ospf)(packet, &keys, &tally);
    source_close(source);
    keyring_release(&keys);
    return tally;
}

static bool all_are(struct tally tally, enum digest_result result)
{
    size_t all =
        tally.results[DIGEST_UNCHECKED] + tally.results[DIGEST_RIGHT] + tally.results[DIGEST_WRONG];
    return all > 0 && tally.results[result] == all;
}

static void ospfv2_digests_of_every_algorithm_are_right(void)
{
    struct tally tally = tally_case("ospf-digests", "1:labkey", LONG_KEY);
    CU_ASSERT(all_are(tally, DIGEST_RIGHT));
    CU_ASSERT_EQUAL(tally.lengths, length_bit(16) | length_bit(20) | length_bit(32) |
                                       length_bit(48) | length_bit(64));
}

static void ospfv3_trailers_of_frr_and_bird_are_right(void)
{
    struct tally tally = tally_case("ospf3-digests", "1:labkey", NULL);
    CU_ASSERT(all_are(tally, DIGEST_RIGHT));
    CU_ASSERT_EQUAL(tally.lengths, length_bit(20) | length_bit(32) | length_bit(64));
}

static void rip_digests_are_right(void)
{
    struct tally tally = tally_case("rip-md5", "1:labkey", NULL);
    CU_ASSERT(all_are(tally, DIGEST_RIGHT));
    CU_ASSERT_EQUAL(tally.lengths, length_bit(16) | length_bit(32));
}

static void signing_gives_the_routers_own_bytes(void)
{
    static const char *const cases[] = {"ospf-digests", "rip-md5"};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct tally tally = tally_case(cases[i], "1:labkey", NULL);
        CU_ASSERT(tally.signed_alike > 0);
        CU_ASSERT_EQUAL(tally.signed_alike, tally.results[DIGEST_RIGHT]);
    }
}

static void another_secret_is_wrong_and_another_id_is_unchecked(void)
{
    static const char *const cases[] = {"ospf-lan", "ospf3-digests", "rip-md5"};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        CU_ASSERT(all_are(tally_case(cases[i], "1:labkez", NULL), DIGEST_WRONG));
        CU_ASSERT(all_are(tally_case(cases[i], "7:labkey", NULL), DIGEST_UNCHECKED));
        CU_ASSERT(all_are(tally_case(cases[i], "1:labkez", "1:labkey"), DIGEST_RIGHT));
    }
}

UNIT_MAIN(TEST(ospfv2_digests_of_every_algorithm_are_right),
          TEST(ospfv3_trailers_of_frr_and_bird_are_right), TEST(rip_digests_are_right),
          TEST(signing_gives_the_routers_own_bytes),
          TEST(another_secret_is_wrong_and_another_id_is_unchecked))
