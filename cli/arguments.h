/* From the words of a command line to a Command. */
#pragma once

#include "cli/command.h"

/* Each ends with a zeroed item. */
extern const VerbGroup *const verb_groups[];
extern const Option common_options[];

static inline bool option_exists(const Option *option) {
    return option->name || option->letter;
}

/* The verb is NULL only if help or the version is wanted. Free the command after failure too. */
bool arguments_parse(Command *command, int argc, char **argv, Error *error);
