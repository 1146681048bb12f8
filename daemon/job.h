/* One request to bring a file's cache entry up to date, as its submitters see it. */
#pragma once

#include <sys/types.h>

#include "base/error.h"

/* Most urgent first. Background jobs run at idle CPU and I/O priority, and yield to all others. */
typedef enum Reason { REASON_BOOT, REASON_INSTALL, REASON_MANUAL, REASON_BACKGROUND, N_REASONS } Reason;

typedef enum JobState {
    JOB_QUEUED,
    JOB_RUNNING,
    JOB_BUILT,
    JOB_FRESH, /* there was nothing to do */
    JOB_FAILED,
    JOB_CANCELLED,
    N_JOB_STATES,
} JobState;

typedef struct JobRequest {
    const char *path; /* a device path */
    Reason reason;

    /* As installd asks: the file is an archive whatever its name, and a sibling .odex does not count. */
    bool as_archive;

    /* If set, the entry gets this owner and mode, even a fresh one. Otherwise they follow from the source. */
    bool sets_access;
    uid_t uid;
    gid_t gid;
    mode_t mode;
} JobRequest;

typedef struct Job {
    uint64_t id;
    JobRequest request;
    JobState state;
    char why[256]; /* what was wrong with the old entry, once that is known */
    Error error;   /* of a failed or cancelled job. ERROR_INPUT: trying the same file again is no use */
    uint64_t microseconds; /* from its start to its end */
} Job;

static inline bool job_succeeded(const Job *job) {
    return job->state == JOB_BUILT || job->state == JOB_FRESH;
}

const char *reason_name(Reason reason);
bool reason_from_name(const char *name, Reason *reason);
const char *job_state_name(JobState state);
