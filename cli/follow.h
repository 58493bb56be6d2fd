/* --follow: prints changes, and findings if the analysis judges, while the capture is read. */
#pragma once

#include "cli/question.h"

typedef struct follower Follower;

/* Call between question_open() and question_read(). */
struct follower *follower_new(struct question *question);
void follower_free(struct follower *follower);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Follower, follower_free)
