/* Why two neighbours form no adjacency. One fault on one link is one finding, however many it hits.
 */
#include "analyzer/adjacency/neighbourhood.h"
#include "analyzer/check.h"
#include "wire/base/keyset.h"

enum {
    MAX_VALUES_SHOWN = 8,
};

struct wording {
    const char *kind;
    const char *headline; /* Follows "A and B". */
    const char *effect;   /* Or NULL. */
    const char *advice;
};

#define NO_ADJACENCY "Their hellos are dropped, so they form no adjacency."
#define STALLED "The database exchange does not finish, so the link carries no routes."
#define LOOK_FOR_LOSS                                                                              \
    "Look for a filter or a path that drops these packets, which are often unicast and larger "    \
    "than hellos: ping across the link at full size, without fragmenting."

static const struct wording WORDINGS[FAULT_COUNT] = {
    [FAULT_SAME_ID] = {"duplicate-router-id", "are neighbours with one router ID", NO_ADJACENCY,
                       "Give one of them another ID, and restart its routing process. If they are "
                       "two interfaces of one router, make one of them passive."},
    [FAULT_INSTANCE] = {"instance-mismatch", "use different instance IDs", NO_ADJACENCY,
                        "Set the same instance ID and address family on their interfaces."},
    [FAULT_SUBNET] = {"subnet-mismatch", "are not in the same subnet", NO_ADJACENCY,
                      "Give their interfaces addresses from one subnet, with the same mask. If the "
                      "tap joins separate links, capture each link on its own."},
    [FAULT_LEVEL] =
        {"level-mismatch", "have no level in common", NO_ADJACENCY,
         "Check the IS type of both routers, and the circuit type of their interfaces."},
    [FAULT_AREA] = {"area-mismatch", "have their link in different areas", NO_ADJACENCY,
                    "Put both ends of the link in the same area."},
    [FAULT_AREA_KIND] = {"area-mismatch", "disagree on the kind of their area", NO_ADJACENCY,
                         "Give the area the same stub or NSSA setting on all of its routers."},
    [FAULT_HELLO_TYPE] = {"network-type-mismatch", "disagree on the type of their link",
                          NO_ADJACENCY,
                          "Make the link point-to-point at both ends, or at neither."},
    [FAULT_CREDENTIALS] = {"auth-mismatch", "do not authenticate alike", NO_ADJACENCY,
                           "Set the same kind of authentication, key ID and secret on their "
                           "interfaces. Mind trailing spaces, and the lifetimes of keys."},
    [FAULT_TIMERS] = {"timer-mismatch", "have different hello or dead intervals", NO_ADJACENCY,
                      "Set the same intervals on their interfaces. A different network type "
                      "changes the defaults too."},
    [FAULT_PADDING] = {"mtu-mismatch", "have different MTUs",
                       "The larger hellos are not received, so they form no adjacency.",
                       "Set the same MTU on their interfaces."},
    [FAULT_SECRET] = {"auth-mismatch", "ignore each other, probably for different secrets",
                      NO_ADJACENCY,
                      "All else in their hellos agrees. Enter the secret again on both. For OSPF, "
                      "--key ID:SECRET shows which of them has the right one."},
    [FAULT_ONE_WAY] = {"one-way-link", "have a link that works one way only",
                       "The one that hears stays in Init, so they form no adjacency.",
                       "At the router that does not hear, look for an inbound filter, blocked "
                       "multicast, or a broken receive path."},
    [FAULT_UNHEARD] = {"stuck-adjacency", "send hellos that agree, and neither hears the other",
                       NULL,
                       "Look for inbound filters, blocked multicast, or a break beyond the tap. "
                       "A tap that joins separate links looks the same."},
    [FAULT_ELECTION] = {"network-type-mismatch", "disagree on the type of their link",
                        "They describe the link differently, so no route can use it, even if the "
                        "adjacency is Full.",
                        "Set the same network type on their interfaces."},
    [FAULT_NO_CANDIDATE] = {"stuck-adjacency", "stay in 2-Way, without a designated router",
                            "No databases are exchanged, so the link carries no routes.",
                            "Give a router on the link a priority above 0, or make the link "
                            "point-to-point."},
    [FAULT_MTU] = {"mtu-mismatch", "have different MTUs", STALLED,
                   "Set the same MTU on their interfaces. Telling them to ignore it works only "
                   "until a packet exceeds the smaller one."},
    [FAULT_EXSTART] = {"stuck-adjacency", "are stuck in ExStart", STALLED, LOOK_FOR_LOSS},
    [FAULT_EXCHANGE] = {"stuck-adjacency", "are stuck in Exchange", STALLED, LOOK_FOR_LOSS},
    [FAULT_LOADING] = {"stuck-adjacency", "are stuck in Loading", STALLED, LOOK_FOR_LOSS},
};

/* The pairs that suffer from one fault, and are tied by common routers. */
struct group {
    enum fault fault;
    GPtrArray *pairs;
};

/* One interface in a group. */
struct member {
    const struct speaker *speaker;
    const char *value;
    size_t pairs;
};

static struct label speaker_text(const struct model *model, const struct speaker *speaker)
{
    struct label label;
    struct address address = speaker->hello.addresses[0];
    const char *router = router_label(model, speaker->port->router);
    if (address.family == FAMILY_NONE)
        g_strlcpy(label.text, router, sizeof label.text);
    else
        g_snprintf(label.text, sizeof label.text, "%s at %s", router, address_text(address).text);
    return label;
}

/* Those in the most pairs, and so the likeliest culprits, come first. */
static int by_involvement(const void *a, const void *b)
{
    const struct member *left = a, *right = b;
    return (left->pairs < right->pairs) - (left->pairs > right->pairs);
}

static GArray *list_members(const struct group *group)
{
    GArray *members = g_array_new(FALSE, FALSE, sizeof(struct member));
    struct keyset interfaces;
    keyset_init(&interfaces, sizeof(uint32_t));
    for (size_t i = 0; i < 2 * (size_t)group->pairs->len; i++) {
        const struct pair *pair = group->pairs->pdata[i / 2];
        struct member member = {pair->ends[i % 2].speaker,
                                pair->troubles[group->fault]->values[i % 2], 0};
        uint32_t number = keyset_add(&interfaces, &member.speaker->interface);
        if (number == members->len)
            g_array_append_val(members, member);
        g_array_index(members, struct member, number).pairs++;
    }
    keyset_release(&interfaces);
    g_array_sort(members, by_involvement);
    return members;
}

static void say_who(struct finding *finding, const struct group *group, const GArray *members)
{
    const struct model *model = finding->model;
    const struct member *all = (const struct member *)members->data;
    const char *first = router_label(model, all[0].speaker->port->router);
    const char *headline = WORDINGS[group->fault].headline;
    if (group->fault == FAULT_SAME_ID)
        finding_say(finding, "two routers %s, %s", headline, first);
    else if (members->len == 2)
        finding_say(finding, "%s and %s %s", first,
                    router_label(model, all[1].speaker->port->router), headline);
    else
        finding_say(finding, "%s and %u of its neighbours %s", first, members->len - 1, headline);

    for (size_t i = 0; i < members->len; i++) {
        finding_add_router(finding, all[i].speaker->port->router);
        if (i < MAX_VALUES_SHOWN)
            finding_say(finding, "%s%s%s", speaker_text(model, all[i].speaker).text,
                        *all[i].value ? ": " : "", all[i].value);
    }
    if (members->len > MAX_VALUES_SHOWN)
        finding_say(finding, "and %u more", members->len - MAX_VALUES_SHOWN);
    if (group->fault == FAULT_CREDENTIALS && !strcmp(all[0].value, all[members->len - 1].value))
        finding_say(finding, "The secrets differ.");
}

static enum severity severity_of(const struct pair *pair, enum fault fault, nanos_t now)
{
    /* A link that fails beyond the tap looks like this, and so does a tap on unrelated links. */
    if (fault == FAULT_UNHEARD && (pair->seen_together || pair->closeness != CLOSENESS_SURE))
        return SEVERITY_NOTE;
    return pair_suffers(pair, fault, now) ? SEVERITY_ERROR : SEVERITY_WARNING;
}

static void report_group(struct model *model, const struct group *group)
{
    const struct wording *wording = &WORDINGS[group->fault];
    struct finding *finding = finding_new(model, wording->kind, SEVERITY_NOTE);
    bool lasts = false, both_designated = false;
    nanos_t last_seen = 0;
    for (size_t i = 0; i < group->pairs->len; i++) {
        const struct pair *pair = group->pairs->pdata[i];
        const struct trouble *trouble = pair->troubles[group->fault];
        finding->severity = MAX(finding->severity, severity_of(pair, group->fault, model->now));
        finding->start = MIN(finding->start, trouble->start);
        frame_list_merge(&finding->frames, &trouble->frames);
        last_seen = MAX(last_seen, trouble->last_seen);
        lasts |= pair_suffers(pair, group->fault, model->now);
        both_designated |= trouble->both_designated;
    }
    finding->end = lasts ? NEVER : last_seen;

    g_autoptr(GArray) members = list_members(group);
    say_who(finding, group, members);
    finding_advise(finding, "%s", wording->advice);
    if (wording->effect)
        finding_add_effect(finding, "%s", wording->effect);
    if (both_designated)
        finding_add_effect(finding, "More than one of them acts as the designated router.");
}

/* Where a fault is: a link; on a tap that mixes several, a subnet or a pair of routers. */
struct place {
    uint32_t fault, link;
    uint32_t within[2];
};

static struct place place_of(const struct pair *pair, enum fault fault)
{
    const struct speaker *a = pair->ends[0].speaker, *b = pair->ends[1].speaker;
    struct place place = {fault, a->port->link, {0}};
    if (speakers_share_subnet(a, b)) {
        uint32_t mask = (speaker_has_subnet(a) ? a->hello.mask : UINT32_MAX) &
                        (speaker_has_subnet(b) ? b->hello.mask : UINT32_MAX);
        place.within[0] = address_ipv4(a->hello.addresses[0]) & mask;
    } else if (pair->closeness != CLOSENESS_PRESUMED) {
        place.within[0] = a->port->router;
        place.within[1] = b->port->router;
    }
    return place;
}

static void report(void *state, struct model *model)
{
    const GPtrArray *pairs = neighbourhood_pairs(state);
    g_autoptr(GArray) groups = g_array_new(FALSE, FALSE, sizeof(struct group));
    struct keyset places;
    keyset_init(&places, sizeof(struct place));
    for (size_t i = 0; i < pairs->len; i++) {
        struct pair *pair = pairs->pdata[i];
        for (enum fault fault = 0; pair->troubles && fault < FAULT_COUNT; fault++) {
            if (!pair->troubles[fault])
                continue;
            struct place place = place_of(pair, fault);
            uint32_t number = keyset_add(&places, &place);
            if (number == groups->len)
                g_array_append_vals(groups, &(struct group){fault, g_ptr_array_new()}, 1);
            g_ptr_array_add(g_array_index(groups, struct group, number).pairs, pair);
        }
    }
    keyset_release(&places);
    for (size_t i = 0; i < groups->len; i++) {
        report_group(model, &g_array_index(groups, struct group, i));
        g_ptr_array_unref(g_array_index(groups, struct group, i).pairs);
    }
}

static void *start(struct model *model)
{
    return neighbourhood_new(model);
}

static void stop(void *state)
{
    neighbourhood_free(state);
}

const struct check adjacency_check = {MODEL_LINK_STATE, CHECK_CAUSES, start, report, stop};
