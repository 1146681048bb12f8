#include "cli/command.h"

extern const Verb submit_verb, status_verb, cancel_verb, background_verb;

const VerbGroup daemon_verbs = {
    "Ask the daemon",
    (const Verb *const[]){&submit_verb, &status_verb, &cancel_verb, &background_verb, NULL}};
