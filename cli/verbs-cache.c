#include "cli/command.h"

extern const Verb audit_verb, prune_verb;

const VerbGroup cache_verbs = {"Keep the cache", (const Verb *const[]){&audit_verb, &prune_verb, NULL}};
