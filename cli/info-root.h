/* `info ROOT`: what is known about a system, where each fact came from, and the proof. */
#pragma once

#include "cli/command.h"

/* Sets the command's status if the proof fails. */
bool info_root(Command *command, const char *folder, Error *error);
