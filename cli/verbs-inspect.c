#include "cli/command.h"

extern const Verb info_verb, dump_verb, list_verb, deps_verb, deodex_verb;

const VerbGroup inspect_verbs = {
    "Look inside", (const Verb *const[]){&info_verb, &dump_verb, &list_verb, &deps_verb, &deodex_verb, NULL}};
