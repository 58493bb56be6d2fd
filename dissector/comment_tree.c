#include "dissector/comment_tree.h"

enum field {
    RECORD,
    STATUS,
    CHANGE,
    CHANGE_KIND,
    TIMER,
    EPISODE,
    EPISODE_CAUSE,
    EPISODE_DURATION,
    FINDING,
    FINDING_SEVERITY,
    FINDING_ROUTER,
    FINDING_MESSAGE,
    FINDING_EFFECT,
    FINDING_ADVICE,
    FINDING_FRAME,
    COPY_OF,
    PROVISIONAL,
    FIELD_COUNT,
};

enum subtree {
    TOP_TREE,
    RECORD_TREE,
    CHANGE_TREE,
    EPISODE_TREE,
    FINDING_TREE,
    FRAMES_TREE,
    TREE_COUNT,
};

static const char *const status_names[] = {
    [RECORD_NEW] = "new",
    [RECORD_REFRESH] = "refresh",
    [RECORD_DUPLICATE] = "duplicate",
    [RECORD_RETRANSMISSION] = "retransmission",
    [RECORD_STALE] = "stale",
};

static int routecap_protocol;
static int fields[FIELD_COUNT];
static int subtrees[TREE_COUNT];
static expert_field finding_experts[] = {
    [SEVERITY_NOTE] = EI_INIT, [SEVERITY_WARNING] = EI_INIT, [SEVERITY_ERROR] = EI_INIT};
static expert_field skipped_expert = EI_INIT;

void comment_tree_register(int protocol)
{
#define TEXT(field, title, filter)                                                                 \
    {                                                                                              \
        &fields[field], SDK_FIELD(title, filter, FT_STRING, BASE_NONE)                             \
    }
    static hf_register_info descriptions[] = {
        TEXT(RECORD, "Record", "routecap.record"),
        TEXT(STATUS, "Status", "routecap.status"),
        TEXT(CHANGE, "Change", "routecap.change"),
        TEXT(CHANGE_KIND, "Kind", "routecap.change.kind"),
        TEXT(TIMER, "Timer", "routecap.timer"),
        {&fields[EPISODE], SDK_FIELD("Episode", "routecap.episode", FT_UINT32, BASE_DEC)},
        TEXT(EPISODE_CAUSE, "Cause", "routecap.episode.cause"),
        {&fields[EPISODE_DURATION],
         SDK_FIELD("Time to converge", "routecap.episode.duration", FT_RELATIVE_TIME, BASE_NONE)},
        TEXT(FINDING, "Finding", "routecap.finding"),
        TEXT(FINDING_SEVERITY, "Severity", "routecap.finding.severity"),
        TEXT(FINDING_ROUTER, "Router", "routecap.finding.router"),
        TEXT(FINDING_MESSAGE, "Message", "routecap.finding.message"),
        TEXT(FINDING_EFFECT, "Effect", "routecap.finding.effect"),
        TEXT(FINDING_ADVICE, "Advice", "routecap.finding.advice"),
        {&fields[FINDING_FRAME],
         SDK_FIELD("Frame", "routecap.finding.frame", FT_FRAMENUM, BASE_NONE)},
        {&fields[COPY_OF],
         SDK_FIELD("A copy of the packet in frame", "routecap.copy_of", FT_FRAMENUM, BASE_NONE)},
        TEXT(PROVISIONAL, "Provisional", "routecap.provisional"),
    };
#undef TEXT
    static ei_register_info experts[] = {
        {&finding_experts[SEVERITY_NOTE],
         {"routecap.note", PI_PROTOCOL, PI_NOTE, "Routing note", EXPFILL}},
        {&finding_experts[SEVERITY_WARNING],
         {"routecap.warning", PI_PROTOCOL, PI_WARN, "Routing fault that healed", EXPFILL}},
        {&finding_experts[SEVERITY_ERROR],
         {"routecap.error", PI_PROTOCOL, PI_ERROR, "Routing fault that lasts", EXPFILL}},
        {&skipped_expert,
         {"routecap.skipped", PI_UNDECODED, PI_WARN, "Left out of the analysis", EXPFILL}},
    };
    routecap_protocol = protocol;
    proto_register_field_array(protocol, descriptions, G_N_ELEMENTS(descriptions));
    expert_register_field_array(expert_register_protocol(protocol), experts, G_N_ELEMENTS(experts));
    for (size_t i = 0; i < TREE_COUNT; i++) {
        subtrees[i] = SDK_UNREGISTERED;
        proto_register_subtree_array((int *[]){&subtrees[i]}, 1);
    }
}

/* Wireshark may throw an exception from any call, so text waits in memory that it frees itself. */
static const char *event_text(const struct comment_place *place, const struct model *model,
                              const struct event *event)
{
    g_autoptr(GString) text = g_string_new(NULL);
    event_describe(model, event, text);
    return wmem_strdup(place->pinfo->pool, text->str);
}

static void show_event(const struct comment_place *place, proto_tree *tree, enum field field,
                       const struct model *model, const struct event *event)
{
    proto_item *item =
        sdk_add_text(tree, fields[field], place->tvb, event_text(place, model, event));
    if (field == TIMER)
        proto_item_append_text(item, ", at %s", model_time_text(model, event->time).text);
    sdk_add_text(proto_item_add_subtree(item, subtrees[CHANGE_TREE]), fields[CHANGE_KIND],
                 place->tvb, event_kind_name(event->kind));
}

static void show_changes(const struct comment_place *place, proto_tree *tree,
                         const struct comment *comment, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++)
        show_event(place, tree, CHANGE, comment->model,
                   &g_array_index(comment->events, struct event, i));
}

static proto_tree *show_record(const struct comment_place *place, proto_tree *tree,
                               const struct record_meaning *record)
{
    size_t offset = place->offset + record->offset;
    bool located = place->has_offset && offset + record->length <= tvb_captured_length(place->tvb);
    const char *status = status_names[record->status];
    proto_item *item = proto_tree_add_string_format(
        tree, fields[RECORD], place->tvb, located ? offset : 0, located ? record->length : 0,
        record->name, "%s: %s", record->name, status);
    proto_tree *parts = proto_item_add_subtree(item, subtrees[RECORD_TREE]);
    sdk_add_text(parts, fields[STATUS], place->tvb, status);
    return parts;
}

static void show_records(const struct comment_place *place, proto_item *top,
                         const struct comment *comment)
{
    proto_tree *tree = proto_item_get_subtree(top);
    unsigned counts[G_N_ELEMENTS(status_names)] = {0};
    size_t shown = 0;
    for (size_t i = 0; comment->records && i < comment->records->len; i++) {
        const struct comment_record *record =
            &g_array_index(comment->records, struct comment_record, i);
        show_changes(place, show_record(place, tree, &record->meaning), comment, shown,
                     record->event_end);
        shown = record->event_end;
        counts[record->meaning.status]++;
    }
    show_changes(place, tree, comment, shown, comment->events ? comment->events->len : 0);
    for (size_t status = 0; status < G_N_ELEMENTS(counts); status++)
        if (counts[status] > 0)
            proto_item_append_text(top, ", %u %s", counts[status], status_names[status]);
}

static void show_episode(const struct comment_place *place, proto_tree *tree,
                         const struct comment *comment)
{
    uint32_t number = comment_episode(comment);
    if (number == 0)
        return;
    const struct episode *episode =
        &g_array_index(comment->model->episodes, struct episode, number - 1);
    const char *cause = event_text(place, comment->model, &episode->cause);
    proto_item *item = sdk_add_number(tree, fields[EPISODE], place->tvb, number);
    proto_item_append_text(item, ", %s%s", cause, episode->end == NEVER ? " (still open)" : "");
    proto_tree *parts = proto_item_add_subtree(item, subtrees[EPISODE_TREE]);
    sdk_add_text(parts, fields[EPISODE_CAUSE], place->tvb, cause);
    if (episode->end != NEVER)
        sdk_add_duration(parts, fields[EPISODE_DURATION], place->tvb,
                         episode->end - episode->start);
}

/* Wireshark cuts a label at 240 bytes, so each line and each sentence is an item of its own. */
static void show_sentences(const struct comment_place *place, proto_tree *tree, enum field field,
                           const char *text)
{
    while (*text) {
        size_t length = 0;
        while (text[length] && text[length] != '\n' &&
               !(length > 0 && text[length - 1] == '.' && text[length] == ' '))
            length++;
        sdk_add_text(tree, fields[field], place->tvb,
                     wmem_strndup(place->pinfo->pool, text, length));
        text += length + (text[length] != '\0');
    }
}

static void show_finding_frames(const struct comment_place *place, proto_tree *tree,
                                const struct frame_list *frames)
{
    proto_item *item;
    proto_tree *list =
        proto_tree_add_subtree_format(tree, place->tvb, 0, 0, subtrees[FRAMES_TREE], &item,
                                      "Frames that show it: %" PRIu64, frames->total);
    if (frames->total > frames->kept)
        proto_item_append_text(item, ", of which these are marked");
    for (size_t i = 0; i < frames->kept; i++)
        sdk_add_number(list, fields[FINDING_FRAME], place->tvb, frames->frames[i].number);
}

static void show_finding(const struct comment_place *place, proto_item *top,
                         const struct finding *finding)
{
    tvbuff_t *tvb = place->tvb;
    const char *message = finding->message->str;
    proto_item_append_text(top, ", %s", finding->kind);
    col_append_sep_fstr(place->pinfo->cinfo, COL_INFO, " ", "[%s]", finding->kind);
    proto_item *item =
        sdk_add_text(proto_item_get_subtree(top), fields[FINDING], tvb, finding->kind);
    proto_tree *tree = proto_item_add_subtree(item, subtrees[FINDING_TREE]);
    expert_add_info_format(place->pinfo, item, &finding_experts[finding->severity], "%s: %.*s",
                           finding->kind, (int)strcspn(message, "\n"), message);

    sdk_add_text(tree, fields[FINDING_SEVERITY], tvb, severity_name(finding->severity));
    show_sentences(place, tree, FINDING_MESSAGE, message);
    for (size_t i = 0; i < finding->effects->len; i++)
        sdk_add_text(tree, fields[FINDING_EFFECT], tvb, finding->effects->pdata[i]);
    show_sentences(place, tree, FINDING_ADVICE, finding->advice->str);
    for (size_t i = 0; i < finding->routers->len; i++)
        sdk_add_text(
            tree, fields[FINDING_ROUTER], tvb,
            model_router(finding->model, g_array_index(finding->routers, router_index, i))->id);
    show_finding_frames(place, tree, &finding->frames);
}

static bool says_anything(const struct comment *comment)
{
    return comment->records || comment->events || comment->timers || comment->findings ||
           comment->copy_of || comment->skipped;
}

void comment_tree_show(const struct comment *comment, const struct comment_place *place)
{
    if (!says_anything(comment))
        return;
    proto_item *top = proto_tree_add_item(place->root, routecap_protocol, place->tvb, 0, 0, ENC_NA);
    proto_tree *tree = proto_item_add_subtree(top, subtrees[TOP_TREE]);

    /* Expert items and the Info column are wanted even without a tree. */
    for (size_t i = 0; comment->findings && i < comment->findings->len; i++)
        show_finding(place, top, g_array_index(comment->findings, const struct finding *, i));
    if (comment->skipped)
        expert_add_info_format(place->pinfo, top, &skipped_expert, "Left out of the analysis: %s",
                               comment->skipped);
    if (!tree)
        return;

    if (comment->copy_of)
        sdk_add_number(tree, fields[COPY_OF], place->tvb, comment->copy_of);
    show_records(place, top, comment);
    show_episode(place, tree, comment);
    for (size_t i = 0; comment->timers && i < comment->timers->len; i++) {
        const struct comment_timer *timer =
            &g_array_index(comment->timers, struct comment_timer, i);
        show_event(place, tree, TIMER, timer->model, &timer->event);
    }
    if (place->provisional)
        sdk_add_text(tree, fields[PROVISIONAL], place->tvb,
                     comment->late
                         ? "out of time order; tshark -2 puts that right"
                         : "findings and episodes need the whole capture, as in tshark -2");
}
