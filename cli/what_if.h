/* The options that suppose a change to the network. */
#pragma once

#include "cli/reading.h"

typedef struct what_if_options {
    GOptionEntry entries[4];
    char **routers_out, **links_out, **costs;
    GHashTable *by_model; /* After what_if_options_apply(): each model's struct what_if array. */
} WhatIfOptions;

void what_if_options_init(struct what_if_options *options);
void what_if_options_release(struct what_if_options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(WhatIfOptions, what_if_options_release)

/* Finds the routers and links that the options name. */
bool what_if_options_apply(struct what_if_options *options, const struct reading *reading,
                           GError **error);
