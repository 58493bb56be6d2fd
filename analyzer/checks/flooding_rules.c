/*
 * flooding-violation: a router breaks one of the rules of reliable flooding. It is judged only in
 * LSDV, whose links are all point to point and whose LSPs carry their time to live. A broken rule
 * is a defect in the router's code and does not heal, so it stays an error.
 */
#include "analyzer/check.h"
#include "analyzer/linkstate/lsdv.h"
#include "analyzer/lsdv/ledger.h"
#include "wire/base/text.h"

/* Even on a lossy link, one of the retransmissions gets through in this time. */
#define RETRY_TIME (20 * SECOND)

enum {
    /* Copies that cross look like one sent back, if the tap missed a frame. */
    LEAST_SENT_BACK = 3,
};

/* Whether the neighbour has long been owed this instance, and was never sent it or a newer one. */
static bool withheld(struct ledger *ledger, const struct possession *have, const struct port *port,
                     const struct port *other)
{
    nanos_t up_since =
        MAX(ledger_history(ledger, port)->up_since, ledger_history(ledger, other)->up_since);
    nanos_t heard_until = MIN(port->last_heard, other->last_heard);
    /* Unless the capture has the adjacency's start, an old instance may have crossed before it. */
    bool saw_start =
        ledger_history(ledger, port)->was_alone || ledger_history(ledger, other)->was_alone;
    bool came_later = have->ttl > 0 && have->shown_at > up_since + RETRY_TIME;
    if (!(saw_start || came_later) || heard_until > have->lasts_until ||
        heard_until < MAX(have->shown_at, up_since) + RETRY_TIME)
        return false;

    const struct possession *theirs = ledger_find(ledger, other->router, have->lsa);
    return !theirs || lsdv_rules.compare(theirs->version, have->version) < 0;
}

/* A tap that misses one packet and its acknowledgement shows the same, so that is not certain. */
struct silence {
    struct offence *offence;
    bool certain;
};

static void find_withheld(struct ledger *ledger, struct silence *silences)
{
    for (size_t i = 0; i < ledger->possessions->len; i++) {
        const struct possession *have = &g_array_index(ledger->possessions, struct possession, i);
        if (have->shown_at == NEVER || have->boot != ledger_conduct(ledger, have->router)->boot)
            continue;
        struct silence *silence = &silences[have->router];
        for (const struct port *port = linkstate_router_ports(ledger->state, have->router); port;
             port = port->next_of_router) {
            const struct port *other = lsdv_adjacent_port(ledger->state, port);
            if (!other || other->router == have->lsa->origin ||
                !withheld(ledger, have, port, other))
                continue;
            offence_count(
                &silence->offence, have->shown_at, have->frame, (struct frame_ref){0},
                "It has held %s, sequence %u, since %s, and never sent it to its neighbour %s.",
                linkstate_lsa_name(ledger->state, have->lsa).text, have->version.sequence,
                model_time_text(linkstate_model(ledger->state), have->shown_at).text,
                router_label(linkstate_model(ledger->state), other->router));
            silence->certain |= !ledger_history(ledger, port)->forwarded ||
                                ABS(have->shown_at - silence->offence->first) > RETRY_TIME;
        }
    }
}

static const struct {
    const char *headline, *advice;
} rule_texts[RULE_COUNT] = {
    [RULE_FORWARD] = {"does not forward LSPs",
                      "A new instance must be sent on every other link until it is acknowledged. "
                      "If it was, look for an MTU problem or for frames that the capture dropped."},
    [RULE_NOT_BACK] = {"sends LSPs back to their sender",
                       "Flood on every link but the one that the LSP came by."},
    [RULE_NEWEST] = {"takes older LSPs for newer",
                     "Check its comparison of sequence numbers: an older instance is answered with "
                     "the newer, and never stored."},
    [RULE_AGEING] = {"keeps LSPs past their time to live",
                     "Count the time to live down while an LSP is held, and discard it at zero."},
};

static void accuse(struct model *model, router_index router, enum rule rule,
                   const struct offence *offence, enum severity severity)
{
    struct finding *finding = finding_new(model, "flooding-violation", severity);
    finding_add_router(finding, router);
    finding->start = offence->first;
    finding->frames = offence->frames;
    finding_say(finding, "%s %s", router_label(model, router), rule_texts[rule].headline);
    finding_say(finding, "%s", offence->example);
    if (offence->count > 1)
        finding_say(finding, "%u more case%s like it.", offence->count - 1,
                    plural(offence->count - 1));
    finding_advise(finding, "%s", rule_texts[rule].advice);
}

static bool is_proven(const struct conduct *conduct, enum rule rule)
{
    const struct offence *offence = conduct->offences[rule];
    if (!offence || rule != RULE_NOT_BACK)
        return offence != NULL;
    return offence->count >= LEAST_SENT_BACK && 2 * offence->count > conduct->chances_to_send_back;
}

static void report(void *state, struct model *model)
{
    struct ledger *ledger = state;
    if (!ledger)
        return;
    size_t count = model->routers->len;
    struct silence *silences = g_new0(struct silence, count + 1);
    find_withheld(ledger, silences);
    for (router_index router = 0; router < count; router++) {
        if (silences[router].offence)
            accuse(model, router, RULE_FORWARD, silences[router].offence,
                   silences[router].certain ? SEVERITY_ERROR : SEVERITY_WARNING);
        offence_free(silences[router].offence);
        const struct conduct *conduct = ledger_conduct(ledger, router);
        for (enum rule rule = 0; rule < RULE_COUNT; rule++)
            if (is_proven(conduct, rule))
                accuse(model, router, rule, conduct->offences[rule], SEVERITY_ERROR);
    }
    g_free(silences);
}

static void *start(struct model *model)
{
    return model->protocol == PROTOCOL_LSDV ? ledger_new(model) : NULL;
}

static void stop(void *state)
{
    ledger_free(state);
}

const struct check flooding_rules_check = {
    .models = MODEL_LINK_STATE,
    .stage = CHECK_CAUSES,
    .start = start,
    .report = report,
    .stop = stop,
};
