#include "cli/command.h"

extern const Verb optimize_verb, preopt_verb, verify_verb;

const VerbGroup build_verbs = {"Optimize",
                               (const Verb *const[]){&optimize_verb, &preopt_verb, &verify_verb, NULL}};
