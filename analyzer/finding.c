#include "analyzer/finding.h"

#include "analyzer/model.h"

const char *severity_name(enum severity severity)
{
    static const char *const names[] = {
        [SEVERITY_NOTE] = "note",
        [SEVERITY_WARNING] = "warning",
        [SEVERITY_ERROR] = "error",
    };
    return names[severity];
}

void frame_list_add(struct frame_list *list, struct frame_ref frame)
{
    if (frame.number == 0)
        return;
    for (size_t i = 0; i < list->kept; i++)
        if (list->frames[i].file == frame.file && list->frames[i].number == frame.number)
            return;
    if (list->kept < MAX_FRAMES_KEPT)
        list->frames[list->kept++] = frame;
    list->total++;
}

void frame_list_merge(struct frame_list *list, const struct frame_list *other)
{
    for (size_t i = 0; i < other->kept; i++)
        frame_list_add(list, other->frames[i]);
    list->total += other->total - other->kept;
}

static int by_place(const void *a, const void *b)
{
    const struct frame_ref *left = a;
    const struct frame_ref *right = b;
    if (left->file != right->file)
        return left->file < right->file ? -1 : 1;
    return (left->number > right->number) - (left->number < right->number);
}

void frame_list_sort(struct frame_list *list)
{
    qsort(list->frames, list->kept, sizeof *list->frames, by_place);
}

struct finding *finding_new(struct model *model, const char *kind, enum severity severity)
{
    struct finding *finding = g_new(struct finding, 1);
    *finding = (struct finding){
        .model = model,
        .kind = kind,
        .severity = severity,
        .start = NEVER,
        .end = NEVER,
        .routers = g_array_new(FALSE, FALSE, sizeof(router_index)),
        .destinations = g_array_new(FALSE, FALSE, sizeof(struct destination)),
        .message = g_string_new(NULL),
        .advice = g_string_new(NULL),
        .effects = g_ptr_array_new_with_free_func(g_free),
    };
    g_ptr_array_add(model->findings, finding);
    return finding;
}

void finding_free(struct finding *finding)
{
    g_array_unref(finding->routers);
    g_array_unref(finding->destinations);
    g_string_free(finding->message, TRUE);
    g_string_free(finding->advice, TRUE);
    g_ptr_array_unref(finding->effects);
    g_free(finding);
}

bool finding_names_router(const struct finding *finding, router_index router)
{
    router = model_resolve(finding->model, router);
    for (size_t i = 0; i < finding->routers->len; i++)
        if (g_array_index(finding->routers, router_index, i) == router)
            return true;
    return false;
}

void finding_add_router(struct finding *finding, router_index router)
{
    router = model_resolve(finding->model, router);
    if (router != NO_ROUTER && finding->routers->len < MAX_NAMED &&
        !finding_names_router(finding, router))
        g_array_append_val(finding->routers, router);
}

void finding_add_destination(struct finding *finding, struct destination to)
{
    GArray *known = finding->destinations;
    if (known->len == MAX_NAMED)
        return;
    for (size_t i = 0; i < known->len; i++)
        if (destination_compare(&g_array_index(known, struct destination, i), &to) == 0)
            return;
    g_array_append_val(known, to);
}

static void append_after(GString *text, char separator, const char *format, va_list arguments)
    G_GNUC_PRINTF(3, 0);

static void append_after(GString *text, char separator, const char *format, va_list arguments)
{
    if (text->len > 0)
        g_string_append_c(text, separator);
    g_string_append_vprintf(text, format, arguments);
}

void finding_say(struct finding *finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_after(finding->message, '\n', format, arguments);
    va_end(arguments);
}

void finding_advise(struct finding *finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_after(finding->advice, ' ', format, arguments);
    va_end(arguments);
}

void finding_add_effect(struct finding *finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(finding->effects, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

void finding_trace(struct finding *effect, struct finding *cause)
{
    effect->cause = cause;
    const char *message = effect->message->str;
    finding_add_effect(cause, "%s: %.*s", effect->kind, (int)strcspn(message, "\n"), message);
    for (size_t i = 0; i < effect->effects->len; i++)
        finding_add_effect(cause, "%s", (const char *)effect->effects->pdata[i]);
    cause->severity = MAX(cause->severity, effect->severity);
}

void finding_fold(struct model *model, struct finding *effect, struct finding *cause)
{
    finding_trace(effect, cause);
    g_ptr_array_remove(model->findings, effect);
}
