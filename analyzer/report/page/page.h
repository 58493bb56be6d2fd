/*
 * The HTML report. The capture is analysed twice: the first time shows when things change and how
 * large the network is, so that the second can record as much as a page can carry.
 */
#pragma once

#include "analyzer/report/report.h"

typedef struct page Page;

/* Observes the analysis, which must not have heard a packet yet. */
struct page *page_new(struct analysis *analysis, GError **error);
void page_free(struct page *page);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Page, page_free)

/* Once the analysis has been reviewed. Routers that the report is narrowed to get tables first. */
bool page_write(struct page *page, const struct report *report, GError **error);
