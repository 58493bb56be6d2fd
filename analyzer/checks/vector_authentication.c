/* auth-mismatch between distance-vector routers, which show it only by ignoring each other. */
#include "analyzer/check.h"
#include "analyzer/evidence/cause.h"
#include "analyzer/evidence/listing.h"
#include "analyzer/vector/network.h"
#include "analyzer/vector/omissions.h"
#include "analyzer/vector/timers.h"

/* One speaker's clashes with its neighbours, of which the latest is kept. */
struct clash {
    const struct speaker *other;
    const char *reason; /* NULL if it never had one. */
    struct credentials mine, theirs;
    nanos_t start, last;
    bool answered; /* The other has sent again since it began, and has not changed. */
    struct frame_list frames;
};

struct authentication {
    struct vector *vector;
    GArray *clashes; /* By speaker. */
};

static void note_update(void *context, struct speaker *speaker)
{
    struct authentication *self = context;
    for (size_t i = 0; i < speaker->incoming->len; i++) {
        const struct speaker *other = ((const struct column *)speaker->incoming->pdata[i])->sender;
        const char *reason = credentials_clash(&speaker->credentials, &other->credentials);
        if (!reason || speaker_overdue(self->vector, other))
            continue;
        if (speaker->number >= self->clashes->len)
            g_array_set_size(self->clashes, speaker->number + 1);
        struct clash *clash = &g_array_index(self->clashes, struct clash, speaker->number);
        if (!clash->reason)
            clash->start = self->vector->model.now;
        clash->other = other;
        clash->reason = reason;
        clash->mine = speaker->credentials;
        clash->theirs = other->credentials;
        clash->last = self->vector->model.now;
        /* Changing both ends takes a moment; a mismatch that both began with is one at once. */
        clash->answered |= other->last_sent > clash->start + REACTION_TIME || speaker->rounds == 0;
        frame_list_add(&clash->frames, other->frame);
        frame_list_add(&clash->frames, speaker->frame);
        return;
    }
}

static struct finding *open_finding(struct model *model, const struct speaker *a,
                                    const struct speaker *b, enum severity severity)
{
    struct finding *finding = finding_new(model, "auth-mismatch", severity);
    finding_add_router(finding, a->router);
    finding_add_router(finding, b->router);
    model_sort_routers(model, finding->routers);
    finding_advise(finding, "Give both ends the same authentication, key ID and key.");
    return finding;
}

static void say_what_they_send(struct finding *finding, const struct speaker *a,
                               const struct credentials *of_a, const struct speaker *b,
                               const struct credentials *of_b)
{
    finding_say(finding, "%s sends %s; %s sends %s.", address_text(a->address).text,
                credentials_text(of_a).text, address_text(b->address).text,
                credentials_text(of_b).text);
}

/* All the clashes on one link are one finding. */
static void report_clash(struct vector *vector, const struct speaker *speaker,
                         const struct clash *clash, struct finding **by_speaker)
{
    const struct speaker *other = clash->other;
    struct finding *finding =
        by_speaker[speaker->number] ? by_speaker[speaker->number] : by_speaker[other->number];
    if (!finding) {
        finding = open_finding(&vector->model, speaker, other, SEVERITY_WARNING);
        g_autofree char *routers = listing_routers(finding);
        finding_say(finding, "%s use different %s", routers, clash->reason);
        say_what_they_send(finding, speaker, &clash->mine, other, &clash->theirs);
        finding->end = clash->last;
    }
    by_speaker[speaker->number] = by_speaker[other->number] = finding;
    finding_add_router(finding, speaker->router);
    finding_add_router(finding, other->router);
    frame_list_merge(&finding->frames, &clash->frames);
    finding->start = MIN(finding->start, clash->start);
    finding->end = MAX(finding->end, clash->last);
    if (clash->answered && credentials_clash(&speaker->credentials, &other->credentials) &&
        !speaker_overdue(vector, speaker) && !speaker_overdue(vector, other)) {
        finding->severity = SEVERITY_ERROR;
        finding->end = NEVER;
    }
}

static bool ignores(const struct vector *vector, const struct column *column)
{
    return column_never_heeded(vector, column) || column_gone_unheeded(vector, column);
}

/* Without the key, different secrets look alike. They show when neither takes the other's routes.
 */
static void report_mutual_deafness(struct vector *vector, const struct column *column)
{
    const struct speaker *a = column->sender;
    const struct speaker *b = column->receiver;
    const struct column *back = column_between(b, a);
    if (a->number > b->number || a->credentials.kind != CREDENTIALS_DIGEST ||
        b->credentials.kind != CREDENTIALS_DIGEST ||
        (a->credentials.key && a->credentials.key == b->credentials.key) ||
        credentials_clash(&a->credentials, &b->credentials))
        return;
    bool one_way = ignores(vector, column);
    bool other_way = ignores(vector, back);
    bool key_ids_differ = a->credentials.key_id != b->credentials.key_id;
    if (key_ids_differ ? !one_way && !other_way : !one_way || !other_way)
        return;
    struct finding *finding = open_finding(&vector->model, a, b, SEVERITY_ERROR);
    g_autofree char *routers = listing_routers(finding);
    finding_say(finding, "%s seem to use different keys", routers);
    say_what_they_send(finding, a, &a->credentials, b, &b->credentials);
    finding_say(finding, "Routes that %s offers are not taken.",
                one_way && other_way
                    ? "either"
                    : router_label(finding->model, one_way ? a->router : b->router));
    finding_advise(finding, "With --key ID:SECRET, the digests show which end differs.");
    frame_list_add(&finding->frames, a->frame);
    frame_list_add(&finding->frames, b->frame);
}

/* Where neighbours agree with each other and not with the user's key, that key is not theirs. */
static void report_wrong_key(struct vector *vector, struct finding *const *by_speaker)
{
    struct finding *finding = NULL;
    for (size_t i = 0; i < vector->speakers->len; i++) {
        const struct speaker *speaker = vector->speakers->pdata[i];
        if (speaker->credentials.digest != DIGEST_WRONG || by_speaker[i])
            continue;
        if (!finding)
            finding = finding_new(&vector->model, "auth-mismatch", SEVERITY_WARNING);
        finding_add_router(finding, speaker->router);
        frame_list_add(&finding->frames, speaker->frame);
    }
    if (!finding)
        return;
    model_sort_routers(&vector->model, finding->routers);
    g_autofree char *routers = listing_routers(finding);
    finding_say(finding, "the digests of %s are not made with the key given", routers);
    finding_advise(finding, "Check the key given with --key.");
}

static void report(void *state, struct model *model)
{
    const struct authentication *self = state;
    struct vector *vector = vector_of(model);
    struct finding **by_speaker = g_new0(struct finding *, vector->speakers->len);
    for (size_t i = 0; i < self->clashes->len; i++) {
        const struct clash *clash = &g_array_index(self->clashes, struct clash, i);
        if (clash->reason)
            report_clash(vector, vector->speakers->pdata[i], clash, by_speaker);
    }
    for (size_t i = 0; i < vector->speakers->len && model->findings->len < MAX_CAUSES; i++) {
        const struct speaker *speaker = vector->speakers->pdata[i];
        for (size_t j = 0; j < speaker->incoming->len; j++)
            report_mutual_deafness(vector, speaker->incoming->pdata[j]);
    }
    report_wrong_key(vector, by_speaker);
    g_free(by_speaker);
}

static void *start(struct model *model)
{
    struct authentication *self = g_new(struct authentication, 1);
    *self =
        (struct authentication){vector_of(model), g_array_new(FALSE, TRUE, sizeof(struct clash))};
    vector_watch(self->vector, &(struct vector_watcher){self, .updated = note_update});
    return self;
}

static void stop(void *state)
{
    g_array_unref(((struct authentication *)state)->clashes);
    g_free(state);
}

const struct check vector_authentication_check = {
    .models = MODEL_VECTOR,
    .stage = CHECK_CAUSES,
    .start = start,
    .report = report,
    .stop = stop,
};
