#include "daemon/control/describe.h"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/error-name.h"
#include "base/io.h"
#include "base/text.h"
#include "cache/listing.h"
#include "daemon/scheduler.h"
#include "daemon/worker/sandbox.h"

static void describe_text(RecordWriter *writer, const char *key, const char *text) {
    if (*text)
        record_text(writer, key, text);
}

void describe_job(RecordWriter *writer, const Job *job) {
    record_begin(writer, NULL);
    if (job->id)
        record_number(writer, "id", job->id);
    record_text(writer, "path", job->request.path);
    record_text(writer, "reason", reason_name(job->request.reason));
    record_text(writer, "state", job->id ? job_state_name(job->state) : "refused");
    describe_text(writer, "cause", job->why);
    if (job->warning && job_succeeded(job))
        record_text(writer, "warning", job->warning);
    if (job->error.kind != ERROR_NONE) {
        record_text(writer, "error", job->error.message);
        record_text(writer, "error_kind", error_kind_name(job->error.kind));
    }
    if (job->state == JOB_BUILT) {
        record_number(writer, "classes", job->n_classes);
        record_number(writer, "rejected", job->n_rejected);
    }
    if (job->microseconds)
        record_number(writer, "microseconds", job->microseconds);
    record_end(writer, NULL);
}

static void describe_progress(RecordWriter *writer, const char *condition, const char *detail,
                              const PassCounts *counts) {
    describe_text(writer, "condition", condition);
    describe_text(writer, "detail", detail);
    record_number(writer, "optimized", counts->n_optimized);
    record_number(writer, "fresh", counts->n_fresh);
    record_number(writer, "without_code", counts->n_without_code);
    record_number(writer, "failed", counts->n_failed);
    record_number(writer, "deferred", counts->n_deferred);
    record_number(writer, "remaining", counts->n_remaining);
    record_number(writer, "pruned", counts->n_pruned);
    record_number(writer, "bytes_freed", counts->bytes_freed);
}

void describe_pass(RecordWriter *writer, const PassResult *result) {
    record_begin(writer, NULL);
    record_text(writer, "outcome", pass_outcome_name(result->outcome));
    describe_progress(writer, result->condition, result->detail, &result->counts);
    record_end(writer, NULL);
}

static void describe_background(RecordWriter *writer, const Background *background) {
    BackgroundStatus status = background_status(background);

    record_begin(writer, "background");
    record_text(writer, "state", status.state);
    if (status.last_complete)
        record_number(writer, "last_complete", status.last_complete);
    describe_progress(writer, status.condition, status.detail, &status.counts);
    record_end(writer, "background");
}

static bool is_entry_name(const char *name) {
    return text_ends_with(name, ".dex");
}

static void describe_cache(RecordWriter *writer, const Root *root) {
    CLEANUP(listing_free) Listing entries = {0};
    AUTO_CLOSE int folder = root_open(root, CACHE_FOLDER, O_RDONLY | O_DIRECTORY, 0);
    struct statvfs volume;
    uint64_t n_bytes = 0;
    Error error;

    record_begin(writer, "cache");
    if (!listing_add(&entries, root, CACHE_FOLDER, 0, is_entry_name, &error))
        record_text(writer, "error", error.message);
    for (size_t i = 0; i < listing_count(&entries); i++)
        n_bytes += (uint64_t)listing_at(&entries, i)->status.st_size;
    record_number(writer, "entries", listing_count(&entries));
    record_number(writer, "bytes", n_bytes);
    if (folder >= 0 && fstatvfs(folder, &volume) == 0)
        record_number(writer, "bytes_free", (uint64_t)volume.f_bavail * volume.f_frsize);
    record_end(writer, "cache");
}

typedef struct Audience {
    RecordWriter *writer;
    const Caller *caller;
} Audience;

static bool describe_if_owned(void *context, const Job *job) {
    const Audience *audience = context;

    if (caller_owns(audience->caller, job))
        describe_job(audience->writer, job);
    return true;
}

static void describe_jobs(RecordWriter *writer, const Daemon *daemon, const Caller *caller) {
    Audience audience = {writer, caller};

    record_begin(writer, "totals");
    for (JobState state = JOB_BUILT; state < N_JOB_STATES; state++)
        record_number(writer, job_state_name(state), daemon->ledger.totals[state]);
    record_end(writer, "totals");

    record_begin_list(writer, "queue");
    queue_visit(daemon->queue, describe_if_owned, &audience);
    record_end(writer, "queue");

    record_begin_list(writer, "recent");
    for (size_t age = 0; ledger_at(&daemon->ledger, age); age++)
        describe_if_owned(&audience, ledger_at(&daemon->ledger, age));
    record_end(writer, "recent");
}

void describe_status(RecordWriter *writer, const Daemon *daemon, const Caller *caller) {
    const System *system = daemon->system;
    char flags[FLAGS_TEXT_SIZE];

    record_begin(writer, NULL);
    record_text(writer, "version", PACKAGE_VERSION);
    record_number(writer, "pid", (uint64_t)getpid());
    record_text(writer, "release", system->release);
    record_text(writer, "arch", system->isa);
    record_text(writer, "flags", flags_format(system->target.flags, flags));
    record_number(writer, "workers", scheduler_count_workers(&daemon->settings->daemon));
    record_bool(writer, "seccomp", sandbox_kernel_has_seccomp());
    if (caller->is_trusted) {
        record_text(writer, "root", daemon->root->path);
        describe_cache(writer, daemon->root);
        describe_background(writer, daemon->background);
    }
    describe_jobs(writer, daemon, caller);
    record_end(writer, NULL);
}
