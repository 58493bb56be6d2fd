/* Stations and speakers, who hears whom, and links and routers that come and go. */
#pragma once

#include "analyzer/vector/state.h"

/* Adds a router to the model, with a station of its own. */
struct station *station_new(struct vector *vector, const char *id);
/* A station for a router that has none, as yet without speakers. */
struct station *station_open(struct vector *vector, router_index router);
void station_free(struct vector *vector, struct station *station);
/* Rebuilds its `columns` after its speakers have changed. */
void station_gather_columns(struct station *station);
void station_heard(struct vector *vector, struct station *station, struct address address);
/* Says that it is up, unless that is known. */
void station_announce(struct vector *vector, struct station *station);
/* It has stopped or restarted, and lost all that it had heard. */
void station_forget(struct vector *vector, struct station *station);
/* Whether every link over which it learns routes is in the capture, as far as that can be told. */
bool station_fully_seen(const struct vector *vector, const struct station *station);

/* NULL, with the analysis refused, past the limit. */
struct speaker *speaker_new(struct vector *vector, struct station *station, struct address address);
void speaker_free(struct vector *vector, struct speaker *speaker);
/* Moves it among those that have the same key, and so may hear each other. */
void speaker_enter_segment(struct vector *vector, struct speaker *speaker, uint64_t key);
/* Whether it keeps sending, and some neighbour receives it. */
bool speaker_is_heard(const struct vector *vector, const struct speaker *speaker);
/* Its link has failed. `detail` is static text on how that shows. */
void speaker_lose_link(struct vector *vector, struct speaker *speaker, const char *detail);

static inline GPtrArray *speaker_segment(const struct vector *vector, const struct speaker *speaker)
{
    return vector->segments->pdata[speaker->segment];
}

/* NULL if the receiver does not hear the sender. */
struct column *column_between(const struct speaker *sender, const struct speaker *receiver);
/* Whether two speakers hear each other from now on. */
void speakers_set_adjacent(struct vector *vector, struct speaker *a, struct speaker *b,
                           bool adjacent);
/* A packet from its sender has arrived. */
void column_revive(struct vector *vector, struct column *column);
/* The receiver has given the sender up. If `timed_out`, each route in use gets an event. */
void column_lose(struct vector *vector, struct column *column, const char *detail, bool timed_out);
/* Empties it. */
void column_clear(struct vector *vector, struct column *column);
