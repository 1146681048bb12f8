#pragma once

#include "cli/command.h"

/* The help of the command's verb, or the overview if it has none. */
void help_print(const Command *command);

/* The line after a usage error, on standard error. */
void help_point_to(const Command *command);
