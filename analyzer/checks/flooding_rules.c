/*
 * flooding-violation: a router breaks one of the rules of reliable flooding. It is judged only in
 * LSDV, whose links are all point to point and whose LSPs carry their time to live.
 *
 * Each rule rests on what the accused router itself sent, so that one which merely passes on
 * another's mistake is not blamed. A broken rule is a defect in the router's code and does not
 * heal, so it stays an error.
 */
#include "analyzer/check.h"
#include "analyzer/linkstate/rules.h"
#include "wire/base/keyset.h"
#include "wire/base/text.h"

/* A link keeps its packets in order, give or take this much. */
#define REORDER_TIME SECOND
/* For rounding to seconds, and for the time that packets spend on links. */
#define TTL_SLACK (10 * SECOND)
/* Forwarding takes no longer, unless packets are lost; and with retransmissions, no longer than. */
#define FORWARD_TIME SECOND
#define RETRY_TIME (20 * SECOND)
/* After a summary, routers exchange what they hold whoever it came from. */
#define EXCHANGE_TIME (5 * SECOND)

#define NO_PORT UINT32_MAX
#define SEVERAL_PORTS (UINT32_MAX - 1)

enum {
    MAX_FLOODING_RECORDS = 3000000, /* Of each of the two kinds. Further ones are not judged. */
    /* Copies that cross look like one sent back, if the tap missed a frame. */
    LEAST_SENT_BACK = 3,
};

enum rule {
    RULE_FORWARD,
    RULE_NOT_BACK,
    RULE_NEWEST,
    RULE_AGEING,
    RULE_COUNT,
};

/* The newest instance of one LSP that one router was sent or has shown. */
struct possession {
    const struct lsa *lsa;
    router_index router;
    uint32_t boot; /* Counts the router's reboots; a record from an earlier one is void. */
    struct lsa_version version;
    uint32_t source;     /* The port by which it came before the router showed it. */
    uint32_t ttl;        /* The greatest that it came with, in seconds. */
    nanos_t shown_at;    /* When the router first showed that it holds it; or NEVER. */
    nanos_t lasts_until; /* At least; 0 if not known. */
    nanos_t must_end;    /* At most; NEVER if not known. */
    struct frame_ref frame;
};

/* The newest instance of one LSP that a router has shown on one port. */
struct showing {
    struct lsa_version version;
    uint32_t boot;
    struct frame_ref frame;
    nanos_t time;
};

struct offence {
    uint32_t count;
    nanos_t first;
    char *example;
    struct frame_list frames;
};

struct conduct {
    uint32_t boot;
    uint32_t chances_to_send_back;
    struct offence *offences[RULE_COUNT];
};

struct port_history {
    nanos_t up_since; /* Its hellos have named a neighbour since then; or 0. */
    nanos_t described_at;
    bool forwarded; /* It has sent another router's LSP since it came up. */
};

struct flooding {
    struct linkstate *state;
    struct keyset possession_keys, showing_keys;
    GArray *possessions, *showings;
    GArray *conducts; /* By router. */
    GArray *ports;    /* struct port_history, by port number. */
};

static void *grown_to(GArray *array, size_t index)
{
    if (index >= array->len)
        g_array_set_size(array, index + 1);
    return array->data + index * g_array_get_element_size(array);
}

/* A new record is zero. NULL past the limit. */
static void *record_for(struct keyset *keys, GArray *records, uint32_t owner, const struct lsa *lsa)
{
    uint32_t key[] = {owner, lsa->number};
    uint32_t number =
        keys->count < MAX_FLOODING_RECORDS ? keyset_add(keys, key) : keyset_find(keys, key);
    return number == KEY_ABSENT ? NULL : grown_to(records, number);
}

static struct conduct *conduct_of(struct flooding *check, router_index router)
{
    return grown_to(check->conducts, router);
}

static struct port_history *history_of(struct flooding *check, const struct port *port)
{
    return grown_to(check->ports, port->number);
}

static int compare(struct lsa_version a, struct lsa_version b)
{
    return lsdv_rules.compare(a, b);
}

static const char *label_of(const struct flooding *check, router_index router)
{
    return router_label(linkstate_model(check->state), router);
}

/* Counts one more, and keeps the words for the first. */
G_GNUC_PRINTF(5, 6)
static void offend(struct offence **slot, nanos_t time, struct frame_ref before,
                   struct frame_ref frame, const char *format, ...)
{
    if (!*slot) {
        va_list arguments;
        va_start(arguments, format);
        *slot = g_new(struct offence, 1);
        **slot = (struct offence){.first = time, .example = g_strdup_vprintf(format, arguments)};
        va_end(arguments);
    }
    (*slot)->count++;
    frame_list_add(&(*slot)->frames, before);
    frame_list_add(&(*slot)->frames, frame);
}

static void offence_free(struct offence *offence)
{
    if (offence)
        g_free(offence->example);
    g_free(offence);
}

/* NULL if the instance is older than the one that the router has. */
static struct possession *possess(struct flooding *check, router_index router,
                                  const struct mention *mention)
{
    const struct lsa *lsa = mention->instance->lsa;
    struct possession *have = record_for(&check->possession_keys, check->possessions, router, lsa);
    if (!have)
        return NULL;
    uint32_t boot = conduct_of(check, router)->boot;
    int order =
        have->lsa && have->boot == boot ? compare(mention->instance->version, have->version) : 1;
    if (order < 0 && mention->packet->time < have->lasts_until)
        return NULL;
    if (order != 0)
        *have = (struct possession){lsa,     router, boot,  mention->instance->version,
                                    NO_PORT, 0,      NEVER, .must_end = NEVER};
    return have;
}

/* Whether each link that the router lists is in the capture, so that all it was sent is known. */
static bool wholly_captured(struct flooding *check, router_index router)
{
    struct linkstate *state = check->state;
    const struct port *ports = linkstate_router_ports(state, router);
    struct lsa_key key = {linkstate_router_id(state, router), .area = ports->area->index};
    size_t listed = 0, captured = 0;
    for (const struct lsa *lsa; (lsa = linkstate_find_lsa(state, &key)); key.id++) {
        const struct lsa_content *content = linkstate_content(state, lsa->newest);
        listed += content ? content->edge_count : 0;
    }
    for (const struct port *port = ports; port; port = port->next_of_router)
        captured += port->alive && port->hello.neighbour_count > 0;
    return listed > 0 && captured >= listed;
}

static void note_lifetime(struct possession *have, const struct mention *mention)
{
    nanos_t end = mention->packet->time + mention->lifetime - TTL_SLACK;
    have->lasts_until = have->lasts_until ? MIN(have->lasts_until, end) : end;
}

static void deliver(struct flooding *check, const struct mention *mention, const struct port *to)
{
    struct possession *have = possess(check, to->router, mention);
    if (!have)
        return;
    note_lifetime(have, mention);
    if (have->shown_at == NEVER) {
        have->source =
            have->source == NO_PORT || have->source == to->number ? to->number : SEVERAL_PORTS;
        have->ttl = MAX(have->ttl, mention->lifetime / SECOND);
        have->frame = mention->packet->frame;
    } else if (have->must_end != NEVER) {
        have->must_end = MAX(have->must_end, mention->packet->time + mention->lifetime);
    }
}

static void first_showing(struct flooding *check, const struct mention *mention,
                          struct possession *have)
{
    have->shown_at = mention->packet->time;
    if (have->source == NO_PORT)
        have->frame = mention->packet->frame;
    if (have->source == NO_PORT || !wholly_captured(check, have->router)) {
        have->source = NO_PORT;
        return;
    }
    have->must_end = have->shown_at + have->ttl * SECOND;
    if (have->source != SEVERAL_PORTS) {
        const struct port_history *history = grown_to(check->ports, have->source);
        if (have->shown_at < history->described_at + EXCHANGE_TIME)
            have->source = NO_PORT;
        else
            conduct_of(check, have->router)->chances_to_send_back++;
    }
}

static void judge_ageing(struct flooding *check, const struct mention *mention,
                         struct possession *have)
{
    nanos_t now = mention->packet->time;
    nanos_t end = mention->kind == MENTION_SENT ? now + mention->lifetime : now;
    if (have->must_end == NEVER && mention->kind == MENTION_SENT)
        have->must_end = end;
    if (end - TTL_SLACK <= have->must_end)
        return;
    struct model *model = linkstate_model(check->state);
    offend(&conduct_of(check, have->router)->offences[RULE_AGEING], now, have->frame,
           mention->packet->frame, "%s, sequence %u, was to run out at %s. It %s %s.",
           linkstate_lsa_name(check->state, have->lsa).text, have->version.sequence,
           model_time_text(model, have->must_end).text,
           end > now ? "passed it on to last until" : "still listed it at",
           model_time_text(model, end).text);
}

static void judge_direction(struct flooding *check, const struct mention *mention,
                            struct possession *have, const struct port *to)
{
    nanos_t now = mention->packet->time;
    if (have->source != mention->sender->number || now > have->shown_at + FORWARD_TIME)
        return;
    have->source = NO_PORT;
    offend(&conduct_of(check, have->router)->offences[RULE_NOT_BACK], now, have->frame,
           mention->packet->frame, "It had %s, sequence %u, from %s alone, and sent it to %s.",
           linkstate_lsa_name(check->state, have->lsa).text, have->version.sequence,
           label_of(check, to->router), label_of(check, to->router));
}

/* `superseded`: the router has a newer instance, which cannot have run out. */
static void judge_order(struct flooding *check, const struct mention *mention, bool superseded)
{
    const struct lsa *lsa = mention->instance->lsa;
    const struct port *port = mention->sender;
    struct showing *last = record_for(&check->showing_keys, check->showings, port->number, lsa);
    if (!last)
        return;
    struct conduct *conduct = conduct_of(check, port->router);
    struct lsa_version version = mention->instance->version;
    nanos_t now = mention->packet->time;
    int order = last->time && last->boot == conduct->boot ? compare(version, last->version) : 1;
    if (order > 0 || (order < 0 && !superseded))
        *last = (struct showing){version, conduct->boot, mention->packet->frame, now};
    else if (order < 0 && mention->kind != MENTION_ACKNOWLEDGED && now > last->time + REORDER_TIME)
        offend(&conduct->offences[RULE_NEWEST], now, last->frame, mention->packet->frame,
               "It held %s at sequence %u, and at %s it passed on sequence %u.",
               linkstate_lsa_name(check->state, lsa).text, last->version.sequence,
               model_time_text(linkstate_model(check->state), now).text, version.sequence);
}

static void hear_mention(void *context, const struct mention *mention)
{
    struct flooding *check = context;
    const struct port *port = mention->sender;
    const struct port *to = linkstate_addressee(check->state, port, mention->packet);
    bool sent = mention->kind == MENTION_SENT;
    bool foreign = mention->instance->lsa->origin != port->router;
    if (mention->kind == MENTION_DESCRIBED) {
        history_of(check, port)->described_at = mention->packet->time;
        if (to)
            history_of(check, to)->described_at = mention->packet->time;
    }
    if (sent && foreign)
        history_of(check, port)->forwarded = true;
    if (sent && to)
        deliver(check, mention, to);

    struct possession *have = possess(check, port->router, mention);
    judge_order(check, mention, !have);
    if (!have)
        return;
    if (have->shown_at == NEVER)
        first_showing(check, mention, have);
    if (sent)
        note_lifetime(have, mention);
    if (foreign && mention->kind != MENTION_ACKNOWLEDGED)
        judge_ageing(check, mention, have);
    if (sent && to)
        judge_direction(check, mention, have, to);
}

static void hear_hello(void *context, const struct port *sender, const struct packet *packet,
                       const struct hello *hello)
{
    struct port_history *history = history_of(context, sender);
    if (hello->neighbour_count == 0)
        history->up_since = 0;
    else if (!history->up_since)
        *history = (struct port_history){.up_since = packet->time, .described_at = packet->time};
}

static void hear_silence(void *context, const struct port *port)
{
    history_of(context, port)->up_since = 0;
}

static void hear_event(void *context, struct model *model G_GNUC_UNUSED, const struct event *event)
{
    if (event->kind == EVENT_REBOOT)
        conduct_of(context, event->router)->boot++;
}

static void *start(struct model *model)
{
    if (model->protocol != PROTOCOL_LSDV)
        return NULL;
    struct flooding *check = g_new(struct flooding, 1);
    *check = (struct flooding){
        .state = linkstate_of(model),
        .possessions = g_array_new(FALSE, TRUE, sizeof(struct possession)),
        .showings = g_array_new(FALSE, TRUE, sizeof(struct showing)),
        .conducts = g_array_new(FALSE, TRUE, sizeof(struct conduct)),
        .ports = g_array_new(FALSE, TRUE, sizeof(struct port_history)),
    };
    keyset_init(&check->possession_keys, sizeof(uint32_t[2]));
    keyset_init(&check->showing_keys, sizeof(uint32_t[2]));
    linkstate_observe(check->state, &(struct linkstate_observer){.context = check,
                                                                 .hello = hear_hello,
                                                                 .silent = hear_silence,
                                                                 .mention = hear_mention});
    model_observe(model, &(struct observer){.context = check, .event = hear_event});
    return check;
}

static void stop(void *state)
{
    struct flooding *check = state;
    if (!check)
        return;
    for (size_t i = 0; i < check->conducts->len; i++)
        for (size_t rule = 0; rule < RULE_COUNT; rule++)
            offence_free(conduct_of(check, i)->offences[rule]);
    keyset_release(&check->possession_keys);
    keyset_release(&check->showing_keys);
    g_array_unref(check->possessions);
    g_array_unref(check->showings);
    g_array_unref(check->conducts);
    g_array_unref(check->ports);
    g_free(check);
}

/* The other end, if the two name each other. */
static const struct port *adjacent_port(struct flooding *check, const struct port *port)
{
    if (!history_of(check, port)->up_since)
        return NULL;
    const struct port *other =
        linkstate_addressee(check->state, port, &(struct packet){.protocol = PROTOCOL_LSDV});
    return other && history_of(check, other)->up_since && port_lists(other, port->router) &&
                   port_lists(port, other->router)
               ? other
               : NULL;
}

/* Whether the neighbour has long been owed this instance, and was never sent it or a newer one. */
static bool withheld(struct flooding *check, const struct possession *have, const struct port *port,
                     const struct port *other)
{
    nanos_t up_since = MAX(history_of(check, port)->up_since, history_of(check, other)->up_since);
    nanos_t heard_until = MIN(port->last_heard, other->last_heard);
    /* An instance from before the capture, or before the neighbour was heard, may have crossed. */
    bool saw_start = up_since > MAX(port->first_heard, other->first_heard);
    if (heard_until < MAX(have->shown_at, up_since) + RETRY_TIME ||
        heard_until > have->lasts_until || (!saw_start && have->shown_at < up_since + RETRY_TIME))
        return false;

    uint32_t number =
        keyset_find(&check->possession_keys, (uint32_t[]){other->router, have->lsa->number});
    const struct possession *theirs =
        number == KEY_ABSENT ? NULL : grown_to(check->possessions, number);
    return !theirs || theirs->boot != conduct_of(check, other->router)->boot ||
           compare(theirs->version, have->version) < 0;
}

/* A tap that misses one packet and its acknowledgement shows the same, so that is not certain. */
struct silence {
    struct offence *offence;
    bool certain;
};

static void find_withheld(struct flooding *check, struct silence *silences)
{
    for (size_t i = 0; i < check->possessions->len; i++) {
        const struct possession *have = grown_to(check->possessions, i);
        if (have->shown_at == NEVER || have->boot != conduct_of(check, have->router)->boot)
            continue;
        struct silence *silence = &silences[have->router];
        for (const struct port *port = linkstate_router_ports(check->state, have->router); port;
             port = port->next_of_router) {
            const struct port *other = adjacent_port(check, port);
            if (!other || other->router == have->lsa->origin || !withheld(check, have, port, other))
                continue;
            offend(&silence->offence, have->shown_at, have->frame, (struct frame_ref){0},
                   "It has held %s, sequence %u, since %s, and never sent it to its neighbour %s.",
                   linkstate_lsa_name(check->state, have->lsa).text, have->version.sequence,
                   model_time_text(linkstate_model(check->state), have->shown_at).text,
                   label_of(check, other->router));
            silence->certain |= !history_of(check, port)->forwarded ||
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
    struct flooding *check = state;
    if (!check)
        return;
    size_t count = model->routers->len;
    g_autofree struct silence *silences = g_new0(struct silence, count + 1);
    find_withheld(check, silences);
    for (router_index router = 0; router < count; router++) {
        if (silences[router].offence)
            accuse(model, router, RULE_FORWARD, silences[router].offence,
                   silences[router].certain ? SEVERITY_ERROR : SEVERITY_WARNING);
        offence_free(silences[router].offence);
        const struct conduct *conduct = conduct_of(check, router);
        for (enum rule rule = 0; rule < RULE_COUNT; rule++)
            if (is_proven(conduct, rule))
                accuse(model, router, rule, conduct->offences[rule], SEVERITY_ERROR);
    }
}

const struct check flooding_rules_check = {
    .models = MODEL_LINK_STATE,
    .stage = CHECK_CAUSES,
    .start = start,
    .report = report,
    .stop = stop,
};
