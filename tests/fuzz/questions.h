/* Asks an analysis everything that the commands can, and has every report written. */
#pragma once

#include "analyzer/report/page/page.h"

/* Puts each event into words, as `events` does. */
extern const struct observer describing_observer;

/* `page` may be NULL. */
void ask_everything(struct analysis *analysis, struct page *page);
