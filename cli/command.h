/* What a verb of dexoptctl declares, and what it is given. */
#pragma once

#include "conf/system.h"

enum { MAX_VERB_OPTIONS = 16, ANY_NUMBER = INT32_MAX };

/* It has a name, a letter or both. A verb's option hides a common one of the same name or letter. */
typedef struct Option {
    const char *name;
    char letter;
    const char *value; /* "OUT"; NULL if it takes none */
    const char *help;
} Option;

typedef struct Command Command;

typedef struct Verb {
    const char *name;
    const char *synopsis; /* what follows the name: "FILE [-o OUT]" */
    const char *summary;  /* one line */
    const char *details;  /* more lines for the verb's own --help; may be NULL */
    const char *example;  /* a whole command line */
    const char *program;  /* under this program name dexoptctl acts as the verb; may be NULL */
    size_t min_operands, max_operands;
    Option options[MAX_VERB_OPTIONS]; /* index it with an enum, and Command.values with the same */

    /* After false, the error is printed (also as JSON, if none was printed) and its kind is the exit status.
     */
    bool (*run)(Command *command, Error *error);
} Verb;

/* A heading of --help. */
typedef struct VerbGroup {
    const char *title;
    const Verb *const *verbs; /* ends with NULL */
} VerbGroup;

extern const VerbGroup build_verbs, cache_verbs, daemon_verbs, inspect_verbs;

struct Command {
    const Verb *verb;
    const char *program; /* "dexoptctl", or the verb's own program name */
    const char **operands;
    size_t n_operands;
    const char *values[MAX_VERB_OPTIONS]; /* NULL if not given; "" for one that takes no value */

    SystemOptions system_options;
    const char *config, *socket; /* NULL if not given */
    unsigned jobs;               /* at least 1; the number of processors if not given */
    bool json, wants_help, wants_version;

    ErrorKind status; /* the exit status if `run` returns true: set it when faults were found and shown */

    /* Use the functions below. */
    Settings settings;
    System system;
    bool has_settings;
};

/* Each is read at the first call, so a verb pays only for what it uses. NULL after an error. */
const Settings *command_settings(Command *command, Error *error);
const System *command_system(Command *command, Error *error);

/* For a verb that takes the root as an operand. A --root that names another folder is wrong usage. */
const System *command_system_at(Command *command, const char *root, Error *error);

/* --socket, else the configured control socket. */
const char *command_socket(Command *command, Error *error);

void command_free(Command *command);

/* "dexoptctl: TEXT" on standard error, escaped, after what is waiting on standard output. */
void print_message(const char *format, ...) PRINTF_LIKE(1, 2);
