#include "cli/command.h"

const VerbGroup build_verbs = {"Optimize", (const Verb *const[]){NULL}};
