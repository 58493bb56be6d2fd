/* Random changes to a fuzz target's input: to its bytes, and to its records as wholes. */
#pragma once

#include <glib.h>

/* Makes one change. `bytes` is not empty, and does not become so. */
void mutate(GArray *bytes, GRand *random);
