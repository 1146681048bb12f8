/* Calls the daemon, and gives its answer as the JSON that --json prints and tables are made from. */
#pragma once

#include "cli/command.h"
#include "cli/json.h"
#include "ipc/control.h"

/* Starts zeroed. */
typedef struct Remote {
    sd_bus *bus;
    sd_bus_message *call;
    int appended; /* the result of adding arguments to `call` */
    Json *answer;
} Remote;

bool remote_begin(Remote *remote, Command *command, const char *method, Error *error);

/* A reply that is one record becomes `answer`; a list of them becomes its "jobs". Prints it for --json. */
bool remote_finish(Remote *remote, const Command *command, bool is_long, Error *error);
void remote_free(Remote *remote);

/* A key that is absent gives NULL, "", 0 or no items. */
Json *answer_part(Json *record, const char *key);
const char *answer_text(Json *record, const char *key);
uintmax_t answer_number(Json *record, const char *key);
size_t answer_count(Json *list);
Json *answer_item(Json *list, size_t index);

/* A job's error less the path before it, else why its entry was rebuilt. */
const char *answer_explanation(Json *job);

/* "12 optimized, 30 fresh, …" and the end of the line. */
void answer_print_pass_counts(Json *pass);
