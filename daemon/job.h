/* One request to bring a file's cache entry up to date, as its submitters see it. */
#pragma once

#include <sys/types.h>

#include "base/error.h"
#include "conf/reason.h"

typedef enum JobState {
    JOB_QUEUED,
    JOB_RUNNING,
    JOB_BUILT,
    JOB_FRESH,   /* there was nothing to do */
    JOB_REMOVED, /* the source was deleted, and now its entry is too */
    JOB_FAILED,
    JOB_CANCELLED,
    N_JOB_STATES,
} JobState;

/* A caller without privileges, and the very file that it was found able to read. */
typedef struct Guest {
    bool asks; /* and nobody else does */
    uid_t uid;
    dev_t device;
    ino_t inode;
} Guest;

typedef struct JobRequest {
    const char *path; /* a device path */
    Reason reason;    /* background jobs run at idle CPU and I/O priority, and yield to all others */

    /* As installd asks: the file is an archive whatever its name, and a sibling .odex does not count. */
    bool as_archive;

    const char *isa; /* on ART, one of art_isas; NULL for the system's own */

    bool wants_entry;     /* even beside a fresh sibling, as the package manager does */
    bool follows_removal; /* if the source was deleted, its entry goes */

    /* If set, the entry gets this owner and mode, even a fresh one. Otherwise they follow from the source. */
    bool sets_access;
    uid_t uid;
    gid_t gid;
    mode_t mode;

    Guest guest;
} JobRequest;

typedef struct Job {
    uint64_t id;
    JobRequest request;
    JobState state;
    char why[512];       /* what was wrong with the old entry, once that is known */
    const char *warning; /* a constant, or NULL: what is amiss although the job succeeded */
    Error error;         /* of a failed or cancelled job. ERROR_INPUT: trying the same file again is no use */
    bool lacks_code;     /* it failed only because the archive holds no code, and has no sibling */
    uint32_t n_classes, n_rejected; /* of a built entry; the VM will throw VerifyError on the rejected */
    uint64_t microseconds;          /* from its start to its end */
} Job;

static inline bool job_succeeded(const Job *job) {
    return job->state == JOB_BUILT || job->state == JOB_FRESH || job->state == JOB_REMOVED;
}

const char *job_state_name(JobState state);
