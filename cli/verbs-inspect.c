#include "cli/command.h"

const VerbGroup inspect_verbs = {"Look inside", (const Verb *const[]){NULL}};
