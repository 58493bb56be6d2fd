#include "analyzer/evidence/cause.h"

#define SLACK (60 * SECOND)

struct finding *cause_of_kind(const struct model *model, const char *kind, router_index router)
{
    for (size_t i = 0; i < MIN(model->findings->len, MAX_CAUSES); i++) {
        struct finding *finding = model->findings->pdata[i];
        if (strcmp(finding->kind, kind) == 0 &&
            (router == NO_ROUTER || finding_names_router(finding, router)))
            return finding;
    }
    return NULL;
}

static bool keeps_apart(const struct finding *finding)
{
    return finding->severity != SEVERITY_NOTE && (g_str_has_suffix(finding->kind, "-mismatch") ||
                                                  strcmp(finding->kind, "one-way-link") == 0 ||
                                                  strcmp(finding->kind, "stuck-adjacency") == 0);
}

struct finding *cause_between(const struct model *model, router_index a, router_index b)
{
    struct finding *found = NULL;
    for (size_t i = 0; i < MIN(model->findings->len, MAX_CAUSES); i++) {
        struct finding *finding = model->findings->pdata[i];
        if (keeps_apart(finding) && (!found || finding->severity > found->severity) &&
            finding_names_router(finding, a) && finding_names_router(finding, b))
            found = finding;
    }
    return found;
}

bool cause_coincides(const struct finding *cause, const struct finding *effect)
{
    return cause->start - SLACK <= effect->end && effect->start - SLACK <= cause->end;
}

bool cause_absorb(struct model *model, struct finding *cause, struct finding *effect)
{
    /* What has healed does not explain what has not. */
    if (!cause || cause == effect || cause->severity < effect->severity ||
        !cause_coincides(cause, effect))
        return false;
    finding_fold(model, effect, cause);
    return true;
}
