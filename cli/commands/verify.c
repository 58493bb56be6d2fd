#include "cli/command.h"
const struct command verify_command = {.name = "verify"};
