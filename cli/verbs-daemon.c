#include "cli/command.h"

const VerbGroup daemon_verbs = {"Ask the daemon", (const Verb *const[]){NULL}};
