/* Digests that the user's keys did not make, where that has not already kept neighbours apart. */
#include "analyzer/adjacency/credentials.h"
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/linkstate/linkstate.h"
#include "wire/base/text.h"

struct tally {
    uint64_t right;
    struct frame_list wrong;
    nanos_t first_wrong, last_wrong;
    uint16_t key_id; /* Of the first wrong digest. */
};

struct tallies {
    const struct keyring *keys;
    GPtrArray *by_router; /* NULL where none was checked. */
};

static void on_packet(void *context, const struct port *sender, const struct packet *packet)
{
    static const uint64_t any_seed[2];
    struct tallies *all = context;
    struct credentials credentials = credentials_read(packet, all->keys, any_seed);
    if (credentials.result == DIGEST_UNCHECKED)
        return;
    if (sender->router >= all->by_router->len)
        g_ptr_array_set_size(all->by_router, (gint)sender->router + 1);
    if (!all->by_router->pdata[sender->router])
        all->by_router->pdata[sender->router] = g_new0(struct tally, 1);
    struct tally *tally = all->by_router->pdata[sender->router];
    if (credentials.result == DIGEST_RIGHT) {
        tally->right++;
        return;
    }
    if (tally->wrong.total == 0) {
        tally->first_wrong = packet->time;
        tally->key_id = credentials.key_id;
    }
    tally->last_wrong = packet->time;
    frame_list_add(&tally->wrong, packet->frame);
}

static void explain(struct finding *finding, const struct tally *first, uint64_t right)
{
    guint routers = finding->routers->len;
    finding_say(finding,
                "%" G_GUINT64_FORMAT " digest%s of %u router%s did not match the key given",
                finding->frames.total, plural(finding->frames.total), routers, plural(routers));
    finding_say(finding,
                "The first has key ID %u. %" G_GUINT64_FORMAT " other%s of theirs matched.",
                first->key_id, right, plural(right));
    finding_advise(finding, right > 0 ? "The secret was changed, or these packets were altered or "
                                        "forged. Give each secret with a --key of its own."
                                      : "No router is seen to refuse them, so the secret given "
                                        "with --key is probably not the one that they use.");
}

static void report(void *state, struct model *model)
{
    const struct tallies *all = state;
    struct finding *finding = NULL;
    const struct tally *first = NULL;
    uint64_t right = 0;
    for (router_index router = 0; router < all->by_router->len; router++) {
        const struct tally *tally = all->by_router->pdata[router];
        if (!tally || tally->wrong.total == 0 || cause_of_kind(model, "auth-mismatch", router))
            continue;
        if (!finding) {
            finding = finding_new(model, "auth-mismatch", SEVERITY_WARNING);
            finding->end = tally->last_wrong;
            first = tally;
        }
        finding_add_router(finding, router);
        frame_list_merge(&finding->frames, &tally->wrong);
        finding->start = MIN(finding->start, tally->first_wrong);
        finding->end = MAX(finding->end, tally->last_wrong);
        right += tally->right;
    }
    if (finding)
        explain(finding, first, right);
}

static void *start(struct model *model)
{
    struct tallies *all = g_new(struct tallies, 1);
    *all = (struct tallies){&model->settings->keys, g_ptr_array_new_with_free_func(g_free)};
    if (all->keys->count > 0)
        linkstate_observe(linkstate_of(model),
                          &(struct linkstate_observer){.context = all, .packet = on_packet});
    return all;
}

static void stop(void *state)
{
    struct tallies *all = state;
    g_ptr_array_unref(all->by_router);
    g_free(all);
}

/* Last, so that nothing is taken for an effect of a mistyped key. */
const struct check digests_check = {MODEL_LINK_STATE, CHECK_FORWARDING, start, report, stop};
