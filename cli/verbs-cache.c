#include "cli/command.h"

const VerbGroup cache_verbs = {"Keep the cache", (const Verb *const[]){NULL}};
