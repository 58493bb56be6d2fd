/* The analyzer's front door: packets go in, and a model for each protocol comes out. */
#pragma once

#include "analyzer/model.h"
#include "wire/capture/source.h"

/* Packets skipped for one reason. */
struct malformed {
    enum protocol protocol;
    const char *reason;
    struct frame_list frames;
};

struct analysis {
    const struct analysis_settings *settings;
    GPtrArray *models; /* In the order of their first packets. */
    nanos_t start;     /* NEVER until a time is known. May be set before the first packet. */
    nanos_t now;
    GArray *malformed; /* struct malformed */

    /* As of the last analysis_review(). */
    enum verdict verdict;
    GPtrArray *remarks;  /* Sentences: the verdict's reasons, what is missing, what was inferred. */
    GPtrArray *findings; /* All models', the most severe first. Only if settings->judge. */

    struct model *by_protocol[PROTOCOL_COUNT][2]; /* Link state, then distance vector. */
    GArray *observers;
    GArray *checks;
    GError *refusal;
};

/* The settings must outlive the analysis. */
struct analysis *analysis_new(const struct analysis_settings *settings);
void analysis_free(struct analysis *analysis);

/* Observes every model, present and future. */
void analysis_observe(struct analysis *analysis, const struct observer *observer);

/* Time never runs backwards: an earlier packet counts as heard now. False past a stated limit. */
bool analysis_hear(struct analysis *analysis, const struct packet *packet, GError **error);
void analysis_advance(struct analysis *analysis, nanos_t now);
/* Takes one step of the source: hears its packet, or lets its time pass. */
enum source_step analysis_step(struct analysis *analysis, struct source *source,
                               const struct moment *until, GError **error);

/* See model_malformed(). */
void analysis_malformed(struct analysis *analysis, const struct packet *packet, const char *reason);

/* Call before asking a model anything. It gives the remarks; with settings->judge, the findings
 * and a verdict that rests on them too. */
void analysis_review(struct analysis *analysis);

/* Lists a finding that was made after the review. */
void analysis_add_finding(struct analysis *analysis, struct finding *finding);

/* As in the JSON: "not-converged". */
const char *verdict_name(enum verdict verdict);
