/*
 * A family of findings. analyzer/checks/NAME.c defines `const struct check NAME_check`, which the
 * build lists by itself.
 */
#pragma once

#include "analyzer/model.h"

struct check {
    unsigned models; /* The model kinds that it applies to, or-ed. */
    /* Checks report in this order, so that a later one can fold its finding under a cause. */
    enum {
        CHECK_CAUSES,
        CHECK_EFFECTS,
        CHECK_FORWARDING,
    } stage;

    /* Called before the model's first packet; may observe it. Returns the state. May be NULL. */
    void *(*start)(struct model *model);
    /*
     * Adds the findings as they stand at model->now. The model's findings were cleared before, and
     * reading may go on afterwards, so this must not use up the state.
     */
    void (*report)(void *state, struct model *model);
    /* Called before the model is freed. May be NULL. */
    void (*stop)(void *state);
    /* Adds sentences (freed with g_free) on what it left unchecked. May be NULL. */
    void (*remark)(void *state, struct model *model, GPtrArray *remarks);
};
