#include "analyzer/analysis.h"

#include "analyzer/check.h"
#include "wire/lsdv/reader.h"

#define CHECK(name) extern const struct check name##_check;
#include "checks.inc"
#undef CHECK

static const struct check *const checks[] = {
#define CHECK(name) &name##_check,
#include "checks.inc"
#undef CHECK
    NULL,
};

/* One check at work on one model. */
struct running_check {
    const struct check *check;
    struct model *model;
    void *state;
};

const char *verdict_name(enum verdict verdict)
{
    static const char *const names[] = {
        [VERDICT_CONVERGED] = "converged",
        [VERDICT_INCONCLUSIVE] = "inconclusive",
        [VERDICT_NOT_CONVERGED] = "not-converged",
    };
    return names[verdict];
}

struct analysis *analysis_new(const struct analysis_settings *settings)
{
    struct analysis *analysis = g_new(struct analysis, 1);
    *analysis = (struct analysis){
        .settings = settings,
        .models = g_ptr_array_new(),
        .start = NEVER,
        .malformed = g_array_new(FALSE, TRUE, sizeof(struct malformed)),
        .verdict = VERDICT_INCONCLUSIVE,
        .remarks = g_ptr_array_new_with_free_func(g_free),
        .findings = g_ptr_array_new(),
        .observers = g_array_new(FALSE, FALSE, sizeof(struct observer)),
        .checks = g_array_new(FALSE, FALSE, sizeof(struct running_check)),
    };
    return analysis;
}

void analysis_free(struct analysis *analysis)
{
    if (!analysis)
        return;
    for (size_t i = 0; i < analysis->checks->len; i++) {
        struct running_check *running = &g_array_index(analysis->checks, struct running_check, i);
        if (running->check->stop)
            running->check->stop(running->state);
    }
    for (size_t i = 0; i < analysis->models->len; i++) {
        struct model *model = analysis->models->pdata[i];
        model->ops->free(model);
    }
    g_ptr_array_unref(analysis->models);
    g_array_unref(analysis->malformed);
    g_ptr_array_unref(analysis->remarks);
    g_ptr_array_unref(analysis->findings);
    g_array_unref(analysis->observers);
    g_array_unref(analysis->checks);
    g_clear_error(&analysis->refusal);
    g_free(analysis);
}

void analysis_observe(struct analysis *analysis, const struct observer *observer)
{
    g_array_append_vals(analysis->observers, observer, 1);
    for (size_t i = 0; i < analysis->models->len; i++)
        model_observe(analysis->models->pdata[i], observer);
}

static void start_checks(struct analysis *analysis, struct model *model)
{
    for (unsigned stage = CHECK_CAUSES; stage <= CHECK_FORWARDING; stage++) {
        for (const struct check *const *check = checks; *check; check++) {
            if ((*check)->stage != stage || !((*check)->models & model->ops->kind))
                continue;
            struct running_check running = {*check, model, NULL};
            if (running.check->start)
                running.state = running.check->start(model);
            g_array_append_val(analysis->checks, running);
        }
    }
}

/* An LSDV packet says in its header which model it is for. */
static bool read_lsdv_mode(struct analysis *analysis, const struct packet *packet, bool *vector)
{
    struct lsdv_header header;
    if (lsdv_read_header(packet->bytes, packet->length, &header) == LSDV_OK) {
        *vector = header.mode == LSDV_DISTANCE_VECTOR;
        return true;
    }
    const char *reason = NULL;
    struct lsdv_reader *reader = lsdv_reader_new();
    lsdv_reader_read(reader, packet->bytes, packet->length, &reason);
    lsdv_reader_free(reader);
    analysis_malformed(analysis, packet, reason);
    return false;
}

static struct model *model_for(struct analysis *analysis, const struct packet *packet)
{
    bool vector = packet->protocol == PROTOCOL_RIP || packet->protocol == PROTOCOL_RIPNG;
    if (packet->protocol == PROTOCOL_LSDV && !read_lsdv_mode(analysis, packet, &vector))
        return NULL;
    struct model **model = &analysis->by_protocol[packet->protocol][vector];
    if (*model)
        return *model;

    *model = (vector ? vector_model_new : linkstate_model_new)(analysis, packet->protocol);
    g_ptr_array_add(analysis->models, *model);
    for (size_t i = 0; i < analysis->observers->len; i++)
        model_observe(*model, &g_array_index(analysis->observers, struct observer, i));
    if (analysis->settings->judge)
        start_checks(analysis, *model);
    return *model;
}

void analysis_advance(struct analysis *analysis, nanos_t now)
{
    if (now <= analysis->now)
        return;
    analysis->now = now;
    for (size_t i = 0; i < analysis->models->len; i++) {
        struct model *model = analysis->models->pdata[i];
        model->ops->advance(model, now);
        model_settle(model);
        model->now = now;
    }
}

bool analysis_hear(struct analysis *analysis, const struct packet *packet, GError **error)
{
    unsigned wanted = analysis->settings->protocols;
    if (analysis->start == NEVER)
        analysis->start = packet->time;
    analysis_advance(analysis, packet->time);

    struct packet late;
    if (packet->time < analysis->now) {
        late = *packet;
        late.time = analysis->now;
        packet = &late;
    }
    bool read = !analysis->refusal && (wanted == 0 || wanted & 1U << packet->protocol);
    struct model *model = read ? model_for(analysis, packet) : NULL;
    if (model)
        model_hear(model, packet);
    if (analysis->refusal)
        g_propagate_error(error, g_error_copy(analysis->refusal));
    return !analysis->refusal;
}

enum source_step analysis_step(struct analysis *analysis, struct source *source,
                               const struct moment *until, GError **error)
{
    const struct packet *packet;
    enum source_step step = source_next(source, until, &packet, error);
    if (step == SOURCE_ERROR)
        return step;
    if (analysis->models->len == 0)
        analysis->start = source_start(source);
    if (step == SOURCE_PACKET)
        return analysis_hear(analysis, packet, error) ? step : SOURCE_ERROR;
    analysis_advance(analysis, source_now(source));
    return step;
}

void analysis_malformed(struct analysis *analysis, const struct packet *packet, const char *reason)
{
    for (size_t i = 0; i < analysis->malformed->len; i++) {
        struct malformed *known = &g_array_index(analysis->malformed, struct malformed, i);
        if (known->protocol == packet->protocol && strcmp(known->reason, reason) == 0) {
            frame_list_add(&known->frames, packet->frame);
            return;
        }
    }
    struct malformed first = {packet->protocol, reason, {{packet->frame}, 1, 1}};
    g_array_append_val(analysis->malformed, first);
}

static int most_severe_first(const void *a, const void *b)
{
    const struct finding *left = *(const struct finding *const *)a;
    const struct finding *right = *(const struct finding *const *)b;
    if (left->severity != right->severity)
        return (int)right->severity - (int)left->severity;
    return (left->start > right->start) - (left->start < right->start);
}

void analysis_add_finding(struct analysis *analysis, struct finding *finding)
{
    g_ptr_array_add(analysis->findings, finding);
    g_ptr_array_sort(analysis->findings, most_severe_first);
}

static void gather_findings(struct analysis *analysis)
{
    g_ptr_array_set_size(analysis->findings, 0);
    for (size_t i = 0; i < analysis->models->len; i++)
        g_ptr_array_set_size(((struct model *)analysis->models->pdata[i])->findings, 0);
    for (size_t i = 0; i < analysis->checks->len; i++) {
        struct running_check *running = &g_array_index(analysis->checks, struct running_check, i);
        running->check->report(running->state, running->model);
    }
    for (size_t i = 0; i < analysis->models->len; i++) {
        const struct model *model = analysis->models->pdata[i];
        g_ptr_array_extend(analysis->findings, model->findings, NULL, NULL);
    }
    for (size_t i = 0; i < analysis->findings->len; i++)
        frame_list_sort(&((struct finding *)analysis->findings->pdata[i])->frames);
    g_ptr_array_sort(analysis->findings, most_severe_first);
}

static void add_checks_remarks(struct analysis *analysis, struct model *model)
{
    for (size_t i = 0; i < analysis->checks->len; i++) {
        struct running_check *running = &g_array_index(analysis->checks, struct running_check, i);
        if (running->model == model && running->check->remark)
            running->check->remark(running->state, model, analysis->remarks);
    }
}

/* The worst of the models' verdicts. With several, each remark says which it is about. */
static void reach_verdict(struct analysis *analysis)
{
    GPtrArray *remarks = analysis->remarks;
    g_ptr_array_set_size(remarks, 0);
    analysis->verdict = analysis->models->len > 0 ? VERDICT_CONVERGED : VERDICT_INCONCLUSIVE;
    for (size_t i = 0; i < analysis->models->len; i++) {
        struct model *model = analysis->models->pdata[i];
        size_t first = remarks->len;
        model->verdict = model->ops->verdict(model, remarks);
        add_checks_remarks(analysis, model);
        analysis->verdict = MAX(analysis->verdict, model->verdict);
        for (size_t j = first; analysis->models->len > 1 && j < remarks->len; j++) {
            g_autofree char *remark = remarks->pdata[j];
            remarks->pdata[j] = g_strconcat(protocol_name(model->protocol), ": ", remark, NULL);
        }
    }
}

void analysis_review(struct analysis *analysis)
{
    for (size_t i = 0; i < analysis->models->len; i++) {
        struct model *model = analysis->models->pdata[i];
        if (model->ops->review)
            model->ops->review(model);
    }
    if (analysis->settings->judge)
        gather_findings(analysis);
    reach_verdict(analysis);
}
