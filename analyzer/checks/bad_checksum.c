/* Packets and LSAs whose checksums are wrong, which every receiver drops. */
#include "analyzer/check.h"
#include "analyzer/evidence/recurrence.h"
#include "analyzer/linkstate/linkstate.h"
#include "wire/base/keyset.h"
#include "wire/base/text.h"

enum {
    LEAST_FOR_ERROR = 3,
    MAX_SENDERS = 1000, /* Further ones are counted with the last. */
};

/* Damage that is rarer than this is made good by resending. */
#define LONGEST_PERIOD (60 * SECOND)

struct sender {
    router_index router;    /* NO_ROUTER if no packet of it was whole. */
    struct address address; /* Only then. */
    uint8_t unused[3];
};

struct damage {
    struct recurrence packets;
    uint32_t lsas;
    router_index origin; /* Of the first such LSA. */
};

struct damages {
    struct linkstate *state;
    struct keyset senders;
    GArray *damages;
};

static void on_bad_checksum(void *context, const struct port *port, const struct packet *packet,
                            const struct lsa_key *key)
{
    struct damages *all = context;
    struct sender sender = {port ? port->router : NO_ROUTER};
    if (!port)
        sender.address = packet->source;
    uint32_t number = all->senders.count < MAX_SENDERS
                          ? keyset_add(&all->senders, &sender)
                          : MIN(keyset_find(&all->senders, &sender), MAX_SENDERS - 1);
    if (number == all->damages->len)
        g_array_set_size(all->damages, number + 1);
    struct damage *damage = &g_array_index(all->damages, struct damage, number);
    if (damage->packets.count == 0 || damage->packets.last != packet->time)
        recurrence_add(&damage->packets, packet->time, packet->frame);
    if (key && damage->lsas++ == 0)
        damage->origin = linkstate_find_router(all->state, key->origin);
}

static void report_damage(struct model *model, const struct sender *sender,
                          const struct damage *damage)
{
    struct finding *finding = finding_new(model, "bad-checksum", SEVERITY_WARNING);
    const struct recurrence *packets = &damage->packets;
    struct label address = address_text(sender->address);
    const char *who = sender->router != NO_ROUTER ? router_label(model, sender->router)
                      : *address.text             ? address.text
                                                  : "an unknown router";
    finding_add_router(finding, sender->router);
    finding_say(finding, "%s sent %u packet%s with a wrong %schecksum", who, packets->count,
                plural(packets->count), damage->lsas > 0 ? "LSA " : "");
    if (damage->lsas > 0) {
        if (damage->origin != NO_ROUTER)
            finding_say(finding, "The first such LSA is one of %s.",
                        router_label(model, damage->origin));
        finding_advise(finding, "An LSA's checksum is made once, by its origin. Suspect the memory "
                                "or the software of the first router that sends it wrong.");
    } else {
        finding_advise(finding, "Look for a device on the link that alters packets, or a faulty "
                                "interface. A tool that edited the capture can do this too.");
    }
    recurrence_report(packets,
                      packets->count >= LEAST_FOR_ERROR && packets->longest_gap <= LONGEST_PERIOD &&
                          recurrence_goes_on(packets, model->now),
                      finding);
}

static void report(void *state, struct model *model)
{
    const struct damages *all = state;
    for (uint32_t i = 0; i < all->damages->len; i++)
        report_damage(model, keyset_key(&all->senders, i),
                      &g_array_index(all->damages, struct damage, i));
}

static void *start(struct model *model)
{
    struct damages *all = g_new(struct damages, 1);
    all->state = linkstate_of(model);
    keyset_init(&all->senders, sizeof(struct sender));
    all->damages = g_array_new(FALSE, TRUE, sizeof(struct damage));
    linkstate_observe(
        all->state, &(struct linkstate_observer){.context = all, .bad_checksum = on_bad_checksum});
    return all;
}

static void stop(void *state)
{
    struct damages *all = state;
    keyset_release(&all->senders);
    g_array_unref(all->damages);
    g_free(all);
}

const struct check bad_checksum_check = {MODEL_LINK_STATE, CHECK_CAUSES, start, report, stop};
