#include "analyzer/lsdv/ledger.h"

/* A link keeps its packets in order, give or take this much. */
#define REORDER_TIME SECOND
/* For rounding to seconds, and for the time that packets spend on links. */
#define TTL_SLACK (10 * SECOND)
/* Forwarding takes no longer, unless packets are lost. */
#define FORWARD_TIME SECOND
/* After a summary, routers exchange what they hold whoever it came from. */
#define EXCHANGE_TIME (5 * SECOND)

#define NO_PORT UINT32_MAX
#define SEVERAL_PORTS (UINT32_MAX - 1)

enum {
    MAX_FLOODING_RECORDS = 3000000, /* Of each of the two kinds. Further ones are not judged. */
};

/* The newest instance of one LSP that a router has shown on one port. */
struct showing {
    struct lsa_version version;
    uint32_t boot;
    struct frame_ref frame;
    nanos_t time;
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

struct conduct *ledger_conduct(struct ledger *ledger, router_index router)
{
    return grown_to(ledger->conducts, router);
}

struct port_history *ledger_history(struct ledger *ledger, const struct port *port)
{
    return grown_to(ledger->ports, port->number);
}

static const char *label_of(const struct ledger *ledger, router_index router)
{
    return router_label(linkstate_model(ledger->state), router);
}

void offence_count(struct offence **slot, nanos_t time, struct frame_ref before,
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

void offence_free(struct offence *offence)
{
    if (offence)
        g_free(offence->example);
    g_free(offence);
}

const struct possession *ledger_find(struct ledger *ledger, router_index router,
                                     const struct lsa *lsa)
{
    uint32_t number = keyset_find(&ledger->possession_keys, (uint32_t[]){router, lsa->number});
    const struct possession *have =
        number == KEY_ABSENT ? NULL : grown_to(ledger->possessions, number);
    return have && have->boot == ledger_conduct(ledger, router)->boot ? have : NULL;
}

/* NULL if the instance is older than the one that the router has. */
static struct possession *possess(struct ledger *ledger, router_index router,
                                  const struct mention *mention)
{
    const struct lsa *lsa = mention->instance->lsa;
    struct possession *have =
        record_for(&ledger->possession_keys, ledger->possessions, router, lsa);
    if (!have)
        return NULL;
    uint32_t boot = ledger_conduct(ledger, router)->boot;
    int order = have->lsa && have->boot == boot
                    ? lsdv_rules.compare(mention->instance->version, have->version)
                    : 1;
    if (order < 0 && mention->packet->time < have->lasts_until)
        return NULL;
    if (order != 0)
        *have = (struct possession){lsa,     router, boot,  mention->instance->version,
                                    NO_PORT, 0,      NEVER, .must_end = NEVER};
    return have;
}

/* Whether each link that the router lists is in the capture, so that all it was sent is known. */
static bool wholly_captured(struct ledger *ledger, router_index router)
{
    struct linkstate *state = ledger->state;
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

static void deliver(struct ledger *ledger, const struct mention *mention, const struct port *to)
{
    struct possession *have = possess(ledger, to->router, mention);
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

static void first_showing(struct ledger *ledger, const struct mention *mention,
                          struct possession *have)
{
    have->shown_at = mention->packet->time;
    if (have->source == NO_PORT)
        have->frame = mention->packet->frame;
    if (have->source == NO_PORT || !wholly_captured(ledger, have->router)) {
        have->source = NO_PORT;
        return;
    }
    have->must_end = have->shown_at + have->ttl * SECOND;
    if (have->source != SEVERAL_PORTS) {
        const struct port_history *history = grown_to(ledger->ports, have->source);
        if (have->shown_at < history->described_at + EXCHANGE_TIME)
            have->source = NO_PORT;
        else
            ledger_conduct(ledger, have->router)->chances_to_send_back++;
    }
}

static void judge_ageing(struct ledger *ledger, const struct mention *mention,
                         struct possession *have)
{
    nanos_t now = mention->packet->time;
    nanos_t end = mention->kind == MENTION_SENT ? now + mention->lifetime : now;
    if (have->must_end == NEVER && mention->kind == MENTION_SENT)
        have->must_end = end;
    if (end - TTL_SLACK <= have->must_end)
        return;
    struct model *model = linkstate_model(ledger->state);
    offence_count(&ledger_conduct(ledger, have->router)->offences[RULE_AGEING], now, have->frame,
                  mention->packet->frame, "%s, sequence %u, was to run out at %s. It %s %s.",
                  linkstate_lsa_name(ledger->state, have->lsa).text, have->version.sequence,
                  model_time_text(model, have->must_end).text,
                  end > now ? "passed it on to last until" : "still listed it at",
                  model_time_text(model, end).text);
}

static void judge_direction(struct ledger *ledger, const struct mention *mention,
                            struct possession *have, const struct port *to)
{
    nanos_t now = mention->packet->time;
    if (have->source != mention->sender->number || now > have->shown_at + FORWARD_TIME)
        return;
    have->source = NO_PORT;
    offence_count(&ledger_conduct(ledger, have->router)->offences[RULE_NOT_BACK], now, have->frame,
                  mention->packet->frame,
                  "It had %s, sequence %u, from %s alone, and sent it to %s.",
                  linkstate_lsa_name(ledger->state, have->lsa).text, have->version.sequence,
                  label_of(ledger, to->router), label_of(ledger, to->router));
}

static void judge_order(struct ledger *ledger, const struct mention *mention)
{
    const struct lsa *lsa = mention->instance->lsa;
    const struct port *port = mention->sender;
    struct showing *last = record_for(&ledger->showing_keys, ledger->showings, port->number, lsa);
    if (!last)
        return;
    struct conduct *conduct = ledger_conduct(ledger, port->router);
    struct lsa_version version = mention->instance->version;
    nanos_t now = mention->packet->time;
    int order =
        last->time && last->boot == conduct->boot ? lsdv_rules.compare(version, last->version) : 1;
    /* What it showed here before may have run out, unless that is the very one that it has. */
    const struct possession *have = order < 0 ? ledger_find(ledger, port->router, lsa) : NULL;
    bool still_held = have && lsdv_rules.compare(have->version, last->version) == 0;
    if (order > 0 || (order < 0 && !still_held))
        *last = (struct showing){version, conduct->boot, mention->packet->frame, now};
    else if (order < 0 && mention->kind != MENTION_ACKNOWLEDGED && now > last->time + REORDER_TIME)
        offence_count(&conduct->offences[RULE_NEWEST], now, last->frame, mention->packet->frame,
                      "It held %s at sequence %u, and at %s it passed on sequence %u.",
                      linkstate_lsa_name(ledger->state, lsa).text, last->version.sequence,
                      model_time_text(linkstate_model(ledger->state), now).text, version.sequence);
}

static void hear_mention(void *context, const struct mention *mention)
{
    struct ledger *ledger = context;
    const struct port *port = mention->sender;
    const struct port *to = linkstate_addressee(ledger->state, port, mention->packet);
    bool sent = mention->kind == MENTION_SENT;
    bool foreign = mention->instance->lsa->origin != port->router;
    if (mention->kind == MENTION_DESCRIBED) {
        ledger_history(ledger, port)->described_at = mention->packet->time;
        if (to)
            ledger_history(ledger, to)->described_at = mention->packet->time;
    }
    if (sent && foreign)
        ledger_history(ledger, port)->forwarded = true;
    if (sent && to)
        deliver(ledger, mention, to);

    struct possession *have = possess(ledger, port->router, mention);
    judge_order(ledger, mention);
    if (!have)
        return;
    if (have->shown_at == NEVER)
        first_showing(ledger, mention, have);
    if (sent)
        note_lifetime(have, mention);
    if (foreign && mention->kind != MENTION_ACKNOWLEDGED)
        judge_ageing(ledger, mention, have);
    if (sent && to)
        judge_direction(ledger, mention, have, to);
}

static void hear_hello(void *context, const struct port *sender, const struct packet *packet,
                       const struct hello *hello)
{
    struct port_history *history = ledger_history(context, sender);
    if (hello->neighbour_count == 0) {
        *history = (struct port_history){.was_alone = true};
    } else if (!history->up_since) {
        history->up_since = history->described_at = packet->time;
    }
}

static void hear_silence(void *context, const struct port *port)
{
    ledger_history(context, port)->up_since = 0;
}

static void hear_event(void *context, struct model *model G_GNUC_UNUSED, const struct event *event)
{
    if (event->kind == EVENT_REBOOT)
        ledger_conduct(context, event->router)->boot++;
}

struct ledger *ledger_new(struct model *model)
{
    struct ledger *ledger = g_new(struct ledger, 1);
    *ledger = (struct ledger){
        .state = linkstate_of(model),
        .possessions = g_array_new(FALSE, TRUE, sizeof(struct possession)),
        .showings = g_array_new(FALSE, TRUE, sizeof(struct showing)),
        .conducts = g_array_new(FALSE, TRUE, sizeof(struct conduct)),
        .ports = g_array_new(FALSE, TRUE, sizeof(struct port_history)),
    };
    keyset_init(&ledger->possession_keys, sizeof(uint32_t[2]));
    keyset_init(&ledger->showing_keys, sizeof(uint32_t[2]));
    linkstate_observe(ledger->state, &(struct linkstate_observer){.context = ledger,
                                                                  .hello = hear_hello,
                                                                  .silent = hear_silence,
                                                                  .mention = hear_mention});
    model_observe(model, &(struct observer){.context = ledger, .event = hear_event});
    return ledger;
}

void ledger_free(struct ledger *ledger)
{
    if (!ledger)
        return;
    for (size_t i = 0; i < ledger->conducts->len; i++)
        for (size_t rule = 0; rule < RULE_COUNT; rule++)
            offence_free(ledger_conduct(ledger, i)->offences[rule]);
    keyset_release(&ledger->possession_keys);
    keyset_release(&ledger->showing_keys);
    g_array_unref(ledger->possessions);
    g_array_unref(ledger->showings);
    g_array_unref(ledger->conducts);
    g_array_unref(ledger->ports);
    g_free(ledger);
}
