#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "cli/remote.h"
#include "cli/table.h"

static bool parse_id(const char *text, uint64_t *id, Error *error) {
    errno = 0;
    *id = text[strspn(text, "0123456789")] ? 0 : strtoull(text, NULL, 10);
    return (*id && !errno) || error_usage(error, "\"%s\" is not a job's number, as status shows them", text);
}

static bool run(Command *command, Error *error) {
    CLEANUP(remote_free) Remote remote = {0};
    uint64_t id = 0;

    if ((command->n_operands && !parse_id(command->operands[0], &id, error)) ||
        !remote_begin(&remote, command, "Cancel", error))
        return false;
    remote.appended = sd_bus_message_append(remote.call, "t", id);
    if (!remote_finish(&remote, command, false, error))
        return false;
    uintmax_t n_jobs = answer_number(remote.answer, "jobs");
    if (!command->json)
        printf("cancelled %ju job%s%s\n", n_jobs, plural(n_jobs, "s"),
               answer_number(remote.answer, "pass") ? " and the background pass" : "");
    return true;
}

const Verb cancel_verb = {
    .name = "cancel",
    .synopsis = "[JOB]",
    .summary = "cancel a job, or the background pass and all jobs",
    .details = "Without JOB, what the package manager asked for goes on.",
    .example = "dexoptctl cancel 17",
    .max_operands = 1,
    .run = run,
};
