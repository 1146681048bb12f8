#include "daemon/ledger.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "daemon/log.h"

/* A scan meets many files that need nothing, and some that have no code. They would crowd out the rest. */
static bool is_news(const Job *job) {
    return (job->state != JOB_FRESH || job->warning) &&
           (!job->lacks_code || job->request.wants_entry || job->request.as_archive);
}

static void log_job(const Job *job) {
    const char *state = job_state_name(job->state), *path = job->request.path;
    int priority = !is_news(job)                                                 ? LOG_DEBUG
                   : job->state == JOB_FAILED || job->n_rejected || job->warning ? LOG_WARNING
                                                                                 : LOG_INFO;
    char id[24], duration[24], rejected[64] = "";

    snprintf(id, sizeof id, "%" PRIu64, job->id);
    snprintf(duration, sizeof duration, "%" PRIu64, job->microseconds);
    if (job->n_rejected)
        snprintf(rejected, sizeof rejected, "; the VM will reject %" PRIu32 " of its classes",
                 job->n_rejected);
    const LogField *fields = LOG_FIELDS(
        {"DEXOPTD_JOB", id}, {"DEXOPTD_PATH", path}, {"DEXOPTD_REASON", reason_name(job->request.reason)},
        {"DEXOPTD_STATE", state}, {"DEXOPTD_CAUSE", *job->why ? job->why : NULL}, {"DEXOPTD_USEC", duration});
    if (job_succeeded(job))
        log_write(priority, fields, "job %s %s: %s: %s%s%s%s", id, state, path,
                  *job->why ? job->why : "up to date", rejected, job->warning ? "; " : "",
                  job->warning ? job->warning : "");
    else
        log_write(priority, fields, "job %s %s: %s", id, state, job->error.message);
}

void ledger_add(Ledger *ledger, const Job *job) {
    log_job(job);
    ledger->totals[job->state]++;
    if (!is_news(job))
        return;

    size_t path_size = strlen(job->request.path) + 1;
    Job *copy = malloc(sizeof *copy + path_size);
    if (!copy)
        return;
    *copy = *job;
    copy->request.path = memcpy(copy + 1, job->request.path, path_size);
    Job **slot = &ledger->recent[ledger->n_added++ % LEDGER_SIZE];
    free(*slot);
    *slot = copy;
}

const Job *ledger_at(const Ledger *ledger, size_t age) {
    return age < MIN(ledger->n_added, LEDGER_SIZE) ? ledger->recent[(ledger->n_added - 1 - age) % LEDGER_SIZE]
                                                   : NULL;
}

void ledger_free(Ledger *ledger) {
    for (size_t i = 0; i < LEDGER_SIZE; i++)
        free(ledger->recent[i]);
}
